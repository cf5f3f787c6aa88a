"""The public function `from_pyjobshop`. It finds each job's route, and then which kind of shop the routes make."""

import logging
from dataclasses import asdict, fields
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

import numpy as np

from sched_gpu.flexible.shop import FlexibleShop
from sched_gpu.flow.shop import FlowShop
from sched_gpu.interchange.common import library, names_among, refuse, result_of
from sched_gpu.interchange.pyjobshop_export import NAME, TERMS, UNWEIGHTED
from sched_gpu.model.errors import InputError
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop
from sched_gpu.model.values import limits
from sched_gpu.results.result import Result

log = logging.getLogger("sched_gpu")

US = "sched-gpu"
READ = ("end_before_start", "end_at_start", "same_sequence", "setup_times", "mode_dependencies")


def from_pyjobshop(data: Any, solution: Any = None, objective: str | None = None) -> Shop | Result:
    """Convert a problem of PyJobShop, or a solution of one.

    It becomes a flow shop if all machines must take the jobs in the same sequence, and otherwise a flexible shop.

    Args:
        data: A ProblemData or a Model.
        solution: A Solution of that problem, or the Result that holds one.
        objective: One of our objectives, to take the place of the problem's own.

    Returns:
        A FlowShop or a FlexibleShop. With a solution it is a Result, which has passed the checker.

    Raises:
        InputError: The problem says something that we cannot, such as a renewable resource. The message names it.
        CheckError: The solution is infeasible.

    Examples:
        >>> from sched_gpu import FlowShop, from_pyjobshop, to_pyjobshop
        >>> from_pyjobshop(to_pyjobshop(FlowShop([[3, 6], [5, 2], [1, 2]], blocking=True)))
        <shop: flow shop, blocking, 3 jobs x 2 machines>
    """
    theirs = library("pyjobshop")
    data = data.data() if isinstance(data, theirs.Model) else data
    if not isinstance(data, theirs.ProblemData):
        raise InputError(f"expected a ProblemData or a Model, not a {type(data).__name__}")
    problem, name = _Problem(theirs, data), objective or _objective_of(data)
    if solution is None:
        if not objective and name != "makespan":
            log.warning('A shop has no objective of its own. To keep that of this problem, give objective="%s".', name)
        return problem.shop
    if not isinstance(solution := getattr(solution, "best", solution), theirs.Solution):
        raise InputError(f"expected a Solution, or the Result that holds one, not a {type(solution).__name__}")
    if len(solution.tasks) != data.num_tasks:
        raise InputError(f"the solution has {len(solution.tasks)} tasks, and the problem has {data.num_tasks}")
    return result_of(problem.shop, name, problem.schedule_of(solution), NAME)


def _objective_of(data: Any) -> str:
    weights = {term: weight for term, weight in asdict(data.objective).items() if weight}
    name = next((name for name, terms in TERMS.items() if {*terms} == {*weights} and len({*weights.values()}) == 1), "")
    weighted, advice = name in UNWEIGHTED and len({job.weight for job in data.jobs}) > 1, "so give `objective`"
    refuse(
        US, {f"an objective of {' and '.join(weights)}, {advice}": not name, f"{name} with weights, {advice}": weighted}
    )
    return name


