"""Replaces the steps of decode.py that fill gaps and delay early jobs, for a shop with setups, breaks or assemblies."""

from sched_gpu.engine.language.team import Pointer, inline, replaces
from sched_gpu.flexible.constraints.breaks.working_time import earliest, latest
from sched_gpu.flexible.decoder.decode import find_start, hold_back
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop
from sched_gpu.flexible.recurrence.plain import lag_between, setup_between


@replaces(find_start)
def window_with_setups(
    shop: Shop, scratch: DecoderScratch, choice: Pointer, option: int, ready: int, lookback: int
) -> tuple[int, int]:
    return find_gap(shop, scratch, choice, option, ready, lookback)


def find_gap(
    shop: Shop, scratch: DecoderScratch, choice: Pointer, option: int, ready: int, lookback: int
) -> tuple[int, int]:
    """The operation after a gap must keep its start. So it must have time for its new setup, and must not gain any."""
    plant, k, time, none = shop.plant, shop.machine[option], shop.time[option], shop.operations
    best, best_following, following, previous = 0, none, none, scratch.last_on[k]
    while True:
        row, free = plant.first_row[k], plant.opens[k]
        if previous != none:
            row, free = plant.row[choice[previous]], scratch.end[previous]
        setup, fits = setup_between(shop, row, shop.operation_of[option]), True
        if following != none:
            next_setup = setup_between(shop, plant.row[option], following)
            fits = max(ready, free + setup) + time + next_setup <= scratch.start[following]
            fits &= setup + time + next_setup >= setup_between(shop, row, following)
        if fits:
            start, end = earliest(plant, k, max(ready, earliest(plant, k, free, setup)[1]), time)
            if following == none or keeps_its_start(shop, scratch, option, start, end, following):
                best, best_following = start, following
        if lookback <= 0 or previous == none or ready + time > scratch.start[previous]:
            return best, best_following
        following, previous, lookback = previous, scratch.before[previous], lookback - 1


@inline
def keeps_its_start(shop: Shop, scratch: DecoderScratch, option: int, start: int, end: int, following: int) -> bool:
    """Whether the following operation can keep its start.

    The two must not start together, or sorting might exchange them.
    """
    setup = setup_between(shop, shop.plant.row[option], following)
    return (
        start < scratch.start[following]
        and earliest(shop.plant, shop.machine[option], end, setup)[1] <= scratch.start[following]
    )


@replaces(hold_back)
def hold_back_in_a_plant(shop: Shop, scratch: DecoderScratch, genes: Pointer) -> int:
    return wait_for_due_dates(shop, scratch, genes)


def wait_for_due_dates(shop: Shop, scratch: DecoderScratch, genes: Pointer) -> int:
    """Hold early jobs back, from the last operation to the first.

    `scratch.limit` has the operation that follows on each machine, and `scratch.key` has the starts.
    """
    plant, none, choice, total = shop.plant, shop.operations, genes + shop.operations, shop.past_deviation
    for k in range(shop.machines):
        scratch.limit[k] = none
    for position in range(none - 1, -1, -1):
        operation = genes[position]
        option, job = choice[operation], shop.job_of[operation]
        k, due, is_last = shop.machine[option], shop.due[job], shop.job_after[operation] == none
        deadline = due if is_last else scratch.key[operation + 1] - lag_between(shop, option, choice[operation + 1])
        for arc in range(plant.first_assembly[job], plant.first_assembly[job + is_last]):
            deadline = min(deadline, scratch.key[shop.first_operation[plant.assemblies[arc]]])
        if scratch.limit[k] != none:
            setup = setup_between(shop, plant.row[option], scratch.limit[k])
            deadline = min(deadline, latest(plant, k, scratch.key[scratch.limit[k]], setup)[0])
        start, end = scratch.start[operation], scratch.end[operation]
        if deadline > end:
            start, end = latest(plant, k, deadline, shop.time[option])
        scratch.key[operation], scratch.limit[k] = start, operation
        total += max(end - due, due - end) * is_last
    return total
