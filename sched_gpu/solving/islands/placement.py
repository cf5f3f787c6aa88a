"""Which islands a request gets on this machine: one for each GPU, and under `auto` one for the remaining cores."""

from typing import NamedTuple

from sched_gpu.engine.hardware import cores
from sched_gpu.solving.backends import insists
from sched_gpu.solving.islands.hosts import HelperProcess, Host, ThisProcess
from sched_gpu.solving.options import SolveOptions


class Place(NamedTuple):
    """Where an island runs."""

    name: str  # for a message
    host: Host
    backend: str
    device: int | None = None
    threads: int | None = None
    required: bool = False  # whether it is an error if the island cannot begin


def local_places(options: SolveOptions, devices: list[int], with_cores: bool) -> list[Place]:
    """The first GPU stays in this process, which has its context already. Each GPU takes a core to feed it."""
    required = insists(options.backend, options.device)
    places = [
        Place(f"GPU {device}", _helper(False) if index else ThisProcess(), "gpu", device, None, required)
        for index, device in enumerate(devices)
    ]
    if with_cores:
        spare = max(1, cores() - len(devices))
        places.append(Place("the CPU", _helper(True), "cpu", None, min(options.threads or spare, spare)))
    return places


def _helper(reusable: bool) -> Host:
    try:
        return HelperProcess(reusable)
    except OSError:  # as in a frozen program
        return ThisProcess()
