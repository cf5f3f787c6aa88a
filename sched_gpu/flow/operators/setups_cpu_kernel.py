"""Rates all insertions under setups on a CPU. It gives what insertion/taillard.py gives.

There the lanes hold neighbouring jobs, so each step must pick and transpose 64 rows of setups. Here lane l of block b
always holds job 32 b + l, whose setups lie ready as vectors. As a block's jobs may stand anywhere, each lane computes
all heads and tails without its job, as Taillard (1990) does. *Place* p lies between the first p jobs and the rest.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import (
    LANES,
    Lanes,
    Pointer,
    Table,
    Table32,
    Table64,
    bits_of,
    blend,
    gather,
    inline,
    invert,
    lanes,
    load,
    prefetch,
    prefetch_near,
    registers,
    select,
    spread,
    store,
    vectors,
)
from sched_gpu.flow.recurrence.kernel_data import FROM, TO, TOP, UNIT, Shop, machines_of, ticks_in
from sched_gpu.flow.recurrence.plain import Rows, join_across, pass_and_place, process

AHEAD = 3  # The setups are fetched so many places early.


class SetupScanScratch(NamedTuple):
    """The first three have a part for each permutation of a group."""

    gaps: Table  # [2 * place + side] has the setups there, in UNITs.
    links: Table  # [2 * place + side] is the FROM of the job on that side of the place.
    where: Table
    tails: Pointer  # This has a row of Lanes for each place.
    front: Pointer  # This field and the next two are rows of Lanes.
    own: Pointer
    trial: Pointer
    origins: Pointer
    found: Pointer  # This has two items for each lane.


class Blocks(NamedTuple):
    setups: Table  # [(2 * block + side) * rows + FROM][k][lane] is the setup before the lane's job.
    rows: int


class Batch(NamedTuple):
    orders: Table32
    size: int
    group: int  # So many permutations use each block in turn, while its setups are in the cache.
    parts: int  # So many items share the blocks of a group.
    values: Table64
    targets: Table64


class Sequence(NamedTuple):
    shop: Shop
    order: Pointer
    gaps: Table
    links: Pointer


def rate_insertions(item: int, scratch: SetupScanScratch, shop: Shop, blocks: Blocks, batch: Batch) -> None:
    """Compute each job's best other position under the makespan, for a group of permutations."""
    n, first = shop.jobs, item // batch.parts * batch.group
    count = min(batch.group, batch.size - first)
    for each in range(count):
        note_setups(sequence_of(scratch, shop, batch.orders[first + each], each))
        invert(batch.orders[first + each], scratch.where[each], 0, n)
    for block in range(item % batch.parts, (n + LANES - 1) // LANES, batch.parts):
        for each in range(count):
            sequence = sequence_of(scratch, shop, batch.orders[first + each], each)
            for lane in range(LANES):
                scratch.origins[lane] = scratch.where[each][min(block * LANES + lane, n - 1)]
                prefetch(setups_across(sequence, scratch.origins[lane], scratch.origins[lane] + 1))
            make_tails(sequence, scratch)
            rate_places(sequence, scratch, blocks.setups + 2 * block * blocks.rows, blocks.rows)
            for lane in range(LANES):
                batch.values[first + each][scratch.origins[lane]] = scratch.found[lane]
                batch.targets[first + each][scratch.origins[lane]] = scratch.found[LANES + lane]


@inline
def sequence_of(scratch: SetupScanScratch, shop: Shop, order: Pointer, number: int) -> Sequence:
    return Sequence(shop, order, scratch.gaps + number * 2 * (shop.jobs + 1), scratch.links[number])


@inline
def setups_across(sequence: Sequence, first: int, last: int) -> Pointer:
    """The setups from the job before the place `first` to the job after the place `last`."""
    more = sequence.shop.extra
    return more.setups[sequence.links[2 * first] * more.columns + sequence.links[2 * last + 1]]


def note_setups(sequence: Sequence) -> None:
    """Note the families on either side of each place, and the setups between them."""
    shop, links = sequence.shop, sequence.links
    n, m = shop.jobs, machines_of(shop)
    links[0] = links[2 * n + 1] = 0
    for place in range(n):
        times = shop.times[sequence.order[place]]
        links[2 * place + 1], links[2 * place + 2] = ticks_in(times[m + TO]), ticks_in(times[m + FROM])
        prefetch(setups_across(sequence, place, place))
    for place in range(n + 1):
        setups = setups_across(sequence, place, place)
        for k in range(m):
            sequence.gaps[2 * place][k] = sequence.gaps[2 * place + 1][m - 1 - k] = setups[k] * UNIT


@inline
def skip(sequence: Sequence, side: int, position: int, mask: Lanes, before: Pointer, after: Pointer) -> None:
    """The lanes whose own job stands here keep their front, corrected for the setups that all are about to add."""
    m, across = machines_of(sequence.shop), setups_across(sequence, position, position + 1)
    gaps = spread(sequence.gaps[2 * position + 2 - side])
    for k in range(m):
        after[k] = blend(mask, before[k] + across[m - 1 - k if side else k] - gaps[k], after[k])


def make_tails(sequence: Sequence, scratch: SetupScanScratch) -> None:
    """Compute each lane's tails at every place, leaving out its own job."""
    shop, origin = sequence.shop, load(scratch.origins)
    n, m = shop.jobs, machines_of(shop)
    before = vectors(scratch.tails) + n * m
    for k in range(m):
        before[k] = 0
    for position in range(n - 1, -1, -1):
        times, after = spread(shop.times[n + sequence.order[position]]), vectors(scratch.tails) + position * m
        process(shop, 1, before, spread(sequence.gaps[2 * position + 3]), times, after)
        if bits_of(origin == position):
            skip(sequence, 1, position, origin == position, before, after)
        before = after


def rate_places(sequence: Sequence, scratch: SetupScanScratch, setups: Table, rows: int) -> None:
    """Compute the heads from left to right, and rate the lane's job at every place."""
    shop, links, origin = sequence.shop, sequence.links, load(scratch.origins)
    m, tails = machines_of(shop), vectors(scratch.tails)
    front, own, trial = registers(scratch.front), registers(scratch.own), vectors(scratch.trial)
    gather(shop.packed, sequence.order, scratch.origins, m, own)
    for k in range(m):
        front[k] = lanes(0)
    process(shop, 0, front, vectors(setups[0]), own, trial)
    value = join_across(shop, 0, trial, vectors(setups[rows + links[1]]), tails)
    best, target = select(origin == 0, TOP, value), lanes(0)
    for position in range(shop.jobs):
        place, passing = position + 1, origin == position
        if bits_of(passing):
            for k in range(m):
                trial[k] = front[k]
        soon = min(place + AHEAD, shop.jobs)
        for k in range(0, m, 2):
            prefetch_near(setups[links[2 * soon]] + k * LANES)
            prefetch_near(setups[rows + links[2 * soon + 1]] + k * LANES)
        step = Rows(
            front=front,
            passed=spread(shop.times[sequence.order[position]]),
            own=own,
            far=tails + place * m,
            before_passed=spread(sequence.gaps[2 * position]),
            before_own=vectors(setups[links[2 * place]]),
            after_own=vectors(setups[rows + links[2 * place + 1]]),
        )
        value = select(passing | (origin == place), TOP, pass_and_place(shop, 0, step))
        best, target = min(best, value), select(value < best, place, target)
        if bits_of(passing):
            skip(sequence, 0, position, passing, trial, front)
    store(scratch.found, best)
    store(scratch.found + LANES, select(origin < target, target - 1, target))
