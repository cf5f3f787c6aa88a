"""A process that calls functions for this one, such as the compiler. Threads would take turns, as numba and LLVM hold
locks.

Neither `multiprocessing` nor loky will do here. Both refuse to start a child from a daemonic process, which a Dask
worker is.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

# The path is sent first, so that the helper finds this very copy of the package.
START = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import {__name__} as it; it.serve()"


class Helper:
    """The process ends with its `with` block, or at its next call if the parent is killed."""

    def __init__(self) -> None:
        if getattr(sys, "frozen", False) or not os.path.basename(sys.executable or "").lower().startswith("python"):
            raise OSError("this program was not started by a Python interpreter")
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the parent to answer
        )
        self._send(sys.path)

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Call the function in the helper. If it raises there, the helper ends, and some exception is raised here."""
        self._send((function, arguments))
        return pickle.load(self._process.stdout)

    def _send(self, message: Any) -> None:
        pickle.dump(message, self._process.stdin)
        self._process.stdin.flush()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError, ValueError, subprocess.TimeoutExpired):
            self._process.wait(2)  # A process that hangs in a GPU's driver may not die.
            with self._process:
                pass

    def __enter__(self) -> "Helper":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Nothing else must write among the answers.
    while True:
        function, arguments = pickle.load(sys.stdin.buffer)
        pickle.dump(function(*arguments), answers)
        answers.flush()
