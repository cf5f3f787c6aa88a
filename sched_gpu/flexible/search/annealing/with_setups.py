"""Replaces the steps of state.py for a shop with setups, breaks or assemblies.

Annealing decodes each machine's operations in the order of time, so a cursor into its breaks spares it a bisection.
"""

from sched_gpu.engine.language.team import Pointer, replaces
from sched_gpu.flexible.constraints.breaks.working_time import cursor_at, finish
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.annealing.state import (
    END,
    FAMILY,
    ROW,
    TIME,
    AnnealingState,
    first_cursor,
    paused_before,
    run,
    setup_of,
)


@replaces(setup_of)
def setup_between_nodes(shop: Shop, previous: Pointer, node: Pointer) -> int:
    return shop.plant.setups[previous[ROW] + node[FAMILY]]


@replaces(first_cursor)
def cursor_at_opening(shop: Shop, k: int) -> int:
    return cursor_at(shop.plant, k, shop.plant.opens[k])


@replaces(paused_before)
def breaks_before(shop: Shop, cursor: int) -> int:
    return shop.plant.paused[cursor]


@replaces(run)
def run_over_breaks(shop: Shop, scratch: AnnealingState, k: int, previous: Pointer, node: Pointer, ready: int) -> int:
    setup, cursor = setup_of(shop, previous, node), scratch.cursor[k]
    set_up = previous[END] + setup
    end = max(ready, set_up) + node[TIME]
    if end > shop.plant.break_start[cursor]:
        set_up, cursor = finish(shop.plant, cursor, previous[END], setup)
        end, scratch.cursor[k] = finish(shop.plant, cursor, max(ready, set_up), node[TIME])
    node[END] = end
    return set_up
