"""Kernels that apply one insertion or swap neighbourhood to each permutation of a population.

They rate insertions by Taillard's (1990) acceleration wherever the objective allows it.
"""

from sched_gpu.engine.language.random import below, start_stream
from sched_gpu.engine.language.team import (
    LANES,
    NEVER,
    TEAM,
    Pointer32,
    Pointer64,
    Table32,
    Table64,
    int32,
    invert,
    lane_numbers,
    lowest,
    member,
    private,
    put,
    select,
    store,
    sync,
)
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flow.insertion.full_evaluation import evaluate_moves
from sched_gpu.flow.insertion.heads_tails import LENGTH, WORK_BUDGET, Chain, begin, exchange, move, refresh
from sched_gpu.flow.insertion.moves import best_move, insert_or_reinsert, move_of
from sched_gpu.flow.insertion.scan import best_insertions, open_window
from sched_gpu.flow.recurrence.kernel_data import ScanScratch, Shop

NEXT_TURN, TURNS_LEFT = range(2)  # These are the columns of the `progress` of `insert_in_turn`.


def rate_insertions(
    item: int, scratch: ScanScratch, shop: Shop, orders: Table32, parts: int, values: Table64, targets: Table64
) -> None:
    """Compute each job's best other position, and the value there. `parts` items share one permutation."""
    individual, n = item // parts, shop.jobs
    chain = Chain(shop, scratch, orders[individual], private())
    begin(chain, n, NEVER)
    refresh(chain)
    for first in range(item % parts * LANES, n, parts * LANES):
        for lane in range(member(), LANES, TEAM):
            scratch.origins[lane] = min(first + lane, n - 1)
        sync()
        best, positions = best_insertions(chain, 1, 0, n)
        store(values[individual] + first, best)
        store(targets[individual] + first, positions)
        sync()


def rebuild(
    item: int,
    scratch: ScanScratch,
    shop: Shop,
    orders: Table32,
    values: Pointer64,
    lengths: Pointer64,
    radius: int,
    reach: int,
    work_budget: int,
) -> None:
    """Insert the jobs after `lengths[item]` one by one at their best positions, as in NEH (Nawaz, Enscore and Ham
    1983).

    After each, the `radius` jobs on either side of it are reinserted too, as in Rad, Ruiz and Boroojerdian's FRB4
    (2009). The kernel stops early when its work budget is spent, and `lengths` then says how far it got.
    """
    if lengths[item] == shop.jobs:
        return
    chain = Chain(shop, scratch, orders[item], private())
    begin(chain, lengths[item], work_budget)
    neighbour = stop = int32(0)  # The positions in this range are still to be reinserted.
    while neighbour < stop or (chain.state[LENGTH] < shop.jobs and chain.state[WORK_BUDGET] > 0):
        position = insert_or_reinsert(chain, neighbour if neighbour < stop else -1, 0, reach)
        if neighbour < stop:
            neighbour = int32(neighbour + 1)
        elif radius:
            neighbour = int32(max(0, position - radius))
            stop = int32(min(position + radius + 1, chain.state[LENGTH]))
    put(values, item, refresh(chain))
    put(lengths, item, chain.state[LENGTH])


def insert_in_turn(
    item: int,
    scratch: ScanScratch,
    shop: Shop,
    orders: Table32,
    values: Pointer64,
    progress: Table64,
    turns: Table32,
    size: int,
    repeat: int,
    reach: int,
    work_budget: int,
) -> None:
    """Insertion local search (Ruiz and Stützle 2007): move each job of `turns[item]` to its best position, if that
    gains.

    A job takes its `size - 1` followers along. The lanes try the next 32 jobs at once and the first that gains is
    moved, which is the same as trying them one by one. With `repeat`, every gain starts the count of turns again.
    """
    n = shop.jobs
    turn, left = progress[item][NEXT_TURN], progress[item][TURNS_LEFT]
    if left <= 0:
        return
    chain = Chain(shop, scratch, orders[item], private())
    begin(chain, n, work_budget)
    value = refresh(chain)
    invert(chain.order, scratch.where, 0, n)
    while left > 0 and chain.state[WORK_BUDGET] > 0:
        sync()
        for lane in range(member(), LANES, TEAM):
            job = turns[item][(turn + min(lane, left - 1)) % n]
            scratch.origins[lane] = min(scratch.where[job], n - size)
        sync()
        found, positions = best_insertions(chain, size, 0, reach)
        lane = lowest(select(found < value, lane_numbers(), LANES))
        used = min(lane + 1, LANES)
        turn = (turn + used) % n
        left -= used
        if lane < LANES:
            origin, target = move_of(chain, lane, positions)
            move(chain, origin, target, size)
            invert(chain.order, scratch.where, min(origin, target), max(origin, target) + size)
            value = refresh(chain)
            left = n if repeat else left
    put(values, item, value)
    put(progress[item], NEXT_TURN, turn)
    put(progress[item], TURNS_LEFT, left)


@resumable
def make_best_move(
    item: int,
    scratch: ScanScratch,
    time_slice: TimeSlice,
    shop: Shop,
    orders: Table32,
    values: Pointer64,
    active: Pointer32,
    size: int,
    swap: int,
    reach: int,
    work_budget: int,
    cell_instructions: int,
    step: int,
) -> bool:
    """Make the best insertion or swap of `size` neighbouring jobs, if it gains: a step of the descents of Wang et al.
    (2018).

    The scan starts at a random block, because on a very large shop the work budget does not last for all of them.
    """
    if not active[item]:
        return False
    chain = Chain(shop, scratch, orders[item], private())
    start_stream(chain.state, 0, item, step)
    begin(chain, shop.jobs, work_budget)
    best, saved = refresh(chain), time_slice.saved
    done, origin, target = 0, -1, -1
    if time_slice.resumed:
        done, best, origin, target, chain.state[WORK_BUDGET] = saved[0], saved[1], saved[2], saved[3], saved[4]
    windows = (shop.jobs - size) // LANES + 1
    first = below(chain.state, windows)
    pause_at = chain.state[WORK_BUDGET] - time_slice.instructions // cell_instructions
    for turn in range(done, windows):
        if chain.state[WORK_BUDGET] < pause_at:
            saved[0], saved[1], saved[2], saved[3], saved[4] = turn, best, origin, target, chain.state[WORK_BUDGET]
            return True
        open_window(chain, (first + turn) % windows * LANES, size)
        found, positions = (
            evaluate_moves(chain, size, 0, reach, swap=True) if swap else best_insertions(chain, size, 0, reach)
        )
        if lowest(found) < best:
            best, origin, target = best_move(chain, found, positions, 0)
        if chain.state[WORK_BUDGET] <= 0:
            break
    if origin >= 0 and swap:
        exchange(chain, origin, target, size)
    elif origin >= 0:
        move(chain, origin, target, size)
    put(values, item, best)
    return False
