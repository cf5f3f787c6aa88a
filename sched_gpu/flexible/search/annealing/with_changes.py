"""Replaces steps of annealing where the changes to a previous plan count. model/rules/staying.py explains the options.

Further moves take operations back to their previous places, and let a job start sooner than it was planned.
"""

from sched_gpu.engine.language.random import below
from sched_gpu.engine.language.team import Pointer, inline, replaces
from sched_gpu.flexible.decoder.changes.counting import is_a_change, score_of_changes
from sched_gpu.flexible.recurrence.generator import Task, commit, first_moment, open_tracks
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.annealing.costs import Costs, score_at
from sched_gpu.flexible.search.annealing.moves import MoveSettings, propose
from sched_gpu.flexible.search.annealing.order_edits import MOST, UNDO, position_at, reassign, shift
from sched_gpu.flexible.search.annealing.state import (
    CHANGES,
    HIGH,
    LOW,
    AnnealingState,
    begin_tracing,
    crew_of,
    further_energy,
    further_estimate,
    set_crew,
)

# These are the cumulative chances, in percent, of taking back one operation, taking back its job, and freeing a job.
ONE_BACK, JOB_BACK, FREEING = 4, 8, 10
DRAWS = 12  # So many operations are drawn at most, to find one that suits the move.


@replaces(open_tracks)
def open_without_changes(shop: Shop, state: Pointer) -> None:
    open_tracks(shop, state)
    state[shop.plant.terms.previous.word] = state[shop.plant.terms.previous.word + 1] = 0


@replaces(commit)
def commit_with_its_change(shop: Shop, state: Pointer, task: Task, time: int, end: int, crew: int) -> None:
    start = first_moment(shop, state, task, time, end, crew)
    previous = shop.plant.terms.previous
    if is_a_change(shop, task.option, start):
        until = previous.until[task.option]
        state[previous.word] += 1
        state[previous.word + 1] += min(start - until, previous.far) if 0 <= until < start else previous.far
    commit(shop, state, task, time, end, crew)


@inline
def cost_of_changes(shop: Shop, costs: Costs, state: Pointer) -> int:
    previous = shop.plant.terms.previous
    return costs.change * state[previous.word] + (costs.slip * state[previous.word + 1] >> 8)


@replaces(further_energy)
def energy_of_the_changes(shop: Shop, scratch: AnnealingState, costs: Costs) -> int:
    return further_energy(shop, scratch, costs) + cost_of_changes(shop, costs, scratch.state)


@replaces(score_at)
def score_with_changes(shop: Shop, ends: Pointer, apart: int, state: Pointer, objective: int) -> int:
    return score_at(shop, ends, apart, state, objective) + score_of_changes(shop, state[shop.plant.terms.previous.word])


@replaces(further_estimate)
def estimate_for_the_changes(shop: Shop, scratch: AnnealingState, costs: Costs, kept: Pointer) -> int:
    more = cost_of_changes(shop, costs, scratch.state) - cost_of_changes(shop, costs, kept)
    return further_estimate(shop, scratch, costs, kept) + more


@replaces(begin_tracing)
def price_the_slips(shop: Shop, scratch: AnnealingState, costs: Costs) -> None:
    """What a change costs is spread over the time by which an operation has slipped on its own machine.

    One that is still in place, but waits for another operation, is about to slip.
    """
    begin_tracing(shop, scratch, costs)
    previous = shop.plant.terms.previous
    for operation in range(shop.operations):
        option, start = scratch.choice[operation], scratch.start[operation]
        since, until = previous.since[option], previous.until[option]
        if since <= until < start:
            by_slip = ((costs.slip + 128) >> 8) * (start < until + previous.far)
            scratch.delay_cost[operation] += costs.change // (start - since) + by_slip
        elif since <= start <= until < shop.horizon and start > scratch.ready[operation]:
            scratch.delay_cost[operation] += costs.change // previous.far


@replaces(propose)
def propose_with_returns(
    shop: Shop, scratch: AnnealingState, stream: Pointer, kinds: Pointer, reach: MoveSettings
) -> None:
    kind = below(kinds, 100)
    if kind >= FREEING:
        propose(shop, scratch, stream, kinds, reach)
        suit_the_options(shop, scratch, stream)
        return
    operation = drawn_operation(shop, scratch, stream, kind < JOB_BACK)
    if operation == shop.operations:
        return
    first, stop = shop.first_operation[shop.job_of[operation]], shop.first_operation[shop.job_of[operation] + 1]
    if kind < ONE_BACK:
        first, stop = operation, operation + 1
    elif kind >= JOB_BACK or below(stream, 2):
        first = operation
    for each in range(first, min(stop, first + MOST)):
        if kind < JOB_BACK:
            take_back(shop, scratch, each)
        else:
            set_staying(shop, scratch, each, False)


def drawn_operation(shop: Shop, scratch: AnnealingState, stream: Pointer, has_moved: bool) -> int:
    """An operation that has moved, or else one whose wait for its previous start costs something; or none."""
    for _ in range(DRAWS):
        operation = below(stream, shop.operations)
        option = scratch.choice[operation]
        if has_moved:
            if is_a_change(shop, option, scratch.start[operation]):
                return operation
        elif scratch.delay_cost[operation] and scratch.start[operation] == shop.earliest[option]:
            return operation
    return shop.operations


def take_back(shop: Shop, scratch: AnnealingState, operation: int) -> None:
    """Give the operation its previous machine, and the position of its previous start."""
    home, place = shop.plant.terms.previous.home[operation], scratch.place[operation]
    if home < 0:
        return
    if shop.machine[scratch.choice[operation]] == shop.machine[home]:
        set_staying(shop, scratch, operation, True)
    else:
        reassign(shop, scratch, operation, home)
    target = position_at(shop, scratch, place, shop.earliest[home])
    target -= target > place
    if target != place:
        shift(shop, scratch, operation, target)


def set_staying(shop: Shop, scratch: AnnealingState, operation: int, stays: bool) -> None:
    """Switch to the other option of a pair, with the same crew. An option that is in no pair remains."""
    option, flags = scratch.choice[operation], shop.plant.terms.previous.stays
    other = option - 1 if stays else option + 1
    if other >= 0 and flags[min(option, other)] and scratch.counters[CHANGES] < UNDO - 2:
        crew = crew_of(scratch, operation)
        reassign(shop, scratch, operation, other)
        set_crew(scratch, operation, crew, False)


def suit_the_options(shop: Shop, scratch: AnnealingState, stream: Pointer) -> None:
    """After a move, an option that stays would hold back an operation which the move meant to bring forward."""
    for index in range(0, scratch.counters[CHANGES], 2):
        operation = scratch.undo[index]
        time = scratch.start[scratch.kept_order[scratch.place[operation]]]
        is_early = time < shop.plant.terms.previous.since[scratch.choice[operation]]
        set_staying(shop, scratch, operation, not is_early)
    if below(stream, 4):
        for position in range(scratch.counters[LOW], scratch.counters[HIGH] + 1):
            operation = scratch.order[position]
            passed = scratch.before[operation]
            if passed < shop.operations and scratch.place[passed] > position:
                set_staying(shop, scratch, operation, False)
