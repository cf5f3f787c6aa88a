"""Tabu search on the operations of a critical path. A team takes a schedule, and its members share the path."""

from typing import NamedTuple

from sched_gpu.engine.language.random import below, start_stream
from sched_gpu.engine.language.stints import Stint, resumable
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
from sched_gpu.flexible.kernels.critical_path import critical_path
from sched_gpu.flexible.kernels.data import Shop, option_on
from sched_gpu.flexible.kernels.graph import Work, build, sides
from sched_gpu.flexible.kernels.neighbours import (
    ARCS,
    EXCHANGE,
    MOVE,
    OPTION_MASK,
    OPTION_SHIFT,
    REACH,
    SCORE,
    SLOT_MASK,
    SLOT_SHIFT,
    Turn,
    arc,
    fits,
    may_pay,
    reassign,
    slide,
)
from sched_gpu.flexible.kernels.rewiring import move

ERA = 128  # the tabu lists count steps from the last multiple of this, so that their items take a byte each
RATED = 2048  # the most operations of a path whose moves one step rates


class Settings(NamedTuple):
    steps: int
    fuel: int  # the steps end early once they have used this: 1 for each operation, and `rating` for each one rated
    rating: int
    option_tenure: int  # a move back is tabu for up to twice as many steps, which must be fewer than ERA
    arc_tenure: int
    thrift: int
    seed: int
    step: int


@resumable
def search(
    item: int, work: Work, stint: Stint, shop: Shop, genes: Table32, values: Pointer64, settings: Settings
) -> bool:
    return improve(item, work, stint, shop, genes[item], values, settings)


@inline
def improve(
    item: int, work: Work, stint: Stint, shop: Shop, genes: Pointer, values: Pointer, settings: Settings
) -> bool:
    """Replace an individual by the best that the steps meet. Returns whether it has paused."""
    stream, best_move = private(), private()
    n, saved = shop.operations, stint.saved
    if stint.resumed:
        first, best, stream[0], fuel = saved[0], saved[1], saved[2], saved[3]
    else:
        first, best, fuel = 0, NEVER, settings.fuel
        start_stream(stream, settings.seed, item, settings.step)
        build(shop, work, genes)
        fill(work.option_tabu, shop.first_option[n], 0)
        fill(work.arc_tabu, ARCS, 0)
    pause_at = first + 1 + stint.effort // (2500 + 25 * n + shop.first_option[n])
    for step in range(first, settings.steps + 1):
        if step == pause_at:
            saved[0], saved[1], saved[2], saved[3] = step, best, stream[0], fuel
            put(values, item, max(best, shop.past_makespan))
            return True
        now = step & ERA - 1
        if step and not now:
            age(work.option_tabu, shop.first_option[n])
            age(work.arc_tabu, ARCS)
        makespan, count = critical_path(shop, work, stream)
        if makespan < best:
            best = makespan
            copy(work.order, genes, n)
            copy(work.choice, genes + n, n)
        best_move[SCORE] = best_move[MOVE] = NEVER
        turn = Turn(best=best_move, step=now, salt=below(stream, 1 << 30), aspiration=best, thrift=settings.thrift)
        skipped = below(stream, count - RATED) if count > RATED else 0
        for index in range(skipped + member(), min(count, skipped + RATED), TEAM):
            rate_moves(shop, work, turn, index, count)
        score = team_min(best_move[SCORE])
        if score == NEVER or fuel <= 0:
            break
        fuel -= n + settings.rating * min(count, RATED)
        chosen = team_min(best_move[MOVE] if best_move[SCORE] == score else NEVER)
        make(shop, work, stream, settings, now, chosen)
    put(values, item, max(best, shop.past_makespan))
    return False


@inline
def age(until: Pointer, count: int) -> None:
    """Count a tabu list's steps from the present one."""
    sync()
    for index in range(member(), count, TEAM):
        until[index] = max(0, until[index] - ERA)
    sync()


@inline
def rate_moves(shop: Shop, work: Work, turn: Turn, index: int, count: int) -> None:
    """To another machine; from an end of the block to any place in it; from inside it to an end."""
    heads, tails = sides(shop, work)
    operation, block = work.path[index], work.block[index]
    later, earlier = index - block, min(work.spare[block] - index, REACH)  # the operations of its block on either side
    if 0 < later and (later <= REACH or not earlier):
        if not earlier or may_pay(work, turn, heads, tails, operation, work.path[block]):
            slide(shop, work, turn, heads, tails, operation, later if earlier else 1, min(later, REACH))
    if earlier:
        if not later or may_pay(work, turn, tails, heads, operation, work.path[index + earlier]):
            slide(shop, work, turn, tails, heads, operation, earlier if later else 1, earlier)
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        if option != work.choice[operation]:
            reassign(shop, work, turn, operation, option)


@inline
def make(shop: Shop, work: Work, stream: Pointer, settings: Settings, step: int, chosen: int) -> None:
    """Make a move and forbid its undoing. An exchange is two moves, the second of which waits for fresh paths."""
    option = chosen >> OPTION_SHIFT & OPTION_MASK
    slot = chosen >> SLOT_SHIFT & SLOT_MASK
    exchanging = chosen & EXCHANGE
    for _ in range(1 + exchanging):
        operation, occupant = shop.operation_of[option], work.lineup[slot]
        origin, old = work.slot[operation], work.choice[operation]
        tenure = settings.arc_tenure if old == option else settings.option_tenure
        until = step + 1 + tenure + below(stream, tenure + 1)
        sync()
        if old == option:
            for passed in range(origin + 1 + member(), slot, TEAM):
                work.arc_tabu[arc(operation, work.lineup[passed])] = until
            for passed in range(slot + member(), origin, TEAM):
                work.arc_tabu[arc(work.lineup[passed], operation)] = until
        elif leader():
            work.option_tabu[old] = until
        move(shop, work, option, slot)
        if not exchanging or occupant == shop.operations or not fits(shop, work, occupant, origin):
            return
        option, slot = option_on(shop, occupant, shop.machine[old]), origin
        exchanging = 0
