"""Opens the back end that was asked for."""

import logging
import warnings
from functools import cache
from importlib.util import find_spec

import numpy as np

from sched_gpu.backend.base import Backend
from sched_gpu.backend.operations import Operations
from sched_gpu.model.errors import BackendError
from sched_gpu.model.options import one_of, whole

log = logging.getLogger("sched_gpu")


def open_backend(name: str = "auto", device: int = 0, threads: int | None = None) -> Backend:
    one_of("backend", name, ("auto", "cpu", "gpu"))
    device = whole("device", device, 0, 1023)
    threads = None if threads is None else whole("threads", threads, 1, 4096)
    if name != "cpu":
        obstacle = gpu_obstacle(device)
        if not obstacle:
            from sched_gpu.gpu.device import GpuBackend

            return GpuBackend(device)
        if name == "gpu":
            from sched_gpu.backend.extras import install_command

            install = f"Run {install_command('cuda13')}, with cuda12 for a driver older than 580"
            advice = install if missing_packages() else "Run `sched-gpu doctor` for details"
            raise BackendError(f"the GPU cannot be used: {obstacle}. {advice}. Or use --backend cpu.")
        log.info("Using the CPU: %s.", obstacle)
    from sched_gpu.cpu.device import CpuBackend

    return CpuBackend(threads)


def missing_packages() -> list[str]:
    return [name for name, module in (("CuPy", "cupy"), ("numba-cuda", "numba_cuda")) if not find_spec(module)]


def gpu_count() -> int:
    if missing_packages():
        return 0
    try:
        from sched_gpu.gpu.cuda import cupy

        return cupy.cuda.runtime.getDeviceCount()
    except Exception:  # see gpu_obstacle, which reports the cause
        return 0


@cache
def gpu_obstacle(device: int) -> str:
    """Why the device cannot be used, in a line; or nothing, once a small kernel has really run on it."""
    if missing := missing_packages():
        return f"{' and '.join(missing)} {'is' if len(missing) == 1 else 'are'} not installed"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            from sched_gpu.gpu.cuda import cupy
            from sched_gpu.gpu.device import GpuBackend

            count = cupy.cuda.runtime.getDeviceCount()
            if device >= count:
                return f"there is no CUDA device {device}: {count} found" if count else "no CUDA device was found"
            backend = GpuBackend(device)
            drawn = backend.to_host(Operations(backend, "", 0).draw(8, 4, 2**30) + 1)
    except Exception as error:  # a missing driver, library or architecture each has exceptions of its own
        return (str(error).strip() or type(error).__name__).splitlines()[0].rstrip(".")
    return "" if np.unique(drawn).size == drawn.size and drawn.min() > 0 else "a test kernel gave wrong results"
