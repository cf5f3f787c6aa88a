"""The tables that the flow shop kernels are given, and the constants that they are linked with.

A flow shop with its jobs and machines reversed has the same makespan. So all code is written for *side* 0, which begins
at the start of the sequence. It serves side 1, which begins at the end, on mirrored tables: the tails of a sequence are
the heads of its mirror image.
"""

from typing import Any, NamedTuple

from sched_gpu.engine.language.team import Pointer, Table, inline

FLOWTIME = False
BASIC = True  # Whether the shop is basic: see model/data.py.
PLAIN = True  # Whether the shop has no constraint at all.
TAILS = True  # Whether a sequence's value follows from the heads and tails of its two parts.
COSTS = False  # Whether a front carries the cost of its jobs: see lateness.py.
TWO_PASSES = False  # Whether that cost takes two passes, because a job can delay the jobs before it.
FUSED = True  # Whether `pass_and_place` is right under this set of recurrences.
RUNS = False  # Whether a move may take several neighbouring jobs.
MACHINES = 0  # The number of machines, if it is compiled in.
PAIRED = False  # Whether a GPU's scan packs two lanes into a thread: see insertion/packed16.py.
BITS = 32  # The width of a lane. The host picks one that no value can overflow.
UNIT = 1  # A tick is stored as this. It is 0x10001 for 16-bit lanes, which makes a broadcast a plain 32-bit load.
TOP = 2**31 - 1  # This is above every value in a lane.

# A job's row of times, and a front, have EXTRA items after those of the machines. The names below count from there.
EXTRA = 0
# In a job's row. The first two are its row and its column in the table of setups.
FROM, TO, RELEASE, DUE, WEIGHT = range(5)
COST, SHIFTS, DELAY, PAUSES = range(1, 5)  # In a front. Its first extra item is the FROM of its last job.
DELIVERY, DELIVERED = DUE, DELAY  # These reuse the places of the costs, which a shop with tails does not have.

CHOSEN, RUNNING = 1, 2  # These mark a no-idle machine, and one that has also started.
LONGEST_RUN = 4


class ConstraintTables(NamedTuple):
    """The further tables of a shop that is not basic."""

    marks: Table  # [side][k] is CHOSEN, RUNNING or 0.
    setups: Table  # [side * rows + FROM * that side's columns + TO][k], in ticks
    rows: int
    # The columns of side 0 and of side 1. As an array, read inside a loop, they crash the compiler of CUDA 13.0.
    columns: int
    mirrored_columns: int
    cap: int  # lateness.py explains this field and the next two.
    overdue: int
    greatest: int
    radix: int  # A score is cost * radix + (makespan >> grain_bits).
    grain_bits: int
    past_cost: int  # The cost of the jobs that had started, if they cannot be shifted.
    past: Table  # If they can: the end, due date and weight of each.
    past_jobs: int
    highest_cost: int


class Shop(NamedTuple):
    """A flow shop as its kernels see it. A table by job has the rows of side 0, followed by those of side 1."""

    jobs: int
    machines: int
    times: Table  # in UNITs
    elapsed: Table  # [job][k]: the job's time on the machines before k, in UNITs
    packed: Table  # The same times in the lanes' own type, to gather from.
    stage_end: Table  # [side][k] is the last machine of k's no-wait group.
    # [side]: bit k says that stage_end[side][k] != k. It serves machines that are held in registers.
    link_bits: Pointer
    extra: Any  # These are ConstraintTables, or 0 in a basic shop.


class ScanScratch(NamedTuple):
    """One team's scratch memory for scanning a sequence."""

    fronts: Table  # [side * (jobs + 1) + i] is the front after the first i jobs of a side.
    origins: Pointer  # For each lane, the position of the job that it moves.
    places: Pointer
    front: Pointer  # This field and the next two are rows of Lanes.
    own: Pointer
    trial: Pointer
    run: Pointer  # Two rows of Lanes for each job of a moved run: its times, and the setups before it.
    order: Pointer  # This field and the next two hold an item for each job.
    spare: Pointer
    where: Pointer


@inline
def machines_of(shop: Shop) -> int:
    return MACHINES if MACHINES else shop.machines


@inline
def width_of(shop: Shop) -> int:
    """The number of items in a front, or in a job's row of times."""
    return machines_of(shop) + EXTRA


@inline
def stride_of(shop: Shop) -> int:
    return (width_of(shop) + 7) & -8


@inline
def ticks_in(word: int) -> int:
    return word & 0xFFFF if UNIT > 1 else word


@inline
def row_in(shop: Shop, rows: Pointer, index: int) -> Pointer:
    """Row `index` of `times` or `fronts`, counted from the row at `rows`.

    Unlike a Table's, its stride can be constant.
    """
    return rows + index * stride_of(shop)
