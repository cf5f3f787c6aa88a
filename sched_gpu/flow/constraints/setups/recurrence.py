"""The recurrence with setups: machine k can take a job `gaps[k]` after it became free, wherever the job then is.

The gaps are a row of the table that model/setup_table.py makes. The table of side 1 is transposed, and has the machines
in reverse. So the initial setups are in the first row of side 0, and in the first column of side 1.
"""

from sched_gpu.engine.language.team import TEAM, Pointer, inline, picked_rows, put, replaces, spread
from sched_gpu.flow.recurrence.kernel_data import FROM, TO, Shop, machines_of, ticks_in
from sched_gpu.flow.recurrence.plain import (
    append,
    extend_front,
    for_lanes,
    gap,
    gaps_between,
    gaps_beyond,
    gaps_from,
    shared_gaps,
)


@inline
def columns_of(shop: Shop, side: int) -> int:
    return shop.extra.mirrored_columns if side else shop.extra.columns


@replaces(gap)
def setup_on(gaps: Pointer, k: int) -> Pointer:
    return gaps[k]


@replaces(gaps_from)
def setups_from(gaps: Pointer, k: int) -> Pointer:
    return gaps + k


@replaces(shared_gaps)
def shared_setups(shop: Shop, side: int, before: Pointer, times: Pointer) -> Pointer:
    m, more = machines_of(shop), shop.extra
    place = ticks_in(before[m + FROM]) * columns_of(shop, side) + ticks_in(times[m + TO])
    return more.setups[side * more.rows + place]


@replaces(for_lanes)
def setups_for_lanes(gaps: Pointer) -> Pointer:
    """On the CPU the table's items are narrower than a word, and are broadcast only as they are added."""
    if TEAM > 1:
        return spread(gaps)
    return gaps


@replaces(gaps_between)
def setups_between(shop: Shop, side: int, before: Pointer, times: Pointer, row_buffer: Pointer) -> Pointer:
    m, more = machines_of(shop), shop.extra
    return picked_rows(
        more.setups + side * more.rows, before[m + FROM], columns_of(shop, side), times[m + TO], m, row_buffer
    )


@replaces(gaps_beyond)
def setups_beyond(shop: Shop, side: int, last: Pointer, far: Pointer, row_buffer: Pointer) -> Pointer:
    """A job's row on one side is its column on the other."""
    m, more, other = machines_of(shop), shop.extra, 1 - side
    return picked_rows(
        more.setups + other * more.rows, far[m + FROM], columns_of(shop, other), last[m + FROM], m, row_buffer
    )


@replaces(append)
def append_and_note_family(shop: Shop, side: int, before: Pointer, times: Pointer, after: Pointer) -> None:
    append(shop, side, before, times, after)
    after[machines_of(shop) + FROM] = times[machines_of(shop) + FROM]


@replaces(extend_front)
def extend_and_note_family(shop: Shop, side: int, before: Pointer, row: int, after: Pointer) -> int:
    shift = extend_front(shop, side, before, row, after)
    put(after, machines_of(shop) + FROM, shop.times[row][machines_of(shop) + FROM])
    return shift
