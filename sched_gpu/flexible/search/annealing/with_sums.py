"""Replaces steps of annealing for a sum of objectives, whose energy is the sum itself.

The generator's state has the machines' loads and the time of all setups after its tracks.
"""

from sched_gpu.engine.language.team import Pointer, inline, replaces
from sched_gpu.flexible.decoder.sums import score_of_a_sum, terms_of_a_job
from sched_gpu.flexible.recurrence.generator import Task, commit, last_on, open_tracks
from sched_gpu.flexible.recurrence.kernel_data import (
    FLOWTIME,
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    MAX_WORKLOAD,
    SETUP_TIME,
    TARDINESS,
    TOTAL_WORKLOAD,
    WEIGHTED_FLOWTIME,
    Shop,
)
from sched_gpu.flexible.recurrence.plain import setup_spent, tail_of, whole_setup
from sched_gpu.flexible.search.annealing.costs import ENERGY_PER_TICK, Costs, cost_of, price_of, score_at, totals_cost
from sched_gpu.flexible.search.annealing.state import (
    END,
    FAMILY,
    AnnealingState,
    begin_tracing,
    further_energy,
    further_estimate,
    node_of,
)


@replaces(open_tracks)
def open_with_totals(shop: Shop, state: Pointer) -> None:
    open_tracks(shop, state)
    for k in range(shop.machines):
        state[shop.plant.terms.totals + k] = shop.loads[k]
    state[shop.plant.terms.totals + shop.machines] = 0


@replaces(commit)
def commit_with_totals(shop: Shop, state: Pointer, task: Task, time: int, end: int, crew: int) -> None:
    state[shop.plant.terms.totals + task.machine] += task.time
    state[shop.plant.terms.totals + shop.machines] += setup_spent(shop, state, task, time)
    commit(shop, state, task, time, end, crew)


@replaces(cost_of)
def cost_of_the_terms(shop: Shop, costs: Costs, job: int, end: int) -> int:
    completion = end + tail_of(shop, job)
    return ENERGY_PER_TICK * terms_of_a_job(shop, job, completion) + costs.tie * max(0, completion - costs.line)


@replaces(price_of)
def price_of_the_terms(shop: Shop, costs: Costs, job: int, end: int) -> int:
    """What being late at all costs is spread over the time by which the job is late."""
    terms, factor, completion = shop.plant.terms, shop.plant.terms.factor, end + tail_of(shop, job)
    late = completion - terms.due[job]
    weighted = factor[WEIGHTED_FLOWTIME] + (factor[TARDINESS] + factor[LATE_JOBS] // late if late > 0 else 0)
    return ENERGY_PER_TICK * (terms.weight[job] * weighted + factor[FLOWTIME]) + costs.tie * (completion > costs.line)


@replaces(totals_cost)
def cost_of_setups_and_work(shop: Shop, state: Pointer) -> int:
    factor, totals, work, most = shop.plant.terms.factor, state + shop.plant.terms.totals, 0, 0
    for k in range(shop.machines):
        work, most = work + totals[k], max(most, totals[k])
    cost = factor[SETUP_TIME] * totals[shop.machines] + factor[TOTAL_WORKLOAD] * work + factor[MAX_WORKLOAD] * most
    return ENERGY_PER_TICK * cost


@replaces(score_at)
def score_of_the_sum(shop: Shop, ends: Pointer, apart: int, state: Pointer, objective: int) -> int:
    return score_of_a_sum(shop, ends, apart, state + shop.plant.terms.totals)


@inline
def peak_of(shop: Shop, scratch: AnnealingState, objective: int) -> tuple[int, int]:
    """The makespan or the greatest tardiness, and the last operation of the job that sets it, or none."""
    peak, operation = shop.past_makespan if objective == MAKESPAN else shop.plant.terms.past_tardiness, shop.operations
    for job in range(shop.jobs if shop.plant.terms.factor[objective] else 0):
        last = shop.first_operation[job + 1] - 1
        own = node_of(scratch, last)[END] + tail_of(shop, job) - shop.plant.terms.due[job] * (objective != MAKESPAN)
        peak, operation = max(peak, own), last if own > peak else operation
    return peak, operation


@replaces(further_energy)
def energy_of_totals_and_peaks(shop: Shop, scratch: AnnealingState, costs: Costs) -> int:
    energy = further_energy(shop, scratch, costs) + totals_cost(shop, scratch.state)
    for objective in (MAKESPAN, MAX_TARDINESS):
        energy += ENERGY_PER_TICK * shop.plant.terms.factor[objective] * peak_of(shop, scratch, objective)[0]
    return energy


@replaces(begin_tracing)
def price_the_peaks(shop: Shop, scratch: AnnealingState, costs: Costs) -> None:
    begin_tracing(shop, scratch, costs)
    for objective in (MAKESPAN, MAX_TARDINESS):
        scratch.delay_cost[peak_of(shop, scratch, objective)[1]] += ENERGY_PER_TICK * shop.plant.terms.factor[objective]


@replaces(further_estimate)
def estimate_for_the_totals(shop: Shop, scratch: AnnealingState, costs: Costs, kept: Pointer) -> int:
    """The greatest load so far says little of that at the end, so a trial gets the benefit of the doubt."""
    factor, totals, setups, work = shop.plant.terms.factor, shop.plant.terms.totals, 0, 0
    gain = 0
    for k in range(shop.machines):
        more, waiting = scratch.state[totals + k] - kept[totals + k], scratch.after[last_on(kept, k)]
        work, gain = work + more, min(gain, more)
        if waiting != shop.operations:
            family = node_of(scratch, waiting)[FAMILY]
            setups += whole_setup(shop, scratch.state, k, family) - whole_setup(shop, kept, k, family)
    setups += scratch.state[totals + shop.machines] - kept[totals + shop.machines]
    change = factor[SETUP_TIME] * setups + factor[TOTAL_WORKLOAD] * work + factor[MAX_WORKLOAD] * gain
    return ENERGY_PER_TICK * change + further_estimate(shop, scratch, costs, kept)
