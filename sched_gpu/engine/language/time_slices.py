"""Lets a kernel's item pause at the end of a time slice, and go on in the next launch.

A `@resumable` kernel is `kernel(item, scratch, time_slice, *arguments)`. Once it has spent the slice's instructions, it
saves its variables and returns True. It is then called again with the same scratch memory, until it returns False.
Where it pauses never changes its result.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import Function, Pointer


class TimeSlice(NamedTuple):
    resumed: int  # Whether this call goes on from a pause.
    instructions: int  # The budget in GPU instructions, which the kernel estimates as it goes.
    saved: Pointer  # WORDS integers of this member's own, which last through a pause.


def resumable(function: Function) -> Function:
    function.resumable = True  # type: ignore[attr-defined]
    return function
