"""The recurrence with release times: a job reaches the first machine at its release time.

In the mirrored shop a release time is a delivery time after the last machine. So a front also keeps the latest delivery
so far.
"""

from sched_gpu.engine.language.team import Lanes, Pointer, put, replaces, sync
from sched_gpu.flow.recurrence.kernel_data import DELIVERED, DELIVERY, RELEASE, TAILS, Shop, machines_of
from sched_gpu.flow.recurrence.plain import arrival, extend_front, latest_delivery, note_delivery


@replaces(arrival)
def release_time(shop: Shop, times: Pointer, zero: Lanes) -> Lanes:
    return times[machines_of(shop) + RELEASE]


@replaces(latest_delivery)
def delivered_by(shop: Shop, front: Pointer) -> Lanes:
    return front[machines_of(shop) + DELIVERED]


@replaces(note_delivery)
def deliver(shop: Shop, before: Pointer, times: Pointer, after: Pointer, shift: Lanes) -> None:
    if TAILS:
        m = machines_of(shop)
        after[m + DELIVERED] = max(before[m + DELIVERED] + shift, after[m - 1] + times[m + DELIVERY])


@replaces(extend_front)
def extend_and_deliver(shop: Shop, side: int, before: Pointer, row: int, after: Pointer) -> int:
    shift = extend_front(shop, side, before, row, after)
    if TAILS:
        m = machines_of(shop)
        sync()
        put(after, m + DELIVERED, max(before[m + DELIVERED] + shift, after[m - 1] + shop.times[row][m + DELIVERY]))
    return shift
