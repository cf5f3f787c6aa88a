"""The public function `to_pyjobshop`. Its tasks are the operations, job by job."""

from itertools import pairwise
from typing import Any

import numpy as np

from sched_gpu.interchange.common import beyond, library, refuse, shop_and_result
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core, ready_for
from sched_gpu.model.values import limits
from sched_gpu.results.result import Result
from sched_gpu.results.solution import schedule_of

NAME = "PyJobShop"
# For each of our objectives that it has, the weights of its own that are 1.
TERMS = {
    "makespan": ("weight_makespan",),
    "flowtime": ("weight_total_flow_time",),
    "tardiness": ("weight_total_tardiness",),
    "late-jobs": ("weight_tardy_jobs",),
    "max-tardiness": ("weight_max_tardiness",),
    "earliness-tardiness": ("weight_total_earliness", "weight_total_tardiness"),
}
UNWEIGHTED = ("flowtime", "max-tardiness", "earliness-tardiness")  # Its own count the jobs' weights, and ours do not.
SAYABLE = "release ready counts waits after transport setups breaks".split()
SAYABLE += "no_wait no_idle mixed_no_idle blocking factories".split()
MOST_SETUPS = 5_000_000  # It needs an object for each pair of tasks on each machine.


def to_pyjobshop(given: Shop | Result, objective: str | None = None) -> Any:
    """Convert a shop or a result for PyJobShop.

    Args:
        given: A FlowShop, a FlexibleShop or a Result.
        objective: What to minimise. The default is the result's objective, or the makespan.

    Returns:
        A ProblemData for a shop. For a result it is a Solution of its shop's ProblemData, which can be a warm start.

    Raises:
        InputError: PyJobShop is not installed, or cannot say something of the shop. The message names it.

    Examples:
        >>> from sched_gpu import FlowShop, to_pyjobshop
        >>> to_pyjobshop(FlowShop([[3, 6], [5, 2], [1, 2]])).num_tasks
        6
    """
    (shop, result), theirs = shop_and_result(given), library("pyjobshop")
    objective = objective or (result.objective if result else "makespan")
    export = _Export(theirs, ready_for(shop, objective), objective)
    return export.data if result is None else export.solution_of(schedule_of(result))


