"""Adds sums of objectives to the decoder. Their value is a score too: see lateness.py."""

from sched_gpu.engine.language.team import Pointer, inline, replaces
from sched_gpu.flexible.decoder.decode import value_of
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
    DecoderScratch,
    Shop,
)
from sched_gpu.flexible.recurrence.plain import tail_of


@inline
def terms_of_a_job(shop: Shop, job: int, completion: int) -> int:
    """The job's part in the terms that add up over the jobs."""
    factor, late = shop.plant.terms.factor, max(0, completion - shop.plant.terms.due[job])
    weighted = factor[TARDINESS] * late + factor[LATE_JOBS] * min(late, 1) + factor[WEIGHTED_FLOWTIME] * completion
    return shop.plant.terms.weight[job] * weighted + factor[FLOWTIME] * completion


def score_of_a_sum(shop: Shop, ends: Pointer, apart: int, loads: Pointer) -> int:
    """The score where the operations' ends lie so many items `apart`. The time of all setups follows the `loads`."""
    terms, factor = shop.plant.terms, shop.plant.terms.factor
    value, makespan, latest, most = shop.plant.past_cost, shop.past_makespan, terms.past_tardiness, 0
    for job in range(shop.jobs):
        completion = ends[apart * (shop.first_operation[job + 1] - 1)] + tail_of(shop, job)
        value += terms_of_a_job(shop, job, completion)
        makespan, latest = max(makespan, completion), max(latest, completion - terms.due[job])
    for k in range(shop.machines):
        value, most = value + factor[TOTAL_WORKLOAD] * loads[k], max(most, loads[k])
    value += factor[MAKESPAN] * makespan + factor[MAX_TARDINESS] * latest + factor[MAX_WORKLOAD] * most
    return (value + factor[SETUP_TIME] * loads[shop.machines]) * shop.plant.radix + makespan // shop.plant.grain


@replaces(value_of)
def value_or_sum(shop: Shop, scratch: DecoderScratch, genes: Pointer, objective: int) -> int:
    if objective >= SETUP_TIME:
        return score_of_a_sum(shop, scratch.end, 1, scratch.load)
    return value_of(shop, scratch, genes, objective)
