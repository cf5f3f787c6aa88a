"""The primitives of engine/language/team.py that are the same LLVM code on both back ends."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types

from sched_gpu.engine.compiler.loops import span
from sched_gpu.engine.compiler.types import F32, I64, Lanes, Pairs, Pointer, Reals, as_lanes, greater, repeat
from sched_gpu.engine.language.team import WORDS

Emit = Callable[..., Any]


def emitting(result: Any, arguments: tuple[Any, ...], emit: Emit) -> tuple[Any, Emit]:
    """What an intrinsic returns, where `emit(builder, *values)` gives the result."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value = emit(builder, *values)
        return context.get_dummy_value() if result == types.none else value

    return result(*arguments), generate


def allocate(builder: Any, item: Any, count: int) -> Any:
    with builder.goto_entry_block():
        block = builder.alloca(ir.ArrayType(item, count))
        return builder.bitcast(block, getattr(item, "element", item).as_pointer())


def common(intrinsic: Any, kind: Lanes) -> dict[str, Any]:
    def private(context: Any) -> Any:
        return emitting(Pointer(types.int64, read="private"), (), lambda builder: allocate(builder, I64, WORDS))

    def lanes(context: Any, value: Any) -> Any:
        return emitting(kind, (value,), lambda builder, scalar: as_lanes(builder, scalar, value, kind))

    def lanewise(emit: Emit, *arguments: Any) -> Any:
        def broadcast(builder: Any, *values: Any) -> Any:
            return emit(builder, *(as_lanes(builder, value, have, kind) for value, have in zip(values, arguments)))

        return emitting(kind, arguments, broadcast)

    def select(context: Any, mask: Any, yes: Any, no: Any) -> Any:
        return lanewise(ir.IRBuilder.select, mask, yes, no)

    def monus(context: Any, a: Any, b: Any) -> Any:
        def emit(builder: Any, x: Any, y: Any) -> Any:
            return builder.sub(greater(builder, a, x, y), y)

        return emitting(a, (a, b), emit) if isinstance(a, Pairs) else lanewise(emit, a, b)

    def scaled(context: Any, value: Any, times: Any, over: Any) -> Any:
        def emit(builder: Any, *values: Any) -> Any:
            a, b, c = (builder.sitofp(each, kind.of(F32)) for each in values)
            return builder.fptosi(builder.fdiv(builder.fmul(a, b), c), kind.llvm)

        return lanewise(emit, value, times, over)

    real = Reals(kind.width)

    def reals(context: Any, value: Any) -> Any:
        def emit(builder: Any, number: Any) -> Any:
            if isinstance(value, Lanes):
                return builder.sitofp(number, real.llvm)
            return repeat(builder, builder.sitofp(number, F32), kind.width)

        return emitting(real, (value if isinstance(value, Lanes) else types.int64,), emit)

    def reals_in(context: Any, word: Any) -> Any:
        return emitting(real, (types.int32,), lambda b, bits: repeat(b, b.bitcast(bits, F32), kind.width))

    def truncated(context: Any, value: Any) -> Any:
        return emitting(kind, (value,), lambda builder, number: builder.fptosi(number, kind.llvm))

    def zeros_like(context: Any, array: Any) -> Any:
        return emitting(array.item, (array,), lambda builder, _: array.item.llvm(None))

    found = (private, lanes, select, monus, scaled, reals, reals_in, truncated, zeros_like)
    return {function.__name__: intrinsic(function) for function in found} | {"own_range": span}
