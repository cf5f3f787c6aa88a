"""Compiles a kernel for the CPU. Numba only translates its steps; LLVM then optimises them together, once."""

from functools import cache
from itertools import accumulate
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core.compiler_lock import global_compiler_lock

from sched_gpu.cpu.compiler.context import intrinsic
from sched_gpu.cpu.compiler.primitives import primitives
from sched_gpu.cpu.compiler.target import ENTRY, HALT, HELD_WORDS, NEXT, SHARE, UNDONE, target_machine
from sched_gpu.cpu.compiler.translation import translate
from sched_gpu.engine.arguments import length_of
from sched_gpu.engine.builds import Build, Constants
from sched_gpu.engine.compiler.linker import Linker
from sched_gpu.engine.compiler.types import I64, Pointer
from sched_gpu.engine.compiler.unpacking import Unpacker
from sched_gpu.engine.language.team import add
from sched_gpu.engine.language.time_slices import TimeSlice

SPINS = 400_000  # a few tenths of a millisecond

UNPACKER = Unpacker(
    intrinsic=intrinsic,
    word_at=lambda builder, words, index: builder.load(builder.gep(words, [I64(index)])),
    pointer_to=ir.IRBuilder.inttoptr,
)

RESUMABLE = False  # these are supplied by the linker
kernel: Any = None
peek: Any = None
share_in: Any = None
scratch_in: Any = None
arguments_in: Any = None


def _launch(words: Any, slot: int) -> bool:
    """Take items until none is left. Slot 0 is the caller's thread, and returns whether all items are done.

    Waking a thread takes longer than many a launch. So the caller spins for a while as it waits for its helpers. They
    spin for the next launch, which the caller announces through `bell` once it has released the GIL. If the caller's
    item pauses, it returns to look at the clock, and is called again. A helper goes straight on.
    """
    share, scratch, given = share_in(words), scratch_in(words, slot), arguments_in(words)
    rung = add(share.bell, slot == 0)
    held = share.held + slot * HELD_WORDS
    while True:
        if RESUMABLE:
            item = held[0] - 1 if held[0] else add(words + NEXT, 1)
            if item >= share.stop:
                break
            if peek(words + HALT) or not kernel(
                item, scratch, TimeSlice(held[0], share.instructions, held + 1), *given
            ):
                held[0] = 0
                add(words + UNDONE, -1)
            else:
                held[0] = item + 1
                if slot == 0:
                    return False
        else:
            first = add(words + NEXT, share.grain)
            if first >= share.stop:
                break
            stop = min(first + share.grain, share.stop)
            for item in range(first, stop):
                kernel(item, scratch, *given)
            add(words + UNDONE, first - stop)
    for _ in range(SPINS):
        if peek(share.bell) != rung if slot else not peek(words + UNDONE):
            return True
    return False


@cache
def _linker(constants: Constants) -> Linker:
    named = dict(constants)
    return Linker(
        translate, intrinsic, named, primitives(named.get("BITS", 32), named.get("HELD", 0), named.get("ROW_BUFFER", 1))
    )


@global_compiler_lock
def compiled(build: Build) -> bytes:
    """Compile the kernel to an object file.

    The layouts are those of the launch's share, scratch memory and arguments.
    """
    share, scratch, arguments = build.layouts
    starts = list(accumulate(map(length_of, build.layouts), initial=SHARE))
    names = {
        "RESUMABLE": hasattr(build.kernel, "resumable"),
        "share_in": UNPACKER.reader(share, starts[0]),
        "scratch_in": UNPACKER.scratch_reader(scratch, starts[1]),
        "arguments_in": UNPACKER.reader(arguments, starts[2]),
    }
    entry = _linker(build.constants).entry(_launch, build.kernel, names)
    launch = translate(entry, (Pointer(types.int64), types.int64))
    module = binding.parse_assembly(str(_callable_from_c(launch)))
    launch.library.link_into(module)
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name != ENTRY:
            symbol.linkage = "internal"  # so that a step vanishes once it is inlined
    machine = target_machine(build.target)
    tuning = binding.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization = True
    passes = binding.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    return machine.emit_object(module)


def _callable_from_c(launch: Any) -> ir.Module:
    """A module that wraps the launch as the C function `int64 ENTRY(int64 *words, int64 slot)`."""
    context, signature = launch.target_context, launch.signature
    module = launch.library.codegen._create_empty_module(ENTRY)
    function = ir.Function(module, ir.FunctionType(I64, [I64.as_pointer(), I64]), ENTRY)
    builder = ir.IRBuilder(function.append_basic_block())
    _, done = context.call_internal_no_propagate(builder, launch.fndesc, signature, function.args)
    builder.ret(builder.zext(done, I64))
    return module
