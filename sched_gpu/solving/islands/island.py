"""An island, in the process that hosts it: a thread that searches, and the two calls by which it is reached."""

import atexit
import math
import pickle
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.engine.backend import DeviceFault
from sched_gpu.gpu.error_causes import cause_of
from sched_gpu.model.errors import CheckError, InputError
from sched_gpu.search.run import Budget, Found, Run, Stop
from sched_gpu.solving.array_input import as_array
from sched_gpu.solving.backends import open_backend
from sched_gpu.solving.own_algorithms.user_failure import UserFailure

FORGETTING = 600.0  # seconds for which an island that has ended keeps its last report
LAST_WAIT = 1.0  # seconds that a process gives its islands to leave their launches, as it exits


class Order(NamedTuple):
    """What an island is to do."""

    search: bytes  # a pickled Search
    seed: int
    budget: Budget
    backend: str
    device: int | None
    threads: int | None
    lease: float  # seconds without news, after which it takes the coordinator to be gone


class Update(NamedTuple):
    """What the coordinator tells an island."""

    deadline: float | None = None  # None until the search begins; then in seconds from now, and infinite without one
    best: Found | None = None  # The best that another island has found.
    lower_bound: int = 0
    stop: bool = False


class Report(NamedTuple):
    """What an island tells the coordinator. It holds all that is known, so an older report is never needed."""

    backend: str = ""  # these three are known once the back end is open
    hardware: str = ""
    threads: int | None = None
    compiling: bool = False  # whether it has had to compile
    set_up: float | None = None  # once it is ready to search: the seconds that took, without compilation
    iterations: int = 0
    parameters: dict[str, Any] | None = None
    lower_bound: int = 0
    best: Found | None = None  # its own, unless the coordinator has it already
    draft: np.ndarray | None = None  # A rough individual, if the search ended before its first schedule.
    ending: str = ""  # why it has stopped, as in a result
    failure: Exception | None = None  # what made it stop, if it failed


class _Island:
    def __init__(self, order: Order) -> None:
        self._order, self._news, self._heard = order, Update(), time.monotonic()
        self._run: Run | None = None
        self._report, self._released = Report(), threading.Event()
        self.thread = threading.Thread(target=self._live, name="sched-gpu-island", daemon=True)

    def exchange(self, update: Update, known: float) -> Report:
        self._news, self._heard = update, time.monotonic()
        report, run = self._report, self._run  # in this order, so that an ending comes with the last schedule
        if update.stop or update.deadline is not None:
            self._released.set()
        if run is None:
            return report
        run.interrupted |= update.stop
        run.receive(update.best, update.lower_bound)
        best = run.found if run.found and run.found.value < known else None
        return report._replace(
            iterations=run.iterations, parameters=dict(run.parameters), lower_bound=run.lower_bound, best=best
        )

    @property
    def is_forsaken(self) -> bool:
        return bool(self._report.ending) and time.monotonic() > self._heard + FORGETTING

    def _live(self) -> None:
        try:
            self._note(ending=self._search())
        except Exception as error:  # whatever it is, it must cost only this island
            ending = "out of memory" if isinstance(error, MemoryError) else "device failed"
            self._note(ending=ending, failure=_portable(error))

    def _search(self) -> str:
        order = self._order
        search = replace(pickle.loads(order.search), seed=order.seed)
        backend, checker = open_backend(order.backend, order.device, order.threads), search.cross_checker()
        backend.announce_compilation = lambda: self._note(compiling=True)
        backend.loads_ahead = True  # once the search has begun, the coordinator's clock stops for no island
        self._note(backend=backend.name, hardware=backend.hardware, threads=backend.threads)
        run = Run(backend, order.budget)
        run.cross_check = checker
        run.watchers.append(self._keep_time)
        self._run = run
        try:
            search.carry_out(run, self._together)
        except Stop as stop:
            if run.best is None and run.draft is not None:
                self._note(draft=as_array(run.draft))
            return str(stop)
        return "finished"

    @contextmanager
    def _together(self, operations: Any, run: Run) -> Iterator[None]:
        """Waits until the coordinator lets all islands begin."""
        self._note(set_up=run.seconds)
        with run.backend.clock_stopped():
            while not self._released.wait(1) and not self._is_orphan:
                pass
        if run.budget.seconds is not None and self._news.deadline is not None:
            run.budget = replace(run.budget, seconds=run.seconds + self._seconds_left)
        yield

    def _keep_time(self, run: Run) -> None:
        """The coordinator's clock counts: unlike this island's, it does not stop while a kernel is compiled here."""
        run.interrupted |= self._news.stop or self._is_orphan
        if run.budget.seconds is not None and (left := self._seconds_left) < run.seconds_left - 0.01:
            run.budget = replace(run.budget, seconds=run.seconds + left)

    @property
    def _seconds_left(self) -> float:
        deadline = self._news.deadline
        return math.inf if deadline is None else deadline - (time.monotonic() - self._heard)

    @property
    def _is_orphan(self) -> bool:
        return time.monotonic() > self._heard + self._order.lease

    def _note(self, **facts: Any) -> None:
        self._report = self._report._replace(**facts)


def _portable(error: Exception) -> Exception:
    """Without its traceback, which holds the search's memory, and of a class that any process can unpickle."""
    if isinstance(error, UserFailure):
        return error
    if isinstance(error, DeviceFault):
        return DeviceFault(error.cause)
    if isinstance(error, InputError | CheckError):
        return type(error)(*error.args)
    if isinstance(error, MemoryError):
        return InputError("it ran out of memory; use a smaller population")
    return RuntimeError(f"{type(error).__name__}: {cause_of(error)}")


_islands: dict[str, _Island] = {}


def begin(key: str, order: Order) -> None:
    """Start an island in this process, and forget those that have ended with nobody left to hear of it."""
    for old, island in list(_islands.items()):
        if island.is_forsaken:
            _islands.pop(old, None)
    _islands[key] = island = _Island(order)
    island.thread.start()


def exchange(key: str, update: Update, known: float) -> Report:
    """Tell an island the news, and hear how it stands, at once. The coordinator has its schedule of value `known`."""
    report = _islands[key].exchange(update, known)
    if report.ending:
        _islands.pop(key, None)
    return report


@atexit.register
def _wait_for_launches() -> None:
    """A slow island may outlast its search, and a thread that is inside the CUDA driver can spoil a process's exit."""
    until = time.monotonic() + LAST_WAIT
    for island in list(_islands.values()):
        island.exchange(Update(stop=True), math.inf)
        with suppress(KeyboardInterrupt):
            island.thread.join(max(0, until - time.monotonic()))
