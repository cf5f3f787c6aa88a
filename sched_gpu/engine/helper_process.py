"""A process that calls functions for this one. Numba and LLVM each hold a lock, so threads would compile in turn.

`multiprocessing` will not do: it runs the caller's main script again, and a daemonic worker may not use it.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

# The path comes first, so that the helper finds this very copy of the package.
START = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import {__name__} as it; it.serve()"


class Helper:
    """It ends with its `with` block, or at its next call if the parent is killed."""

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
        """Raises an exception of some kind if the helper has gone, as it does when the function raises one."""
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
            self._process.wait(2)  # one that hangs in a GPU's driver may not die
            with self._process:
                pass

    def __enter__(self) -> "Helper":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing else writes among them
    while True:
        function, arguments = pickle.load(sys.stdin.buffer)
        pickle.dump(function(*arguments), answers)
        answers.flush()
