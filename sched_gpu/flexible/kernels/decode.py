"""From genes to a schedule and its value, by one thread."""

from typing import NamedTuple

from sched_gpu.engine.language.stints import Stint, resumable
from sched_gpu.engine.language.team import NEVER, Pointer, Pointer64, Table32, inline, solo
from sched_gpu.flexible.kernels.data import DEVIATION, LOOKBACK, MAKESPAN, MAX_WORKLOAD, Shop, Work
from sched_gpu.flexible.kernels.recurrence import end_of, lag_between, mend, not_before, parts_done

MERGING = 40  # a GPU's instructions for an item in one pass of the sort
APPENDING = 400  # and for appending an operation, where its machine has breaks
FILLED = -1  # the stage after the last of `fill_gaps`


class Sorting(NamedTuple):
    """All that the sort needs of its scratch memory."""

    key: Pointer
    spare: Pointer


def clear(shop: Shop, work: Work) -> None:
    work.end[shop.operations] = 0
    for k in range(shop.machines):
        work.last_on[k], work.load[k] = shop.operations, shop.loads[k]


@inline
def arrival(shop: Shop, work: Work, choice: Pointer, operation: int, option: int) -> int:
    """The earliest start, if the machine were free."""
    if shop.job_before[operation] != shop.operations:
        ready = work.end[operation - 1] + lag_between(shop, choice[operation - 1], option)
    else:
        ready = parts_done(shop, work.end, operation)
    return not_before(shop.earliest, option, ready)


@inline
def window(shop: Shop, work: Work, choice: Pointer, option: int, ready: int, lookback: int) -> tuple[int, int]:
    """The earliest start on the option's machine among its last gaps, and the operation that would follow."""
    time, previous = shop.time[option], work.last_on[shop.machine[option]]
    start, following = max(ready, work.end[previous]), shop.operations
    while lookback > 0 and previous != shop.operations and ready + time <= work.start[previous]:
        earlier = max(ready, work.end[work.before[previous]])
        if earlier + time <= work.start[previous]:
            start, following = earlier, previous
        previous = work.before[previous]
        lookback -= 1
    return start, following


def place(shop: Shop, work: Work, genes: Pointer, first: int, stop: int, lookback: int) -> None:
    """Schedule the operations at positions [first, stop) of the order."""
    choice = genes + shop.operations
    for position in range(first, stop):
        operation = genes[position]
        option = choice[operation]
        ready = arrival(shop, work, choice, operation, option)
        start, following = window(shop, work, choice, option, ready, lookback)
        k = shop.machine[option]
        if following == shop.operations:
            work.before[operation], work.last_on[k] = work.last_on[k], operation
        else:
            work.before[operation], work.before[following] = work.before[following], operation
        work.start[operation], work.end[operation] = start, end_of(shop, option, start)
        work.load[k] += shop.time[option]


def merge_runs(work: Work | Sorting, items: Pointer, count: int, width: int) -> None:
    """One pass of a stable merge sort by `work.key`, which takes linear time on items that are nearly in order."""
    for first in range(0, count - width, 2 * width):
        right, stop = first + width, min(first + 2 * width, count)
        if work.key[items[right - 1]] <= work.key[items[right]]:
            continue
        for index in range(width):
            work.spare[index] = items[first + index]
        left = 0
        while left < width:
            if right < stop and work.key[items[right]] < work.key[work.spare[left]]:
                items[left + right - width] = items[right]
                right += 1
            else:
                items[left + right - width] = work.spare[left]
                left += 1


def sort_by_key(work: Work, items: Pointer, count: int, width: int, effort: int) -> tuple[int, int]:
    """Go on from sorted runs of `width`, 1 at first. Returns the width reached and the effort left."""
    while width < count and effort > 0:
        merge_runs(work, items, count, width)
        width *= 2
        effort -= MERGING * count
    return width, effort


@inline
def key_by_start(shop: Shop, work: Work) -> None:
    """Of operations that start together, those that take no time come first."""
    for operation in range(shop.operations):
        work.key[operation] = 2 * work.start[operation] + (work.end[operation] > work.start[operation])


def sort_by_start(shop: Shop, work: Work, genes: Pointer) -> None:
    """After filling gaps, make the order one that gives the same schedule by appending."""
    key_by_start(shop, work)
    sort_by_key(work, genes, shop.operations, 1, NEVER)


