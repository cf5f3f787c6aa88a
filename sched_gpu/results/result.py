"""The public class of results."""

import os
from dataclasses import dataclass
from typing import Any

from sched_gpu.model.schedule import Schedule
from sched_gpu.results.reschedule_diff import Insertion
from sched_gpu.results.solution import Solution


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result(Solution):
    """A checked schedule, and how it was found. It comes from `solve`, `reschedule` or `Result.load`.

    `history` has the seconds, the iteration and the value of each improvement. Where several devices searched at once,
    `islands` has the `backend`, `hardware`, `iterations` and own `best` value of each; otherwise it is empty.
    """

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write JSON, CSV or xlsx, by the extension. Only JSON can be loaded again."""
        from sched_gpu.results.writing import save

        save(self, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Result":
        """Read a JSON result and check it. Raises CheckError if it is infeasible or misstates a value."""
        from sched_gpu.results.reading import load

        return load(path, checked_result)

    def plot(self, path: str | os.PathLike[str] | None = None, *, convergence: bool = False) -> Any:
        """The Gantt chart or the convergence, as a matplotlib Figure. `path` saves it as PNG, SVG, PDF or HTML."""
        from sched_gpu.results.charts.formats import chart_of, draw_to

        if path is not None:
            draw_to(self, path, convergence)
        return chart_of(self, convergence)


def checked_result(schedule: Schedule, bound: int, insertion: Insertion | None, **fields: Any) -> Result:
    """The bound is in ticks."""
    return Result(_schedule=schedule, _bound=bound, _insertion=insertion, **fields)
