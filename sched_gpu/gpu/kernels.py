"""Compiles a kernel of steps/ for the GPU."""

from functools import cache
from typing import Any

from numba import types

from sched_gpu.compiler.linker import Linker
from sched_gpu.gpu.cuda import cuda
from sched_gpu.gpu.team import primitives
from sched_gpu.steps.team import LANES, sync

kernel = pointers = scratch_of = interleaved_scratch_of = None  # supplied by the linker


def _launch_teams(first: int, stop: int, scratch: Any, arguments: Any) -> None:
    slot = cuda.grid(1) // LANES
    work, given = scratch_of(scratch, slot), pointers(arguments)  # type: ignore[misc]
    for item in range(first + slot, stop, cuda.gridsize(1) // LANES):
        kernel(item, work, *given)  # type: ignore[misc]
        sync()


def _launch_threads(first: int, stop: int, scratch: Any, arguments: Any) -> None:
    slot = cuda.grid(1)
    work, given = interleaved_scratch_of(scratch, slot), pointers(arguments)  # type: ignore[misc]
    for item in range(first + slot, stop, cuda.gridsize(1)):
        kernel(item, work, *given)  # type: ignore[misc]


def _jit(function: Any, inline: bool) -> Any:
    step = cuda.jit(function, device=True, forceinline=inline)
    template = step.get_call_template
    # Numba would compile the step again for each distinct literal that it is called with.
    step.get_call_template = lambda args, named: template(tuple(map(types.unliteral, args)), named)
    return step


@cache
def _linker(constants: tuple[tuple[str, int], ...]) -> Linker:
    named = dict(constants) | {"TEAM": LANES, "TILE": 1}
    return Linker(_jit, named, primitives(named.get("BITS", 32), named.get("MACHINES", 0)))


@cache
def compiled(step: Any, constants: tuple[tuple[str, int], ...]) -> Any:
    entry = _linker(constants).entry(_launch_threads if hasattr(step, "solo") else _launch_teams, step)
    try:
        return cuda.jit(entry, cache=True)
    except RuntimeError:  # no folder to cache in, as on a node with a read-only home
        return cuda.jit(entry)
