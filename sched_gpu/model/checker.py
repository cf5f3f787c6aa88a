"""The checker that every schedule passes before a user sees it. It shares no code with what builds schedules."""

from collections.abc import Callable

import numpy as np

from sched_gpu.model.errors import CheckError
from sched_gpu.model.flexible_shop import FlexibleShop
from sched_gpu.model.flow_shop import FlowShop
from sched_gpu.model.schedule import Schedule, Shop, jobs_and_steps

Forbid = Callable[..., None]


def check(shop: Shop, schedule: Schedule) -> None:
    """Raise CheckError at the first broken constraint."""
    machine, start, end = schedule.machine, schedule.start, schedule.end
    if not machine.shape == start.shape == end.shape == (shop.operations,):
        raise CheckError(f"the schedule has {start.size} operations, and the shop {shop.operations}")
    job, step = jobs_and_steps(shop)

    def forbid(broken: np.ndarray, fault: str, operations: np.ndarray | None = None) -> None:
        if broken.any():
            index = broken.argmax() if operations is None else operations.flat[broken.argmax()]
            raise CheckError(f"job {job[index] + 1}, operation {step[index] + 1} {fault}")

    forbid((machine < 0) | (machine >= shop.machines), "is on a machine that does not exist")
    forbid(start < 0, "starts before time 0")
    forbid((step > 0) & (start < np.roll(end, 1)), "starts before the job's previous operation ends")
    if isinstance(shop, FlowShop):
        _check_flow(shop, schedule, step, forbid)
    else:
        _check_flexible(shop, schedule, job, step, forbid)


def _check_flow(shop: FlowShop, schedule: Schedule, step: np.ndarray, forbid: Forbid) -> None:
    order = schedule.permutation
    if order is None or not np.array_equal(np.sort(order), np.arange(shop.jobs)):
        raise CheckError("the permutation does not list each job once")
    forbid(schedule.machine != step, "is on the wrong machine")
    forbid(schedule.end - schedule.start != shop._ticks.ravel(), "does not last its processing time")
    operations = np.arange(shop.operations).reshape(shop.jobs, shop.machines)[order]
    start, end = schedule.start[operations], schedule.end[operations]
    forbid(start[1:] < end[:-1], "starts before the permutation's previous job leaves the machine", operations[1:])
    forbid((start[:, 1:] != end[:, :-1]) & shop._links, "waits inside a no-wait group", operations[:, 1:])
    if shop.no_idle:
        forbid(start[1:] != end[:-1], "follows idle time on its machine", operations[1:])


def _check_flexible(shop: FlexibleShop, schedule: Schedule, job: np.ndarray, step: np.ndarray, forbid: Forbid) -> None:
    machine, start, end = schedule.machine, schedule.start, schedule.end
    used = shop._option_machine == np.repeat(machine, np.diff(shop._first_option))
    forbid(~np.logical_or.reduceat(used, shop._first_option[:-1]), "is on a machine that cannot do it")
    forbid(end - start != shop._ticks[used], "does not last its processing time")
    forbid(start < shop._release[job], "starts before the job's release")
    forbid(start < shop._ready[machine], "starts before its machine is ready")
    arrival = np.roll(end, 1) + shop._transport[np.roll(machine, 1), machine]
    forbid((step > 0) & (start < arrival), "starts before the job can have been transported")
    order = np.lexsort((end, start, machine))
    earlier, later = order[:-1], order[1:]
    overlap = (machine[earlier] == machine[later]) & (start[later] < end[earlier])
    forbid(overlap, "overlaps another operation on its machine", later)


def objective_of(shop: Shop, schedule: Schedule, objective: str) -> int:
    """In ticks; earliness and tardiness as their sum."""
    completion = schedule.end[shop._first_operation[1:] - 1]
    if objective == "makespan":
        return int(completion.max())
    if objective == "flowtime":
        return int(completion.sum())
    if objective == "earliness-tardiness":
        if not isinstance(shop, FlexibleShop) or shop._due is None:
            raise CheckError("earliness and tardiness need due dates")
        return int(np.abs(completion - shop._due).sum())
    loads = np.zeros(shop.machines, np.int64)
    np.add.at(loads, schedule.machine, schedule.end - schedule.start)
    return int(loads.max() if objective == "max-workload" else loads.sum())


def check_frozen(shop: Shop, schedule: Schedule, past: Schedule, now: int) -> None:
    """What `past` started before `now` is unchanged, and nothing else starts before `now`."""
    started = np.flatnonzero(past.start < now)
    broken = schedule.start < now
    broken[started] = (schedule.start[started] != past.start[started]) | (
        schedule.machine[started] != past.machine[started]
    )
    if broken.any():
        job, step = (each[broken.argmax()] + 1 for each in jobs_and_steps(shop))
        raise CheckError(f"job {job}, operation {step} changes what happened before the new jobs arrived")
