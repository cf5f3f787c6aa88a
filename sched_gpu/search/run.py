"""One run of a search: its budget, its clock, and the best individual so far."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.engine.backend import Array, Backend
from sched_gpu.engine.position import Position
from sched_gpu.search.tape import Tape

BATCH_SECONDS = 0.04


class Stop(Exception):
    """Ends the search from wherever it is. The argument is the result's `stop_reason`."""


@dataclass(frozen=True)
class Budget:
    """The limits of a run. It also stops at a score of `target` or less."""

    seconds: float | None = None
    iterations: int | None = None
    target: int = -1


class Found(NamedTuple):
    individual: np.ndarray
    value: int


class Cut(NamedTuple):
    """Where a run ended. A *step* is an iteration, whether or not it counts towards the budget."""

    steps: int  # So many were complete at the latest mark.
    span: int  # So many began there.
    position: Position
    reason: str


class Run:
    """An algorithm iterates over `generations` or `batches`, and offers what it finds.

    The run raises Stop to end it.
    """

    def __init__(self, backend: Backend, budget: Budget) -> None:
        self.backend, self.budget = backend, budget
        self.lower_bound, self.iterations, self.interrupted = 0, 0, False
        self.abandoned = False  # A launch was broken off, so what is offered from now on may be half written.
        self.parameters: dict[str, Any] = {}
        self.start: Array = None  # The individual of a warm start.
        self.further_starts: Array = ()  # If it had several: the others, from the best on.
        self.draft: Array = None  # A valid individual under construction, in case the search is stopped that early.
        self.best: np.ndarray | None = None
        self.value: float = math.inf
        self.found: Found | None = None  # The best that this run has found itself, rather than received.
        self._received: Found | None = None  # This and the bound come from the other islands, in another thread.
        self._received_bound = 0
        self._migrant: Found | None = None  # It has been received and adopted, but is in no population yet.
        self.history: list[tuple[float, int, int]] = []  # Each has the seconds, iteration and value of a gain.
        self.cross_check: Callable[[np.ndarray, np.ndarray], None] | None = None
        self.watchers: list[Callable[[Run], None]] = []  # They are called wherever the search could stop.
        self.listeners: list[Callable[[Run], None]] = []  # They are called at each gain, and may stop the search too.
        self.tape = Tape()
        self.cut: Cut | None = None  # A replay ends here.
        self.gains_in_time = 0  # The length of the history at the latest checkpoint.
        self._steps = self._span = 0
        self._began = time.perf_counter() - backend.compile_seconds
        backend.checkpoint, backend.seconds_left = self.checkpoint, lambda: self.seconds_left

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.backend.compile_seconds - self._began

    @property
    def seconds_left(self) -> float:
        return math.inf if self.budget.seconds is None else self.budget.seconds - self.seconds

    @property
    def plannable_seconds(self) -> float:
        """The seconds that are left, for a stage that takes a share of them. Without a time limit they are an hour."""
        return 3600 if self.budget.seconds is None else self.seconds_left

    @property
    def progress(self) -> float:
        """The share of the budget that is spent.

        It counts iterations if they are limited, so that it depends on no clock.
        """
        self.tape.is_read = True
        if self.budget.iterations is not None:
            return self.iterations / max(1, self.budget.iterations)
        # The complete steps are the same in a replay. The iterations include a range whose end the clock has chosen.
        return self.tape.progress(self._steps, self.seconds / self.budget.seconds if self.budget.seconds else 0)

    def charge(self, seconds: float) -> None:
        """Count time that was spent while this run's clock was stopped."""
        self._began -= seconds

    def reaches(self, iteration: int) -> bool:
        """Whether the budget has room for this iteration, counted from 1."""
        return self.budget.iterations is None or iteration <= self.budget.iterations

    def checkpoint(self) -> None:
        """Call the watchers, and raise Stop if the run has been interrupted or its time is up."""
        self.gains_in_time = len(self.history)
        for watch in self.watchers:
            watch(self)
        if self.interrupted:
            raise Stop("interrupted")
        if self.seconds_left <= -self.backend.overtime:
            raise Stop("time limit")

    def offer(self, population: Array, values: Array, ties: Array = None) -> None:
        """Keep a generation's best individual if it is the best so far.

        Among equals the least `ties` wins, and then the first.
        """
        if self.abandoned:
            return
        host = self.backend.to_host
        values = host(values)  # On a GPU each copy is a wait, so the host does the choosing.
        if self.cross_check:
            self.cross_check(host(population), values)
        if (value := int(values.min())) < self.value:
            least = np.flatnonzero(values == value)
            index = least[0] if ties is None or least.size == 1 else least[host(ties)[least].argmin()]
            self.adopt(host(population[int(index)]), value)

    def adopt(self, individual: np.ndarray, value: int) -> None:
        self.best, self.value = self.found = Found(individual, value)
        self.history.append((self.seconds, self.iterations, value))
        for listen in self.listeners:
            listen(self)
        self.prove(0)
        if value <= self.budget.target:
            raise Stop("target")

    def receive(self, best: Found | None, lower_bound: int) -> None:
        """Note the other islands' best and their bound.

        Any thread may call this, as the search takes them only in `listen`.
        """
        self._received, self._received_bound = best or self._received, lower_bound

    def listen(self) -> None:
        """Take the bound that was received, and the individual if it is better than the best so far."""
        if (received := self._received) and received.value < self.value:
            self.best, self.value = self._migrant = received
        self.prove(self._received_bound)

    def migrant(self) -> tuple[Array, Array] | None:
        """Another island's individual and its value, as a population of one.

        It is given once, and only if it is the best so far.
        """
        self.listen()
        found, self._migrant = self._migrant, None
        if found is None or found.value > self.value:
            return None
        return self.backend.to_device([found.individual], np.int32), self.backend.to_device([found.value], np.int64)

    def prove(self, lower_bound: int) -> None:
        """Raise the lower bound, and stop the run if the best value meets it."""
        self.lower_bound = max(self.lower_bound, lower_bound)
        if self.value <= self.lower_bound:
            raise Stop("lower bound")

    def generations(self) -> Iterator[int]:
        """Count the budget's iterations, and raise Stop at its end."""
        for generation in count() if self.budget.iterations is None else range(self.budget.iterations):
            self.checkpoint()
            self._mark(1)
            self.iterations += 1
            yield generation
        raise Stop("iterations")

    def batches(self, epoch: int) -> Iterator[range]:
        """The budget's iterations in ranges, for kernels that make many in one launch."""
        for iterations in self.paced(math.inf if self.budget.iterations is None else self.budget.iterations, epoch):
            self.iterations = iterations.stop
            yield iterations
        raise Stop("iterations")

    def paced(self, count: float, epoch: int = 2**62, size: int = 1, until: float = math.inf) -> Iterator[range]:
        """Iterations from 0, in ranges that take about BATCH_SECONDS and end at each multiple of `epoch`.

        The first range has `size` iterations, and the last ends after the second `until`. The clock divides the
        ranges, so a search's result must not depend on where they end.
        """
        first = 0
        while first < count and (not first or self.seconds <= until):
            self.checkpoint()
            if self.cut:  # A replay makes the last range exactly as it was.
                size = min(size, self.cut.steps - self._steps - self._span) or self.cut.span
            stop, began = int(min(first + max(1, size), count, first - first % epoch + epoch)), self.seconds
            self._mark(stop - first)
            yield range(first, stop)
            self._mark(0)
            each = max(self.seconds - began, 1e-6) / (stop - first)
            first, size = stop, max(1, min(4 * size, int(min(BATCH_SECONDS, self.seconds_left / 2) / each)))

    def _mark(self, span: int) -> None:
        """Note that the steps so far are complete, and that so many more begin. The back end counts from here."""
        if self.cut and (self.backend.last_position or self._steps + self._span > self.cut.steps):
            self.end_replay()
        self._steps, self._span, self.backend.position = self._steps + self._span, span, Position()
        self.replay_to(self.cut)

    def replay_to(self, cut: Cut | None) -> None:
        """End the run at this cut, or with None at no cut."""
        self.cut, self.backend.end_replay = cut, self.end_replay
        self.backend.last_position = cut.position if cut and cut[:2] == (self._steps, self._span) else None

    def end_replay(self) -> None:
        assert self.cut
        raise Stop(self.cut.reason)

    def cut_here(self, reason: str) -> Cut:
        return Cut(self._steps, self._span, replace(self.backend.position), reason)
