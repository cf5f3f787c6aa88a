"""Compiles a kernel of steps/ for the CPU."""

from contextlib import suppress
from functools import cache, partial
from typing import Any

import numba

from sched_gpu.compiler.linker import Linker
from sched_gpu.cpu.team import primitives

# Without reference counts and Python's division checks: steps allocate nothing and raise nothing.
OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

kernel = claim = pointers = scratch_of = None  # supplied by the linker


def _launch(counter: Any, stop: int, grain: int, slot: int, scratch: Any, arguments: Any) -> None:
    work, given = scratch_of(scratch, slot), pointers(arguments)  # type: ignore[misc]
    while True:
        first = claim(pointers(counter), grain)  # type: ignore[misc]
        if first >= stop:
            return
        for item in range(first, min(first + grain, stop)):
            kernel(item, work, *given)  # type: ignore[misc]


def _jit(function: Any, inline: bool) -> Any:
    step = numba.njit(function, forceinline=inline, no_cpython_wrapper=True, **OPTIONS)
    template = step.get_call_template
    # Numba would compile the step again for each distinct literal that it is called with.
    step.get_call_template = lambda args, named: template(tuple(map(numba.types.unliteral, args)), named)
    return step


@cache
def _linker(constants: tuple[tuple[str, int], ...]) -> Linker:
    named = dict(constants)
    return Linker(_jit, named, primitives(named.get("BITS", 32), named.get("MACHINES", 0)))


@cache
def compiled(step: Any, constants: tuple[tuple[str, int], ...]) -> Any:
    entry = _linker(constants).entry(_launch, step)
    try:
        function = numba.njit(entry, nogil=True, cache=True, **OPTIONS)
    except RuntimeError:  # no folder to cache in, as on a node with a read-only home
        return numba.njit(entry, nogil=True, **OPTIONS)
    # Before it looks in the cache, numba imports all its library, which takes half of a short run and which only
    # compiling needs. The compiler sees to that itself.
    if (disk := getattr(function, "_cache", None)) and hasattr(disk, "_load_overload"):
        disk.load_overload = partial(_cached, disk._load_overload)
    return function


def _cached(load: Any, *arguments: Any) -> Any:
    """None, and so a fresh compilation, where the cache is damaged as well."""
    with suppress(Exception):
        return load(*arguments)
