"""Batch evaluation: a permutation to a lane."""

from sched_gpu.steps.flow.data import FLOWTIME, NO_IDLE, Shop, Work, machines_of
from sched_gpu.steps.flow.recurrences import append, last_end
from sched_gpu.steps.team import LANES, TEAM, Pointer, Table, gather, lanes, member, registers, store, sync


def evaluate(item: int, work: Work, shop: Shop, orders: Table, count: int, values: Pointer) -> None:
    """The objective of the 32 permutations from 32 * item on. `values` is padded to a multiple of 32."""
    m, first = machines_of(shop), item * LANES
    for lane in range(member(), LANES, TEAM):
        work.places[lane] = min(lane, count - 1 - first) * shop.jobs
    sync()
    front, times = registers(work.front), registers(work.own)
    for k in range(m):
        front[k] = 0
    total, last_work = lanes(0), lanes(0)
    for position in range(shop.jobs):
        gather(shop.packed, orders[first] + position, work.places, m, times)
        append(shop, 0, front, times, front)
        if FLOWTIME:
            last_work += times[m - 1]
            total += last_work if NO_IDLE else front[m - 1]
    value = last_end(shop, front)
    if FLOWTIME:
        value = total + (value - last_work) * shop.jobs if NO_IDLE else total
    store(values + first, value)
