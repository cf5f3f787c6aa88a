"""Rates all insertions of 32 jobs at once, in O(m) for each position, by Taillard's (1990) heads and tails.

Each lane slides its job from its origin to the end of the sequence, and then in the mirrored shop to the start. It
carries the heads of the jobs that it has passed, and reads the shared tails of those ahead. All lanes pass the same job
at each step, so that job's times and the tails are broadcast.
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
    row_buffer,
    scalar,
    select,
    spread,
    vectors,
)
from sched_gpu.flow.insertion.best_move import Best, highest, keep_better
from sched_gpu.flow.insertion.heads_tails import LENGTH, WORK_BUDGET, Chain, front_of, need_fronts
from sched_gpu.flow.recurrence.kernel_data import EXTRA, FUSED, RUNS, TOP, Shop, machines_of, row_in, width_of
from sched_gpu.flow.recurrence.plain import (
    Gaps,
    Rows,
    for_lanes,
    gap,
    gaps_between,
    gaps_beyond,
    join_across,
    pass_and_place,
    process,
    shared_gaps,
)


class CarriedJobs(NamedTuple):
    """What each lane carries along: `size` neighbouring jobs, and its own rows of Lanes."""

    size: int
    front: Pointer
    own: Pointer  # The times of its first job, counted from the near side.
    trial: Pointer
    run: Pointer  # `times_in` and `gaps_in` read this.


class Pass(NamedTuple):
    """One step of the scan, in which the lanes pass a job."""

    side: int
    length: int
    times: Pointer
    gaps: Gaps  # The setups before that job.
    far: Pointer  # The tails of the jobs beyond it.
    starting: Lanes  # The lanes for which it is the first job to pass.


def scan_by_heads_and_tails(chain: Chain, size: int, salt: int) -> tuple[Lanes, Lanes]:
    """Each lane's best value and position, over both directions."""
    scratch, last = chain.scratch, int32(chain.state[LENGTH] - size)
    carried = CarriedJobs(
        size=size,
        front=registers(scratch.front),
        own=registers(scratch.own),
        trial=vectors(scratch.trial),
        run=vectors(scratch.run),
    )
    best = Best(value=lanes(TOP), rank=lanes(TOP))
    need_fronts(chain, highest(load(scratch.origins)), last - lowest(load(scratch.origins)))
    for side in range(2):
        origin = last - load(scratch.origins) if side else load(scratch.origins)  # Positions count from that side.
        first = lowest(origin)
        if first != last:
            pick_up(chain, carried, side, first)
            best = slide_away(chain, carried, side, origin, first, salt, best)
    return best.value, best.rank ^ salt


@inline
def times_in(shop: Shop, carried: CarriedJobs, job: int) -> Pointer:
    """The times of job number `job` of the moved run, from the near side. A fused scan of one job has only `own`."""
    return row_in(shop, carried.run, 2 * job)


@inline
def gaps_in(shop: Shop, carried: CarriedJobs, job: int) -> Pointer:
    return row_in(shop, carried.run, 2 * job + 1)


@inline
def pick_up(chain: Chain, carried: CarriedJobs, side: int, first: int) -> None:
    """Give each lane the times of its jobs, and a front to begin with.

    On a GPU all lanes begin at the first origin, and reach their own by passing jobs. That spares them `take_front`.
    """
    shop, origins, width = chain.shop, chain.scratch.origins, width_of(chain.shop)
    rows = shop.packed + side * shop.jobs
    gather(rows, chain.order + side * (carried.size - 1), origins, width, carried.own)
    if not FUSED or RUNS and carried.size > 1:
        for job in range(carried.size):
            place = carried.size - 1 - job if side else job
            gather(rows, chain.order + place, origins, width, times_in(shop, carried, job))
            if EXTRA and job:
                gaps = gaps_between(
                    shop, side, times_in(shop, carried, job - 1), times_in(shop, carried, job), row_buffer()
                )
                for k in range(machines_of(shop)):
                    gaps_in(shop, carried, job)[k] = gap(gaps, k)
    near = spread(front_of(chain, side, first))
    for k in range(width):
        carried.front[k] = near[k] if TEAM > 1 else lanes(0)