class _Problem:
    """`chains` has each job's tasks in their order, and `lanes` gives each resource its factory and its machine."""

    def __init__(self, theirs: Any, data: Any) -> None:
        self._data, self._never, rules = data, theirs.MAX_VALUE, data.constraints
        features = {field.name: field.name not in READ and getattr(rules, field.name) for field in fields(rules)}
        for kind in ("latest_start", "earliest_end", "latest_end", "optional"):
            features[f"a task's {kind}"] = any(
                getattr(task, kind) != getattr(theirs.Task(), kind) for task in data.tasks
            )
        features |= {
            "renewable resources": data.num_renewables,
            "consumable resources": data.num_consumables,
            "a job's deadline": any(job.deadline < self._never for job in data.jobs),
            "a negative due_date": any((job.due_date or 0) < 0 for job in data.jobs),
            "a task without a job": sum(len(job.tasks) for job in data.jobs) != data.num_tasks,
            "a mode without exactly one machine": any(len(mode.resources) != 1 for mode in data.modes),
            "two modes of a task on one machine": len({(x.task, *x.resources) for x in data.modes}) < data.num_modes,
            "a negative delay": any(arc.delay < 0 for arc in rules.end_before_start),
            "end_at_start with a delay": any(arc.delay for arc in rules.end_at_start),
        }
        refuse(US, features)
        self._delays: dict[tuple[int, int], int] = {}
        for before, after, delay in [*rules.end_before_start, *rules.end_at_start]:
            self._delays[before, after] = max(delay, self._delays.get((before, after), 0))
        self._tight = {(arc.task1, arc.task2) for arc in rules.end_at_start}
        self._job = {task: number for number, job in enumerate(data.jobs) for task in job.tasks}
        self._times = [
            {data.modes[x].resources[0]: data.modes[x].duration for x in data.task2modes(task)}
            for task in range(data.num_tasks)
        ]
        self.chains = self._chains()
        self._parts = self._assemblies()
        self.lanes = {resource: (0, resource) for resource in range(data.num_resources)}
        self._is_flow = bool(rules.same_sequence or self._tight or rules.mode_dependencies) or any(
            x.no_idle for x in data.resources
        )
        self.shop: Shop = self._flow_shop() if self._is_flow else self._flexible_shop()

    def _chains(self) -> list[list[int]]:
        order: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(self._job, ()))
        for before, after in self._delays:
            order.add(after, before)
        try:
            place = {task: number for number, task in enumerate(order.static_order())}
        except CycleError:
            raise InputError("the tasks wait for one another in a circle") from None
        chains = [sorted(job.tasks, key=place.__getitem__) for job in self._data.jobs]
        loose = any(arc not in self._delays for chain in chains for arc in pairwise(chain))
        refuse(US, {"a job whose tasks are not one chain of end_before_start": loose})
        return chains

    def _assemblies(self) -> list[list[int]]:
        """For each job, those that must be complete before it starts."""
        parts: list[list[int]] = [[] for _ in self.chains]
        for before, after in sorted(self._delays.keys() - {arc for chain in self.chains for arc in pairwise(chain)}):
            part, job = self._job[before], self._job[after]
            whole = part == job or (before, after) == (self.chains[part][-1], self.chains[job][0])
            features = {
                "precedence between jobs other than from the last task to the first": not whole,
                "a delay or end_at_start other than between neighbours in a job": self._delays[before, after]
                or (before, after) in self._tight,
            }
            refuse(US, features)
            parts[job] += [part] * (part != job)
        return parts

    def _job_fields(self) -> dict[str, Any]:
        jobs, tasks = self._data.jobs, self._data.tasks
        release = [max(job.release_date, tasks[chain[0]].earliest_start) for job, chain in zip(jobs, self.chains)]
        later = any(tasks[task].earliest_start > own for own, chain in zip(release, self.chains) for task in chain)
        refuse(US, {"an earliest_start of its own for a later task": later})
        due = [None if job.due_date is None or job.due_date >= self._never else job.due_date for job in jobs]
        steps = [[tasks[task].name for task in chain] for chain in self.chains]
        return {
            "release": release,
            "due": None if due == [None] * len(due) else due,
            "weight": [job.weight for job in jobs],
            "job_names": names_among(jobs),
            "operation_names": steps if all(map(all, steps)) else None,
        }

    def _setups(self, family: dict[int, int]) -> np.ndarray | None:
        """The setups by resource between these families of tasks, or None if two tasks of a family differ in them."""
        data, count = self._data, 1 + max(family.values())
        limits.at_most(data.num_resources * count**2, limits.SETUPS, "setup times")
        stated = {(k, a, b): time for k, a, b, time in data.constraints.setup_times}
        table = np.full((data.num_resources, count, count), -1)
        for k in range(data.num_resources):
            queue = [data.modes[mode].task for mode in data.resource2modes(k)]
            for a, b in ((a, b) for a in queue for b in queue if a != b):
                if table[k, family[a], family[b]] not in (-1, time := stated.get((k, a, b), 0)):
                    return None
                table[k, family[a], family[b]] = time
        return table.clip(0)

    def _flexible_shop(self) -> FlexibleShop:
        data, chains, more = self._data, self.chains, self._job_fields()
        ready = [next((end for start, end in each.breaks if not start), 0) for each in data.resources]
        breaks = [[pair for pair in each.breaks if pair[0]] for each in data.resources]
        rigid = any(breaks[mode.resources[0]] and not data.tasks[mode.task].allow_breaks for mode in data.modes)
        features = {
            "allow_idle outside a flow shop": any(task.allow_idle for task in data.tasks),
            "tasks without allow_breaks on a machine with breaks": rigid,
            "setups that go on during breaks": any(breaks[each.machine] for each in data.constraints.setup_times),
        }
        refuse(US, features)
        if data.constraints.setup_times and (setups := self._setups(self._job)) is not None:
            more |= {"setups": setups}
        elif data.constraints.setup_times:
            more |= {
                "setups": self._setups({task: task for task in self._job}),
                "families": data.num_tasks,
                "job_families": chains,
            }
        return FlexibleShop(
            [[self._times[task] for task in chain] for chain in chains],
            data.num_resources,
            ready=ready,
            breaks=breaks,
            after=self._parts,
            waits=[[self._delays[arc] for arc in pairwise(chain)] for chain in chains],
            machine_names=names_among(data.resources),
            **more,
        )

    def _lines(self) -> list[list[int]]:
        """Each factory's resources in the order of the route. With several, mode_dependencies keep a job in one."""
        data, chains = self._data, self.chains
        lines = [[k] for k in sorted(self._times[chains[0][0]])]
        key = [(mode.task, mode.resources[0]) for mode in data.modes]
        ties = {(key[each.mode1], *(key[mode] for mode in each.modes2)) for each in data.constraints.mode_dependencies}
        follower = {tie[0]: tie[-1][1] for tie in ties}
        for line in lines:
            for before, after in pairwise(chains[0]):
                line.append(follower.get((before, line[-1]), min(self._times[after])))
        stages = [set(stage) for stage in zip(*lines)]
        one_route = all([set(self._times[task]) for task in chain] == stages for chain in chains)
        alike = all(len(set(times.values())) == 1 for times in self._times)
        is_flow = one_route and alike and sorted(k for line in lines for k in line) == list(range(data.num_resources))
        needed = {arc for line in lines for chain in chains for arc in pairwise(zip(chain, line))}
        only = "same_sequence, end_at_start, mode_dependencies or no_idle other than in a flow shop"
        refuse(US, {only: not is_flow or ties != needed and (len(lines) > 1 or ties)})
        return lines

    def _is_permutation(self, lines: list[list[int]], tight: list[bool]) -> bool:
        """Whether each factory's machines are tied to one order of the jobs. No job can overtake between tight ones."""
        group = {k: k for k in self.lanes}
        pairs = [pair for line in lines for pair, is_tight in zip(pairwise(line), tight) if is_tight]
        for one, other, *tasks in self._data.constraints.same_sequence:
            own = (
                given or sorted(self._data.modes[x].task for x in self._data.resource2modes(k))
                for k, given in zip((one, other), tasks)
            )
            jobs, others = ([self._job[task] for task in each] for each in own)
            if jobs != others or len(jobs) != len(self.chains) or self.lanes[one][0] != self.lanes[other][0]:
                return False
            pairs.append((one, other))
        for one, other in pairs:
            group = {k: group[one] if own == group[other] else own for k, own in group.items()}
        return len(set(group.values())) == len(lines)

    def _flow_shop(self) -> FlowShop:
        data, chains, lines, more = self._data, self.chains, self._lines(), self._job_fields()
        self.lanes = {k: (factory, machine) for factory, line in enumerate(lines) for machine, k in enumerate(line)}
        # For each job and each link between two machines: whether it is tight, and whether the job may stay.
        links = {
            tuple((arc in self._tight, data.tasks[arc[0]].allow_idle) for arc in pairwise(chain)) for chain in chains
        }
        tight, stays = ([bool(link[part]) for link in min(links)] for part in (0, 1))
        chosen = {tuple(data.resources[k].no_idle for k in line) for line in lines}
        setups: Any = self._setups(self._job)[np.array(lines)] if data.constraints.setup_times else np.zeros((1, 0))  # type: ignore[index]
        features = {
            "end_at_start or allow_idle for only some jobs": len(links) > 1,
            "blocking on only some machines": any(stays) and not all(tight),
            "allow_idle on the last machine": any(data.tasks[chain[-1]].allow_idle for chain in chains),
            "factories that differ": len(chosen) > 1 or (setups != setups[0]).any(),
            "breaks in a flow shop": any(each.breaks for each in data.resources),
            "delays or precedence between jobs in a flow shop": any(self._delays.values()) or any(self._parts),
            "end_at_start or no_idle where jobs may overtake one another": not self._is_permutation(lines, tight),
        }
        refuse(US, features)
        return FlowShop(
            [[self._times[task][k] for task, k in zip(chain, lines[0])] for chain in chains],
            no_wait=[is_tight and not may_stay for is_tight, may_stay in zip(tight, stays)],
            no_idle=list(min(chosen)),
            blocking=any(stays),
            factories=len(lines),
            setups=setups[0] if setups.size else None,
            machine_names=names_among([data.resources[k] for k in lines[0]]) if len(lines) == 1 else None,
            **more,
        )

    def schedule_of(self, solution: Any) -> Schedule:
        tasks = [solution.tasks[task] for chain in self.chains for task in chain]
        if any(len(task.resources) != 1 or task.resources[0] not in self.lanes for task in tasks):
            raise InputError("each task of the solution must be on one of the problem's machines")
        columns = [(*self.lanes[task.resources[0]], task.start, task.end - task.idle) for task in tasks]
        factory, machine, start, end = np.array(columns, np.int64).T
        if not self._is_flow:
            return Schedule(machine, start, end)
        by_job = [each.reshape(len(self.chains), -1) for each in (start, end, factory)]
        order = np.lexsort([by_job[0].sum(axis=1) + by_job[1].sum(axis=1), by_job[2][:, 0]])
        return Schedule(machine, start, end, order, factory=factory if self.shop.factories > 1 else None)  # type: ignore[attr-defined]
