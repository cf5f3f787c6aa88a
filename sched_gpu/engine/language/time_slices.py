"""Kernels whose items may outlast a launch.

A `@resumable` kernel is `kernel(item, scratch, time_slice, *arguments)`. Once it has spent the stint's effort, it saves what it
holds in variables and returns True. It is then called again with the same scratch memory, until it returns False.
Where it pauses never changes its result.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import Function, Pointer


class TimeSlice(NamedTuple):
    resumed: int  # whether this call goes on from a pause
    instructions: int  # in a GPU's instructions, which the kernel estimates as it goes
    saved: Pointer  # WORDS integers of this member's own, which last through a pause


def resumable(function: Function) -> Function:
    function.resumable = True  # type: ignore[attr-defined]
    return function
