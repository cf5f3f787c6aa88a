"""What a search returns. Making a Result runs the checker, so none exists with an infeasible schedule."""

import html
import os
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.model.checker import check, objective_of
from sched_gpu.model.errors import CheckError
from sched_gpu.model.names import counted
from sched_gpu.model.schedule import Schedule, Shop, divisor, jobs_and_steps
from sched_gpu.model.units import in_units, show


class Operation(NamedTuple):
    job: int
    operation: int
    machine: int
    start: float
    end: float


class Insertion(NamedTuple):
    """The last reschedule: its time in ticks, and the number of jobs before it."""

    at: int
    jobs: int


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result:
    """A checked schedule, and how it was found. It comes from `solve`, `reschedule` or `Result.load`.

    `history` has the seconds, the iteration and the value of each improvement.
    """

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
    _schedule: Schedule
    _bound: int
    _insertion: Insertion | None = None

    def __post_init__(self) -> None:
        check(self.shop, self._schedule)
        if self._ticks < self._bound:
            raise CheckError(f"the lower bound {show(self.lower_bound)} is above the value {show(self.value)}")

    @cached_property
    def _ticks(self) -> int:
        return objective_of(self.shop, self._schedule, self.objective)

    @property
    def value(self) -> float:
        return in_units(self._ticks, divisor(self.shop, self.objective))

    @property
    def makespan(self) -> float:
        return in_units(int(self._schedule.end.max()), self.shop._scale)

    @property
    def lower_bound(self) -> float:
        return in_units(self._bound, divisor(self.shop, self.objective))

    @property
    def optimal(self) -> bool:
        """Whether the lower bound proves it."""
        return self._ticks == self._bound

    @property
    def gap(self) -> float | None:
        """Per cent above the best known value, for a public instance."""
        return 100 * (self.value / self.best_known - 1) if self.best_known else None

    @property
    def permutation(self) -> np.ndarray | None:
        """A flow shop's order of jobs."""
        return None if self._schedule.permutation is None else self._schedule.permutation.copy()

    @property
    def operations(self) -> list[Operation]:
        """Job by job."""
        schedule, scale = self._schedule, self.shop._scale
        times = in_units(schedule.start, scale), in_units(schedule.end, scale)
        return list(map(Operation, *(each.tolist() for each in (*jobs_and_steps(self.shop), schedule.machine, *times))))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write JSON, CSV or xlsx, by the extension. Only JSON can be loaded again."""
        from sched_gpu.report.result_file import save

        save(self, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Result":
        """Read a JSON result and check it. Raises CheckError if it is infeasible or misstates a value."""
        from sched_gpu.instances.result_reader import load

        return load(path)

    def plot(self, path: str | os.PathLike[str] | None = None, *, convergence: bool = False) -> Any:
        """The Gantt chart or the convergence, as a matplotlib Figure. `path` saves it as PNG, SVG, PDF or HTML."""
        from sched_gpu.report.charts import chart_of, draw_to

        if path is not None:
            draw_to(self, path, convergence)
        return chart_of(self, convergence)

    def _summary(self) -> list[tuple[str, str]]:
        shop, value = self.shop, show(self.value)
        rows = [("instance", f"{shop.name or 'shop'}: {shop.problem}, {shop.jobs} jobs x {shop.machines} machines")]
        rows.append((self.objective, f"{value} (optimal: it meets the lower bound)" if self.optimal else value))
        if self.objective != "makespan":
            rows.append(("makespan", show(self.makespan)))
        if not self.optimal:
            rows.append(("lower bound", show(self.lower_bound)))
        if self.gap is not None:
            rows.append(("best known", f"{self.best_known} (gap {self.gap:.2f}%)"))
        if self._insertion:
            at, frozen = self._insertion.at, int((self._schedule.start < self._insertion.at).sum())
            added = f"{counted(shop.jobs - self._insertion.jobs, 'new job')}, {counted(frozen, 'operation')} frozen"
            rows.append(("rescheduled", f"at {show(in_units(at, shop._scale))}: {added}"))
        search = (
            f"{self.algorithm} on the {self.backend.upper()}, seed {self.seed}, {counted(self.iterations, 'iteration')}"
        )
        return [*rows, ("search", f"{search} in {self.seconds:.2f} s; stopped: {self.stop_reason}")]

    def __repr__(self) -> str:
        width = max(len(key) for key, _ in self._summary())
        return "\n".join(f"{key:{width}}  {text}" for key, text in self._summary())

    def _repr_html_(self) -> str:
        cell = '<{0} style="text-align:left">{1}</{0}>'.format
        rows = "".join(f"<tr>{cell('th', key)}{cell('td', html.escape(text))}</tr>" for key, text in self._summary())
        return f'<table class="tex2jax_ignore mathjax_ignore">{rows}</table>'
