"""Iterated greedy (Ruiz and Stützle 2007), with local search on the partial sequence (Dubois-Lacoste, Pagnozzi and
Stützle 2017).

One launch makes many iterations, because on a small shop an iteration is shorter than a call from Python.
"""

from typing import NamedTuple

from sched_gpu.engine.language.chains import Chains, record
from sched_gpu.engine.language.random import allowance, below, start_stream
from sched_gpu.engine.language.team import TEAM, afresh, copy, inline, int32, private, put
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flow.insertion.best_move import SALTS
from sched_gpu.flow.insertion.heads_tails import ITERATION, LENGTH, STAGE, VALUE, WORK_BUDGET, Chain, begin, remove
from sched_gpu.flow.insertion.moves import begin_descent, descend, descending, insert_or_reinsert
from sched_gpu.flow.recurrence.kernel_data import LONGEST_RUN, RUNS, ScanScratch, Shop

RUIN, DESCEND, REINSERT = range(3)  # These are the stages of an iteration.


class Settings(NamedTuple):
    removals: int
    temperature: int
    reach: int  # The greatest distance of a reinsertion.
    window_reach: int  # The greatest distance of a move in a descent.
    work_budget: int  # The most cells of one iteration.
    cell_instructions: int
    seed: int


@resumable
def iterate(
    item: int,
    scratch: ScanScratch,
    time_slice: TimeSlice,
    shop: Shop,
    chains: Chains,
    settings: Settings,
    first: int,
    stop: int,
) -> bool:
    """Make the iterations [first, stop) of one chain.

    Each removes jobs, descends, reinserts them, descends and accepts.
    """
    chain = Chain(shop, scratch, scratch.order, private())
    state = chain.state
    state[ITERATION], state[STAGE], state[WORK_BUDGET] = first, RUIN, 0
    if time_slice.resumed:
        for word in range(STAGE + 1):
            state[word] = time_slice.saved[word]
    # Only a GPU pauses. It counts modulo 2**32, which spares it a register.
    pause_at = int32(state[WORK_BUDGET] - 1 - time_slice.instructions // settings.cell_instructions)
    while state[ITERATION] < stop:
        if TEAM > 1 and int32(state[WORK_BUDGET] - pause_at) <= 0:
            for word in range(STAGE + 1):
                time_slice.saved[word] = state[word]
            return True
        if state[STAGE] == RUIN:
            pause_at = int32(pause_at + settings.work_budget - state[WORK_BUDGET])
            ruin(item, chain, chains, settings)
        if state[STAGE] == REINSERT:
            insert_or_reinsert(chain, -1, below(state, SALTS), settings.reach)
        if state[STAGE] == RUIN or (state[STAGE] == REINSERT and state[LENGTH] == shop.jobs):
            begin_descent(chain)
            state[STAGE] = DESCEND
        if state[STAGE] == DESCEND:
            if descending(chain, sizes_for(chain)):
                descend(chain, settings.window_reach)
            elif state[LENGTH] < shop.jobs:
                state[STAGE] = REINSERT
            else:
                accept(item, chain, chains, settings)
                state[ITERATION] += 1
                state[STAGE] = RUIN
    return False


@inline
def sizes_for(chain: Chain) -> int:
    """The longest run of jobs that a descent moves. Runs are moved only once the sequence is whole again."""
    n = chain.shop.jobs
    return max(1, min(LONGEST_RUN, n // 2)) if RUNS and chain.state[LENGTH] == n else 1


@inline
def ruin(item: int, chain: Chain, chains: Chains, settings: Settings) -> None:
    """Copy the chain's sequence, and remove some jobs from it."""
    n = chain.shop.jobs
    start_stream(chain.state, afresh(settings.seed), item, chain.state[ITERATION])
    copy(chains.current[item], chain.order, n)
    begin(chain, n, settings.work_budget)
    if RUNS:  # Where it matters which jobs are neighbours, a whole run of them is removed.
        count = min(1 + below(chain.state, 2 * settings.removals), n - 1)
        at = below(chain.state, n - count + 1)
        for _ in range(count):
            remove(chain, at)
        return
    for _ in range(min(settings.removals, n - 1)):
        remove(chain, below(chain.state, chain.state[LENGTH]))


@inline
def accept(item: int, chain: Chain, chains: Chains, settings: Settings) -> None:
    n, value = chain.shop.jobs, chain.state[VALUE]
    if value <= chains.values[item] + allowance(chain.state, settings.temperature):
        copy(chain.order, chains.current[item], n)
        put(chains.values, item, value)
        record(chains, item, n, chain.state[ITERATION])
