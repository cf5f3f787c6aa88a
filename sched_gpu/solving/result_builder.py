"""Builds a checked result from a run, at its end or for a checkpoint."""

import logging
from collections.abc import Callable
from typing import Any

import numpy as np

from sched_gpu.instances.catalogue.best_known import known
from sched_gpu.model.errors import CheckError
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import core
from sched_gpu.model.values.broken import BROKEN
from sched_gpu.model.values.units import in_units
from sched_gpu.model.version import VERSION
from sched_gpu.results.reschedule_diff import LastReschedule
from sched_gpu.results.result import Result, checked_result
from sched_gpu.search.run import Run
from sched_gpu.solving.array_input import as_array
from sched_gpu.solving.checkpoint import Spent
from sched_gpu.solving.options import SolveOptions, is_own
from sched_gpu.solving.recording import BY_A_PERSON, REASONS, is_recorded
from sched_gpu.solving.single_search import Search

log = logging.getLogger("sched_gpu")

HISTORY = 200  # A result keeps at most so many points of its history.

Point = tuple[float, int, float]  # seconds, iteration, value
Where = Callable[[], dict[str, Any]]  # It gives the fields of a result that say where it was found.


class ResultBuilder:
    """It asks nothing of the back end once the run has begun, because the device may fail."""

    def __init__(
        self,
        search: Search,
        options: SolveOptions,
        last_reschedule: LastReschedule | None,
        spent: Spent,
        where: Where,
    ) -> None:
        shop, problem = search.shop, search.problem
        self._search, self._shop, self._problem, self._options = search, shop, problem, options
        self._last_reschedule, self._spent = last_reschedule, spent
        self._where, self.unit = where, core(shop).divisor(problem.objective)
        self.best_known = None if last_reschedule else known(shop, problem.objective).best

    def result(self, run: Run, reason: str) -> Result:
        seconds, where = run.seconds, self._where()
        schedule, value = self._best_schedule(run)
        self._problem.admit(self._shop, schedule)
        return checked_result(
            schedule,
            run.lower_bound // self._problem.radix,
            self._last_reschedule,
            self._start_rows(run),
            shop=self._shop,
            objective=self._problem.objective,
            algorithm=str(self._options.algorithm),
            parameters=dict(run.parameters),
            seed=int(self._options.seed),
            **where,
            replay_obstacle=self._replay_obstacle(run, reason, bool(where.get("islands"))),
            version=VERSION,
            stop_reason=reason,
            seconds=round(self._spent.seconds + seconds, 4),
            iterations=self._spent.iterations + run.iterations,
            history=self._history(run.history or [(seconds, 0, value)]),
            best_known=self.best_known,
        )

    def _start_rows(self, run: Run) -> np.ndarray | None:
        search = self._search
        is_a_replan = self._last_reschedule or core(self._shop).previous
        if search.start is None or is_a_replan or self._spent.history or not self._met_the_clock(run):
            return None
        return np.array([self._problem.encoding_of(each) for each in (search.start, *search.further_starts)], np.int64)

    def _met_the_clock(self, run: Run) -> bool:
        return run.budget.seconds is not None or any(map(is_recorded, run.parameters))

    def _replay_obstacle(self, run: Run, reason: str, on_islands: bool) -> str:
        by_the_clock = reason in (BY_A_PERSON if run.budget.seconds is None else REASONS)
        if self._spent.history:
            return "the search went on from a checkpoint"
        if on_islands and (by_the_clock or run.budget.iterations is None):
            return "its islands ran side by side, each by its own clock"
        if reason not in (*REASONS, "iterations", "finished") or run.abandoned:
            return (
                "the search was not at its end" if reason in ("checkpoint", "improvement") else "the search broke off"
            )
        recorded = any(map(is_recorded, run.parameters)) or is_own(self._options.algorithm) or self._search.is_empty
        return "the search was halted in the middle of a launch" * (by_the_clock and not recorded)

    def _best_schedule(self, run: Run) -> tuple[Schedule, int]:
        """The best schedule and its score. The host builds it again, and its score must equal that of the kernels."""
        best, problem = run.best, self._problem
        if best is None:
            if run.start is None:
                log.warning("The search ended before its first construction did: the schedule is feasible, but rough.")
            best = problem.plain_individual() if run.draft is None else as_array(run.draft)
        schedule = problem.timetable(best)
        value = problem.score(self._shop, schedule)
        if run.best is not None and value != run.value:
            raise CheckError(
                f"the kernels gave {run.value} for a schedule whose score under {problem.objective} is {value}"
            )
        return schedule, value

    def _history(self, found: list[tuple[float, int, int]]) -> list[Point]:
        """The history of any search that this one resumes, followed by its own, thinned to HISTORY points."""
        spent, points = self._spent, list(self._spent.history)
        for seconds, iteration, ticks in found:
            value = in_units(ticks // self._problem.radix, self.unit)
            if ticks < BROKEN and (not points or value < points[-1][2]):
                points.append((round(spent.seconds + seconds, 4), spent.iterations + iteration, value))
        return [points[k] for k in sorted({round(k * (len(points) - 1) / (HISTORY - 1)) for k in range(HISTORY)})]
