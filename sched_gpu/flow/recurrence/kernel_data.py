"""What the flow shop kernels are given, and the constants that they are linked with.

A flow shop read backwards, jobs and machines alike, is a flow shop with the same makespan. So all code is written for
*side* 0, from the start, and serves side 1, from the end, on mirrored tables: the tails are the mirror's heads.
"""

from typing import Any, NamedTuple

from sched_gpu.engine.language.team import Pointer, Table, inline

FLOWTIME = False
BASIC = True  # whether the shop is: see ../data.py
PLAIN = True  # whether no constraint replaces a step
TAILS = True  # whether a sequence's objective follows from the fronts of its two parts: see recurrence.py
COSTS = False  # whether a front carries the cost of its jobs: see lateness.py
TWO_PASSES = False  # whether that takes two passes: a job can delay those before it
FUSED = True  # whether `pass_and_place` holds for this set of recurrences
RUNS = False  # whether a move may take several neighbouring jobs
MACHINES = 0  # the number of machines, where it is compiled in
PAIRED = False  # whether a GPU's insertion scan packs two lanes into a thread: see pairs.py
BITS = 32  # of a lane; the host picks a width that no value can overflow
UNIT = 1  # what a tick is stored as: 0x10001 under 16-bit lanes, which makes a broadcast a plain 32-bit load
TOP = 2**31 - 1  # above every value in a lane

# A job's row of times, and a front, have EXTRA items behind the machines'. These are their places, counted from there.
EXTRA = 0
FROM, TO, RELEASE, DUE, WEIGHT = range(5)  # of a job. The first two are its row and column among the setups.
COST, SHIFTS, DELAY, PAUSES = range(1, 5)  # of a front, which begins with the FROM of its last job
DELIVERY, DELIVERED = DUE, DELAY  # where there are tails, and so no costs

CHOSEN, RUNNING = 1, 2  # the marks of a machine that works in one piece, and of one that has also started
LONGEST_RUN = 4


class ConstraintTables(NamedTuple):
    """What a shop that is not basic adds to its tables."""

    marks: Table  # [side][k]
    setups: Table  # [side * rows + FROM * columns[side] + TO][k], in ticks
    rows: int
    columns: Pointer
    cap: int  # these two are lateness.py's
    greatest: int
    radix: int  # a score is cost * radix + (makespan >> grain_bits)
    grain_bits: int
    past_cost: int  # of the jobs that had started, unless they can be shifted
    past: Table  # then: the end, due date and weight of each
    past_jobs: int
    highest_cost: int


class Shop(NamedTuple):
    """Tables by job have the rows of side 0, then those of side 1."""

    jobs: int
    machines: int
    times: Table  # in UNITs
    elapsed: Table  # [job][k]: the job's time on the machines before k, in UNITs
    packed: Table  # the times in the lanes' own type, to gather from
    stage_end: Table  # [side][k]: the last of the machines that a job goes through in one piece with k
    link_bits: Pointer  # [side]: bit k says that stage_end[side][k] != k, for the machines held in registers
    extra: Any  # More, or 0


class ScanScratch(NamedTuple):
    fronts: Table  # [side * (jobs + 1) + i]: the front after the first i jobs of a side
    origins: Pointer  # for each lane, the position of the job that it moves
    places: Pointer
    front: Pointer  # these three are rows of Lanes
    own: Pointer
    trial: Pointer
    run: Pointer  # two such rows for each job of a run: its times, and the gaps before it
    order: Pointer  # these three hold an item for each job
    spare: Pointer
    where: Pointer


@inline
def machines_of(shop: Shop) -> int:
    return MACHINES if MACHINES else shop.machines


@inline
def width_of(shop: Shop) -> int:
    """The items of a front, or of a job's times."""
    return machines_of(shop) + EXTRA


@inline
def stride_of(shop: Shop) -> int:
    return (width_of(shop) + 7) & -8


@inline
def ticks_in(word: int) -> int:
    return word & 0xFFFF if UNIT > 1 else word


@inline
def row_in(shop: Shop, rows: Pointer, index: int) -> Pointer:
    """Of `times` or `fronts`, counted from the row at `rows`. Unlike a Table's, this stride can be a constant."""
    return rows + index * stride_of(shop)
