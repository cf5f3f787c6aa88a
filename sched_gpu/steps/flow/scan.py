"""The neighbourhood scans. Each lane takes the jobs at its own position, `work.origins[lane]`, and rates their moves.

A scan returns each lane's best value, or TOP, and the position that gives it. Among equal values the least
`position ^ salt` wins, so a salt of 0 prefers the first position and a random salt breaks ties at random.
"""

from sched_gpu.steps.flow.chain import FUEL, LENGTH, VALUE, Chain, front_of, need_fronts
from sched_gpu.steps.flow.data import FLOWTIME, NO_IDLE, PAIRED, TOP, machines_of, row_in
from sched_gpu.steps.flow.pairs import slide_in_pairs
from sched_gpu.steps.flow.recurrences import append, join, pass_and_place
from sched_gpu.steps.team import (
    LANES,
    TEAM,
    Lanes,
    bits_of,
    gather,
    inline,
    int32,
    lane_numbers,
    lanes,
    load,
    lowest,
    member,
    pinned,
    registers,
    scalar,
    select,
    spread,
    store,
    sync,
    vectors,
)

SALTS = 1 << 15


@inline
def open_window(chain: Chain, first: int, size: int) -> None:
    """Give the lanes 32 neighbouring positions from `first`, or the last 32."""
    last = chain.state[LENGTH] - size
    first = max(0, min(first, last + 1 - LANES))
    sync()
    for lane in range(member(), LANES, TEAM):
        chain.work.origins[lane] = min(first + lane, last)
    sync()


@inline
def best_insertions(chain: Chain, size: int, salt: int, reach: int) -> tuple[Lanes, Lanes]:
    """For `size` jobs, 1 or 2. `reach` limits the distance where a move costs more than O(m) to rate."""
    if FLOWTIME and not NO_IDLE:
        return walk(chain, size, salt, reach, False)
    if PAIRED:
        if size == 1:
            return slide_in_pairs(chain, salt)
    return slide(chain, size, salt)


@inline
def keep_better(valid: Lanes, value: Lanes, rank: Lanes, best: Lanes, best_rank: Lanes) -> tuple[Lanes, Lanes]:
    better = valid & ((value < best) | ((value == best) & (rank < best_rank)))
    return select(better, value, best), select(better, rank, best_rank)


def slide(chain: Chain, size: int, salt: int) -> tuple[Lanes, Lanes]:
    """Insertions in O(m) each. From its origin, a lane slides its jobs to the far end, on one side and then the other.

    It carries the front of the jobs that it has passed, and reads the shared fronts of those ahead. All lanes pass the
    same job at each step, so that its times and the far front are broadcasts. On the CPU a lane takes its first front
    from the shared ones. A GPU's lane is spared that choice in each step: it reaches its origin by passing the jobs.
    """
    shop, work = chain.shop, chain.work
    m, length = machines_of(shop), int32(chain.state[LENGTH])
    front, own = registers(work.front), registers(work.own)
    second, trial = vectors(work.second), vectors(work.trial)
    best, best_rank = lanes(TOP), lanes(TOP)
    need_fronts(chain, TOP - lowest(TOP - load(work.origins)), length - size - lowest(load(work.origins)))
    for side in range(2):
        origin = length - size - load(work.origins) if side else load(work.origins)
        first = lowest(origin)
        if first == length - size:
            continue
        rows = shop.packed + side * shop.jobs
        gather(rows, chain.order + side * (size - 1), work.origins, m, own)
        if size == 2:
            gather(rows, chain.order + (1 - side), work.origins, m, second)
        for k in range(m):
            front[k] = 0
        offset, own_last = lanes(0), lanes(0)
        if FLOWTIME:
            # No-idle only: flow time is length * makespan, less each job's last time once for every job before it.
            offset = chain.state[VALUE] - join(shop, spread(front_of(chain, 0, length)), front) * length
            own_last = own[0] if side else own[m - 1]
            if size == 2:
                own_last += second[0 if side else m - 1]
        if TEAM > 1:
            near = spread(front_of(chain, side, first))
            for k in range(m):
                front[k] = near[k]
        direction, shift, index, stop = 1 - 2 * side, lanes(0), int32(first), int32(length - size)
        order, times_of = pinned(chain.order), pinned(shop.times[side * shop.jobs])
        far_fronts = pinned(front_of(chain, 1 - side, 0))
        chain.state[FUEL] -= (length - first) * m
        # These run along with the index, which has 32 bits as a GPU takes two instructions for 64.
        place = length - 1 - first - size if side else first + size  # of the job that is passed
        position = lanes(length - size - 1 - first if side else first + 1)
        while index < stop:
            starting, started = origin == index, origin <= index
            if TEAM > 1:
                job = order[scalar(position + select(started, 0 if side else size - 1, size if side else -1))]
            else:
                job = order[place]
                if bits_of(starting):
                    near = spread(front_of(chain, side, index))
                    for k in range(m):
                        front[k] = select(starting, near[k], front[k])
            times, far = spread(row_in(shop, times_of, job)), spread(row_in(shop, far_fronts, int32(stop - 1 - index)))
            if size == 1:
                value = pass_and_place(shop, side, front, times, own, far)
            else:
                append(shop, side, front, times, front)
                append(shop, side, front, own, trial)
                append(shop, side, trial, second, trial)
                value = join(shop, trial, far)
            if FLOWTIME:
                passing = own_last - times[0] * size if side else times[m - 1] * size - own_last
                shift = select(starting, 0, shift) + passing
                value = value * length + offset + shift
            best, best_rank = keep_better(started, value, position ^ salt, best, best_rank)
            index, place, position = int32(index + 1), place + direction, position + direction
    return best, best_rank ^ salt


