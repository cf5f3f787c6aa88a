"""What the flow shop kernels are given, and the constants that they are linked with.

A flow shop read backwards, jobs and machines alike, is a flow shop with the same makespan. So all code is written for
*side* 0, from the start, and serves side 1, from the end, on mirrored tables: the tails are the mirror's heads.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import Pointer, Table, inline

FLOWTIME = False
PLAIN = True  # whether no constraint replaces a step
TAILS = True  # whether a sequence's objective follows from the fronts of its two parts: see recurrence.py
RUNS = False  # whether a move may take two neighbouring jobs
MACHINES = 0  # the number of machines, where it is compiled in
PAIRED = False  # whether a GPU's insertion scan packs two lanes into a thread: see pairs.py
BITS = 32  # of a lane; the host picks a width that no value can overflow
UNIT = 1  # what a tick is stored as: 0x10001 under 16-bit lanes, which makes a broadcast a plain 32-bit load
TOP = 2**31 - 1  # above every value in a lane


class Shop(NamedTuple):
    """Tables by job have the rows of side 0, then those of side 1."""

    jobs: int
    machines: int
    times: Table  # in UNITs
    elapsed: Table  # [job][k]: the job's time on the machines before k, in UNITs
    packed: Table  # the times in the lanes' own type, to gather from
    stage_end: Table  # [side][k]: the last of the machines that a job goes through in one piece with k
    link_bits: Pointer  # [side]: bit k says that stage_end[side][k] != k, for the machines held in registers


class Work(NamedTuple):
    fronts: Table  # [side * (jobs + 1) + i]: the front after the first i jobs of a side
    origins: Pointer  # for each lane, the position of the job that it moves
    places: Pointer
    front: Pointer  # these four hold an item of Lanes for each machine
    own: Pointer
    second: Pointer
    trial: Pointer
    order: Pointer  # these three hold an item for each job
    spare: Pointer
    where: Pointer


@inline
def machines_of(shop: Shop) -> int:
    return MACHINES if MACHINES else shop.machines


@inline
def row_in(shop: Shop, rows: Pointer, index: int) -> Pointer:
    """Of `times` or `fronts`, counted from the row at `rows`. Unlike a Table's, this stride can be a constant."""
    return rows + index * ((machines_of(shop) + 7) & -8)
