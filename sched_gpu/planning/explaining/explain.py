"""The public function `explain`."""

from sched_gpu.files.paths import Location
from sched_gpu.model.values.names import NameIndex
from sched_gpu.planning.answers import Answer
from sched_gpu.planning.explaining.bottlenecks import bottlenecks
from sched_gpu.planning.explaining.circumstances import Circumstances
from sched_gpu.planning.explaining.of_a_job import JobStory
from sched_gpu.planning.replan import plan_of
from sched_gpu.results.result import Result


def explain(plan: Result | Location, job: str | int | None = None) -> Answer:
    """Name a plan's bottlenecks, or say why one job ends when it does.

    Args:
        plan: A Result, its file or its workbook.
        job: A job's name, or its number from 0.

    Returns:
        A dict with the fields of `--json`, which prints in plain words. For the plan it has `bottlenecks`, and the
        `load` of each machine and resource by day. For a job it has its `completion`, the `causes` whose times add up
        to that, its `timeline`, and the `chain` of operations that sets its end.

    Raises:
        InputError: The file is no plan, or there is no such job. The message then lists the nearest names.
        CheckError: The file holds an infeasible schedule.

    Examples:
        >>> from sched_gpu import FlowShop, explain, solve
        >>> plan = solve(FlowShop([[3, 6], [5, 2], [1, 2]]), time_limit=1)
        >>> {cause: time for cause, time in explain(plan, 0)["causes"].items() if time}
        {'work': 9, 'machine': 1}
    """
    plan = plan_of(plan, "explain")
    if job is None:
        return bottlenecks(Circumstances(plan))
    number = NameIndex("job", plan.shop.job_names, plan.shop.jobs).place_of(job)
    return JobStory(Circumstances(plan), number).answer()
