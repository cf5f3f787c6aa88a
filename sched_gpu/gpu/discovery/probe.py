"""Finds out whether a GPU can be used, and why not."""

import os
import re
import warnings
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from typing import Any

import numpy as np

from sched_gpu.engine.operators import Operators
from sched_gpu.gpu.discovery.extras import MAJOR, MINOR, OLDEST_CARD, OLDEST_FOR_CUDA_13
from sched_gpu.gpu.error_causes import cause_of, spoiled
from sched_gpu.gpu.importing import import_cupy

OLDEST_CUPY = (14, 1)  # before it, a sort that ran out of memory corrupted its data without a word: CuPy's issue 9894
PCI_ADDRESS = 50, 33, 34  # the driver's numbers for a device's domain, bus and slot
PASSING = re.compile(r"out.of.memory|unavailable", re.IGNORECASE)  # another process may soon let go of the device

_verdicts: dict[int, str] = {}


def missing_packages() -> list[str]:
    return [name for name, module in (("CuPy", "cupy"), ("numba-cuda", "numba_cuda")) if not find_spec(module)]


@cache
def _cupy() -> tuple[Any, str]:
    """CuPy, or why it cannot be had."""
    if missing := missing_packages():
        return None, f"{' and '.join(missing)} {'is' if len(missing) == 1 else 'are'} not installed"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            cupy = import_cupy()
    except Exception as error:
        return None, f"CuPy cannot be imported: {cause_of(error)}"
    return cupy, ""


def gpu_count() -> int:
    return _ask_runtime("getDeviceCount")


def current_device() -> int:
    return _ask_runtime("getDevice")


def gpu_identities() -> list[tuple[Any, ...]]:
    """For each device, what tells it from the others of this host, whichever of them a process can see.

    The parts of one card that MIG makes have the same address, and differ only in what the process is shown.
    """
    shown = os.environ.get("CUDA_VISIBLE_DEVICES", "")
    part = shown if "MIG" in shown else ""
    return [
        (part, *(_cupy()[0].cuda.runtime.deviceGetAttribute(number, device) for number in PCI_ADDRESS))
        for device in range(gpu_count())
    ]


def _ask_runtime(call: str) -> int:
    with suppress(Exception):  # `gpu_obstacle` reports the cause
        return getattr(_cupy()[0].cuda.runtime, call)()
    return 0


def forget_verdicts() -> None:
    _verdicts.clear()


def gpu_obstacle(device: int) -> str:
    """Why the device cannot be used, in a line; or nothing, once a small kernel has really run on it."""
    if device in spoiled:
        return f"device {device} failed earlier with {spoiled[device]}, and only a new process can use it again"
    if device not in _verdicts:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                _verdicts[device] = _cupy()[1] or _unfit(_cupy()[0], device) or _try_a_kernel(device)
        except MemoryError:
            return f"CUDA device {device} has no free memory"
        except Exception as error:  # a missing driver, library or architecture each has exceptions of its own
            if PASSING.search(cause_of(error)):
                return cause_of(error)
            _verdicts[device] = cause_of(error)
    return _verdicts[device]


def _unfit(cupy: Any, device: int) -> str:
    if tuple(map(int, re.findall(r"\d+", cupy.__version__)[:2])) < OLDEST_CUPY:
        return f"CuPy {cupy.__version__} can corrupt a sort when memory runs short; install 14.1 or later"
    try:
        count = cupy.cuda.runtime.getDeviceCount()
    except cupy.cuda.runtime.CUDARuntimeError as error:
        if "NoDevice" not in str(error):
            raise
        count = 0
    if device >= count:
        return f"there is no CUDA device {device}: {count} found" if count else "no CUDA device was found"
    # CuPy's own property would switch devices, and leave a context on device 0.
    capability = tuple(cupy.cuda.runtime.deviceGetAttribute(number, device) for number in (MAJOR, MINOR))
    if capability < OLDEST_CARD:
        cause = "the kernels need 7.0 or later, whose threads within a warp are scheduled independently"
        return "its compute capability is {}.{}, and {}".format(*capability, cause)
    if capability < OLDEST_FOR_CUDA_13 and cupy.cuda.nvrtc.getVersion()[0] >= 13:
        return "its compute capability is {}.{}, and CUDA 13 needs 7.5; the extra cuda12 serves it".format(*capability)
    return ""


def _try_a_kernel(device: int) -> str:
    from sched_gpu.gpu.device import GpuBackend

    backend = GpuBackend(device)
    with backend.active():
        drawn = backend.to_host(Operators(backend, "", frozenset(), 0).draw(8, 4, 2**30) + 1)
    return "" if np.unique(drawn).size == drawn.size and drawn.min() > 0 else "a test kernel gave wrong results"
