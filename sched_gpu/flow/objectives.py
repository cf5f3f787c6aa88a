"""A flow shop's objectives, from a schedule, in ticks."""

from sched_gpu.common.stakes import OF_LATENESS, Stakes
from sched_gpu.flow.data import BASIC_OBJECTIVES, FlowData
from sched_gpu.model.schedule import Schedule

OBJECTIVES = (*BASIC_OBJECTIVES, *OF_LATENESS)


def value(shop: FlowData, schedule: Schedule, objective: str) -> int:
    completions = shop.completions(schedule)
    return (
        int(completions.max()) if objective == "makespan" else Stakes.of(shop, objective).cost(completions, objective)
    )
