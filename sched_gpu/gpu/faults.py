"""Recognises a device that has failed.

Some errors, such as an illegal address, spoil the device's context for the rest of the process. They then come back
from every later call, in whatever exception the caller raises: CuPy's own, or a plain RuntimeError from Thrust.
"""

import sys
from functools import cache
from traceback import walk_tb
from typing import Any

from sched_gpu.gpu.cuda import cupy, driver
from sched_gpu.gpu.cupy_compilation import in_our_call
from sched_gpu.gpu.driver import DriverError
from sched_gpu.gpu.error_causes import cause_of, spoiled

CUDA_ERRORS = (DriverError, cupy.cuda.driver.CUDADriverError, cupy.cuda.runtime.CUDARuntimeError)


def fault_behind(error: Exception, device: int) -> str:
    """The cause in a line, if the error means that the current device has failed. A spoiled one is not used again."""
    (status,) = driver.cuCtxSynchronize()
    if status in (driver.CUresult.CUDA_SUCCESS, driver.CUresult.CUDA_ERROR_INVALID_CONTEXT):  # or none could be had
        return cause_of(error) if isinstance(error, CUDA_ERRORS) else ""
    spoiled[device] = status.name
    return status.name


@cache
def silence_destructors() -> None:
    """Keep each array and event of a failed device from printing a traceback as it is freed.

    That begins before the failure is noticed, so it is silenced inside our own calls, and everywhere from then on.
    """
    unraisable_hook, exception_hook = sys.unraisablehook, sys.excepthook

    def is_ours(error: BaseException | None) -> bool:
        return isinstance(error, CUDA_ERRORS) and (bool(spoiled) or in_our_call())

    def unraisable(event: Any) -> None:
        if not is_ours(event.exc_value):
            unraisable_hook(event)

    def uncaught(kind: Any, error: BaseException, traceback: Any) -> None:
        """Cython reports an error in a destructor here as well. It has then passed through CuPy's frames alone."""
        modules = (frame.f_code.co_filename for frame, _ in walk_tb(traceback))
        if not is_ours(error) or not all(name.endswith((".pyx", ".pxi")) for name in modules):
            exception_hook(kind, error, traceback)

    sys.unraisablehook, sys.excepthook = unraisable, uncaught
