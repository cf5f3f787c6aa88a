"""The public class of results."""

import os
from dataclasses import dataclass
from typing import Any

from sched_gpu.instances.sheets.mapping.mapping import Mapping
from sched_gpu.model.schedule import Schedule
from sched_gpu.results.reschedule_diff import LastReschedule
from sched_gpu.results.solution import Solution


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result(Solution):
    """A schedule that has passed the checker, and how it was found. It comes from `solve`, `reschedule` or
    `Result.load`.

    The properties `value`, `values`, `makespan`, `lower_bound`, `optimal`, `gap`, `permutation`, `encoding` and
    `operations` describe the schedule.

    Attributes:
        shop: The shop that was scheduled.
        objective: The name of the objective.
        algorithm: The name of the algorithm.
        parameters: The value that each of its parameters had, and what a replay needs to know of the clock.
        seed: The seed of the random numbers.
        backend: "cpu" or "gpu".
        threads: The number of CPU threads, or None on a GPU.
        hardware: The name of the processor or of the GPU.
        version: The version of sched-gpu that found it.
        stop_reason: Why the search ended, such as "time limit" or "lower bound".
        seconds: The time of the search, without compiling.
        iterations: The number of iterations that it made.
        history: The seconds, the iteration and the value of each improvement.
        best_known: The best published value for a public instance, or None.
        islands: Where several devices searched at once, the `backend`, `hardware`, `iterations` and own `best` value of
            each. Otherwise it is empty.
        replay_obstacle: Why `replay` cannot repeat the search, as after islands, or else an empty text.

    Examples:
        >>> from sched_gpu import FlowShop, solve
        >>> result = solve(FlowShop([[3, 6], [5, 2], [1, 2]]), time_limit=1)
        >>> result.operations[0]
        Operation(job=0, operation=0, machine=0, start=1, end=4)
    """

    @property
    def mapping(self) -> Mapping | None:
        """The flags, mapping and columns that were given to read the shop. `read` takes it for the next file."""
        from sched_gpu.instances.follow_ups.later_files import mapping_of_plan

        return mapping_of_plan(self.shop)

    @property
    def summary(self) -> list[tuple[str, str]]:
        """The lines that the result prints, as titles with their texts. They are for people, and may be reworded."""
        return self._summary()

    @property
    def products(self) -> list[str]:
        """The products whose routings the plan remembers. A new order for one of them needs only a quantity."""
        from sched_gpu.instances.follow_ups.later_files import products_of_plan

        return products_of_plan(self.shop)

    def chart(self, *, resources: bool = False) -> dict[str, Any]:
        """Give what the Gantt chart shows as plain data, for a display of your own.

        Args:
            resources: Whether each operator and tool gets a lane, below the machines.

        Returns:
            A dict that `json.dumps` takes. `jobs` and `machines` have the names of the jobs and the lanes. `job`,
            `step`, `machine`, `start` and `end` have an item for each bar, lane by lane in the order of time. `setups`
            and `breaks` have a lane, a start and an end for each. `due` and `late` go by job, and are empty without due
            dates. Any other key serves our own pages, and may change.

        Examples:
            >>> from sched_gpu import FlowShop, solve
            >>> chart = solve(FlowShop([[3, 6], [5, 2], [1, 2]]), time_limit=1).chart()
            >>> chart["machines"], chart["end"]
            (['M1', 'M2'], [1, 4, 9, 3, 10, 12])
        """
        from sched_gpu.results.charts.bars import as_json, bars_of
        from sched_gpu.results.charts.view import View

        return as_json(bars_of(self, View(resources)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result to a file. JSON and workbooks can be loaded again.

        Args:
            path: A file name that ends in .json, .csv or .xlsx.

        Raises:
            InputError: The name has another extension, or the file cannot be made.
            OSError: Writing failed, as on a full disk. An older file of that name is then unchanged.

        Examples:
            >>> from sched_gpu import FlowShop, solve
            >>> result = solve(FlowShop([[3, 6], [5, 2], [1, 2]]), time_limit=1)
            >>> result.save("plan.xlsx")
        """
        from sched_gpu.results.writing import save

        save(self, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Result":
        """Read a JSON result of any release so far, or our workbook with its edits, and check the schedule.

        Args:
            path: A file that `save` or `solve --output` wrote.

        Returns:
            The Result.

        Raises:
            InputError: The file is not a result. The message names the line and the cause.
            CheckError: The schedule is infeasible, or the file misstates its value.

        Examples:
            >>> from sched_gpu import FlowShop, Result, solve
            >>> result = solve(FlowShop([[3, 6], [5, 2], [1, 2]]), time_limit=1)
            >>> result.save("plan.json")
            >>> Result.load("plan.json").value
            12
        """
        from sched_gpu.results.workbook.reading import load

        return load(path, checked_result)

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        convergence: bool = False,
        resources: bool = False,
        since: Any = None,
        until: Any = None,
        skip_closed: bool = False,
    ) -> Any:
        """Draw the Gantt chart, or the best value over time.

        Args:
            path: A file to save the chart in, as .png, .svg, .pdf or, for a Gantt chart, .html.
            convergence: Whether to draw the best value over time in place of the Gantt chart.
            resources: Whether the Gantt chart gives each operator and tool a lane, below the machines.
            since: The time or the date at which the Gantt chart begins.
            until: The time or the date at which it ends. A day without an hour is shown whole.
            skip_closed: Whether it leaves out the nights, weekends and holidays in which nothing runs.

        Returns:
            A matplotlib Figure.

        Raises:
            InputError: The name has another extension, or the file cannot be made.

        Examples:
            >>> from sched_gpu import FlowShop, solve
            >>> result = solve(FlowShop([[3, 6], [5, 2], [1, 2]]), time_limit=1)
            >>> figure = result.plot("gantt.png")
        """
        from sched_gpu.results.charts.formats import chart_of, draw_to
        from sched_gpu.results.charts.view import View

        view = View(resources, since, until, skip_closed)
        if path is not None:
            draw_to(self, path, convergence, view)
        return chart_of(self, convergence, view)


def checked_result(
    schedule: Schedule, bound: int, last_reschedule: LastReschedule | None, start: Any = None, **fields: Any
) -> Result:
    """Make a Result, which runs the checker. The lower bound is given in ticks."""
    return Result(_schedule=schedule, _bound=bound, _last_reschedule=last_reschedule, _start=start, **fields)
