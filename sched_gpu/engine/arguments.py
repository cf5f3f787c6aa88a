"""Packs a launch's arguments into 64-bit words. compiler/unpacking.py turns them back inside the kernel.

A number takes one word. An array takes its address, and then the stride in items of each axis but the last. The
*layout* says which is which: None for a number, `(dtype, axes)` for an array, and `(class, layouts)` for a tuple. An
array in a GPU's shared memory has the layout `(OnChip(dtype), 1)`, and its word is its offset there in bytes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

Layout = Any


@dataclass(frozen=True)
class OnChip:
    dtype: Any


@dataclass(frozen=True, slots=True)
class Packed:
    layout: Layout
    words: list[int]
    value: Any  # This keeps the arrays alive.


NOTHING = Packed(None, [0], 0)


@dataclass(frozen=True, slots=True)
class Packer:
    """Packs arguments whose arrays are those of one back end."""

    array: Any  # The class of those arrays.
    address_of: Callable[[Any], int]

    def packed(self, value: Any) -> Packed:
        """Pack a value. The parts of a tuple may be packed already."""
        words: list[int] = []
        return Packed(self.pack(value, words), words, value)

    def pack(self, value: Any, words: list[int]) -> Layout:
        """Append the value's words, and return its layout."""
        if isinstance(value, tuple):
            layouts: list[Layout] = []
            # The usual parts are handled here, as this loop is most of what a launch costs the host.
            for part in value:
                if type(part) is int:
                    words.append(part)
                    layouts.append(None)
                elif type(part) is Packed:
                    words += part.words
                    layouts.append(part.layout)
                else:
                    layouts.append(self.pack(part, words))
            return type(value), tuple(layouts)
        if not isinstance(value, self.array):
            words.append(value)
            return None
        words.append(self.address_of(value))
        if value.ndim > 1:
            words += [stride // value.itemsize for stride in value.strides[:-1]]
        return value.dtype, value.ndim


@cache
def declared_layout(annotation: Any, lane_bits: int = 32) -> Layout:
    """The layout of a kernel's parameter, from its annotation: an int, an array type such as `Table32`, or a tuple of
    these.
    """
    if annotation is int:
        return None
    if isinstance(annotation, type) and issubclass(annotation, tuple):
        return annotation, tuple(declared_layout(part, lane_bits) for part in annotation.__annotations__.values())
    bits, axes = annotation.__metadata__
    return np.dtype(float if bits is float else f"int{bits or lane_bits}"), axes


def length_of(layout: Layout) -> int:
    """The number of words in a layout."""
    if layout is None:
        return 1
    return sum(map(length_of, layout[1])) if isinstance(layout[1], tuple) else layout[1]
