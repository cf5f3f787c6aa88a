"""Opens the back end that was asked for."""

import logging
from functools import cache

from sched_gpu.engine.backend import Backend
from sched_gpu.gpu.extras import install_command
from sched_gpu.gpu.probe import current_device, gpu_count, gpu_obstacle, missing_packages
from sched_gpu.model.errors import BackendError
from sched_gpu.model.options import one_of, whole

log = logging.getLogger("sched_gpu")


def open_backend(name: str = "auto", device: int | None = None, threads: int | None = None) -> Backend:
    device, obstacle = examine(name, device)
    threads = checked_threads(threads)
    if name != "cpu":
        if not obstacle:
            from sched_gpu.gpu.device import GpuBackend

            return GpuBackend(device)
        if name == "gpu":
            raise without_gpu(obstacle)
        log.info("Using the CPU: %s.", obstacle)
    from sched_gpu.cpu.device import CpuBackend

    return CpuBackend(threads)


def without_gpu(obstacle: str) -> BackendError:
    other = "cuda12 for a driver older than 580 or a card below compute capability 7.5"
    install = f"Run {install_command('cuda13')}, with {other}"
    advice = install if missing_packages() else "Run `sched-gpu doctor` for details"
    return BackendError(f"the GPU cannot be used: {obstacle}. {advice}. Or use --backend cpu.")


def examine(name: str, device: int | None) -> tuple[int, str]:
    """The device, and why it cannot be used, if it is wanted and cannot.

    Unless it is given, it is the current one, or failing that the first that works.
    """
    check_name(name)
    device = checked_device(device)
    if name == "cpu":
        return 0, ""
    if device is not None:
        return device, gpu_obstacle(device)
    current = current_device()
    if obstacle := gpu_obstacle(current):
        for other in range(gpu_count()):
            if other != current and not gpu_obstacle(other):
                _say_once(f"Using GPU {other}, as GPU {current} cannot be used: {obstacle}.")
                return other, ""
    return current, obstacle


@cache
def _say_once(note: str) -> None:
    """`evaluate` may be called in a loop."""
    log.warning("%s", note)


def checked_device(device: int | None) -> int | None:
    return None if device is None else whole("device", device, 0, 1023)


def check_name(name: str) -> None:
    one_of("backend", name, ("auto", "cpu", "gpu"))


def checked_threads(threads: int | None) -> int | None:
    return None if threads is None else whole("threads", threads, 1, 4096)
