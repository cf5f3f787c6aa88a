"""Runs one search on one back end, from its set-up to the reason why it ended."""

import logging
import math
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from sched_gpu.engine.backend import DeviceFault
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop
from sched_gpu.search.cross_check import cross_check
from sched_gpu.search.problem import Problem
from sched_gpu.search.run import Run, Stop
from sched_gpu.solving.options import algorithm_for

log = logging.getLogger("sched_gpu")


def score_of(shop: Shop, problem: Problem, individual: np.ndarray) -> int:
    """The individual's score, by the host's timetable."""
    return problem.score(shop, problem.timetable(individual))


@dataclass(frozen=True)
class Search:
    """All that a search needs but a back end and a budget. It can be pickled, for an island in another process."""

    shop: Shop
    problem: Problem
    algorithm: str
    parameters: dict[str, float]  # those that were given
    seed: int
    start: np.ndarray | None  # a first individual
    cross_check: bool

    @property
    def is_empty(self) -> bool:
        """Whether every operation has started already, so that there is nothing to search."""
        return self.start is not None and not self.start.size

    def cross_checker(self) -> Callable[[np.ndarray, np.ndarray], None] | None:
        """The function for `--cross-check`, or None if that was not asked for or there is nothing to search.

        It is called once here, so that it is compiled before the clock starts.
        """
        if not self.cross_check or self.is_empty:
            return None
        check, plain = partial(cross_check, self.problem), self.problem.plain_individual()
        check(plain[None].astype(np.int32), np.array([score_of(self.shop, self.problem, plain)]))
        return check

    def carry_out(self, run: Run, surrounding: Callable[[Any, Run], AbstractContextManager[None]]) -> None:
        """Set up and search, on the run's back end. The search itself runs inside `surrounding(operators, run)`."""
        problem, start, algorithm = self.problem, self.start, algorithm_for(self.shop, self.algorithm)
        value: Any = math.inf if start is None else score_of(self.shop, problem, start)
        if self.is_empty:
            run.lower_bound = value
            self.adopt_start(run)
        with run.backend.active():
            if start is not None:
                run.start, run.draft = run.backend.to_device(start, np.int32), start
            ops = problem.operators(run.backend, self.seed)
            run.prove(problem.lower_bound())
            if run.seconds_left > 0 and value > max(run.lower_bound, run.budget.target):  # or nothing is launched
                algorithm.prepare(self.parameters, ops, run)
            run.parameters = algorithm.in_force(self.parameters, ops, run)
            with surrounding(ops, run):
                if start is not None:
                    run.adopt(start, value)
                algorithm.search(ops, run, **run.parameters)

    def adopt_start(self, run: Run) -> None:
        if self.start is not None and run.best is None:
            run.adopt(self.start, score_of(self.shop, self.problem, self.start))


def until_stopped(search: Search, run: Run, action: Callable[[], None], guard: AbstractContextManager[None]) -> str:
    """Call `action` inside `guard`, and return why the search ended. A failure that leaves no schedule is raised."""
    try:
        with guard:
            action()
    except Stop as stop:
        return str(stop)
    except KeyboardInterrupt:
        return "interrupted"
    except MemoryError:
        if run.best is None:
            raise InputError(f"the {run.backend.name.upper()} ran out of memory; use a smaller population") from None
        return "out of memory"
    except DeviceFault as fault:
        with suppress(Stop):
            search.adopt_start(run)
        if run.best is None:
            raise
        log.warning("The GPU failed: %s. The result is the best so far.", fault.cause)
        return "device failed"
    return "finished"
