"""TMIIG, the iterated greedy with a tabu-based reconstruction of Ding, Song, Gupta, Zhang, Chiong and Wu (2015)."""

from collections.abc import Mapping

import numpy as np

from sched_gpu.engine.language.random import below, start_stream
from sched_gpu.engine.language.team import LANES, TEAM, Pointer64, Table32, fill, lowest, member, private, put, sync
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.engine.launch import Launch
from sched_gpu.flow.insertion.heads_tails import LENGTH, WORK_BUDGET, Chain, begin, move, refresh, remove
from sched_gpu.flow.insertion.moves import reinsert, take_next
from sched_gpu.flow.insertion.scan import best_insertions
from sched_gpu.flow.operators.population import SUPPORT, FlowOperators
from sched_gpu.flow.recurrence.kernel_data import ScanScratch, Shop
from sched_gpu.flow.search.construction.neh import construct, constructing
from sched_gpu.flow.search.papers.ig import is_accepted
from sched_gpu.flow.search.papers.mig import CINS, CPINS, CSNS, descend
from sched_gpu.search.algorithm import Parameter, algorithm, fraction, individuals
from sched_gpu.search.run import Run
from sched_gpu.search.selection import replace

NEIGHBOURHOODS = (CSNS, CINS, CPINS)  # These are swap, insertion and double insertion.
NO_JOB = -1  # This stands before the first job.


@resumable
def rebuild_with_tabus(
    item: int,
    scratch: ScanScratch,
    time_slice: TimeSlice,
    shop: Shop,
    orders: Table32,
    values: Pointer64,
    removals: int,
    reach: int,
    cell_instructions: int,
    seed: int,
    step: int,
) -> bool:
    """Remove random jobs, and insert each at its best position but that right behind the job it had followed."""
    chain, followed = Chain(shop, scratch, orders[item], private()), scratch.where
    begin(chain, time_slice.saved[0] if time_slice.resumed else shop.jobs, time_slice.instructions // cell_instructions)
    if not time_slice.resumed:
        start_stream(chain.state, seed, item, step)
        for position in range(member(), shop.jobs, TEAM):
            followed[chain.order[position]] = chain.order[position - 1] if position else NO_JOB
        for _ in range(removals):
            remove(chain, below(chain.state, chain.state[LENGTH]))
    while chain.state[LENGTH] < shop.jobs:
        if chain.state[WORK_BUDGET] < 0:
            time_slice.saved[0] = chain.state[LENGTH]
            return True
        position = reinsert(chain, take_next(chain), 0, reach)
        sync()
        if followed[chain.order[position]] == (chain.order[position - 1] if position else NO_JOB):
            refresh(chain)
            fill(scratch.origins, LANES, position)
            move(chain, position, lowest(best_insertions(chain, 1, 0, reach)[1]), 1)
    put(values, item, refresh(chain))
    return False


def _kernels(ops: FlowOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    iterations = [ops.scan_launch(rebuild_with_tabus), ops.drawing] * run.reaches(1)
    return [ops.making_best_move, *iterations, *constructing(ops, run, given["population"])]


@algorithm(_kernels, SUPPORT, population=individuals(1), d=Parameter(10, 1), temperature=fraction(0.6, 100))
def tmiig(ops: FlowOperators, run: Run, population: int, d: int, temperature: float) -> None:
    """It starts from NEH on the jobs by falling standard deviation of their times."""
    spread = ops.shop.ticks.std(axis=1)
    orders, values = construct(
        ops, run, population, keys=-np.rint(2**30 * spread / (spread.max() or 1)).astype(np.int64)
    )
    descend(ops, run, orders, values, NEIGHBOURHOODS)
    settings = min(d, ops.jobs - 1), ops.reach, ops.tables.cell_instructions
    for _ in run.generations():
        trials, trial_values = orders.copy(), values.copy()
        ops.run(ops.scan_launch(rebuild_with_tabus), population, trials, trial_values, *settings, *ops.fresh_stream())
        descend(ops, run, trials, trial_values, NEIGHBOURHOODS)
        replace(ops, is_accepted(ops, trial_values - values, temperature), orders, values, trials, trial_values)
