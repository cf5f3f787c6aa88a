"""The run that a user's algorithm is given."""

import math
from typing import Any

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.model.shop import Shop
from sched_gpu.model.values.broken import BROKEN, values_of
from sched_gpu.model.values.units import in_units
from sched_gpu.search import run as searches
from sched_gpu.solving.array_input import as_array
from sched_gpu.solving.blocks.arguments import check_fill_gaps, rows_in
from sched_gpu.solving.blocks.workbench import Workbench, workbench


class Run:
    """The budget and the best schedule of one run of your own algorithm, which is a function `(shop, run)`.

    `solve` and `bench` make it. Inside that function, the building blocks use the run's back end unless they are told
    otherwise.

    Attributes:
        seed: The seed that the run was given.
        objective: The name of the objective.
        xp: The module of the run's arrays: NumPy on the CPU, and CuPy on a GPU.
        start: The rows of the warm start, from the best on, or None.
        iteration: How often `going` has been true.
        seconds: The time so far, without compiling.
        progress: The share of the budget that is spent, from 0 to 1. Unlike `seconds`, it is the same in a replay.
        best: The row of the best schedule so far, or None. On islands it may be another island's.
        value: That schedule's value, or infinity.

    Examples:
        >>> from sched_gpu import random_rows, read, rebuild, solve
        >>> def mine(shop, run):
        ...     rows = random_rows(shop, 256, seed=run.seed)
        ...     while run.going():
        ...         rows, values = rebuild(shop, rows, 4, seed=run.seed + run.iteration)
        ...         run.offer(rows)
        >>> solve(read("ta001"), algorithm=mine, iterations=50).value
        1278
    """

    def __init__(self, _shop: Shop, _objective: str, _seed: int, _run: searches.Run) -> None:
        self.objective, self.seed, self.xp, self._run = _objective, _seed, _run.backend.xp, _run
        self._bench: Workbench = workbench(_shop, _objective, "auto", None, None)
        self._generations, self._ending = _run.generations(), ""
        self.start = None if _run.start is None else self._rows_of([_run.start, *_run.further_starts])

    def going(self) -> bool:
        """Begin the next iteration, if there is to be one.

        Returns:
            False once the time, the iterations, the target or a lower bound is reached, or the search is stopped.

        Raises:
            Exception: Whatever the function `on_improvement` of `solve` has raised.

        Examples:
            >>> from sched_gpu import random_rows, read, solve
            >>> def sampling(shop, run):
            ...     while run.going():
            ...         run.offer(random_rows(shop, 100, seed=run.iteration))
            >>> solve(read("ta001"), algorithm=sampling, iterations=3).iterations
            3
        """
        try:
            if not self._ending:
                self._run.listen()
                next(self._generations)
        except searches.Stop as stop:
            self._ending = str(stop)
        return not self._ending

    def offer(self, rows: Any, fill_gaps: bool = False) -> Array:
        """Evaluate some rows, and keep the best if it is the best so far.

        Args:
            rows: An array with a row for each schedule, as `evaluate` takes it, or a single row.
            fill_gaps: In a flexible shop, whether each operation takes the first gap that it fits.

        Returns:
            Their values, as `evaluate` gives them.

        Raises:
            InputError: A row is invalid. The message names it.

        Examples:
            >>> from sched_gpu import FlowShop, solve
            >>> solve(FlowShop([[3, 6], [5, 2]]), algorithm=lambda shop, run: run.offer([[1, 0]])).value
            14
        """
        bench = self._bench
        check_fill_gaps(bench.shop, fill_gaps)
        with bench.backend.active():
            if not isinstance(rows, tuple) and (rows := as_array(rows, bench.backend)).ndim == 1:
                rows = rows[None]
            individuals = bench.accepted(rows := rows_in(bench.shop, rows, bench.backend))
            scores = bench.ops.evaluate(individuals, fill_gaps=True) if fill_gaps else bench.ops.evaluate(individuals)
            try:
                if len(rows):
                    self._run.offer(individuals, scores)
            except searches.Stop as stop:
                self._ending = str(stop) if str(stop) == "lower bound" else self._ending or str(stop)
            return bench.returned(bench.in_units(values_of(scores, bench.problem.radix)), rows)

    @property
    def iteration(self) -> int:
        return self._run.iterations

    @property
    def seconds(self) -> float:
        return self._run.seconds

    @property
    def progress(self) -> float:
        return self._run.progress

    @property
    def best(self) -> Array:
        return None if self._run.best is None else self._rows_of([self._run.best])[0]

    @property
    def value(self) -> float:
        run, bench = self._run, self._bench
        return math.inf if run.value >= BROKEN else in_units(run.value // bench.problem.radix, bench.divisor)

    def _rows_of(self, individuals: list[Array]) -> Array:
        rows = [self._bench.problem.encoding_of(as_array(each)) for each in individuals]
        return self._bench.backend.to_device(rows, np.int32)


def ending_of(run: Run) -> str:
    """Why `going` has become false, if it has. It is a function, so that it adds no name to the public class."""
    return run._ending
