"""Writes to a terminal or a log. A user's text cannot control the terminal, and a dead log cannot stop the work."""

import os
import re
import select
import sys
from contextlib import suppress
from typing import Any, TextIO

# Control characters, line separators, and overrides of the writing direction.
OBEYED = r"\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069"
ESCAPED = re.compile(rf"[{OBEYED}\ud800-\udfff]")
PATIENCE = 2.0  # A reader that has stopped reading is waited for so many seconds.


def escaped(text: str) -> str:
    """The text as one line, in which control characters and invalid bytes show as their codes."""
    return ESCAPED.sub(lambda found: repr(found[0])[1:-1], text)


class _StandardError:
    """Writes to whatever `sys.stderr` is at the time. Text is dropped if that is closed, full or no longer read."""

    def __init__(self) -> None:
        self._blocked = False

    def write(self, text: str) -> None:
        if sys.stderr is not None and self._has_room():
            with suppress(OSError, ValueError):
                sys.stderr.write(text)
                sys.stderr.flush()

    def flush(self) -> None:
        """Do nothing, as each write has flushed."""

    def isatty(self) -> bool:
        with suppress(AttributeError, ValueError):
            return sys.stderr.isatty()
        return False

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.stderr, name)

    def _has_room(self) -> bool:
        """Whether a write would not block. A reader is waited for once, and then not again until it has caught up."""
        try:
            self._blocked = not select.select([], [sys.stderr], [], 0 if self._blocked else PATIENCE)[1]
        except (OSError, ValueError, TypeError):  # it is no file, or this is Windows
            return True
        return not self._blocked


STDERR = _StandardError()


def say(message: str) -> None:
    STDERR.write(escaped(message) + "\n")


def data_output() -> TextIO:
    """Standard output, made ready for the contents of a file: UTF-8, with line ends as they are written.

    Windows would otherwise double the carriage returns of CSV, and lose the letters that its code page lacks.
    """
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace", newline="")
    return sys.stdout


def fill_closed_descriptors() -> None:
    """Open the null device on any closed standard stream. The next file opened would otherwise take its place."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    sys.stdout = sys.stdout or open(os.devnull)  # not for writing, so that lost output is an error
    sys.stderr = sys.stderr or open(os.devnull, "w")


def drop_unwritten() -> None:
    """Discard output that cannot be written.

    Python would try again as it exits, and then fail with a status of its own.
    """
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except (OSError, ValueError):
            discard(stream)


def discard(stream: Any) -> None:
    """Send all that is written to the stream from now on to the null device."""
    with suppress(OSError, ValueError, AttributeError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
