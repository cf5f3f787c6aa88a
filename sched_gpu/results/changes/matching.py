"""Finds the jobs, operations and machines of one shop in another by their names, and converts between their times."""

from collections.abc import Callable, Sequence
from difflib import SequenceMatcher
from functools import cached_property

import numpy as np

from sched_gpu.instances.sheets.extract.grid import key_of
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.names import labels


class Match:
    """`jobs` and `operations` have the number in the `old` shop for each of the `new` one's, or -1."""

    def __init__(self, old: Shop, new: Shop) -> None:
        self.old, self.new = old, new
        self.jobs = _places(*(labels(each.job_names, each.jobs, "") for each in (new, old)))
        self.operations = np.full(new.operations, -1)
        for job, other in ((job, other) for job, other in enumerate(self.jobs.tolist()) if other >= 0):
            for step, own in self._steps(job, other).items():
                self.operations[core(new).first_operation[job] + step] = core(old).first_operation[other] + own

    @cached_property
    def machines(self) -> np.ndarray:
        """The new lane of each old one, or -1. "Lathe" is "Lathe 1" where one shop has several lathes."""
        old, new = (core(each).lane_labels(each.machine_names) for each in (self.old, self.new))
        found = _places(old, new)
        for spelled in ([f"{name} 1" for name in old], [name.removesuffix(" 1") for name in old]):
            further = _places(spelled, new)
            found = np.where((found < 0) & ~np.isin(further, found), further, found)
        return found

    @cached_property
    def resources(self) -> np.ndarray:
        """The new number of each old resource, or -1. The last item is for none."""
        return np.r_[_places(core(self.old).resource_names(), core(self.new).resource_names()), -1]

    def times(self, ticks: np.ndarray) -> np.ndarray:
        """Old ticks as new ones, which need not be whole. Unless both shops have a begin, time 0 is the same."""
        old, new = core(self.old).known_clock, core(self.new).known_clock
        later = (new.begin - old.begin).total_seconds() / new.seconds if old.begin and new.begin else 0
        return np.round((self.lengths(ticks) - later * core(self.new).scale), 4)

    def lengths(self, ticks: np.ndarray) -> np.ndarray:
        old, new = core(self.old).known_clock, core(self.new).known_clock
        factor = old.seconds / new.seconds if old.unit and new.unit else 1
        return ticks * (factor * core(self.new).scale / core(self.old).scale)

    def places(self, plan: Schedule) -> Schedule:
        """The old plan for the new shop's operations. The items of those that it lacks mean nothing."""
        own = self.operations
        start, end = (np.rint(self.times(each[own])).astype(np.int64) for each in (plan.start, plan.end))
        resources = None if plan.resources is None else self.resources[plan.resources[own]]
        ties = np.argsort(plan.ranks[own], kind="stable")
        return Schedule(self.machines[plan.lane[own]], start, end, ties=ties, resources=resources)

    def _steps(self, job: int, other: int) -> dict[int, int]:
        """The old place of each of a job's operations that has one. Finished ones are missing at the front."""
        names = [
            core(shop).constraint("operation_names").of_job(at) for shop, at in ((self.new, job), (self.old, other))
        ]
        counts = [
            int(np.diff(core(s).first_operation[at : at + 2])[0]) for s, at in ((self.new, job), (self.old, other))
        ]
        if names[0] == names[1] and counts[0] == counts[1]:
            return {step: step for step in range(counts[0])}
        if not any(names):
            return self._by_machines(job, other)
        ours, theirs = (
            [_parts(name, at) for at, name in enumerate(own or [""] * n, 1)] for own, n in zip(names, counts)
        )
        found: dict[int, int] = {}
        tests: list[Callable[[tuple[str, str], tuple[str, str]], bool]] = [
            lambda a, b: a == b,
            lambda a, b: a[1] == b[1] != "",
            lambda a, b: a[0] == b[0] and (not a[1] or not b[1]),
        ]
        for is_the_same in tests:
            for step in (step for step in reversed(range(counts[0])) if step not in found):
                free = (own for own in reversed(range(counts[1])) if own not in found.values())
                found |= next(({step: own} for own in free if is_the_same(ours[step], theirs[own])), {})
        return found

    def _by_machines(self, job: int, other: int) -> dict[int, int]:
        ours = [frozenset(step) for step in self._routes[0][job]][::-1]
        theirs = [frozenset(self.machines[list(step)].tolist()) for step in self._routes[1][other]][::-1]
        blocks = SequenceMatcher(None, ours, theirs, autojunk=False).get_matching_blocks()
        return {len(ours) - 1 - a - k: len(theirs) - 1 - b - k for a, b, size in blocks for k in range(size)}

    @cached_property
    def _routes(self) -> list[list[list[dict[int, float]]]]:
        return [core(self.new).routes, core(self.old).routes]


def _parts(name: str, position: int) -> tuple[str, str]:
    """An operation's number and its name, of a label such as "20 Turn". Without a number it has its position."""
    number, _, rest = name.partition(" ")
    return (number.lstrip("0"), key_of(rest)) if number[:1].isdigit() else (str(position), key_of(name))


def _places(names: Sequence[str], among: Sequence[str]) -> np.ndarray:
    """Where each name stands in another list, or -1. A name that is spelled exactly so goes first."""
    exact = {name: at for at, name in enumerate(among)}
    taken = set(names)
    alike = {key_of(name): at for name, at in exact.items() if name not in taken}
    return np.array([exact[name] if name in exact else alike.pop(key_of(name), -1) for name in names], np.int64)
