"""Wraps an exception of a user's function on its way through the library, and unwraps it for the user."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from sched_gpu.engine.backend import DeviceFault
from sched_gpu.model.values.units import show
from sched_gpu.search.run import Stop
from sched_gpu.solving.own_algorithms.user_failure import UserFailure

Answer = TypeVar("Answer")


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
    return module.partition(".")[0] in ("sched_gpu", "contextlib", "importlib")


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
        best = (
            "front so far" if isinstance(result, list) else f"schedule so far, {result.objective} {show(result.value)},"
        )
        error.add_note(f"The best {best} is this exception's attribute `result`{saved}.")
    raise error
