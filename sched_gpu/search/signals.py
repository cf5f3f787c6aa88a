"""Turns signals that would kill the process into the end of its search, and defers them while the result is saved."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sched_gpu.search.run import Run

# These come from a dropped connection, a limit on CPU time, or a batch system. `nohup` and a program's own handlers are
# respected.
WARNINGS = [getattr(signal, name) for name in ("SIGHUP", "SIGXCPU", "SIGUSR1", "SIGUSR2") if hasattr(signal, name)]
INSISTENCE = 1.0  # So many seconds after the first signal, another one no longer waits for the search to stop.


class Guard:
    """The signal handler.

    It notes each signal. It raises KeyboardInterrupt at most once, and only if `aborts` says so.
    """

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
    """Install a guard, or give the one that is in place.

    With `to_the_end`, a process that was told to stop ignores further signals.
    """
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
    """The first signal ends the search at its next checkpoint.

    That may come only after a compilation, so a later signal aborts.
    """
    first = math.inf

    def aborts() -> bool:
        nonlocal first
        run.abandoned = run.interrupted and (run.best is None or time.monotonic() > first + INSISTENCE)
        run.interrupted, first = True, min(first, time.monotonic())
        return run.abandoned

    with guard.aborting(aborts):
        run.interrupted |= guard.received
        yield
