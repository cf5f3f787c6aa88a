"""Compiles a kernel for the GPU. That needs no device, so a helper process opens no context."""

import warnings
from functools import cache, partial
from itertools import accumulate
from types import FunctionType
from typing import Any

from numba import types
from numpy import int32, int64

from sched_gpu.engine.arguments import OnChip, length_of
from sched_gpu.engine.builds import Build, Constants
from sched_gpu.engine.compiler.linker import Linker
from sched_gpu.engine.compiler.primitives import emitting
from sched_gpu.engine.compiler.types import I64, Pointer
from sched_gpu.engine.compiler.unpacking import Unpacker
from sched_gpu.engine.language.team import LANES, copy, sync
from sched_gpu.engine.language.time_slices import TimeSlice
from sched_gpu.gpu.compiler.architectures import constants_of
from sched_gpu.gpu.compiler.primitives import cuda, extending, global_pointer, on_chip_pointer, primitives

# isort: split
from numba.cuda.compiler import compile_cuda, kernel_fixup
from numba.cuda.core.compiler_lock import global_compiler_lock

REGISTERS = 128  # a multiprocessor's 65,536 then hold 16 warps, enough to hide the latency of each one's instructions

UNPACKER = Unpacker(
    intrinsic=extending.intrinsic,
    word_at=lambda builder, words, index: builder.extract_value(words, index),
    pointer_to=global_pointer,
    on_chip_pointer_to=on_chip_pointer,
)

SOLO = RESUMABLE = ON_CHIP = False  # these are supplied by the linker
SHARING = 1  # the items of a solo kernel that share a warp
kernel: Any = None
share_in: Any = None
scratch_in: Any = None
arguments_in: Any = None
pausing_in: Any = None
saved_in: Any = None


@extending.intrinsic
def _all_on_chip(context: Any) -> Any:
    kind = Pointer(types.int64)
    return emitting(kind, (), lambda builder: on_chip_pointer(builder, I64(0), kind.llvm))


def _launch(words: Any) -> None:
    share, slot, lane = share_in(words), int64(cuda.blockIdx.x), cuda.threadIdx.x
    if SOLO:
        slot = slot * SHARING + lane if lane < SHARING else share.slots
    if slot >= share.slots:
        return
    scratch, given = scratch_in(words, slot), arguments_in(words)
    if RESUMABLE:
        pausing, saved = pausing_in(words), saved_in(words, cuda.blockIdx.x * LANES + lane)
        if not pausing.resumed or saved[0]:
            if ON_CHIP and pausing.resumed:
                copy(pausing.parked[slot], _all_on_chip(), pausing.on_chip_words)
            saved[0] = kernel(
                share.first + slot, scratch, TimeSlice(pausing.resumed, pausing.instructions, saved + 1), *given
            )
            if saved[0]:
                pausing.last_paused[0] = pausing.number
                if ON_CHIP:
                    copy(_all_on_chip(), pausing.parked[slot], pausing.on_chip_words)
    else:
        item = int32(share.first + slot)  # a register less
        while item < share.stop:
            kernel(int64(item), scratch, *given)
            item = int32(item + share.slots)
            if not SOLO:
                sync()


def _translate(capability: tuple[int, int], step: FunctionType, kinds: Any, result: Any = None, **options: Any) -> Any:
    return compile_cuda(step, result, kinds, nvvm_options={"opt": 3, "fastmath": False}, cc=capability, **options)


@cache
def _linker(constants: Constants, capability: tuple[int, int]) -> Linker:
    """A linker for the GPU. It inlines every step, because a call would pass private state through memory."""
    named = dict(constants) | {"TEAM": LANES, "TILE": 1} | constants_of(capability)
    own = primitives(named.get("BITS", 32), named.get("HELD", 0))
    return Linker(partial(_translate, capability, forceinline=True), extending.intrinsic, named, own)


@global_compiler_lock
def compiled(build: Build) -> bytes:
    """Compile the kernel, and return a line with its symbol, followed by the cubin.

    The layouts are those of the launch's share, scratch memory and arguments, and then of a resumable kernel's pausing.
    `cuda.jit` is not used, as it would optimise the kernel twice, the first time only to search its PTX for library
    calls.
    """
    layouts, solo, capability = build.layouts, hasattr(build.kernel, "solo"), build.target.capability
    starts = [0, *accumulate(map(length_of, layouts))]
    sharing = dict(build.constants).get("SHARING", 1)
    names = {
        "SOLO": solo,
        "ON_CHIP": bool(layouts[1]) and any(isinstance(kind, OnChip) for kind, _ in layouts[1][1]),
        "RESUMABLE": hasattr(build.kernel, "resumable"),
        "share_in": UNPACKER.reader(layouts[0], starts[0]),
        "scratch_in": UNPACKER.scratch_reader(layouts[1], starts[1], interleaved=sharing),
        "arguments_in": UNPACKER.reader(layouts[2], starts[2]),
    }
    if names["RESUMABLE"]:
        saved = layouts[3][1][-1]
        names["pausing_in"] = UNPACKER.reader(layouts[3], starts[3])
        names["saved_in"] = UNPACKER.scratch_reader(saved, starts[4] - length_of(saved), interleaved=LANES)
    entry = _linker(build.constants, capability).entry(_launch, build.kernel, names)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The compiler warns of its own deprecations, which a user cannot mend.
        words = types.UniTuple(types.int64, starts[-1])
        result = _translate(capability, entry, (words,), types.void, max_registers=REGISTERS, lto=True)
        symbol = result.fndesc.llvm_func_name
        kernel_fixup(result.library.get_function(symbol), debug=False)
        cubin = result.library.get_cubin((*capability, "a" if capability >= (9, 0) else ""))
    return symbol.encode() + b"\n" + bytes(cubin.code)
