"""Replaces the steps of annealing that rate a schedule, for the small shop of a window. extract.py explains its exits.

A delay at one exit holds up later work for certain, and a gain there pays only once the other exits have gained too. So
a delay has a penalty, and a gain earns only a part of its price. The rest of the reward goes to *thrift*: every tick
that a machine saves in setups and processing earns its even share of the flow, wherever in the window that is.
"""

from typing import Any, NamedTuple

from sched_gpu.engine.language.team import Pointer, inline, replaces
from sched_gpu.flexible.recurrence.generator import FREE, TRACK, Task, commit, last_on, machine_ready, open_tracks
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import setup_due, tail_of
from sched_gpu.flexible.search.annealing.costs import Costs, cost_of, price_of
from sched_gpu.flexible.search.annealing.kernel import Settings
from sched_gpu.flexible.search.annealing.state import AnnealingState, begin_tracing, further_energy, further_estimate
from sched_gpu.flexible.search.annealing.windows.extract import Window, tracks_in

PENALTY, LEAST_PENALTY = 3, 2  # A delay costs so many 16ths of all flow, plus the price of so many jobs.
REWARD_BITS = 3  # A gain earns its price, halved so often.
THRIFT = 4  # A machine's time earns so many 16ths of its share of the mean flow.


class WindowCosts(NamedTuple):
    """This takes the place of `Costs`."""

    plant: Shop  # The whole one, with its costs.
    costs: Costs
    window: Window
    penalty: int  # What a tick beyond an exit's limit costs.
    thrift: int  # What a tick of a machine's time costs, in 16ths.


@inline
def costs_of(shop: Shop, settings: Settings, window: Window, first_flow: int, last_flow: int) -> Any:
    """The flows are those at the window's two ends."""
    penalty = (PENALTY * last_flow >> 4) + LEAST_PENALTY * settings.reach.price
    return WindowCosts(shop, settings.costs, window, penalty, THRIFT * (first_flow + last_flow) // (2 * shop.machines))


@inline
def exit_cost(costs: WindowCosts, index: int, time: int) -> int:
    return (costs.window.price[index] >> REWARD_BITS) * time + costs.penalty * max(0, time - costs.window.limit[index])


@inline
def exit_price(costs: WindowCosts, index: int, time: int) -> int:
    return (costs.window.price[index] >> REWARD_BITS) + costs.penalty * (time > costs.window.limit[index])


@replaces(cost_of)
def cost_with_the_exit(shop: Shop, costs: Any, job: int, end: int) -> int:
    original = costs.window.original_job[job]
    own = cost_of(costs.plant, costs.costs, original, end) if original >= 0 else 0
    return own + exit_cost(costs, tracks_in(shop) + job, end + tail_of(shop, job))


@replaces(price_of)
def price_with_the_exit(shop: Shop, costs: Any, job: int, end: int) -> int:
    original = costs.window.original_job[job]
    own = price_of(costs.plant, costs.costs, original, end) if original >= 0 else 0
    return own + exit_price(costs, tracks_in(shop) + job, end + tail_of(shop, job))


@inline
def spent_in(shop: Shop) -> int:
    """Where the generator's state has the time that the machines have spent."""
    return shop.plant.state_words - 1


@replaces(open_tracks)
def open_with_nothing_spent(shop: Shop, state: Pointer) -> None:
    open_tracks(shop, state)
    state[spent_in(shop)] = 0


@replaces(commit)
def commit_and_count(shop: Shop, state: Pointer, task: Task, time: int, end: int, crew: int) -> None:
    state[spent_in(shop)] += task.time + setup_due(shop, state, task.machine, task.family)
    commit(shop, state, task, time, end, crew)


@replaces(further_estimate)
def estimate_the_time_spent(shop: Shop, scratch: AnnealingState, costs: Any, kept: Pointer) -> int:
    spent = scratch.state[spent_in(shop)] - kept[spent_in(shop)]
    for k in range(shop.machines):
        waiting = scratch.after[last_on(kept, k)]
        family = costs.window.next_family[k] if waiting == shop.operations else shop.plant.family[waiting]
        spent += setup_due(shop, scratch.state, k, family) - setup_due(shop, kept, k, family)
    return further_estimate(shop, scratch, costs, kept) + (costs.thrift * spent >> 4)


@inline
def time_at_exit(shop: Shop, state: Pointer, window: Window, track: int) -> int:
    if track >= shop.machines:
        return state[TRACK * track + FREE]
    return machine_ready(shop, state, Task(0, 0, track, 0, window.next_family[track], 0))


@inline
def last_user(shop: Shop, state: Pointer, track: int) -> int:
    """with_resources.py replaces this step."""
    return last_on(state, track)


@replaces(further_energy)
def energy_of_the_tracks(shop: Shop, scratch: AnnealingState, costs: Any) -> int:
    spent = scratch.state[spent_in(shop)]
    for k in range(shop.machines):
        spent += setup_due(shop, scratch.state, k, costs.window.next_family[k])
    energy = further_energy(shop, scratch, costs) + (costs.thrift * spent >> 4)
    for track in range(tracks_in(shop)):
        energy += exit_cost(costs, track, time_at_exit(shop, scratch.state, costs.window, track))
    return energy


@replaces(begin_tracing)
def price_the_tracks(shop: Shop, scratch: AnnealingState, costs: Any) -> None:
    begin_tracing(shop, scratch, costs)
    for track in range(tracks_in(shop)):
        price = exit_price(costs, track, time_at_exit(shop, scratch.state, costs.window, track))
        scratch.delay_cost[last_user(shop, scratch.state, track)] += price
