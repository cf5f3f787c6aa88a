"""Finds the faults of a plan from a sheet, and its values under the objectives."""

from sched_gpu.instances.plans import Plan
from sched_gpu.model.checker import faults
from sched_gpu.model.shop import core
from sched_gpu.model.values.names import labels
from sched_gpu.model.values.units import in_units
from sched_gpu.results.lateness import moments

OVERLAP = "overlaps another operation on its machine"


def value_of(plan: Plan, objective: str) -> float:
    return in_units(core(plan.shop).value(plan.schedule, objective), core(plan.shop).divisor(objective))


def faults_of(plan: Plan, most: int) -> tuple[int, list[str]]:
    """The number of the plan's faults, and the earliest `most` of them as text, in the user's own names."""
    shop, schedule, previous, lane = plan.shop, plan.schedule, plan.schedule.previous, plan.schedule.lane
    found = sorted(faults(shop, schedule), key=lambda fault: schedule.start[fault[0]])
    jobs, machines = labels(shop.job_names, shop.jobs, ""), core(shop).lane_labels(shop.machine_names)
    (job, step), names = core(shop).jobs_and_steps(), core(shop).operation_names()

    def called(at: int) -> str:
        span = " to ".join(moments(shop, [schedule.start[at], schedule.end[at]]))
        name = names[at] if names else step[at] + 1
        return f"job {jobs[job[at]]}, operation {name} ({machines[lane[at]]}, {span})"

    return len(found), [
        f"{plan.place(at)}: {called(at)} {f'overlaps {called(previous[at])}' if fault == OVERLAP else fault}"
        for at, fault in found[:most]
    ]
