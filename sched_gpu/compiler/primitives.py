"""The primitives of steps/team.py that are the same LLVM code on both back ends, and those that open a launch."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types

from sched_gpu.compiler.loops import span
from sched_gpu.compiler.types import I64, Lanes, Pointer, Table, as_lanes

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
        return emitting(Pointer(types.int64), (), lambda builder: allocate(builder, I64, 8))

    def lanes(context: Any, value: Any) -> Any:
        return emitting(kind, (value,), lambda builder, scalar: as_lanes(builder, scalar, value, kind))

    def lanewise(emit: Emit, *arguments: Any) -> Any:
        def broadcast(builder: Any, *values: Any) -> Any:
            return emit(builder, *(as_lanes(builder, value, have, kind) for value, have in zip(values, arguments)))

        return emitting(kind, arguments, broadcast)

    def select(context: Any, mask: Any, yes: Any, no: Any) -> Any:
        return lanewise(ir.IRBuilder.select, mask, yes, no)

    def monus(context: Any, a: Any, b: Any) -> Any:
        def emit(builder: Any, a: Any, b: Any) -> Any:
            return builder.sub(builder.select(builder.icmp_unsigned(">", a, b), a, b), b)

        return lanewise(emit, a, b)

    def scaled(context: Any, value: Any, times: Any, over: Any) -> Any:
        def emit(builder: Any, *values: Any) -> Any:
            a, b, c = (builder.sitofp(each, kind.of(ir.FloatType())) for each in values)
            return builder.fptosi(builder.fdiv(builder.fmul(a, b), c), kind.llvm)

        return lanewise(emit, value, times, over)

    def pointers(context: Any, arguments: Any) -> Any:
        """The arguments of a launch, with pointers and tables in place of arrays."""
        result = _converted(arguments, 0, False)
        return result(arguments), lambda c, b, _, values: _convert(c, b, arguments, result, values[0], None)

    def scratch_of(context: Any, scratch: Any, slot: Any) -> Any:
        """One team's part of arrays whose first axis is the slot."""
        result = _converted(scratch, 1, False)
        return result(scratch, types.int64), lambda c, b, _, values: _convert(c, b, scratch, result, *values)

    def interleaved_scratch_of(context: Any, scratch: Any, slot: Any) -> Any:
        """One thread's part of such arrays, interleaved with the rest of its warp so that accesses coalesce."""
        result = _converted(scratch, 1, True)
        return result(scratch, types.int64), lambda c, b, _, values: _convert(c, b, scratch, result, *values)

    found = (private, lanes, select, monus, scaled, pointers, scratch_of, interleaved_scratch_of)
    return {function.__name__: intrinsic(function) for function in found} | {"span": span}


def _converted(kind: Any, dropped: int, interleaved: bool) -> Any:
    if isinstance(kind, types.BaseTuple):
        parts = [_converted(part, dropped, interleaved) for part in kind]
        return types.BaseTuple.from_types(parts, getattr(kind, "instance_class", None))
    if isinstance(kind, types.Array):
        return Table(kind.dtype) if kind.ndim - dropped == 2 else Pointer(kind.dtype, 32 if interleaved else 1)
    return kind


def _convert(context: Any, builder: Any, have: Any, want: Any, value: Any, slot: Any) -> Any:
    if isinstance(have, types.BaseTuple):
        parts = [
            _convert(context, builder, have[index], want[index], builder.extract_value(value, index), slot)
            for index in range(len(have))
        ]
        return context.make_tuple(builder, want, parts)
    if not isinstance(have, types.Array):
        return value
    array = context.make_array(have)(context, builder, value)
    strides = [
        builder.udiv(builder.extract_value(array.strides, axis), I64(have.dtype.bitwidth // 8))
        for axis in range(have.ndim)
    ]
    first = array.data
    if slot is not None:
        lane = builder.and_(slot, I64(getattr(want, "stride", 1) - 1))
        first = builder.gep(first, [builder.add(builder.mul(builder.sub(slot, lane), strides[0]), lane)])
    if isinstance(want, Pointer):
        return first
    table = builder.insert_value(context.get_value_type(want)(ir.Undefined), first, 0)
    return builder.insert_value(table, strides[-2], 1)
