"""A checked schedule, and how it was found. Making one runs the checker, so none exists with an infeasible schedule."""

import html
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from sched_gpu.model.checker import check
from sched_gpu.model.errors import CheckError
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.support import is_sum
from sched_gpu.model.terminal import escaped
from sched_gpu.model.values.names import counted
from sched_gpu.model.values.units import in_units, show
from sched_gpu.objectives.catalogue import OF_LATENESS, objective_called
from sched_gpu.results import lateness
from sched_gpu.results.changes import since_previous
from sched_gpu.results.reschedule_diff import LastReschedule

EDITED = "edited"  # This is the `stop_reason` of a plan that was changed in its workbook.
Kind = TypeVar("Kind", bound="Solution")


class Operation(NamedTuple):
    """One operation of a schedule.

    `job`, `operation` and `machine` count from 0, and `start` and `end` are in the shop's unit.
    """

    job: int
    operation: int
    machine: int
    start: float
    end: float


class FactoryOperation(NamedTuple):
    """One operation in a flow shop with several factories. It is an Operation, followed by its `factory` from 0."""

    job: int
    operation: int
    machine: int
    start: float
    end: float
    factory: int


class ResourceOperation(NamedTuple):
    """One operation in a shop with resources. It is an Operation, followed by the `resources` that it took.

    They are in the order of its needs, and count from 0 in the shop's list.
    """

    job: int
    operation: int
    machine: int
    start: float
    end: float
    resources: list[int]


class Island(NamedTuple):
    """One of several searches that ran side by side. `best` is the best value that it found itself, if any."""

    backend: str
    hardware: str
    iterations: int
    best: float | None


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Solution:
    """All of `Result` except its files and charts, whose code depends on this class."""

    shop: Shop
    objective: str
    algorithm: str
    parameters: dict[str, float]
    seed: int
    backend: str
    threads: int | None
    hardware: str
    version: str
    stop_reason: str
    seconds: float
    iterations: int
    history: list[tuple[float, int, float]]
    best_known: int | None
    islands: list[Island] = field(default_factory=list)
    replay_obstacle: str = ""
    _schedule: Schedule
    _bound: int
    _last_reschedule: LastReschedule | None = None
    _start: np.ndarray | None = None  # The rows of the warm start, where a replay needs them.

    def __post_init__(self) -> None:
        check(self.shop, self._schedule)
        if self._ticks < self._bound:
            raise CheckError(f"the lower bound {show(self.lower_bound)} is above the value {show(self.value)}")

    @cached_property
    def _ticks(self) -> int:
        return core(self.shop).value(self._schedule, self.objective)

    @property
    def value(self) -> float:
        """The schedule's value under the objective, in the shop's unit."""
        return in_units(self._ticks, core(self.shop).divisor(self.objective))

    @property
    def makespan(self) -> float:
        """The time at which the last job is complete, under any objective."""
        return in_units(core(self.shop).makespan(self._schedule), core(self.shop).scale)

    @property
    def lower_bound(self) -> float:
        """A value that no schedule of this shop can beat."""
        return in_units(self._bound, core(self.shop).divisor(self.objective))

    @property
    def optimal(self) -> bool:
        """Whether the value meets the lower bound, which proves it optimal."""
        return self._ticks == self._bound

    @property
    def gap(self) -> float | None:
        """The per cent by which the value exceeds the best known one. It is None without a best known value above 0."""
        return 100 * (self.value / self.best_known - 1) if self.best_known else None

    @property
    def permutation(self) -> np.ndarray | None:
        """A flow shop's order of jobs, counting from 0, and factory by factory. It is None for a flexible shop."""
        return None if self._schedule.permutation is None else self._schedule.permutation.copy()

    @property
    def encoding(self) -> np.ndarray:
        """The schedule's row, as the building blocks take it."""
        return core(self.shop).encoding_of(self._schedule)

    @property
    def values(self) -> dict[str, float]:
        """The schedule's value under every objective that applies. Those of lateness need due dates.

        Under a sum it has the sum too, and each of its terms.
        """
        shop, dated = core(self.shop), core(self.shop).constraint("due").dated
        needs = dict.fromkeys(OF_LATENESS, dated.any()) | {"earliness-tardiness": dated.all()}
        own = [*objective_called(self.objective).terms(shop), self.objective]
        names = dict.fromkeys([*(name for name in shop.objectives if needs.get(name, True) or name in own), *own])
        return {name: in_units(shop.value(self._schedule, name), shop.divisor(name)) for name in names}

    @property
    def operations(self) -> list[Operation] | list[FactoryOperation] | list[ResourceOperation]:
        """The job, operation, machine, start and end of every operation, job by job, and any factory or resources."""
        schedule, scale = self._schedule, core(self.shop).scale
        columns = [*core(self.shop).jobs_and_steps(), schedule.machine]
        columns += [in_units(schedule.start, scale), in_units(schedule.end, scale)]
        if core(self.shop).resource_names():
            return list(map(ResourceOperation, *(each.tolist() for each in columns), schedule.held()))
        if schedule.factory is None:
            return list(map(Operation, *(each.tolist() for each in columns)))
        return list(map(FactoryOperation, *(each.tolist() for each in (*columns, schedule.factory))))

    def _summary(self) -> list[tuple[str, str]]:
        shop, value = self.shop, show(self.value)
        rows = [("instance", f"{shop.name or 'shop'}: {shop.problem}, {shop.jobs} jobs x {shop.machines} machines")]
        guesses = core(shop).provenance.guesses
        proof = " but for what it ignores" if core(shop).provenance.ignored else " if guessed rightly" * bool(guesses)
        rows.append((self.objective, f"{value} (optimal{proof}: it meets the lower bound)" if self.optimal else value))
        if ignored := core(shop).provenance.ignored:
            rows.append(("ignores", "; ".join(ignored)))
        rows += [("guess", each) for each in guesses]
        rows += [(name, show(value)) for name, value in terms_of(self).items() if name != "makespan"]
        if self.objective != "makespan":
            rows.append(("makespan", show(self.makespan)))
        if not self.optimal:
            rows.append(("lower bound", show(self.lower_bound)))
        if self.best_known is not None:
            below = ": below the table's value" * (self.value < self.best_known)
            gap = "" if self.gap is None else f" (gap {self.gap:.2f}%{below})"
            rows.append(("best known", f"{self.best_known}{gap}"))
        if core(shop).clock.begin:
            rows.append(
                ("dates", " to ".join(lateness.moments(shop, [self._schedule.start.min(), self._schedule.end.max()])))
            )
        rows += lateness.summary(shop, self._schedule, self.objective)
        rows += self._last_reschedule.summary(shop, self._schedule) if self._last_reschedule else []
        rows += since_previous.summary(shop, self._schedule)
        search = f"{self.algorithm} on {self._devices()}, seed {self.seed}, {counted(self.iterations, 'iteration')}"
        rows.append(("search", f"{search} in {self.seconds:.2f} s; stopped: {self.stop_reason}"))
        return rows + [("replay", f"not possible: {self.replay_obstacle}")] * bool(
            self.replay_obstacle and self.islands
        )

    def _devices(self) -> str:
        """Where the search ran, such as "the CPU" or "2 GPUs and the CPU"."""
        counts = Counter(island.backend.upper() for island in self.islands) or {self.backend.upper(): 1}
        return " and ".join(f"the {kind}" if count == 1 else f"{count} {kind}s" for kind, count in counts.items())

    def __repr__(self) -> str:
        rows = self._summary()
        width = max(len(key) for key, _ in rows)
        return "\n".join(f"{key:{width}}  {escaped(text)}" for key, text in rows)

    def _repr_html_(self) -> str:
        cell = '<{0} style="text-align:left">{1}</{0}>'.format
        rows = "".join(f"<tr>{cell('th', key)}{cell('td', html.escape(text))}</tr>" for key, text in self._summary())
        return f'<table class="tex2jax_ignore mathjax_ignore">{rows}</table>'


