"""Ctrl-C and SIGTERM end a search at its next checkpoint."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sched_gpu.search.run import Run


@contextmanager
def interruptible(run: Run) -> Iterator[None]:
    """A second signal raises KeyboardInterrupt, for when the next checkpoint lies behind a compilation."""

    def interrupt(*_: Any) -> None:
        if run.interrupted:
            raise KeyboardInterrupt
        run.interrupted = True

    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, interrupt) for number in numbers if signal.getsignal(number) is not None}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
