"""The public functions `to_job_shop_lib` and `from_job_shop_lib`."""

from typing import Any

import numpy as np

from sched_gpu.flexible.shop import FlexibleShop
from sched_gpu.interchange.common import beyond, library, refuse, result_of, shop_and_result
from sched_gpu.model.errors import InputError
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core
from sched_gpu.results.result import Result
from sched_gpu.results.solution import schedule_of

NAME = "job_shop_lib"


def to_job_shop_lib(given: Shop | Result) -> Any:
    """Convert a job shop, or a result for one, for job_shop_lib.

    Release times and due dates carry over, and so does a choice among machines that all take the same time.

    Args:
        given: A FlexibleShop or a Result.

    Returns:
        A JobShopInstance for a shop, and a Schedule for a result.

    Raises:
        InputError: job_shop_lib is not installed, or cannot say something of the shop. The message names it.

    Examples:
        >>> from sched_gpu import FlexibleShop, to_job_shop_lib
        >>> to_job_shop_lib(FlexibleShop([[{0: 3}, {1: 2}], [{1: 4}]])).duration_matrix
        [[3, 2], [4]]
    """
    (shop, result), theirs = shop_and_result(given), library(NAME)
    data, routes = core(shop), core(shop).routes
    features = {
        "a flow shop's one order of the jobs on all machines": data.sequenced,
        "times that differ among an operation's machines": any(
            len({*step.values()}) > 1 for own in routes for step in own
        ),
        "weight": bool(data.constraint("weight")),
    }
    refuse(NAME, features | beyond(shop, ("release", "counts")))
    due, release = data.constraint("due"), data.constraint("release").ticks.tolist()
    jobs = [[theirs.Operation(list(step), max(step.values())) for step in route] for route in routes]
    for job, own in enumerate(jobs):
        own[0].release_date, own[-1].due_date = release[job], int(due.ticks[job]) if due.dated[job] else None
    instance = theirs.JobShopInstance(jobs, name=shop.name or "shop")
    if result is None:
        return instance
    schedule, operations = schedule_of(result), [each for own in jobs for each in own]
    sequences: list[list[Any]] = [[] for _ in range(instance.num_machines)]
    for index in np.argsort(schedule.ranks):
        machine = int(schedule.machine[index])
        sequences[machine].append(theirs.ScheduledOperation(operations[index], int(schedule.start[index]), machine))
    return theirs.Schedule(instance, sequences)


def from_job_shop_lib(given: Any, objective: str = "makespan") -> FlexibleShop | Result:
    """Convert an instance or a schedule of job_shop_lib.

    Args:
        given: A JobShopInstance, or a complete Schedule.
        objective: The objective of the result, for a schedule.

    Returns:
        A FlexibleShop for an instance. For a schedule it is a Result, which has passed the checker.

    Raises:
        InputError: The instance says something that we cannot, such as a deadline. The message names it.
        CheckError: The schedule is infeasible.

    Examples:
        >>> from job_shop_lib import JobShopInstance, Operation
        >>> from sched_gpu import from_job_shop_lib
        >>> from_job_shop_lib(JobShopInstance([[Operation(0, 3), Operation([0, 1], 2)]])).routes
        [[{0: 3}, {0: 2, 1: 2}]]
    """
    theirs = library(NAME)
    if isinstance(given, theirs.JobShopInstance):
        return _shop_of(given)
    if not isinstance(given, theirs.Schedule):
        raise InputError(f"expected a JobShopInstance or a Schedule, not a {type(given).__name__}")
    shop = _shop_of(given.instance)
    placed = sorted((each for own in given.schedule for each in own), key=lambda x: (x.job_id, x.position_in_job))
    if [(each.job_id, each.position_in_job) for each in placed] != list(zip(*core(shop).jobs_and_steps())):
        raise InputError(f"the schedule must have each of the {shop.operations} operations once, and has {len(placed)}")
    columns = np.array([(each.machine_id, each.start_time, each.end_time) for each in placed]).T
    refuse("this conversion", {"times with decimals": core(shop).scale > 1 or (columns % 1).any()})
    return result_of(shop, objective, Schedule(*columns.astype(np.int64)), NAME)


def _shop_of(instance: Any) -> FlexibleShop:
    jobs = instance.jobs
    if not jobs or not all(jobs):
        raise InputError("the instance needs a job, and each job an operation")
    later, earlier = ([(own, each) for own in jobs for each in own[part]] for part in (np.s_[1:], np.s_[:-1]))
    features = {
        "deadline": any(each.deadline is not None for own in jobs for each in own),
        "a release_date of its own for a later operation": any(
            x.release_date > own[0].release_date for own, x in later
        ),
        "a due_date of its own for an earlier operation": any(
            x.due_date not in (None, own[-1].due_date) for own, x in earlier
        ),
    }
    refuse("sched-gpu", features)
    routes, due = (
        [[dict.fromkeys(each.machines, each.duration) for each in own] for own in jobs],
        [own[-1].due_date for own in jobs],
    )
    return FlexibleShop(
        routes,
        release=[own[0].release_date for own in jobs],
        due=None if due == [None] * len(due) else due,
        name=instance.name,
    )
