"""The primitives that open a launch: they put pointers and tables in place of NumPy's arrays."""

from typing import Any

from llvmlite import ir
from numba import extending, types

from sched_gpu.compiler.types import I64, Pointer, Table


@extending.intrinsic
def pointers(context: Any, arguments: Any) -> Any:
    result = _converted(arguments, 0)
    return result(arguments), lambda c, b, _, values: _convert(c, b, arguments, result, values[0], None)


@extending.intrinsic
def scratch_of(context: Any, scratch: Any, slot: Any) -> Any:
    """One team's part of arrays whose first axis is the slot."""
    result = _converted(scratch, 1)
    return result(scratch, types.int64), lambda c, b, _, values: _convert(c, b, scratch, result, *values)


def _converted(kind: Any, dropped: int) -> Any:
    if isinstance(kind, types.BaseTuple):
        parts = [_converted(part, dropped) for part in kind]
        return types.BaseTuple.from_types(parts, getattr(kind, "instance_class", None))
    if isinstance(kind, types.Array):
        return Table(kind.dtype) if kind.ndim - dropped == 2 else Pointer(kind.dtype)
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
        first = builder.gep(first, [builder.mul(slot, strides[0])])
    if isinstance(want, Pointer):
        return first
    table = builder.insert_value(context.get_value_type(want)(ir.Undefined), first, 0)
    return builder.insert_value(table, strides[-2], 1)
