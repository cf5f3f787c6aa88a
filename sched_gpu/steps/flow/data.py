"""What the flow shop kernels are given, and the constants that they are linked with.

A *front* is the state of the machines after some jobs, as m numbers:
- plain and no-wait: when each machine finishes;
- no-idle: how long after machine k machine k + 1 finishes, and last the first machine's work.

A flow shop read backwards, jobs and machines alike, is a flow shop with the same makespan. So all code is written for
*side* 0, from the start, and serves side 1, from the end, on mirrored tables: the tails are the mirror's heads.
"""

from typing import Any, NamedTuple

from sched_gpu.steps.team import TEAM, Pointer, Table, inline, int32

NO_WAIT = False
NO_IDLE = False
FLOWTIME = False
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
    group_end: Table  # [side][k]: the last machine of k's no-wait group, or k
    link_bits: Pointer  # [side]: bit k says that group_end[side][k] != k, for the machines held in registers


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
def links_of(shop: Shop, side: int) -> Any:
    """For `linked`. As bits they take one register of a GPU, and no loads."""
    if TEAM > 1 and MACHINES:
        return int32(shop.link_bits[side])
    return shop.group_end[side]


@inline
def linked(links: Any, k: int) -> bool:
    """Whether a job may not wait between machine k and the next."""
    if TEAM > 1 and MACHINES:
        return links & 1 << k != 0
    return links[k] != k


@inline
def row_in(shop: Shop, rows: Pointer, index: int) -> Pointer:
    """Of `times` or `fronts`, counted from the row at `rows`. Unlike a Table's, this stride can be a constant."""
    return rows + index * ((machines_of(shop) + 7) & -8)
