"""What the text, the chart and the files of a front say about it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sched_gpu.model.values.names import counted
from sched_gpu.model.values.units import show
from sched_gpu.results.result import Result
from sched_gpu.results.summary import aligned


class Outline(NamedTuple):
    results: list[Result]
    objectives: Sequence[str]
    points: np.ndarray
    exact: bool
    reference: Sequence[float]
    hypervolume: float

    @property
    def size(self) -> str:
        return counted(len(self.results), "point") + " (exact: every schedule was enumerated)" * self.exact

    def summary(self) -> list[tuple[str, str]]:
        of_a_result = dict(self.results[0]._summary())
        own = {
            "front": self.size,
            "hypervolume": f"{self.hypervolume:.10g}, up to {', '.join(map(show, self.reference))}",
        }
        before = [row for row in self.results[0]._summary() if row[0] in ("instance", "ignores", "guess")]
        return [*before, *own.items(), ("search", of_a_result["search"])]

    def rows(self) -> list[list[object]]:
        """A header, and the number and the values of each point."""
        return [["point", *self.objectives], *([k, *point] for k, point in enumerate(self.points.tolist(), 1))]

    def text(self) -> str:
        cells = [[cell if isinstance(cell, str) else show(cell) for cell in row] for row in self.rows()]  # type: ignore[arg-type]
        widths = [max(map(len, column)) for column in zip(*cells)]
        return aligned(self.summary()) + "".join("\n" + "  ".join(map(str.rjust, row, widths)) for row in cells) + "\n"
