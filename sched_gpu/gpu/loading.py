"""Loads a kernel on the current device. One from the cache runs without numba-cuda."""

from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from typing import Any, NamedTuple

from sched_gpu.engine import builds
from sched_gpu.engine.arguments import length_of
from sched_gpu.engine.language.team import Pointer64, Table64
from sched_gpu.gpu.cuda import cupy
from sched_gpu.gpu.driver import Function

_loaded: dict[tuple[int, builds.Build], Function] = {}


class Share(NamedTuple):
    """The first words of every launch: `slots` teams or threads take the items [first, stop) in turn."""

    first: int
    stop: int
    slots: int


class Pausing(NamedTuple):
    """The last words of the launch of a resumable kernel."""

    resumed: int
    instructions: int
    number: int  # The number of this launch.
    last_paused: Pointer64  # [0]: the number of the last launch in which an item paused
    on_chip_words: int  # the size of a team's shared memory, which does not outlast a launch
    parked: Table64  # a row for each team, which holds that memory through a pause
    saved: Table64  # a row for each thread: whether it paused, and then the kernel's own words


class Target(NamedTuple):
    capability: tuple[int, int]
    tools: tuple[Any, ...]


@cache
def target_of(capability: str) -> Target:
    """The compiler's target for a compute capability as CuPy gives it, such as "80"."""
    return Target(divmod(int(capability), 10), (version("numba-cuda"), cupy.cuda.nvrtc.getVersion()))


def loaded(build: builds.Build, device: int, announce: Callable[[], None]) -> Function:
    def function_of(code: bytes) -> Function:
        symbol, _, cubin = code.partition(b"\n")
        return Function(cubin, symbol.decode(), sum(map(length_of, build.layouts)))

    if (device, build) not in _loaded:
        _loaded[device, build] = builds.load(build, function_of, announce)
    return _loaded[device, build]
