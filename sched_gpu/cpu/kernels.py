"""Compiles a kernel of steps/ for the CPU."""

from contextlib import suppress
from functools import cache, partial
from typing import Any

import numba

from sched_gpu.compiler.linker import Linker
from sched_gpu.cpu.team import primitives
from sched_gpu.cpu.unpacking import pointers, scratch_of
from sched_gpu.steps.stints import Stint
from sched_gpu.steps.team import NEVER, add, private

# Without reference counts and Python's division checks: steps allocate nothing and raise nothing.
OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

# The items of a launch's `counters`, a cache line apart: the next item to take, and the items that are not done.
NEXT, UNDONE = 0, 8
SPINS = 400_000  # a few tenths of a millisecond

RESUMABLE = False  # these are supplied by the linker
kernel: Any = None
peek: Any = None


def _launch(bell: Any, counters: Any, stop: int, grain: int, slot: int, scratch: Any, arguments: Any) -> bool:
    """Take items until none is left. Slot 0 is the caller's thread, and returns whether all of them are done.

    Waking a thread takes longer than many a launch. So the caller spins a while for its helpers, and they spin for
    the next launch, whose `bell` rings once the caller has let go of the GIL.
    """
    work, given, shared = scratch_of(scratch, slot), pointers(arguments), pointers(counters)
    rung = add(pointers(bell), slot == 0)
    while True:
        first = add(shared + NEXT, grain)
        if first >= stop:
            break
        for item in range(first, min(first + grain, stop)):
            if RESUMABLE:
                kernel(item, work, Stint(0, NEVER, private()), *given)
            else:
                kernel(item, work, *given)
        add(shared + UNDONE, first - min(first + grain, stop))
    for _ in range(SPINS):
        if peek(pointers(bell)) != rung if slot else not peek(shared + UNDONE):
            return True
    return False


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
    entry = _linker(constants).entry(_launch, step, {"RESUMABLE": hasattr(step, "resumable")})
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
