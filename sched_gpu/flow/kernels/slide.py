"""Insertions in O(m) each. From its origin, a lane slides its jobs to the far end, on one side and then the other.

It carries the front of the jobs that it has passed, and reads the shared fronts of those ahead. All lanes pass the same
job at each step, so that its times and the far front are broadcasts.
"""

from typing import Any, NamedTuple

from sched_gpu.engine.language.team import (
    TEAM,
    Lanes,
    Pointer,
    bits_of,
    blend,
    gather,
    inline,
    int32,
    lanes,
    load,
    lowest,
    pinned,
    registers,
    scalar,
    select,
    spread,
    vectors,
)
from sched_gpu.flow.kernels.chain import FUEL, LENGTH, Chain, front_of, need_fronts
from sched_gpu.flow.kernels.data import RUNS, TOP, Shop, machines_of, row_in
from sched_gpu.flow.kernels.ranking import Best, highest, keep_better
from sched_gpu.flow.kernels.recurrence import Rows, append, join, pass_and_place


class Load(NamedTuple):
    """What each lane carries: `size` jobs, 1 or 2, and rows with an item for each machine."""

    size: int
    front: Pointer
    own: Pointer  # the times of its first job from the near side
    second: Pointer
    trial: Pointer


class Pass(NamedTuple):
    """One step of a slide, in which the lanes pass a job."""

    side: int
    length: int
    times: Pointer
    far: Pointer  # the front of the jobs beyond it
    starting: Lanes  # the lanes for which it is the first


def slide(chain: Chain, size: int, salt: int) -> tuple[Lanes, Lanes]:
    work, last = chain.work, int32(chain.state[LENGTH] - size)
    carried = Load(
        size=size,
        front=registers(work.front),
        own=registers(work.own),
        second=vectors(work.second),
        trial=vectors(work.trial),
    )
    best = Best(value=lanes(TOP), rank=lanes(TOP))
    need_fronts(chain, highest(load(work.origins)), last - lowest(load(work.origins)))
    for side in range(2):
        origin = last - load(work.origins) if side else load(work.origins)  # counted from that side
        first = lowest(origin)
        if first != last:
            pick_up(chain, carried, side, first)
            best = slide_away(chain, carried, side, origin, first, salt, best)
    return best.value, best.rank ^ salt


@inline
def pick_up(chain: Chain, carried: Load, side: int, first: int) -> None:
    """Give each lane its jobs' times, and a front to begin with.

    A GPU's lanes all begin at the first origin, and reach their own by passing jobs. That spares them `take_front`.
    """
    shop, origins, m = chain.shop, chain.work.origins, machines_of(chain.shop)
    rows = shop.packed + side * shop.jobs
    gather(rows, chain.order + side * (carried.size - 1), origins, m, carried.own)
    if RUNS and carried.size == 2:
        gather(rows, chain.order + (1 - side), origins, m, carried.second)
    near = spread(front_of(chain, side, first))
    for k in range(m):
        carried.front[k] = near[k] if TEAM > 1 else lanes(0)


@inline
def slide_away(chain: Chain, carried: Load, side: int, origin: Lanes, first: int, salt: int, best: Best) -> Best:
    """Rate every position between the lanes' origins and the far end."""
    shop, size, length = chain.shop, carried.size, int32(chain.state[LENGTH])
    tally = open_tally(chain, carried, side)
    order, times_of = pinned(chain.order), pinned(shop.times[side * shop.jobs])
    far_fronts = pinned(front_of(chain, 1 - side, 0))
    chain.state[FUEL] -= (length - first) * machines_of(shop)

    index, stop = int32(first), int32(length - size)  # in 32 bits, as a GPU takes two instructions for 64
    direction = int32(1 - 2 * side)
    place = length - 1 - first - size if side else first + size  # of the job that is passed
    position = lanes(length - size - 1 - first if side else first + 1)  # of the lane's jobs once it is
    while index < stop:
        starting, started = origin == index, origin <= index
        if TEAM > 1:
            offset = select(started, 0 if side else size - 1, size if side else -1)
            job = order[scalar(position + offset)]
        else:
            job = order[place]
            if bits_of(starting):
                take_front(chain, carried, side, index, starting)
        times = spread(row_in(shop, times_of, job))
        far = spread(row_in(shop, far_fronts, int32(stop - 1 - index)))
        step = Pass(side=side, length=length, times=times, far=far, starting=starting)
        value, tally = objective_after(shop, carried, step, makespan_after(shop, carried, step), tally)
        best = keep_better(best, started, value, position ^ salt)
        index = int32(index + 1)
        place += direction
        position += direction
    return best


@inline
def take_front(chain: Chain, carried: Load, side: int, index: int, starting: Lanes) -> None:
    """The lanes that start at `index` take the shared front of the jobs before it."""
    near = spread(front_of(chain, side, index))
    for k in range(machines_of(chain.shop)):
        carried.front[k] = blend(starting, near[k], carried.front[k])


@inline
def makespan_after(shop: Shop, carried: Load, step: Pass) -> Lanes:
    """Append the passed job to each lane's front, and try the lane's own jobs behind it."""
    front, side = carried.front, step.side
    if not RUNS or carried.size == 1:
        return pass_and_place(shop, side, Rows(front=front, passed=step.times, own=carried.own, far=step.far))
    append(shop, side, front, step.times, front)
    append(shop, side, front, carried.own, carried.trial)
    append(shop, side, carried.trial, carried.second, carried.trial)
    return join(shop, carried.trial, step.far)


@inline
def open_tally(chain: Chain, carried: Load, side: int) -> Any:
    """What `objective_after` keeps from step to step. The makespan needs nothing."""
    return 0


@inline
def objective_after(shop: Shop, carried: Load, step: Pass, makespan: Lanes, tally: Any) -> tuple[Lanes, Any]:
    """A recurrence under which another objective follows from the makespan replaces this."""
    return makespan, tally
