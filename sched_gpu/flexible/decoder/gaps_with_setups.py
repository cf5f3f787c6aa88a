"""Replaces the steps of decode.py that fill gaps, for a shop with setups or breaks.

A gap is tried by the schedule generator, with the machine's track wound back to the operation before the gap.
"""

from sched_gpu.engine.language.team import Pointer, inline, replaces
from sched_gpu.flexible.decoder.decode import find_gap, setups_gained
from sched_gpu.flexible.decoder.placing import appended
from sched_gpu.flexible.recurrence.generator import FREE, OPEN_UNTIL, ROW, TRACK, last_on, machine_ready, task_of
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop
from sched_gpu.flexible.recurrence.plain import setup_between


@replaces(find_gap)
def gap_with_setups(
    shop: Shop, scratch: DecoderScratch, choice: Pointer, option: int, ready: int, lookback: int
) -> tuple[int, int, int]:
    if lookback <= 0:
        return 0, 0, shop.operations
    return earliest_gap(shop, scratch, choice, option, ready, lookback)


def earliest_gap(
    shop: Shop, scratch: DecoderScratch, choice: Pointer, option: int, ready: int, lookback: int
) -> tuple[int, int, int]:
    """The operation after a gap must keep its start. So it must have time for its new setup, and must not gain any.

    The two must not start together either, or sorting might exchange them.
    """
    plant, k, time, none = shop.plant, shop.machine[option], shop.time[option], shop.operations
    track, following = scratch.state + TRACK * k, last_on(scratch.state, k)
    kept_free, kept_row, kept_open_until = track[FREE], track[ROW], track[OPEN_UNTIL]
    best_start, best_end, best_following = 0, 0, none
    while lookback > 0 and following != none and ready + time <= scratch.start[following]:
        previous, row, free = scratch.before[following], plant.first_row[k], plant.opens[k]
        if previous != none:
            row, free = plant.row[choice[previous]], scratch.end[previous]
        setup = setup_between(shop, row, shop.operation_of[option])
        next_setup, limit = setup_between(shop, plant.row[option], following), scratch.start[following]
        fits = max(ready, free + setup) + time + next_setup <= limit
        if fits and setup + time + next_setup >= setup_between(shop, row, following):
            wind(track, free, row, -1)
            start, end = appended(shop, scratch, option, ready)
            wind(track, end, plant.row[option], -1)
            set_up = machine_ready(shop, scratch.state, task_of(shop, following, choice[following]))
            if start < limit and set_up <= limit:
                best_start, best_end, best_following = start, end, following
        following, lookback = previous, lookback - 1
    wind(track, kept_free, kept_row, kept_open_until)
    return best_start, best_end, best_following


@inline
def wind(track: Pointer, free: int, row: int, open_until: int) -> None:
    track[FREE], track[ROW], track[OPEN_UNTIL] = free, row, open_until


@replaces(setups_gained)
def setups_around(shop: Shop, scratch: DecoderScratch, choice: Pointer, option: int, following: int) -> int:
    plant, previous = shop.plant, scratch.before[following]
    row = plant.first_row[shop.machine[option]] if previous == shop.operations else plant.row[choice[previous]]
    gained = plant.whole_setups[row + plant.family[shop.operation_of[option]]]
    return (
        gained + setup_between(shop, plant.row[option], following) - plant.whole_setups[row + plant.family[following]]
    )
