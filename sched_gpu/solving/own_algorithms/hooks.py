"""Lets a program follow a search and stop it: the options `on_improvement` and `stop` of `solve`."""

import math
import threading
from collections.abc import Callable
from typing import Any

from sched_gpu.model.errors import InputError
from sched_gpu.model.values.broken import BROKEN
from sched_gpu.search.run import Run, Stop
from sched_gpu.solving.own_algorithms.failure import in_users_code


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
