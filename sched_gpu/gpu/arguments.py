"""A launch's arguments as 64-bit words. gpu/unpacking.py turns them back, inside the kernel.

A number takes a word. An array takes its address, and then the stride in items of each axis but the last. The *layout*
says which is which: None for a number, `(dtype, axes)` for an array, and `(class, layouts)` for a tuple.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from sched_gpu.gpu.cuda import cupy

Layout = Any


@dataclass(frozen=True, slots=True)
class Packed:
    layout: Layout
    words: list[int]
    value: Any  # keeps the arrays alive


class Share(NamedTuple):
    """The first words of every launch: `slots` teams or threads take the items [first, stop) in turn."""

    first: int
    stop: int
    slots: int
    lanes: int  # of a warp that a solo kernel uses


class Pausing(NamedTuple):
    """What the launch of a resumable kernel needs besides."""

    resumed: int
    effort: int
    number: int  # of this launch
    last_paused: Any  # [0]: the number of the last launch in which an item paused
    saved: Any  # a row for each thread: whether it paused, and then the kernel's own words


def packed(value: Any) -> Packed:
    """Parts of a tuple may be Packed already."""
    words: list[int] = []
    return Packed(pack(value, words), words, value)


def pack(value: Any, words: list[int]) -> Layout:
    """Append the value's words."""
    if isinstance(value, tuple):
        layouts: list[Layout] = []
        for part in value:  # the usual parts are dealt with here, as this is most of what a launch costs the host
            if type(part) is int:
                words.append(part)
                layouts.append(None)
            elif type(part) is Packed:
                words += part.words
                layouts.append(part.layout)
            else:
                layouts.append(pack(part, words))
        return type(value), tuple(layouts)
    if not isinstance(value, cupy.ndarray):
        words.append(value)
        return None
    words.append(value.data.ptr)
    if value.ndim > 1:
        words += [stride // value.itemsize for stride in value.strides[:-1]]
    return value.dtype, value.ndim


def length_of(layout: Layout) -> int:
    if layout is None:
        return 1
    return sum(map(length_of, layout[1])) if isinstance(layout[1], tuple) else layout[1]
