"""Adds the objectives of tardiness and flow time to the decoder.

Their value is a score: cost x radix + makespan // grain.
"""

from sched_gpu.engine.language.team import Pointer, replaces
from sched_gpu.flexible.decoder.decode import value_of
from sched_gpu.flexible.recurrence.kernel_data import (
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    TARDINESS,
    DecoderScratch,
    Shop,
)
from sched_gpu.flexible.recurrence.plain import tail_of


def score_of(shop: Shop, ends: Pointer, apart: int, objective: int) -> int:
    """The score of a schedule whose operations' ends lie so many items `apart`.

    Under the makespan it is the makespan.
    """
    plant = shop.plant
    cost, makespan = plant.past_cost, shop.past_makespan
    for job in range(shop.jobs):
        end = ends[apart * (shop.first_operation[job + 1] - 1)] + tail_of(shop, job)
        late = max(0, end - plant.due[job])
        own = plant.weight[job] * (min(late, 1) if objective == LATE_JOBS else late)
        cost = max(cost, own) if objective == MAX_TARDINESS else cost + own
        makespan = max(makespan, end)
    return makespan if objective == MAKESPAN else cost * plant.radix + makespan // plant.grain


@replaces(value_of)
def value_or_score(shop: Shop, scratch: DecoderScratch, genes: Pointer, objective: int) -> int:
    if objective == MAKESPAN or objective >= TARDINESS:
        return score_of(shop, scratch.end, 1, objective)
    return value_of(shop, scratch, genes, objective)
