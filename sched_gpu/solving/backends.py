"""Opens the back end that the user has asked for, and checks the options that name devices."""

import logging
from collections.abc import Iterable
from functools import cache
from typing import Any

from sched_gpu.engine.backend import Backend, DeviceFault
from sched_gpu.gpu.discovery.extras import has_usable_card, install_command
from sched_gpu.gpu.discovery.probe import current_device, gpu_count, gpu_obstacle, missing_packages
from sched_gpu.model.errors import BackendError, InputError
from sched_gpu.model.values.validation import one_of, whole

log = logging.getLogger("sched_gpu")

ALL = "all"  # in place of a list of devices


def open_backend(name: str = "auto", device: int | None = None, threads: int | None = None) -> Backend:
    device, obstacle = examine(name, device)
    threads = checked_threads(threads)
    if name != "cpu":
        if not obstacle:
            from sched_gpu.gpu.device import GpuBackend

            try:
                return GpuBackend(device)
            except DeviceFault as fault:  # since it was probed, as by a kernel of the calling program
                obstacle = fault.cause
        if name == "gpu":
            raise without_gpu(obstacle)
        note_fallback(obstacle)
    from sched_gpu.cpu.device import CpuBackend

    return CpuBackend(threads)


def note_fallback(obstacle: str) -> None:
    """Say why `auto` takes the CPU. A machine with neither a GPU nor the GPU packages has nothing to be told."""
    if not missing_packages() or has_usable_card():
        log.info("Using the CPU: %s.", obstacle)


def without_gpu(obstacle: str) -> BackendError:
    other = "cuda12 for a driver older than 580 or a card below compute capability 7.5"
    install = f"Run {install_command('cuda13')}, with {other}"
    advice = install if missing_packages() else "Run `sched-gpu doctor` for details"
    return BackendError(f"the GPU cannot be used: {obstacle}. {advice}. Or use --backend cpu.")


def examine(name: str, device: int | None) -> tuple[int, str]:
    """The device to use, and the reason why it cannot be used, if there is one.

    Unless a device is given, it is the current one, or failing that the first that works.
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


def usable_devices(name: str, given: Any) -> tuple[list[int], int | None]:
    """The GPUs to search on, and the device to name to `open_backend`, which explains why if there is none.

    Only the first GPU is tried in this process, because a context on another could keep that GPU's own process out.
    """
    wanted = checked_devices(given)
    if name == "cpu":
        return [], None
    if wanted is None:
        device, obstacle = examine(name, None)
        return ([], None) if obstacle else ([device], device)
    numbers = list(range(max(1, gpu_count()))) if isinstance(wanted, str) else wanted
    usable: list[int] = []
    obstacles = {}
    for number in numbers:
        if obstacle := "" if usable and number < gpu_count() else gpu_obstacle(number):
            obstacles[number] = obstacle
        else:
            usable.append(number)
    for number, obstacle in obstacles.items() if usable else ():
        if insists(name, given):
            raise without_gpu(f"GPU {number}: {obstacle}")
        log.warning("Going on without GPU %d: %s.", number, obstacle)
    return usable, (usable or numbers)[0]


def insists(name: str, devices: Any) -> bool:
    """Whether the user has asked for these very GPUs, so that it is an error if one cannot be used."""
    return name == "gpu" and checked_devices(devices) != ALL


@cache
def _say_once(note: str) -> None:
    """Give a note only once, since `evaluate` may be called in a loop."""
    log.warning("%s", note)


def checked_device(device: int | None) -> int | None:
    return None if device is None else whole("device", device, 0, 1023)


def checked_devices(given: Any) -> list[int] | str | None:
    """The devices of a search: None, ALL or a list, from a number, a list or the command line's text, such as "0,1"."""
    if given is None:
        return None
    if isinstance(given, str):
        if given.strip().lower() == ALL:
            return ALL
        try:
            given = [int(part) for part in given.split(",")]
        except ValueError:
            raise InputError(f"device must be a number from 0, a list such as 0,1, or all, not {given!r}") from None
    numbers = [whole("device", each, 0, 1023) for each in (given if isinstance(given, Iterable) else [given])]
    if not numbers or len(set(numbers)) < len(numbers):
        raise InputError(f"a list of devices must name at least one, and none twice, not {numbers}")
    return numbers


def check_name(name: str) -> None:
    one_of("backend", name, ("auto", "cpu", "gpu"))


def checked_threads(threads: int | None) -> int | None:
    return None if threads is None else whole("threads", threads, 1, 4096)
