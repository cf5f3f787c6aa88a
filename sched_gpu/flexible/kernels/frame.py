"""One large schedule in the order of time, with the heads and tails that frame its windows."""

from typing import NamedTuple

from sched_gpu.engine.language.stints import Stint, resumable
from sched_gpu.engine.language.team import Pointer, Table, inline, solo
from sched_gpu.flexible.kernels.data import Shop, Work
from sched_gpu.flexible.kernels.decode import sort_by_key
from sched_gpu.flexible.kernels.recurrence import lag_between, not_before

HEADS, TAILS, SORT, BORDERS, FRAMED = range(5)  # the stages
VISITING = 80  # a GPU's instructions for one operation in one stage


class Frame(NamedTuple):
    genes: Pointer
    rank: Pointer  # by operation
    end: Pointer
    tail: Pointer  # the longest path from its start
    opens: Table  # [window][k]: when the machine is done with what lies before the window
    closes: Table  # the tail of its first operation behind the window


class Stretch(NamedTuple):
    """Neighbouring windows of `size` positions of the order. The first and the last may be cut short."""

    first: int
    size: int
    windows: int


@inline
def span_of(shop: Shop, stretch: Stretch, window: int) -> tuple[int, int]:
    first = stretch.first + window * stretch.size
    return max(first, 0), min(first + stretch.size, shop.operations)


@inline
def arrival_at(shop: Shop, frame: Frame, option: int) -> int:
    """The earliest start, if the machine were free."""
    previous, ready = shop.job_before[shop.operation_of[option]], 0
    if previous != shop.operations:
        ready = frame.end[previous] + lag_between(shop, frame.genes[shop.operations + previous], option)
    return not_before(shop.earliest, option, ready)


@inline
def rest_of_job(shop: Shop, frame: Frame, option: int) -> int:
    """The longest path from the operation's end through its job's next one."""
    following = shop.job_after[shop.operation_of[option]]
    if following == shop.operations:
        return 0
    return lag_between(shop, option, frame.genes[shop.operations + following]) + frame.tail[following]


@inline
def append(shop: Shop, frame: Frame, free: Pointer, operation: int) -> int:
    """To its machine, and return its end."""
    option = frame.genes[shop.operations + operation]
    end = max(free[shop.machine[option]], arrival_at(shop, frame, option)) + shop.time[option]
    frame.end[operation] = free[shop.machine[option]] = end
    return end


@solo
@resumable
def survey(item: int, work: Work, stint: Stint, shop: Shop, frame: Frame, stretch: Stretch) -> bool:
    """Sort the order by the middle between earliest and latest times, which changes no machine's sequence."""
    n, saved, effort = shop.operations, stint.saved, stint.effort
    stage, done = HEADS, 0
    if stint.resumed:
        stage, done = saved[0], saved[1]
    while stage < FRAMED:
        if effort <= 0:
            saved[0], saved[1] = stage, done
            return True
        if stage == SORT:
            done, effort = sort_by_key(work, frame.genes, n, max(done, 1), effort)
        else:
            if done == 0:
                begin_stage(shop, work, frame, stretch, stage)
            stop = min(n, done + 1 + effort // VISITING)
            for index in range(done, stop):
                visit(shop, work, frame, stretch, stage, index)
            effort -= (stop - done) * VISITING
            done = stop
        if done >= n:
            stage, done = stage + 1, 0
    spread_borders(shop, frame, stretch)
    return False


@inline
def begin_stage(shop: Shop, work: Work, frame: Frame, stretch: Stretch, stage: int) -> None:
    for k in range(shop.machines):
        work.limit[k] = 0
        for window in range(stretch.windows if stage == BORDERS else 0):
            frame.opens[window][k] = frame.closes[window][k] = 0


@inline
def visit(shop: Shop, work: Work, frame: Frame, stretch: Stretch, stage: int, index: int) -> None:
    operation = frame.genes[shop.operations - 1 - index if stage == TAILS else index]
    option = frame.genes[shop.operations + operation]
    k = shop.machine[option]
    if stage == HEADS:
        append(shop, frame, work.limit, operation)
    elif stage == TAILS:
        frame.tail[operation] = work.limit[k] = max(work.limit[k], rest_of_job(shop, frame, option)) + shop.time[option]
        work.key[operation] = frame.end[operation] - frame.tail[operation]
    else:  # it bounds the next window on either side, from which `spread_borders` goes on
        frame.rank[operation] = index
        window = -1 if index < stretch.first else min((index - stretch.first) // stretch.size, stretch.windows)
        if window + 1 < stretch.windows:
            frame.opens[window + 1][k] = frame.end[operation]
        if window > 0:
            frame.closes[window - 1][k] = max(frame.closes[window - 1][k], frame.tail[operation])


@inline
def spread_borders(shop: Shop, frame: Frame, stretch: Stretch) -> None:
    for later in range(1, stretch.windows):
        earlier = stretch.windows - 1 - later
        for k in range(shop.machines):
            frame.opens[later][k] = max(frame.opens[later][k], frame.opens[later - 1][k])
            frame.closes[earlier][k] = max(frame.closes[earlier][k], frame.closes[earlier + 1][k])
