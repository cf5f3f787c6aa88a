"""Collects the library's notes, and words its errors, for the page."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from sched_gpu import CheckError, InputError, NoScheduleError

EXPECTED = (InputError, CheckError, NoScheduleError, OSError, MemoryError)
MOST = 50


class _Collector(logging.Handler):
    """Other threads serve other requests, so it hears only the thread that made it."""

    def __init__(self, notes: list[str]) -> None:
        super().__init__()
        self._notes, self._thread = notes, threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread and record.getMessage() not in self._notes and len(self._notes) < MOST:
            self._notes.append(record.getMessage())


@contextmanager
def collected(notes: list[str]) -> Iterator[list[str]]:
    """Append to the list whatever the library logs meanwhile."""
    log, collector = logging.getLogger("sched_gpu"), _Collector(notes)
    log.addHandler(collector)
    try:
        yield notes
    finally:
        log.removeHandler(collector)


def message_of(error: BaseException) -> str:
    """An error in the library's own words. One that was not raised on purpose leaves its traceback in the terminal."""
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, EXPECTED):
        return str(error)
    logging.getLogger("sched-gpu serve").error("A request has failed.", exc_info=error)
    return f"this is a fault of sched-gpu, and the terminal has its details: {type(error).__name__}: {error}"
