"""Compiles a kernel of steps/ for the GPU."""

import warnings
from functools import cache
from itertools import accumulate
from typing import Any

from numba import types
from numpy import int32, int64

from sched_gpu.compiler.linker import Linker
from sched_gpu.gpu.arguments import Layout, length_of
from sched_gpu.gpu.team import cuda, primitives
from sched_gpu.gpu.unpacking import reader, scratch_reader
from sched_gpu.steps.stints import Stint
from sched_gpu.steps.team import LANES, sync

REGISTERS = 128  # a multiprocessor's 65,536 then hold 16 warps, enough to hide the latency of each one's instructions

SOLO = RESUMABLE = False  # these are supplied by the linker
kernel: Any = None
share_in: Any = None
scratch_in: Any = None
arguments_in: Any = None
pausing_in: Any = None
saved_in: Any = None


def _launch(words: Any) -> None:
    share, slot, lane = share_in(words), int64(cuda.blockIdx.x), cuda.threadIdx.x
    if SOLO:
        slot = slot * share.lanes + lane if lane < share.lanes else share.slots
    if slot >= share.slots:
        return
    work, given = scratch_in(words, slot), arguments_in(words)
    if RESUMABLE:
        pausing, saved = pausing_in(words), saved_in(words, cuda.blockIdx.x * LANES + lane)
        if not pausing.resumed or saved[0]:
            saved[0] = kernel(share.first + slot, work, Stint(pausing.resumed, pausing.effort, saved + 1), *given)
            if saved[0]:
                pausing.last_paused[0] = pausing.number
    else:
        item = int32(share.first + slot)  # a register less
        while item < share.stop:
            kernel(int64(item), work, *given)
            item = int32(item + share.slots)
            if not SOLO:
                sync()


def _jit(function: Any, inline: bool) -> Any:
    """Every step is inlined: a call would pass its private state through memory."""
    step = cuda.jit(function, device=True, forceinline=True)
    template = step.get_call_template
    # Numba would compile the step again for each distinct literal that it is called with.
    step.get_call_template = lambda args, named: template(tuple(map(types.unliteral, args)), named)
    return step


@cache
def _linker(constants: tuple[tuple[str, int], ...]) -> Linker:
    named = dict(constants) | {"TEAM": LANES, "TILE": 1}
    return Linker(_jit, named, primitives(named.get("BITS", 32), named.get("MACHINES", 0)))


def compiled(step: Any, constants: tuple[tuple[str, int], ...], layouts: tuple[Layout, ...]) -> tuple[bytes, str]:
    """The cubin for the current device, and the kernel's symbol in it.

    `layouts` are those of the launch's share, scratch memory and arguments, and then of a resumable kernel's pausing.
    """
    starts, solo = [0, *accumulate(map(length_of, layouts))], hasattr(step, "solo")
    names = {
        "SOLO": solo,
        "RESUMABLE": hasattr(step, "resumable"),
        "share_in": reader(layouts[0], starts[0]),
        "scratch_in": scratch_reader(layouts[1], starts[1], interleaved=solo),
        "arguments_in": reader(layouts[2], starts[2]),
    }
    if names["RESUMABLE"]:
        saved = layouts[3][1][-1]
        names["pausing_in"] = reader(layouts[3], starts[3])
        names["saved_in"] = scratch_reader(saved, starts[4] - length_of(saved), interleaved=True)
    entry = cuda.jit(_linker(constants).entry(_launch, step, names), max_registers=REGISTERS, lto=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of the compiler's own deprecations, which a user cannot mend
        built = entry.compile((types.UniTuple(types.int64, starts[-1]),))
    return bytes(built.library.get_cubin().code), built.entry_name