@inline
def slide_away(chain: Chain, carried: CarriedJobs, side: int, origin: Lanes, first: int, salt: int, best: Best) -> Best:
    """Rate every position between the lanes' origins and the far end."""
    shop, size, length = chain.shop, carried.size, int32(chain.state[LENGTH])
    tally = open_tally(chain, carried, side)
    order, times_of = pinned(chain.order), pinned(shop.times[side * shop.jobs])
    far_fronts = pinned(front_of(chain, 1 - side, 0))
    chain.state[WORK_BUDGET] -= (length - first) * machines_of(shop)

    index, stop = int32(first), int32(length - size)  # A GPU needs two instructions for 64 bits.
    direction = int32(1 - 2 * side)
    place = length - 1 - first - size if side else first + size  # The position of the job that is passed.
    position = lanes(length - size - 1 - first if side else first + 1)  # The position of the lane's jobs after that.
    previous = front_of(chain, side, first)  # Later it is the times of the job that was passed last.
    while index < stop:
        starting, started = origin == index, origin <= index
        if TEAM > 1:
            offset = select(started, 0 if side else size - 1, size if side else -1)
            job = order[scalar(position + offset)]
        else:
            job = order[place]
        passed = row_in(shop, times_of, job)
        times, gaps, previous = spread(passed), shared_gaps(shop, side, previous, passed), passed
        if TEAM == 1:
            if bits_of(starting):
                take_front(chain, carried, side, index, starting, passed, gaps)
        far = spread(row_in(shop, far_fronts, int32(stop - 1 - index)))
        step = Pass(side=side, length=length, times=times, gaps=for_lanes(gaps), far=far, starting=starting)
        value, tally = objective_after(shop, carried, step, makespan_after(shop, carried, step), tally)
        best = keep_better(best, started, value, position ^ salt)
        index = int32(index + 1)
        place += direction
        position += direction
    return best


@inline
def take_front(
    chain: Chain, carried: CarriedJobs, side: int, index: int, starting: Lanes, passed: Pointer, gaps: Gaps
) -> None:
    """The lanes that start at `index` take the shared heads of the jobs before it.

    All lanes are about to add the same `gaps`, but these lanes come from another job. Their front is corrected for
    that.
    """
    shop, near = chain.shop, front_of(chain, side, index)
    m, own_gaps = machines_of(shop), shared_gaps(shop, side, near, passed)
    for k in range(m):
        carried.front[k] = blend(starting, spread(near)[k] + (gap(own_gaps, k) - gap(gaps, k)), carried.front[k])
    for k in range(m, m + EXTRA):
        carried.front[k] = blend(starting, spread(near)[k], carried.front[k])


@inline
def makespan_after(shop: Shop, carried: CarriedJobs, step: Pass) -> Lanes:
    """Append the passed job to each lane's front, and try the lane's own jobs after it."""
    front, own, trial, side = carried.front, carried.own, carried.trial, step.side
    before_own = gaps_between(shop, side, step.times, own, row_buffer())
    if FUSED:
        if not RUNS or carried.size == 1:
            after_own = gaps_beyond(shop, side, own, step.far, row_buffer())
            rows = Rows(
                front=front,
                passed=step.times,
                own=own,
                far=step.far,
                before_passed=step.gaps,
                before_own=before_own,
                after_own=after_own,
            )
            return pass_and_place(shop, side, rows)
    process(shop, side, front, step.gaps, step.times, front)
    process(shop, side, front, before_own, own, trial)
    for job in range(1, carried.size):
        process(shop, side, trial, gaps_in(shop, carried, job), times_in(shop, carried, job), trial)
    last = times_in(shop, carried, carried.size - 1)
    return join_across(shop, side, trial, gaps_beyond(shop, side, last, step.far, row_buffer()), step.far)


@inline
def open_tally(chain: Chain, carried: CarriedJobs, side: int) -> Any:
    """Start the totals that `objective_after` keeps from step to step. The makespan needs none."""
    return 0


@inline
def objective_after(shop: Shop, carried: CarriedJobs, step: Pass, makespan: Lanes, tally: Any) -> tuple[Lanes, Any]:
    """The objective value after a step. A shop whose objective follows from the makespan replaces this."""
    return makespan, tally
