"""A launch is a kernel together with its constants, its scratch memory and the tables that it is always given."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.engine.arguments import NOTHING, Layout, OnChip, Packed, declared_layout
from sched_gpu.engine.builds import Constants


def rounded_up(count: int, multiple: int) -> int:
    return -(-count // multiple) * multiple


class Space(NamedTuple):
    """The scratch memory that one team needs for one purpose: a table of `rows` x `size` items, or a single row."""

    size: int
    dtype: Any = np.int32
    rows: int = 0
    on_chip: bool = False  # Whether it lies in a GPU's shared memory: see `Backend.on_chip_bytes`.

    @property
    def shape(self) -> tuple[int, ...]:
        if self.rows:
            return self.rows + 8, self.size  # The spare rows keep two threads off the same cache line.
        return (rounded_up(self.size, 32),)

    @property
    def bytes(self) -> int:
        return math.prod(self.shape) * np.dtype(self.dtype).itemsize

    @property
    def layout(self) -> Layout:
        """Its layout among a launch's words. Outside shared memory, the array has a further axis for the teams."""
        return (OnChip(np.dtype(self.dtype)), 1) if self.on_chip else (np.dtype(self.dtype), 1 + len(self.shape))


def spaces_in(scratch: Any) -> list[Space]:
    return [scratch] if isinstance(scratch, Space) else [space for part in scratch for space in spaces_in(part)]


def _layout_of(scratch: Any) -> Layout:
    return scratch.layout if isinstance(scratch, Space) else (type(scratch), tuple(map(_layout_of, scratch)))


@dataclass(eq=False)
class Launch:
    """The back end fills in the fields from `slots` on, and its subclass adds what else it learns of the kernel."""

    kernel: Any
    constants: Constants = ()
    spaces: Any = None  # The kernel's named tuple of scratch memory, with a Space or such a tuple in each field.
    tables: tuple[Packed, ...] = ()  # The kernel's first arguments.
    # Whether a few items go on for far longer than their time slice before they can pause. A shorter slice would then
    # not shorten a GPU's launch, and only leave the other items idle.
    has_stragglers: bool = False
    slots: int = 0  # So many teams have scratch memory.
    scratch: Packed = NOTHING
    layout: Layout = None  # The layout of the latest arguments.
    function: Any = None  # The machine code for that layout.

    def __post_init__(self) -> None:
        self.solo, self.resumable = hasattr(self.kernel, "solo"), hasattr(self.kernel, "resumable")

    @cached_property
    def slot_bytes(self) -> int:
        return sum(space.bytes for space in spaces_in(self.spaces or ()))

    @cached_property
    def on_chip_bytes(self) -> int:
        return sum(space.bytes for space in spaces_in(self.spaces or ()) if space.on_chip)

    @cached_property
    def scratch_layout(self) -> Layout:
        return _layout_of(self.spaces) if self.spaces else None

    @cached_property
    def declared_layout(self) -> Layout:
        """The layout of the arguments by the kernel's signature, with which it can be compiled before there are any."""
        skipped = 2 + self.resumable + len(self.tables)  # Skip the item, the scratch memory and the time slice.
        declared = [kind for name, kind in self.kernel.__annotations__.items() if name != "return"][skipped:]
        rest = (declared_layout(each, dict(self.constants).get("BITS", 32)) for each in declared)
        return tuple, (*(table.layout for table in self.tables), *rest)