@inline
def placing_effort(operations: int, machines: int) -> int:
    """A GPU's instructions to find one operation a gap on one machine."""
    return 100 + 5 * min(LOOKBACK, operations // machines)


def fill_gaps(shop: Shop, work: Work, genes: Pointer, stage: int, effort: int) -> int:
    """Go on with placing and `sort_by_start` from a stage, 0 at first. Returns the next stage, or FILLED.

    The genes are valid after every stage.
    """
    n, each = shop.operations, placing_effort(shop.operations, shop.machines)
    if stage == 0:
        mend(shop, work, genes)
        clear(shop, work)
    if stage < n:
        stop = min(n, stage + 1 + effort // each)
        place(shop, work, genes, stage, stop, LOOKBACK)
        if stop < n:
            return stop
        key_by_start(shop, work)
        effort -= (n - stage) * each
        stage = n + 1
    width, _ = sort_by_key(work, genes, n, stage - n, effort)
    return n + width if width < n else FILLED


def value_of(shop: Shop, work: Work, genes: Pointer, objective: int) -> int:
    if objective == DEVIATION:
        return deviation_at_best(shop, work, genes, hold_back(shop, work, genes))
    makespan, most, total = shop.past_makespan, 0, 0
    for k in range(shop.machines):
        makespan = max(makespan, work.end[work.last_on[k]])
        most = max(most, work.load[k])
        total += work.load[k]
    return makespan if objective == MAKESPAN else most if objective == MAX_WORKLOAD else total


def hold_back(shop: Shop, work: Work, genes: Pointer) -> int:
    """Move early jobs towards their due dates as far as makes no job later, and sum earliness and tardiness."""
    choice, total = genes + shop.operations, shop.past_deviation
    for k in range(shop.machines):
        work.limit[k] = shop.horizon
    for position in range(shop.operations - 1, -1, -1):
        operation = genes[position]
        k = shop.machine[choice[operation]]
        if shop.job_after[operation] == shop.operations:
            due = shop.due[shop.job_of[operation]]
            end = max(work.end[operation], min(due, work.limit[k]))
            total += max(end - due, due - end)
        else:
            lag = lag_between(shop, choice[operation], choice[operation + 1])
            end = min(work.limit[k], work.key[operation + 1] - lag)
        work.key[operation] = work.limit[k] = end - shop.time[choice[operation]]
    return total


@inline
def deviation_at_best(shop: Shop, work: Work, genes: Pointer, held_back: int) -> int:
    """After `hold_back`, whose starts are in `work.key`. waiting.py replaces this where a shop is timed exactly."""
    return held_back


def decode(shop: Shop, work: Work, genes: Pointer, objective: int, lookback: int) -> int:
    mend(shop, work, genes)
    clear(shop, work)
    place(shop, work, genes, 0, shop.operations, lookback)
    if lookback:
        sort_by_start(shop, work, genes)
    return value_of(shop, work, genes, objective)


def copy_genes(shop: Shop, source: Pointer, target: Pointer) -> None:
    for index in range(2 * shop.operations):
        target[index] = source[index]


@solo
def evaluate(
    item: int, work: Work, shop: Shop, genes: Table32, values: Pointer64, objective: int, lookback: int
) -> None:
    values[item] = decode(shop, work, genes[item], objective, lookback)


@solo
@resumable
def evaluate_large(
    item: int, work: Work, stint: Stint, shop: Shop, genes: Table32, values: Pointer64, objective: int, lookback: int
) -> bool:
    """`evaluate`, for a shop on which that outlasts a launch. The lookback is LOOKBACK or 0."""
    stage = stint.saved[0] if stint.resumed else 0
    if lookback:
        stint.saved[0] = fill_gaps(shop, work, genes[item], stage, stint.effort)
    else:
        stint.saved[0] = append_some(shop, work, genes[item], stage, stint.effort)
    if stint.saved[0] != FILLED:
        return True
    values[item] = value_of(shop, work, genes[item], objective)
    return False


def append_some(shop: Shop, work: Work, genes: Pointer, first: int, effort: int) -> int:
    """Go on with appending from a position, 0 at first. Returns the next position, or FILLED."""
    if first == 0:
        mend(shop, work, genes)
        clear(shop, work)
    stop = min(shop.operations, first + 1 + effort // APPENDING)
    place(shop, work, genes, first, stop, 0)
    return stop if stop < shop.operations else FILLED
