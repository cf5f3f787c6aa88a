"""A flow shop's objectives, from a schedule, in ticks."""

from sched_gpu.flow.data import FlowData
from sched_gpu.model.schedule import Schedule

OBJECTIVES = ("makespan", "flowtime")


def value(shop: FlowData, schedule: Schedule, objective: str) -> int:
    completions = shop.completions(schedule)
    return int(completions.max() if objective == "makespan" else completions.sum())
