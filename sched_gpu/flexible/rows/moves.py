"""A flexible shop's steps for the searches of search/rows.

An insertion takes an operation to any of its machines, and to any position between its neighbours in its job. A swap
exchanges the jobs at two positions of the order.
"""

from sched_gpu.engine.language.team import Pointer, inline, replaces, shift
from sched_gpu.flexible.operators.genetic_operators import swap_jobs
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import compete, follows, gene_count, precedes, repair_order
from sched_gpu.flexible.rows.measuring import (
    Measured,
    Scratch,
    drop_floors,
    needs_another_pass,
    place_all_but_the_waiting,
    take_measures,
)
from sched_gpu.search.rows.moves import INSERTION, SWAP, copy_individual, make_move, measure, moves_from

SWAP_REACH = 64  # A swap spans at most so many positions, or twice the number of jobs.


@replaces(measure)
def measure_genes(tables: Measured, scratch: Scratch, genes: Pointer, holds_back: int, some_wait: int) -> None:
    shop, passes = tables.shop, 0
    drop_floors(shop, genes)
    while True:
        place_all_but_the_waiting(shop, scratch, genes, some_wait)
        if some_wait or not needs_another_pass(shop, scratch, genes, shop.operations, passes):
            break
        passes += 1
    take_measures(tables, scratch, genes, tables.shop.operations, holds_back != 0 and not some_wait)


def window_of(shop: Shop, order: Pointer, origin: int) -> tuple[int, int]:
    """The first and the last position that the operation may take."""
    low = high = origin
    while low > 0 and not follows(shop, order[origin], order[low - 1]):
        low -= 1
    while high < shop.operations - 1 and not precedes(shop, order[origin], order[high + 1]):
        high += 1
    return low, high


@inline
def options_of(shop: Shop, operation: int) -> int:
    return shop.first_option[operation + 1] - shop.first_option[operation]


@replaces(moves_from)
def places_and_machines(tables: Measured, genes: Pointer, origin: int, kind: int) -> int:
    shop = tables.shop
    if kind == SWAP:
        return min(shop.operations - 1 - origin, max(SWAP_REACH, 2 * shop.jobs))
    low, high = window_of(shop, genes, origin)
    return (high + 1 - low) * options_of(shop, genes[origin])


@replaces(make_move)
def move_operation(tables: Measured, scratch: Scratch, genes: Pointer, origin: int, move: int, kind: int) -> bool:
    shop, trial, operation = tables.shop, scratch.trial, genes[origin]
    if kind == SWAP:
        if shop.job_of[operation] == shop.job_of[genes[origin + 1 + move]]:
            return False
        copy_individual(genes, trial, gene_count(shop))
        swap_jobs(shop, scratch, trial, origin, origin + 1 + move)
        repair_order(shop, scratch, trial)
        return True
    choice, (turn, option) = genes + shop.operations, divmod(move, options_of(shop, operation))
    target, option = nearest(origin, window_of(shop, genes, origin), turn), shop.first_option[operation] + option
    if kind == INSERTION and not changes_something(shop, choice, operation, option, genes[target]):
        return False
    copy_individual(genes, trial, gene_count(shop))
    shift(trial, origin, target)
    trial[shop.operations + operation] = option
    return True


@inline
def changes_something(shop: Shop, choice: Pointer, operation: int, option: int, passed: int) -> bool:
    """Whether the operation takes another option where it is, or passes one that it may compete with."""
    if passed == operation:
        return option != choice[operation]
    return compete(shop, option, choice[passed])


@inline
def nearest(origin: int, window: tuple[int, int], turn: int) -> int:
    """The positions of the window take their turns by their distance from the origin, which comes first."""
    low, high = window
    if turn > 2 * min(origin - low, high - origin):
        return low + turn if origin - low < high - origin else high - turn
    return origin + (turn + 1) // 2 if turn & 1 else origin - turn // 2
