"""Signals that would kill the process end its search instead, and wait while its result is made and saved."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sched_gpu.search.run import Run

# A dropped connection, a limit on CPU time, a batch system's warnings. `nohup` and a program's own handlers stay.
WARNINGS = [getattr(signal, name) for name in ("SIGHUP", "SIGXCPU", "SIGUSR1", "SIGUSR2") if hasattr(signal, name)]
INSISTENCE = 1.0  # seconds after the first signal, from which another one does not wait for the search to stop


class Guard:
    """The handler. It notes a signal, and raises KeyboardInterrupt, once, only if `aborts` says so."""

    def __init__(self) -> None:
        self.received = False
        self.aborts: Callable[[], bool] = lambda: False

    def __call__(self, *_: object) -> None:
        self.received = True
        if self.aborts():
            self.wait()
            raise KeyboardInterrupt

    def wait(self) -> None:
        self.aborts = lambda: False

    @contextmanager
    def aborting(self, when: Callable[[], bool]) -> Iterator[None]:
        self.aborts = when
        try:
            yield
        finally:
            self.wait()


def fatal_signals() -> list[int]:
    usual = [number for number in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(number) is not None]
    return [*usual, *(number for number in WARNINGS if signal.getsignal(number) == signal.SIG_DFL)]


@contextmanager
def guarded(to_the_end: bool = False) -> Iterator[Guard]:
    """A new guard, or the one that is in place. With `to_the_end`, a process that was told to stop hears no more."""
    numbers = fatal_signals() if threading.current_thread() is threading.main_thread() else []
    if numbers and isinstance(outer := signal.getsignal(signal.SIGTERM), Guard):
        outer.wait()
        yield outer
        return
    guard = Guard()
    before = {number: signal.signal(number, guard) for number in numbers}
    try:
        yield guard
    finally:
        for number, handler in before.items():
            signal.signal(number, signal.SIG_IGN if to_the_end and guard.received else handler)


@contextmanager
def interruptible(run: Run, guard: Guard) -> Iterator[None]:
    """The first signal ends the search at its next checkpoint. That may lie behind a compilation, so more can abort."""
    first = math.inf

    def aborts() -> bool:
        nonlocal first
        run.abandoned = run.interrupted and (run.best is None or time.monotonic() > first + INSISTENCE)
        run.interrupted, first = True, min(first, time.monotonic())
        return run.abandoned

    with guard.aborting(aborts):
        run.interrupted |= guard.received
        yield
