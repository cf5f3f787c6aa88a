"""Tabu search for the makespan, on the operations of a critical path (Nowicki and Smutnicki 1996; Zhang et al. 2007).

A team takes one schedule, and its members share the rating of the path's moves. n7.py has the neighbourhood.
"""

from typing import NamedTuple

from sched_gpu.engine.language.random import below, start_stream
from sched_gpu.engine.language.team import (
    NEVER,
    TEAM,
    Pointer,
    Pointer64,
    Table32,
    copy,
    fill,
    inline,
    leader,
    member,
    private,
    put,
    sync,
    team_min,
)
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flexible.recurrence.kernel_data import Shop, option_on
from sched_gpu.flexible.search.tabu.apply_move import move
from sched_gpu.flexible.search.tabu.critical_path import critical_path
from sched_gpu.flexible.search.tabu.disjunctive_graph import DisjunctiveGraph, build, sides
from sched_gpu.flexible.search.tabu.n7 import (
    ARCS,
    EXCHANGE,
    MOVE,
    OPTION_MASK,
    OPTION_SHIFT,
    REACH,
    SCORE,
    SLOT_MASK,
    SLOT_SHIFT,
    StepContext,
    arc,
    fits,
    may_be_best,
    rate_block_moves,
    reassign,
)

TABU_PERIOD = 128  # The tabu lists count steps from the last multiple of this, so that an item fits a byte.
RATED = 2048  # One step rates the moves of at most so many operations.


class Settings(NamedTuple):
    steps: int
    work_budget: (
        int  # The steps end early once they have used this: 1 for each operation, and `rating` for each one rated.
    )
    rating: int
    # A move back is tabu for between once and twice so many steps, which must be fewer than TABU_PERIOD.
    option_tenure: int
    arc_tenure: int
    workload_penalty: int
    seed: int
    step: int


@resumable
def search(
    item: int,
    scratch: DisjunctiveGraph,
    time_slice: TimeSlice,
    shop: Shop,
    genes: Table32,
    values: Pointer64,
    settings: Settings,
) -> bool:
    """Improve one individual by tabu search. Returns whether the kernel has paused."""
    return improve(item, scratch, time_slice, shop, genes[item], values, settings)


@inline
def improve(
    item: int,
    scratch: DisjunctiveGraph,
    time_slice: TimeSlice,
    shop: Shop,
    genes: Pointer,
    values: Pointer,
    settings: Settings,
) -> bool:
    """Replace an individual by the best schedule that the steps meet. Returns whether the kernel has paused."""
    stream, best_move = private(), private()
    n, saved = shop.operations, time_slice.saved
    if time_slice.resumed:
        first, best, stream[0], work_budget = saved[0], saved[1], saved[2], saved[3]
    else:
        first, best, work_budget = 0, NEVER, settings.work_budget
        start_stream(stream, settings.seed, item, settings.step)
        build(shop, scratch, genes)
        fill(scratch.option_tabu, shop.first_option[n], 0)
        fill(scratch.arc_tabu, ARCS, 0)
    pause_at = first + 1 + time_slice.instructions // (2500 + 25 * n + shop.first_option[n])
    for step in range(first, settings.steps + 1):
        if step == pause_at:
            saved[0], saved[1], saved[2], saved[3] = step, best, stream[0], work_budget
            put(values, item, max(best, shop.past_makespan))
            return True
        now = step & TABU_PERIOD - 1
        if step and not now:
            age(scratch.option_tabu, shop.first_option[n])
            age(scratch.arc_tabu, ARCS)
        makespan, count = critical_path(shop, scratch, stream)
        if makespan < best:
            best = makespan
            copy(scratch.order, genes, n)
            copy(scratch.choice, genes + n, n)
        best_move[SCORE] = best_move[MOVE] = NEVER
        turn = StepContext(
            best=best_move,
            step=now,
            salt=below(stream, 1 << 30),
            aspiration=best,
            workload_penalty=settings.workload_penalty,
        )
        skipped = below(stream, count - RATED) if count > RATED else 0
        for index in range(skipped + member(), min(count, skipped + RATED), TEAM):
            rate_moves(shop, scratch, turn, index, count)
        score = team_min(best_move[SCORE])
        if score == NEVER or work_budget <= 0:
            break
        work_budget -= n + settings.rating * min(count, RATED)
        chosen = team_min(best_move[MOVE] if best_move[SCORE] == score else NEVER)
        make(shop, scratch, stream, settings, now, chosen)
    put(values, item, max(best, shop.past_makespan))
    return False


@inline
def age(until: Pointer, count: int) -> None:
    """Make a tabu list count its steps from the present one."""
    sync()
    for index in range(member(), count, TEAM):
        until[index] = max(0, until[index] - TABU_PERIOD)
    sync()


@inline
def rate_moves(shop: Shop, scratch: DisjunctiveGraph, turn: StepContext, index: int, count: int) -> None:
    """Rate an operation's moves: to another machine, from an end of its block inwards, or from inside to an end."""
    heads, tails = sides(shop, scratch)
    operation, block = scratch.path[index], scratch.block[index]
    # Its block has so many operations on either side of it.
    later, earlier = index - block, min(scratch.spare[block] - index, REACH)
    if 0 < later and (later <= REACH or not earlier):
        if not earlier or may_be_best(scratch, turn, heads, tails, operation, scratch.path[block]):
            rate_block_moves(shop, scratch, turn, heads, tails, operation, later if earlier else 1, min(later, REACH))
    if earlier:
        if not later or may_be_best(scratch, turn, tails, heads, operation, scratch.path[index + earlier]):
            rate_block_moves(shop, scratch, turn, tails, heads, operation, earlier if later else 1, earlier)
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        if option != scratch.choice[operation]:
            reassign(shop, scratch, turn, operation, option)


@inline
def make(shop: Shop, scratch: DisjunctiveGraph, stream: Pointer, settings: Settings, step: int, chosen: int) -> None:
    """Make a move, and forbid its undoing.

    An exchange is two moves, and the second is checked against the new paths.
    """
    option = chosen >> OPTION_SHIFT & OPTION_MASK
    slot = chosen >> SLOT_SHIFT & SLOT_MASK
    exchanging = chosen & EXCHANGE
    for _ in range(1 + exchanging):
        operation, occupant = shop.operation_of[option], scratch.sequences[slot]
        origin, old = scratch.slot[operation], scratch.choice[operation]
        tenure = settings.arc_tenure if old == option else settings.option_tenure
        until = step + 1 + tenure + below(stream, tenure + 1)
        sync()
        if old == option:
            for passed in range(origin + 1 + member(), slot, TEAM):
                scratch.arc_tabu[arc(operation, scratch.sequences[passed])] = until
            for passed in range(slot + member(), origin, TEAM):
                scratch.arc_tabu[arc(scratch.sequences[passed], operation)] = until
        elif leader():
            scratch.option_tabu[old] = until
        move(shop, scratch, option, slot)
        if not exchanging or occupant == shop.operations or not fits(shop, scratch, occupant, origin):
            return
        option, slot = option_on(shop, occupant, shop.machine[old]), origin
        exchanging = 0
