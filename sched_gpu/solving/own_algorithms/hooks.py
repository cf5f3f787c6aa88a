"""Lets a program follow a search and stop it: the options `on_improvement`, `on_progress` and `stop` of `solve`."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

from sched_gpu.model.errors import InputError
from sched_gpu.model.values.broken import BROKEN
from sched_gpu.search.run import Run, Stop
from sched_gpu.solving.own_algorithms.failure import in_users_code

SHARE, PAUSE = 0.1, 0.1  # Progress may take this share of the time, and is reported at most once in so many seconds.


def obey(
    run: Run,
    stop: threading.Event | None,
    on_improvement: Callable[[Any], Any] | None,
    result: Callable[[], Any],
    radix: int,
) -> None:
    """`result` gives the best so far. The function hears nothing of a gain that only breaks a tie."""
    told, is_over = math.inf, False

    def watch(run: Run) -> None:
        if is_over or stop and stop.is_set():
            raise Stop("stopped")

    def tell(run: Run) -> None:
        nonlocal told, is_over
        if is_over or on_improvement is None or run.value >= BROKEN or run.value // radix >= told:
            return
        try:
            found = result()
        except InputError:  # The best so far may not do yet: see Problem.admit.
            return
        told, is_over = run.value // radix, True  # A function that has raised is not called again.
        with in_users_code():
            is_over = bool(on_improvement(found))
        if is_over:
            raise Stop("stopped")

    if stop or on_improvement:
        run.watchers.append(watch)
        run.listeners.append(tell)


class ProgressReports:
    """A watcher that gives a function the best result so far. On a large shop, building one is slow."""

    def __init__(self, function: Callable[[Any], Any], result: Callable[[], Any]) -> None:
        self._function, self._result, self._next = function, result, -math.inf
        self._told: float = BROKEN

    def __call__(self, run: Run) -> None:
        if run.value >= self._told or (began := time.monotonic()) < self._next:
            return
        self._told, self._next = run.value, math.inf  # A function that has raised is not called again.
        try:
            found = self._result()
        except InputError:  # The best so far may not do yet: see Problem.admit.
            pass
        else:
            with in_users_code():
                self._function(found)
        self._next = began + max(PAUSE, (time.monotonic() - began) / SHARE)