def terms_of(solution: Solution) -> dict[str, float]:
    """Where the objective is a sum, the value of each of its terms, without its factor."""
    shop, names = core(solution.shop), objective_called(solution.objective).terms(core(solution.shop))
    terms = names if is_sum(solution.objective) else ()
    return {name: in_units(shop.value(solution._schedule, name), shop.divisor(name)) for name in terms}


def schedule_of(solution: Solution) -> Schedule:
    """A result's schedule. It is a function rather than an attribute, so that it adds no name to the public class."""
    return solution._schedule


def with_schedule(solution: Kind, schedule: Schedule, **changes: Any) -> Kind:
    """A copy, which is checked again."""
    return replace(solution, _schedule=schedule, **changes)


def reason_for_another_value(solution: Solution) -> str:
    """The `stop_reason` of a copy with another value, which may no longer meet the bound or the target."""
    return "finished" if solution.stop_reason in ("lower bound", "target") else solution.stop_reason


def with_shop(solution: Kind, shop: Shop, objective: str) -> Kind:
    """The schedule as a result for another shop with the same operations. It is checked again."""
    obstacle = "it was searched for under another objective"
    reason = reason_for_another_value(solution)
    found = replace(solution, shop=shop, objective=objective, _bound=0, stop_reason=reason, replay_obstacle=obstacle)
    return replace(found, history=[(found.seconds, found.iterations, found.value)])


def last_reschedule_of(solution: Solution) -> LastReschedule | None:
    return solution._last_reschedule


def start_of(solution: Solution) -> np.ndarray | None:
    return solution._start
