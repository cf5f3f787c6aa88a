"""The `range` of compiled steps: a counter and a comparison, as in C.

Numba's own divides to find the number of turns and counts them down, which costs a GPU eight instructions a turn.
"""

from typing import Any

from numba import types

from sched_gpu.compiler.types import I64


class Span(types.SimpleIteratorType):
    def __init__(self) -> None:
        super().__init__("Span", types.int64)


class span:
    """The linker puts this in place of `range`."""


def install(extending: Any) -> None:
    @extending.register_model(Span)
    class Model(extending.models.StructModel):
        def __init__(self, manager: Any, kind: Span) -> None:
            fields = [("at", types.EphemeralPointer(types.int64)), ("stop", types.int64), ("step", types.int64)]
            super().__init__(manager, kind, fields)

    extending.type_callable(span)(lambda context: lambda first, stop=None, step=None: Span())

    @extending.lower_builtin(span, types.VarArg(types.Integer))
    def begin(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given = [context.cast(builder, value, kind, types.int64) for value, kind in zip(values, signature.args)]
        loop = context.make_helper(builder, Span())
        first, loop.stop, loop.step = ([I64(0)] * (len(given) == 1) + given + [I64(1)])[:3]
        with builder.goto_entry_block():
            counter = builder.alloca(I64)
        builder.store(first, counter)
        loop.at = counter
        return loop._getvalue()

    @extending.lower_builtin("iternext", Span)
    def advance(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        loop, turn = (
            context.make_helper(builder, Span(), values[0]),
            context.make_helper(builder, signature.return_type),
        )
        turn.first = at = builder.load(loop.at)
        upwards = builder.icmp_signed(">", loop.step, I64(0))
        turn.second = builder.select(upwards, *(builder.icmp_signed(way, at, loop.stop) for way in "<>"))
        builder.store(builder.add(at, loop.step, flags=["nsw"]), loop.at)
        return turn._getvalue()
