"""The public class of Pareto fronts."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from sched_gpu.files.paths import writable
from sched_gpu.results.fronts import files
from sched_gpu.results.fronts.dominance import hypervolume
from sched_gpu.results.fronts.summary import Outline
from sched_gpu.results.result import Result
from sched_gpu.results.writing import PICTURES

MARGIN = 0.1  # The default reference point lies beyond the front by this share of its range.


class Front(list[Result]):
    """A list of Results of which none dominates another, from the best in the first objective on. `pareto` gives it.

    Attributes:
        objectives: The names of the objectives.
        points: An array with the values of each result, by objective.
        exact: Whether every schedule was enumerated, so that this is the whole front.
        reference: The reference point of the hypervolume. Unless it is set, it lies beyond the worst values of the
            front by a tenth of their range, or by 1 where they have none.

    Examples:
        >>> from sched_gpu import FlowShop, pareto
        >>> front = pareto(FlowShop([[3, 6], [5, 2], [1, 2], [2, 1]]), ("makespan", "flowtime"))
        >>> front.points.tolist(), front.exact
        ([[13, 37], [14, 33]], True)
    """

    def __init__(self, _results: Iterable[Result], _objectives: Sequence[str], _exact: bool = False) -> None:
        super().__init__(_results)
        self.objectives, self.exact, self.points = tuple(_objectives), _exact, points_of(self, _objectives)
        worst, spread = self.points.max(axis=0), np.ptp(self.points, axis=0)
        self.reference: Sequence[float] = tuple((worst + np.where(spread > 0, MARGIN * spread, 1)).round(6).tolist())

    def hypervolume(self, reference: Sequence[float] | None = None) -> float:
        """Compute the volume that the front dominates.

        Args:
            reference: The point up to which it counts. The default is the attribute `reference`, which depends on the
                front itself. To compare two fronts, give both the same.

        Returns:
            The exact volume.

        Raises:
            InputError: The reference does not have a finite value for each objective.

        Examples:
            >>> from sched_gpu import FlowShop, pareto
            >>> pareto(FlowShop([[3, 6], [5, 2], [1, 2], [2, 1]]), ("makespan", "flowtime")).hypervolume((15, 40))
            10.0
        """
        return hypervolume(self.points, self.reference if reference is None else reference)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the front to a file. JSON and a workbook have every schedule, and CSV has the points alone.

        Args:
            path: A file name that ends in .json, .csv or .xlsx.

        Raises:
            InputError: The name has another extension, or the file cannot be made.

        Examples:
            >>> from sched_gpu import pareto, read
            >>> pareto(read("ta001"), ("makespan", "flowtime"), time_limit=0.1).save("front.csv")
        """
        files.save(outline_of(self), path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Front":
        """Read a front from JSON, and check each of its schedules.

        Args:
            path: A file that `save` or `solve --output` wrote.

        Returns:
            The Front.

        Raises:
            InputError: The file is not a front. The message names the line and the cause.
            CheckError: A schedule is infeasible or dominated, or the file misstates a value.

        Examples:
            >>> from sched_gpu import FlowShop, Front, pareto
            >>> pareto(FlowShop([[3, 6], [5, 2], [1, 2], [2, 1]]), ("makespan", "flowtime")).save("front.json")
            >>> len(Front.load("front.json"))
            2
        """
        results, objectives, exact, reference = files.load(path)
        front = Front(results, objectives, exact)
        front.reference = reference
        return front

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Draw the points, in a panel for each pair of objectives.

        Args:
            path: A file to save the chart in, as .png, .svg or .pdf.

        Returns:
            A matplotlib Figure.

        Raises:
            InputError: The name has another extension, or the file cannot be made.

        Examples:
            >>> from sched_gpu import pareto, read
            >>> figure = pareto(read("ta001"), ("makespan", "flowtime"), time_limit=0.1).plot("front.png")
        """
        from sched_gpu.results.charts.figures import save_chart
        from sched_gpu.results.fronts.chart import front_chart

        chart = front_chart(outline_of(self))
        if path is not None:
            save_chart(chart, writable(path, PICTURES))
        return chart

    def __repr__(self) -> str:
        return outline_of(self).text().rstrip()


def points_of(results: Iterable[Result], objectives: Sequence[str]) -> np.ndarray:
    return np.array([files.values_in(result, objectives) for result in results])


def outline_of(front: Front) -> Outline:
    points = points_of(front, front.objectives)
    return Outline(
        list(front), front.objectives, points, front.exact, front.reference, hypervolume(points, front.reference)
    )
