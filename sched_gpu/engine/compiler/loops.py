"""Implements `range` in compiled steps as a counter and a comparison, as in C.

Numba's own `range` divides to find the number of turns and then counts them down, which costs a GPU eight instructions
in each turn.
"""

from typing import Any

from llvmlite import ir
from numba import types

from sched_gpu.engine.compiler.types import I32, I64, resize


class Span(types.SimpleIteratorType):
    def __init__(self, counter: Any) -> None:
        self.counter = counter
        super().__init__(f"Span_{counter}", types.int64)


class span:
    """The linker puts this in place of `range`."""


def install(extending: Any, gpu: bool = False) -> None:
    """Teach the loops to one compiler. On a GPU, a loop with a step counts in 32 bits and is not unrolled.

    Those are the loops that a team shares. They make few turns, so unrolling them would only fill the registers.
    """

    @extending.register_model(Span)
    class Model(extending.models.StructModel):
        def __init__(self, manager: Any, kind: Span) -> None:
            fields = [("at", types.EphemeralPointer(kind.counter)), ("stop", kind.counter), ("step", kind.counter)]
            super().__init__(manager, kind, fields)

    def typer(first: Any, stop: Any = None, step: Any = None) -> Span:
        return Span(types.int32 if gpu and step else types.int64)

    extending.type_callable(span)(lambda context: typer)

    @extending.lower_builtin(span, types.VarArg(types.Integer))
    def begin(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = signature.return_type
        given = [context.cast(builder, value, have, kind.counter) for value, have in zip(values, signature.args)]
        loop = context.make_helper(builder, kind)
        first, loop.stop, loop.step = ([I64(0)] * (len(given) == 1) + given + [I64(1)])[:3]
        with builder.goto_entry_block():
            counter = builder.alloca(first.type)
        builder.store(first, counter)
        loop.at = counter
        return loop._getvalue()

    @extending.lower_builtin("iternext", Span)
    def advance(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        loop = context.make_helper(builder, signature.args[0], values[0])
        turn, at = context.make_helper(builder, signature.return_type), builder.load(loop.at)
        if at.type == I32:
            rolled = builder.asm(ir.FunctionType(ir.VoidType(), []), r".pragma \22nounroll\22;", "", [], True)
            rolled.attributes.add("convergent")  # LLVM unrolls no such loop unless it knows the number of turns
        turn.first = resize(builder, at, I64, signed=True)
        upwards = builder.icmp_signed(">", loop.step, at.type(0))
        turn.second = builder.select(upwards, *(builder.icmp_signed(way, at, loop.stop) for way in "<>"))
        builder.store(builder.add(at, loop.step, flags=["nsw"]), loop.at)
        return turn._getvalue()
