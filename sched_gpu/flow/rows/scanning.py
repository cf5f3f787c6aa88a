"""Kernels for descent and tabu search in a flow shop with one factory. They rate 32 jobs' moves in each scan."""

from typing import NamedTuple

from sched_gpu.engine.language.random import below, start_stream
from sched_gpu.engine.language.team import (
    LANES,
    NEVER,
    TEAM,
    Pointer64,
    Table32,
    copy,
    fill,
    load,
    lowest,
    member,
    private,
    put,
    select,
    sync,
)
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flow.insertion.best_move import SALTS
from sched_gpu.flow.insertion.full_evaluation import evaluate_moves
from sched_gpu.flow.insertion.heads_tails import WORK_BUDGET, Chain, begin, exchange, move, refresh
from sched_gpu.flow.insertion.moves import best_move, windows_of
from sched_gpu.flow.insertion.scan import best_insertions, open_window
from sched_gpu.flow.recurrence.kernel_data import TOP, ScanScratch, Shop

SWAPS = False  # Whether the descent swaps jobs. The linker supplies this.
TENURE = 10  # A job that has moved is tabu for up to so many steps.
# These are the items of `time_slice.saved`, after the random stream.
STEP, WINDOW, FAILURES, FOUND, ORIGIN, TARGET = range(1, 7)


class Settings(NamedTuple):
    steps: int
    reach: int  # The greatest distance of a move that takes O(nm) to rate.
    cell_instructions: int
    seed: int
    step: int


@resumable
def descend(
    item: int,
    scratch: ScanScratch,
    time_slice: TimeSlice,
    shop: Shop,
    orders: Table32,
    values: Pointer64,
    settings: Settings,
) -> bool:
    """Make the best move of one block of 32 positions after another, until none gains or the steps are used up."""
    chain, saved = Chain(shop, scratch, orders[item], private()), time_slice.saved
    begin(chain, shop.jobs, time_slice.instructions // settings.cell_instructions)
    if not time_slice.resumed:
        start_stream(saved, settings.seed, item, settings.step)
        saved[STEP], saved[WINDOW], saved[FAILURES] = 0, below(saved, windows_of(chain)), 0
    value = refresh(chain)
    while saved[STEP] < settings.steps and saved[FAILURES] < windows_of(chain):
        if chain.state[WORK_BUDGET] < 0:
            return True
        salt = below(saved, SALTS)
        open_window(chain, saved[WINDOW] * LANES, 1)
        if SWAPS:
            found, positions = evaluate_moves(chain, 1, salt, settings.reach, swap=True)
        else:
            found, positions = best_insertions(chain, 1, salt, settings.reach)
        saved[WINDOW], saved[FAILURES] = (saved[WINDOW] + 1) % windows_of(chain), saved[FAILURES] + 1
        if lowest(found) < value:
            _, origin, target = best_move(chain, found, positions, salt)
            if SWAPS:
                exchange(chain, origin, target, 1)
            else:
                move(chain, origin, target, 1)
            value, saved[STEP], saved[FAILURES] = refresh(chain), saved[STEP] + 1, 0
    put(values, item, value)
    return False


@resumable
def search_with_tabus(
    item: int,
    scratch: ScanScratch,
    time_slice: TimeSlice,
    shop: Shop,
    orders: Table32,
    values: Pointer64,
    settings: Settings,
) -> bool:
    """Tabu search on insertions (Taillard 1990): make the best move of all, even if it loses.

    A job that has moved lately moves again only to beat the best so far, which `orders` and `values` keep.
    """
    chain, saved, tabu_until = Chain(shop, scratch, scratch.order, private()), time_slice.saved, scratch.where
    if not time_slice.resumed:
        start_stream(saved, settings.seed, item, settings.step)
        copy(orders[item], chain.order, shop.jobs)
        fill(tabu_until, shop.jobs, 0)
        put(values, item, NEVER)
        saved[STEP], saved[WINDOW], saved[FOUND] = 0, 0, TOP
    begin(chain, shop.jobs, time_slice.instructions // settings.cell_instructions)
    while chain.state[WORK_BUDGET] >= 0:
        value = refresh(chain)
        if value < values[item]:
            copy(chain.order, orders[item], shop.jobs)
            put(values, item, value)
        if saved[STEP] == settings.steps:
            return False
        salt = below(saved, SALTS)
        open_window(chain, saved[WINDOW] * LANES, 1)
        found, positions = best_insertions(chain, 1, salt, settings.reach)
        sync()
        for lane in range(member(), LANES, TEAM):
            scratch.places[lane] = tabu_until[chain.order[scratch.origins[lane]]] > saved[STEP]
        sync()
        found = select((load(scratch.places) == 0) | (found < values[item]), found, TOP)
        if lowest(found) < saved[FOUND] + below(saved, 2) * (lowest(found) < TOP):
            saved[FOUND], saved[ORIGIN], saved[TARGET] = best_move(chain, found, positions, salt)
        saved[WINDOW] += 1
        if saved[WINDOW] == windows_of(chain):
            if saved[FOUND] < TOP:
                tenure = 2 + below(saved, min(TENURE, 1 + shop.jobs // 2))
                put(tabu_until, chain.order[saved[ORIGIN]], saved[STEP] + tenure)
                move(chain, saved[ORIGIN], saved[TARGET], 1)
            saved[STEP], saved[WINDOW], saved[FOUND] = saved[STEP] + 1, 0, TOP
    return True
