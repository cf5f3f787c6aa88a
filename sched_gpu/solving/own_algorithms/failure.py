"""Carries an exception from a user's function through the library, and through other processes, back to the user."""

import pickle
import tempfile
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from sched_gpu.engine.backend import DeviceFault
from sched_gpu.model.values.units import show
from sched_gpu.search.run import Stop

Answer = TypeVar("Answer")


class UserFailure(Exception):
    """No handler of ours takes this for a fault of the input or of a device, whatever the `error` inside is."""

    def __init__(self, error: Exception, text: str = "") -> None:
        super().__init__(f"{type(error).__name__}: {error}")
        self.error = error
        self.result: Any = None  # The Result with the best schedule so far, if any.
        self.text = text or "".join(traceback.format_exception(error)).rstrip()

    def __reduce__(self) -> Any:
        pickled = b""
        with suppress(Exception):
            pickled = pickle.dumps(self.error)
        return _arrived, (pickled, str(self), self.text)


def _arrived(pickled: bytes, summary: str, text: str) -> UserFailure:
    """A traceback cannot be pickled, so its text becomes a note. An unknown class of error becomes a RuntimeError."""
    error: Exception = RuntimeError(summary)
    with suppress(Exception):
        error = pickle.loads(pickled)
    error.add_note(f"It was raised in another process:\n{text}")
    return UserFailure(error, text)


@contextmanager
def in_users_code() -> Iterator[None]:
    """The frames above the user's own are cut from the traceback."""
    try:
        yield
    except (Stop, DeviceFault, UserFailure):
        raise
    except Exception as error:
        frames = error.__traceback__
        while frames and frames.tb_next and _is_ours(frames.tb_frame.f_globals.get("__name__", "")):
            frames = frames.tb_next
        raise UserFailure(error.with_traceback(frames)) from None


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] in ("sched_gpu", "contextlib", "importlib", "pkgutil")


def with_users_errors(call: Callable[[], Answer], keeps_a_file: bool = False) -> Answer:
    """Make the call. A user's exception comes out as it was, with the best schedule so far as its attribute `result`.

    An exception that nobody catches takes its attributes with it. So the result goes into a file too, unless the
    caller `keeps_a_file` already.
    """
    try:
        return call()
    except UserFailure as caught:
        failure: Any = caught
    error, result = failure.error, failure.result  # Raised out here, it has no context but its own.
    if result is not None:
        with suppress(AttributeError):
            error.result = result
        saved = ""
        with suppress(OSError, ValueError):
            if not keeps_a_file:
                result.save(path := Path(tempfile.mkdtemp(prefix="sched-gpu-"), "result.json"))
                saved = f", and is saved in {path}"
        error.add_note(f"The best schedule so far, {result.objective} {show(result.value)}, is its `result`{saved}.")
    raise error
