"""A checkpoint is a result file that holds the best schedule while a search runs. The same command resumes from it."""

import logging
import math
import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.files.paths import Location, writable
from sched_gpu.instances.catalogue.best_known import identity
from sched_gpu.model.errors import CheckError, InputError
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.broken import BROKEN
from sched_gpu.model.values.units import in_units, show
from sched_gpu.results.reschedule_diff import LastReschedule
from sched_gpu.results.result import Result
from sched_gpu.results.solution import last_reschedule_of, schedule_of
from sched_gpu.results.writing import SUFFIXES, write_json
from sched_gpu.search.run import Budget, Run

log = logging.getLogger("sched_gpu")

PAUSE = 3.0  # At least so many seconds pass between two writes.
STALE = 20.0  # After so many seconds it is written even without a gain, to record the time spent.
SHARE = 0.05  # Writing may take this share of the time.
LARGE = 100_000  # From so many operations on, a flow shop's checkpoint holds only the permutation.
UNFINISHED = ("checkpoint", "interrupted", "stopped", "error", "out of memory", "device failed")


class Spent(NamedTuple):
    """What the search that is being resumed has used."""

    seconds: float = 0
    iterations: int = 0
    history: tuple[tuple[float, int, float], ...] = ()

    def taken_from(self, budget: Budget) -> Budget:
        seconds = None if budget.seconds is None else budget.seconds - self.seconds
        iterations = None if budget.iterations is None else budget.iterations - self.iterations
        return replace(budget, seconds=seconds, iterations=iterations)


class Checkpoint:
    """`found` is the result that the file held.

    A file that holds anything else is refused, and so is never replaced.
    """

    def __init__(self, location: Location, shop: Shop, objective: str, last_reschedule: LastReschedule | None) -> None:
        if not isinstance(location, str | os.PathLike):
            raise InputError(f"the checkpoint must be a path, not a {type(location).__name__}")
        self._path, self._written, self._pause, self._value = writable(location), -math.inf, PAUSE, math.inf
        if self._path.suffix.lower() in SUFFIXES[1:]:
            raise InputError(f"{self._path}: a checkpoint is JSON; give it another extension")
        self.found, self._failed = None, False
        if self._path.exists() and self._path.stat().st_size:
            self.found = self._load(shop, objective, last_reschedule)

    def _load(self, shop: Shop, objective: str, last_reschedule: LastReschedule | None) -> Result:
        advice = "as a checkpoint it would be replaced, so remove it or name another file"
        try:
            found = Result.load(self._path)
        except (InputError, CheckError) as error:
            raise InputError(f"{error}; {advice}") from None
        if found.objective != objective:
            raise InputError(f"{self._path}: it holds a result for {found.objective}, not {objective}; {advice}")
        if _problem(found.shop, objective, last_reschedule_of(found)) != _problem(shop, objective, last_reschedule):
            raise InputError(f"{self._path}: it holds a result for another shop, {found.shop!r}; {advice}")
        if last_reschedule and not _reschedules_the_same_plan(found, shop, last_reschedule):
            raise InputError(f"{self._path}: it holds a reschedule of another plan of this shop; {advice}")
        if _places(found.shop) != _places(shop):
            raise InputError(f"{self._path}: it does not keep to the same previous plan; {advice}")
        return found

    def spent_of(self, budget: Budget, algorithm: str, seed: int) -> Spent:
        """What to take off the budget.

        An unfinished search keeps its budget, while any other gets the whole of the new one.
        """
        if not (found := self.found):
            return Spent()
        spent = Spent(found.seconds, found.iterations, tuple(found.history))
        left, begin = spent.taken_from(budget), f"Going on from {self._path}, {found.objective} {show(found.value)}"
        same = found.stop_reason in UNFINISHED and (found.algorithm, found.seed) == (algorithm, seed)
        if not same or min(left.seconds or 0, left.iterations or 0) < 0:
            log.info("%s, with the whole budget.", begin)
            return Spent()
        rest = [f"{left.seconds:.1f} s"] if left.seconds is not None else []
        rest += [f"{left.iterations:,} of the iterations"] if left.iterations is not None else []
        log.info("%s, with %s left.", begin, " and ".join(rest))
        return spent

    def watch(self, result_so_far: Callable[[], Result], run: Run) -> None:
        waited = time.monotonic() - self._written
        if run.value < BROKEN and waited >= (self._pause if run.value < self._value else max(self._pause, STALE)):
            began = time.monotonic()
            with suppress(InputError):  # the best so far may not do yet: see Problem.admit
                self.keep(result_so_far())
            self._written, self._value = time.monotonic(), run.value
            self._pause = max(PAUSE, (self._written - began) / SHARE)

    def keep(self, result: Result) -> None:
        """Write the result, unless the file has a better one. A write that fails does not end the search."""
        if self.found and self.found.value < result.value:
            return
        try:
            write_json(result, self._path, brief=result.shop.operations > LARGE)
        except OSError as error:
            if not self._failed:
                log.warning("The checkpoint %s was not written: %s. The search goes on.", self._path, error.strerror)
            self._failed = True


def _problem(shop: Shop, objective: str, last_reschedule: LastReschedule | None) -> object:
    """What identifies the problem.

    A reschedule's ticks depend on its history, so its time is compared in the user's unit.
    """
    if last_reschedule is None:
        return identity(shop, objective)
    return identity(shop.replace(), objective), in_units(last_reschedule.at, core(shop).scale), last_reschedule.jobs


def _places(shop: Shop) -> object:
    if not (own := core(shop).previous):
        return None
    starts = in_units(own.start[own.counts], core(shop).scale)
    return own.counts.tolist(), own.machine[own.counts].tolist(), starts.tolist(), own.tolerance


def _reschedules_the_same_plan(found: Result, shop: Shop, last_reschedule: LastReschedule) -> bool:
    """Whether the stored reschedule began from the plan that this one begins from.

    A result of format 1 does not record its old plan, so there the operations that had started must do.
    """
    ours, stored = last_reschedule.before, last_reschedule_of(found)
    assert ours and stored
    theirs: Any = stored.before or schedule_of(found)
    compared = np.arange(ours.start.size) if stored.before else np.flatnonzero(ours.start < last_reschedule.at)
    our_starts = in_units(ours.start[compared], core(shop).scale)
    their_starts = in_units(theirs.start[compared], core(found.shop).scale)
    return np.array_equal(ours.machine[compared], theirs.machine[compared]) and np.array_equal(our_starts, their_starts)