class _Export:
    """With several factories, each machine of each is a resource."""

    def __init__(self, theirs: Any, shop: Any, objective: str) -> None:
        self._theirs, self._shop, self._facts = theirs, shop, core(shop)
        data, m = self._facts, shop.machines
        self._steps, self._job = [step for route in data.routes for step in route], data.jobs_and_steps()[0].tolist()
        self._arcs = [
            (index - 1, index) for index in range(1, shop.operations) if self._job[index - 1] == self._job[index]
        ]
        self._linked = {k for group in self._field("no_wait") or () for k in group[:-1]}
        self._breaks = [[tuple(each) for each in own] for own in self._field("breaks") or [[]] * m]
        delays, has_breaks = [self._delays(*arc) for arc in self._arcs], any(self._breaks)
        features = {
            f"the objective {objective}": objective not in TERMS,
            "transport times that depend on the choice of machines": any(len(own) > 1 for own in delays),
            "setups that pause during breaks": has_breaks and self._field("setups") is not None,
            "weights with decimals": objective not in UNWEIGHTED and data.constraint("weight").divisor > 1,
        }
        refuse(NAME, features | beyond(shop, SAYABLE))

        self._modes = [
            theirs.Mode(task, [factory * m + k], time)
            for task, step in enumerate(self._steps)
            for factory in range(data.factories)
            for k, time in step.items()
        ]
        self._mode_of = {(mode.task, *mode.resources): number for number, mode in enumerate(self._modes)}
        names = data.operation_names() or [""] * shop.operations
        tasks = [
            theirs.Task(job, allow_idle=self._blocks(task), allow_breaks=has_breaks, name=names[task])
            for task, job in enumerate(self._job)
        ]
        terms = theirs.Objective(**dict.fromkeys(TERMS[objective], 1))
        constraints = self._constraints([min(own) for own in delays])
        self.data = theirs.ProblemData(self._jobs(objective), self._machines(), tasks, self._modes, constraints, terms)

    def _field(self, name: str) -> Any:
        """The constructor's argument, or None if this shop lacks that constraint."""
        return getattr(self._shop, name) if self._facts.takes(name) and self._facts.constraint(name) else None

    def _delays(self, before: int, after: int) -> set[int]:
        """The least time between two tasks of a job, for each choice of their machines."""
        wait = int(self._facts.constraint("waits").ticks[before]) if self._facts.takes("waits") else 0
        if not self._facts.takes("transport") or not (transport := self._facts.constraint("transport")):
            return {wait}
        return {wait + int(transport.ticks[a, b]) for a in self._steps[before] for b in self._steps[after]}

    def _blocks(self, task: int) -> bool:
        """Whether the task may go on holding its machine."""
        k = task % self._shop.machines
        return bool(self._field("blocking")) and k < self._shop.machines - 1 and k not in self._linked

    def _jobs(self, objective: str) -> list[Any]:
        data, first = self._facts, self._facts.first_operation.tolist()
        due, weights, release = (
            data.constraint("due"),
            data.constraint("weight").whole,
            data.constraint("release").ticks,
        )
        never = None if objective in ("makespan", "flowtime") else self._theirs.MAX_VALUE  # It insists on a due date.
        return [
            self._theirs.Job(
                weight=1 if objective in UNWEIGHTED else int(weights[job]),
                release_date=int(release[job]),
                due_date=int(due.ticks[job]) if due.dated[job] else never,
                tasks=list(range(first[job], first[job + 1])),
                name=name,
            )
            for job, name in enumerate(self._shop.job_names or [""] * data.jobs)
        ]

    def _machines(self) -> list[Any]:
        """The time before a machine is ready is a break."""
        m, ready, chosen = self._shop.machines, self._field("ready"), self._field("no_idle") or ()
        names, machines = self._facts.lane_labels(self._shop.machine_names), []
        for lane, name in enumerate(names):
            k, opens = lane % m, 0 if ready is None else int(ready[lane % m])
            breaks = [(max(start, opens), end) for start, end in self._breaks[k] if end > max(start, opens)]
            if opens:
                joined = breaks.pop(0)[1] if breaks and breaks[0][0] == opens else opens
                breaks.insert(0, (0, joined))
            name *= self._shop.machine_names is not None
            machines.append(self._theirs.Machine(breaks, chosen is True or k in chosen, name=name))
        return machines

    def _constraints(self, delays: list[int]) -> Any:
        theirs, data, m = self._theirs, self._facts, self._shop.machines
        found, first = theirs.Constraints(), data.first_operation.tolist()
        for (before, after), delay in zip(self._arcs, delays):
            if before % m in self._linked or self._blocks(before):
                found.end_at_start.append(theirs.EndAtStart(before, after))
            else:
                found.end_before_start.append(theirs.EndBeforeStart(before, after, delay))
            for lane in range(before % m, data.factories * m, m) if data.factories > 1 else ():
                same_factory = theirs.ModeDependency(self._mode_of[before, lane], [self._mode_of[after, lane + 1]])
                found.mode_dependencies.append(same_factory)
        for job, parts in enumerate(self._field("after") or ()):
            found.end_before_start += [theirs.EndBeforeStart(first[part + 1] - 1, first[job]) for part in parts]
        for factory in range(data.factories * data.sequenced):
            found.same_sequence += [
                theirs.SameSequence(*pair) for pair in pairwise(range(factory * m, factory * m + m))
            ]
        if setups := data.constraint("setups"):
            found.setup_times += self._setup_times(setups)
        return found

    def _setup_times(self, setups: Any) -> list[Any]:
        m, found = self._shop.machines, []
        queues: list[list[int]] = [[] for _ in range(self._facts.factories * m)]
        for mode in self._modes:
            queues[mode.resources[0]].append(mode.task)
        limits.at_most(sum(len(queue) ** 2 for queue in queues), MOST_SETUPS, f"pairs of tasks with setups for {NAME}")
        for lane, queue in enumerate(queues):
            families = setups.of_operation[queue]
            table = setups.ticks[setups.table_of[lane % m]][np.ix_(families, families)]
            pairs = ((a, b) for a, b in np.argwhere(table).tolist() if a != b)
            found += [self._theirs.SetupTime(lane, queue[a], queue[b], int(table[a, b])) for a, b in pairs]
        return found

    def solution_of(self, schedule: Schedule) -> Any:
        """A task that blocks its machine ends when the job's next one starts."""
        tasks, starts, ends = [], schedule.start.tolist(), schedule.end.tolist()
        for task, lane in enumerate(schedule.lane.tolist()):
            mode, start, end = self._mode_of[task, lane], starts[task], ends[task]
            idle, breaks = (
                (starts[task + 1] - end if self._blocks(task) else 0),
                end - start - self._modes[mode].duration,
            )
            tasks.append(self._theirs.ScheduledTask(mode, [lane], start, end + idle, idle, breaks))
        return self._theirs.Solution(self.data, tasks)
