"""Measures by how many ticks a decoded schedule breaks the hard rules. model/values/broken.py says how that is scored.

The steps take the first `length` operations of the order, and expect a start of -1 for any others.
"""

from sched_gpu.engine.language.team import Pointer, inline
from sched_gpu.flexible.constraints.breaks.working_time import working_time
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop
from sched_gpu.flexible.recurrence.plain import setup_after, tail_of
from sched_gpu.model.values.broken import MOST_BREACH

# The generator's state has two further words. The first adds up the breaches of pins and of unbroken operations. The
# second says when the last lot comes to the operation that is being placed.
BREACH, LAST_LOT = range(2)
WORDS = 2


def breach_of(shop: Shop, scratch: DecoderScratch, genes: Pointer, length: int) -> int:
    rules, breach = shop.plant.rules, scratch.state[shop.plant.rules.words + BREACH]
    for position in range(length):
        operation = genes[position]
        breach += max(0, overdue(shop, scratch, operation))
        if shop.job_after[operation] == shop.operations:
            breach += past_the_deadline(shop, shop.job_of[operation], scratch.end[operation])
        if rules.blocking:
            start, k = scratch.start[operation], shop.machine[genes[shop.operations + operation]]
            cleared, setup = cleared_for(shop, scratch, genes + shop.operations, operation)
            if cleared >= 0:
                calendar = shop.plant.calendar[k]
                worked = working_time(shop.plant.breaks, calendar, shop.plant.breaks.first[calendar], cleared, start)
                breach += max(0, max(cleared - start, setup - worked))
    return min(breach, MOST_BREACH)


@inline
def past_the_deadline(shop: Shop, job: int, end: int) -> int:
    return max(0, end + tail_of(shop, job) - shop.plant.rules.deadline[job])


@inline
def overdue(shop: Shop, scratch: DecoderScratch, operation: int) -> int:
    """By how much the operation starts after its job's longest wait. It is negative if there is time left."""
    return scratch.start[operation] - scratch.end[shop.job_before[operation]] - shop.plant.rules.longest[operation]


def cleared_for(shop: Shop, scratch: DecoderScratch, choice: Pointer, operation: int) -> tuple[int, int]:
    """Under blocking, when the batch before the operation has left the machine, and the setup that follows.

    The time is -1 if no job stays beyond its end, or if the operation leads no batch.
    """
    plant, none, k, cleared = shop.plant, shop.operations, shop.machine[choice[operation]], -1
    previous = member = scratch.before[operation]
    if previous == none:
        for index in range(plant.rules.first_blocker[k], plant.rules.first_blocker[k + 1]):
            cleared = max(cleared, left_at(shop, scratch, choice, plant.rules.blockers[index], operation))
        return cleared, plant.whole_setups[plant.first_row[k] + plant.family[operation]]
    while member != none and not are_one_batch(scratch, previous, operation):
        if shop.job_after[member] != none:
            cleared = max(cleared, left_at(shop, scratch, choice, member + 1, operation))
        member = scratch.before[member]
        if member != none and not are_one_batch(scratch, member, previous):
            break
    return cleared, setup_after(shop, choice[previous], operation)


@inline
def are_one_batch(scratch: DecoderScratch, operation: int, other: int) -> bool:
    """Whether two operations of one machine are."""
    return operation == other or scratch.start[operation] == scratch.start[other] < min(
        scratch.end[operation], scratch.end[other]
    )


@inline
def left_at(shop: Shop, scratch: DecoderScratch, choice: Pointer, onward: int, following: int) -> int:
    """When a job leaves a machine for its `onward` operation, or -1 if that is in the following batch there."""
    stays = shop.machine[choice[onward]] == shop.machine[choice[following]]
    return -1 if stays and are_one_batch(scratch, onward, following) else scratch.start[onward]
