"""The two-phase iterated greedy of Al Aqel, Li and Gao (2019). mig_kernel.py makes its iterations."""

from collections.abc import Mapping

import numpy as np

from sched_gpu.engine.language.team import NEVER
from sched_gpu.engine.launch import Launch
from sched_gpu.flexible.decoder.plant_tables import is_a_plant
from sched_gpu.flexible.operators.population import SUPPORT, FlexibleOperators
from sched_gpu.flexible.search.dispatching.ensemble import AT_RANDOM, construct, constructing
from sched_gpu.flexible.search.papers import mig_kernel
from sched_gpu.search.algorithm import Parameter, algorithm, fraction, hardware_population, individuals
from sched_gpu.search.run import Run

LATENESS = "sched_gpu.flexible.search.papers.mig_lateness"


def _iterating(ops: FlexibleOperators) -> Launch:
    tables = ops.tables
    constants = tables.constants_with(LATENESS) if is_a_plant(ops.residual, ops.objective) else tables.constants
    return ops.launch(mig_kernel.iterate, tables.scratch, tables.shop, constants=constants)


def _chains(ops: FlexibleOperators, run: Run) -> int:
    return hardware_population(ops, run, _iterating(ops))


def _kernels(ops: FlexibleOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    return [_iterating(ops)] * run.reaches(1) + constructing(ops, run, given)


@algorithm(
    _kernels,
    SUPPORT,
    population=individuals(_chains),
    least=Parameter(1, 1),
    most=Parameter(40, 1),
    temperature=fraction(0.12, 100),
    focus=Parameter(1, 0, 1),
)
def mig(
    ops: FlexibleOperators, run: Run, population: int, least: int, most: int, temperature: float, focus: int
) -> None:
    chains = ops.chains(*construct(ops, run, AT_RANDOM, population))
    memories = ops.xp.zeros((population, mig_kernel.MEMORY), dtype=np.int64)  # Each chain learns as it goes.
    memories[:, mig_kernel.ENERGY] = NEVER
    settings = mig_kernel.Settings(
        objective=ops.objective_number,
        least=least,
        most=max(least, most),
        temperature=int(16 * 256 * (temperature * ops.mean_time)),
        focuses=focus,
        seed=ops.seed,
    )
    for iterations in run.batches(10**9):
        try:
            ops.run(_iterating(ops), population, chains, memories, settings, iterations.start, iterations.stop)
        finally:
            run.offer(chains.best, chains.best_values, chains.found_at)
        if run.cross_check:
            run.offer(chains.current, chains.values)
