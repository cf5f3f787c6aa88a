"""Runs one search on one back end, from its set-up to the reason why it ended."""

import logging
import math
import zlib
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from sched_gpu.engine.backend import DeviceFault
from sched_gpu.instances.catalogue.best_known import fingerprint
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop
from sched_gpu.search.cross_check import cross_check
from sched_gpu.search.problem import Problem
from sched_gpu.search.run import Run, Stop
from sched_gpu.search.tape import ENDING, Tape
from sched_gpu.solving.options import algorithm_for, is_own
from sched_gpu.solving.recording import cut_at_its_end, parameters_of

log = logging.getLogger("sched_gpu")


def score_of(shop: Shop, problem: Problem, individual: np.ndarray) -> int:
    """The individual's score, by the host's timetable."""
    return problem.score(shop, problem.timetable(individual))


@dataclass(frozen=True)
class Search:
    """All that a search needs but a back end and a budget. It can be pickled, for an island in another process."""

    shop: Shop
    problem: Problem
    algorithm: Any  # a name, or an OwnAlgorithm
    parameters: dict[str, float]  # those that were given
    seed: int
    start: np.ndarray | None  # a first individual
    cross_check: bool
    further_starts: Any = ()  # individuals that are no better than the first
    is_recorded: bool = True  # Islands that share their schedules cannot be replayed.
    tape: Tape | None = None  # that of the run to replay

    @cached_property
    def given(self) -> object:
        """What a replay must have in common with its run, besides the parameters."""
        start = None if self.start is None else zlib.crc32(self.start.astype("<i8").tobytes())
        return fingerprint(self.shop), self.problem.objective, self.seed, start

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
        run.tape = self.tape or run.tape
        with run.backend.active():
            if start is not None:
                run.start, run.draft = run.backend.to_device(start, np.int32), start
            if len(self.further_starts):
                run.further_starts = run.backend.to_device(self.further_starts, np.int32)
            ops = problem.operators(run.backend, self.seed)
            run.prove(problem.lower_bound())
            if run.seconds_left > 0 and value > max(run.lower_bound, run.budget.target):  # or nothing is launched
                algorithm.prepare(self.parameters, ops, run)
            run.parameters = algorithm.in_force(self.parameters, ops, run)
            parameters, cutting = dict(run.parameters), cut_at_its_end(run, lambda: self.given)
            try:
                with surrounding(ops, run), cutting if self.is_recorded else nullcontext():
                    if start is not None:
                        run.adopt(start, value)
                    algorithm.search(ops, run, **parameters)
            finally:
                # A user's algorithm ends between two iterations, whose number says all unless it has read `progress`.
                if run.tape.tracks[ENDING] and (run.tape.is_read or not is_own(self.algorithm)):
                    run.parameters = run.parameters | parameters_of(run.tape)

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
