"""The primitives that read a launch's words, as engine/arguments.py lays them out."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

from llvmlite import ir
from numba import from_dtype, types

from sched_gpu.engine.arguments import Layout, OnChip, length_of
from sched_gpu.engine.compiler.types import I64, Pointer, Table


@dataclass(frozen=True)
class Unpacker:
    """Makes those primitives for one back end's compiler."""

    intrinsic: Callable[[Any], Any]
    word_at: Callable[[Any, Any, int], Any]  # from the builder, the words and an index
    pointer_to: Callable[[Any, Any, Any], Any]  # from the builder, a word and an LLVM type
    on_chip_pointer_to: Any = None  # the same for an offset into a GPU's shared memory

    def reader(self, layout: Layout, first: int) -> Any:
        """A primitive `read(words)` that gives the values from word `first` on, with pointers and tables in place of
        arrays.
        """
        kind = _type_of(layout, 0, 1)

        def read(context: Any, words: Any) -> Any:
            return kind(words), self._reading(layout, kind, first)

        return self.intrinsic(read)

    def scratch_reader(self, layout: Layout, first: int, interleaved: int = 1) -> Any:
        """A primitive `read(words, slot)` that gives one slot's part of arrays whose first axis is the slot.

        Where a slot is a GPU's thread, the slots that share a warp are `interleaved`, so that their accesses coalesce.
        """
        kind = _type_of(layout, 1, interleaved)

        def read(context: Any, words: Any, slot: Any) -> Any:
            return kind(words, types.int64), self._reading(layout, kind, first)

        return self.intrinsic(read)

    def _reading(self, layout: Layout, kind: Any, first: int) -> Callable[..., Any]:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            words = (self.word_at(builder, values[0], index) for index in count(first))
            return self._value(context, builder, layout, kind, words, values[1] if len(values) > 1 else None)

        return generate

    def _value(self, context: Any, builder: Any, layout: Layout, kind: Any, words: Iterator[Any], slot: Any) -> Any:
        if layout is None:
            return next(words)
        if isinstance(kind, types.BaseTuple):
            parts = [self._value(context, builder, part, want, words, slot) for part, want in zip(layout[1], kind)]
            return context.make_tuple(builder, kind, parts)
        address, *strides = (next(words) for _ in range(length_of(layout)))
        row = kind if isinstance(kind, Pointer) else kind.row
        if isinstance(layout[0], OnChip):
            return self.on_chip_pointer_to(builder, address, row.llvm)
        first = self.pointer_to(builder, address, row.llvm)
        if slot is not None:
            lane = builder.and_(slot, I64(row.stride - 1))
            first = builder.gep(first, [builder.add(builder.mul(builder.sub(slot, lane), strides[0]), lane)])
        if isinstance(kind, Pointer):
            return first
        table = builder.insert_value(context.get_value_type(kind)(ir.Undefined), first, 0)
        return builder.insert_value(table, strides[-1], 1)


def _type_of(layout: Layout, dropped: int, stride: int) -> Any:
    if layout is None:
        return types.int64
    kind, content = layout
    if isinstance(kind, OnChip):
        return Pointer(from_dtype(kind.dtype))
    if isinstance(content, tuple):
        parts = [_type_of(part, dropped, stride) for part in content]
        return types.BaseTuple.from_types(parts, None if kind is tuple else kind)
    return Table(from_dtype(kind)) if content - dropped == 2 else Pointer(from_dtype(kind), stride)
