"""Puts the windows back into their schedule.

Each was searched as if the others stayed, so two may have used the same slack. They are therefore tried from the first
to the last, behind the heads as they now are and before the old tails. One that would lengthen a path stays as it was.
"""

from sched_gpu.engine.language.stints import Stint, resumable
from sched_gpu.engine.language.team import NEVER, Pointer, Pointer64, Table32, inline, solo
from sched_gpu.flexible.kernels.cuts import Cuts
from sched_gpu.flexible.kernels.data import Shop, Work
from sched_gpu.flexible.kernels.frame import VISITING, Frame, Stretch, append, rest_of_job, span_of

TRIES = 3  # of the best searches of one window


@solo
@resumable
def splice(
    item: int,
    work: Work,
    stint: Stint,
    shop: Shop,
    frame: Frame,
    cuts: Cuts,
    stretch: Stretch,
    genes: Table32,
    values: Pointer64,
    searches: int,
) -> bool:
    """`work.load` has when each machine is free, before the window at hand."""
    first, effort = stint.saved[0] if stint.resumed else 0, stint.effort
    for k in range(0 if stint.resumed else shop.machines):
        work.load[k] = frame.opens[0][k]
    for window in range(first, stretch.windows):
        if effort <= 0:
            stint.saved[0] = window
            return True
        kept = cuts.genes[window]
        least = length_with(shop, work, frame, cuts, stretch, window, kept)
        for attempt in range(TRIES):
            search = take_best(values, window, searches, stretch.windows)
            if search >= 0:
                length = length_with(shop, work, frame, cuts, stretch, window, genes[search])
                if length < least + (attempt == 0):
                    least, kept = length, genes[search]
        length_with(shop, work, frame, cuts, stretch, window, kept)
        for k in range(shop.machines):
            work.load[k] = work.limit[k]
        effort -= 2 * (2 + TRIES) * stretch.size * VISITING
    return False


@inline
def take_best(values: Pointer, first: int, stop: int, step: int) -> int:
    """The index of the least value that has not been taken yet, or -1."""
    least, best = NEVER, -1
    for index in range(first, stop, step):
        if values[index] < least:
            least, best = values[index], index
    if best >= 0:
        values[best] = NEVER
    return best


def length_with(shop: Shop, work: Work, frame: Frame, cuts: Cuts, stretch: Stretch, window: int, genes: Pointer) -> int:
    """Write a window's genes into the schedule, and return the longest path through it."""
    first, stop = span_of(shop, stretch, window)
    for k in range(shop.machines):
        work.limit[k] = work.load[k]
    longest = 0
    for position in range(first, stop):
        option = cuts.original[window][genes[stop - first + genes[position - first]]]
        operation = shop.operation_of[option]
        frame.genes[position], frame.genes[shop.operations + operation] = operation, option
        rest = frame.closes[window][shop.machine[option]]
        if shop.job_after[operation] != shop.operations and frame.rank[operation + 1] >= stop:
            rest = max(rest, rest_of_job(shop, frame, option))
        longest = max(longest, append(shop, frame, work.limit, operation) + rest)
    return longest