def walk(chain: Chain, size: int, salt: int, reach: int, swap: bool) -> tuple[Lanes, Lanes]:
    """Moves that take more than a front to rate: insertions under flow time, and swaps with later jobs.

    For each target, the lanes start from the shared heads, append their own jobs through the part that changes, and
    end with the shared tails. Flow time has no tails, so there they go on to the last job. Lanes that all have the
    same origin take 32 targets at a time.
    """
    shop, work = chain.shop, chain.work
    m, length = machines_of(shop), chain.state[LENGTH]
    front, own = registers(work.front), registers(work.own)
    origin = load(work.origins)
    low, high = lowest(origin), TOP - lowest(TOP - origin)
    best, best_rank = lanes(TOP), lanes(TOP)
    need_fronts(chain, length, length if NO_IDLE or not FLOWTIME else 0)
    stride, last_target = LANES if low == high else 1, min(length - size, high + reach)
    for target in range(low + size if swap else max(0, low - reach), last_target + 1, stride):
        top = min(target + stride - 1, last_target)
        targets = min(lane_numbers() + target, top)
        valid = origin + size <= targets if swap else origin != targets
        first = min(low, target)
        stop = length if FLOWTIME and not NO_IDLE else max(high, top) + size
        near = spread(front_of(chain, 0, first))
        for k in range(m):
            front[k] = near[k]
        change = lanes(0)
        for index in range(first, stop):
            if low <= index < high + size or target <= index < top + size:  # the lanes' jobs differ
                store(work.places, select(valid, source_of(origin, targets, size, swap, index), index))
                gather(shop.packed, chain.order, work.places, m, own)
                append(shop, 0, front, own, front)
                last = own[m - 1]
            else:
                place = index
                if not swap and index < max(low, target):
                    place = index + size if index < target else index - size
                times = spread(shop.times[chain.order[place]])
                append(shop, 0, front, times, front)
                last = times[m - 1]
            if FLOWTIME and NO_IDLE:
                change += (shop.times[chain.order[index]][m - 1] - last) * index
            elif FLOWTIME:
                change += front[m - 1] - front_of(chain, 0, index + 1)[m - 1]
        value = change + chain.state[VALUE]
        if NO_IDLE or not FLOWTIME:
            makespan = join(shop, front, spread(front_of(chain, 1, length - stop)))
            before = join(shop, spread(front_of(chain, 0, length)), spread(front_of(chain, 1, 0)))
            value += (makespan - before) * (length if FLOWTIME else 1)
        best, best_rank = keep_better(valid, value, targets ^ salt, best, best_rank)
        chain.state[FUEL] -= (stop - first) * m
    if low == high:
        least = lowest(best)
        best, best_rank = lanes(least), lanes(lowest(select(best == least, best_rank, TOP)))
    return best, best_rank ^ salt


@inline
def source_of(origin: Lanes, target: Lanes, size: int, swap: bool, index: int) -> Lanes:
    """The position before the move of the job that is at `index` after it."""
    if swap:
        other = select((origin <= index) & (index < origin + size), target + index - origin, index)
    else:
        ahead, behind = select(origin <= index, index + size, index), select(index < origin + size, index - size, index)
        other = select(index < target, ahead, behind)
    return select((target <= index) & (index < target + size), origin + index - target, other)
