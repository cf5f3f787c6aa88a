"""The primitives that read a launch's words, as gpu/arguments.py lays them out."""

from collections.abc import Iterator
from typing import Any

from llvmlite import ir
from numba import from_dtype, types

from sched_gpu.compiler.types import I64, Pointer, Table
from sched_gpu.gpu.arguments import Layout, length_of
from sched_gpu.gpu.team import extending, global_pointer
from sched_gpu.steps.team import LANES


def reader(layout: Layout, first: int) -> Any:
    """`read(words)` gives the values that begin at word `first`, with pointers and tables in place of arrays."""

    def read(context: Any, words: Any) -> Any:
        kind = _type_of(layout, 0, 1)
        return kind(words), lambda c, b, _, values: _value(c, b, layout, kind, _words(b, values[0], first), None)

    return extending.intrinsic(read)


def scratch_reader(layout: Layout, first: int, interleaved: bool) -> Any:
    """`read(words, slot)` gives one slot's part of arrays whose first axis is the slot.

    Where a slot is a thread, 32 of them are `interleaved`, so that a warp's accesses coalesce.
    """

    def read(context: Any, words: Any, slot: Any) -> Any:
        kind = _type_of(layout, 1, LANES if interleaved else 1)

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return _value(context, builder, layout, kind, _words(builder, values[0], first), values[1])

        return kind(words, types.int64), generate

    return extending.intrinsic(read)


def _words(builder: Any, words: Any, first: int) -> Iterator[Any]:
    return (builder.extract_value(words, index) for index in range(first, words.type.count))


def _type_of(layout: Layout, dropped: int, stride: int) -> Any:
    if layout is None:
        return types.int64
    kind, content = layout
    if isinstance(content, tuple):
        parts = [_type_of(part, dropped, stride) for part in content]
        return types.BaseTuple.from_types(parts, None if kind is tuple else kind)
    return Table(from_dtype(kind)) if content - dropped == 2 else Pointer(from_dtype(kind), stride)


def _value(context: Any, builder: Any, layout: Layout, kind: Any, words: Iterator[Any], slot: Any) -> Any:
    if layout is None:
        return next(words)
    if isinstance(kind, types.BaseTuple):
        parts = [_value(context, builder, part, want, words, slot) for part, want in zip(layout[1], kind)]
        return context.make_tuple(builder, kind, parts)
    address, *strides = (next(words) for _ in range(length_of(layout)))
    row = kind if isinstance(kind, Pointer) else kind.row
    first = global_pointer(builder, address, row.llvm)
    if slot is not None:
        lane = builder.and_(slot, I64(row.stride - 1))
        first = builder.gep(first, [builder.add(builder.mul(builder.sub(slot, lane), strides[0]), lane)])
    if isinstance(kind, Pointer):
        return first
    table = builder.insert_value(context.get_value_type(kind)(ir.Undefined), first, 0)
    return builder.insert_value(table, strides[-1], 1)
