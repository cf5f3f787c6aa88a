"""Al Aqel, Li and Gao (2019): the two-phase iterated greedy. An iteration is in kernels/redispatch.py."""

from collections.abc import Mapping

from sched_gpu.engine.launch import Launch
from sched_gpu.flexible.algorithms.ensemble import AT_RANDOM, construct, constructing
from sched_gpu.flexible.operations import FlexibleOperations
from sched_gpu.search.algorithm import Parameter, algorithm, filling, fraction, individuals
from sched_gpu.search.run import Run


def _chains(ops: FlexibleOperations, run: Run) -> int:
    return filling(ops, run, ops.redispatching)


def _kernels(ops: FlexibleOperations, run: Run, given: Mapping[str, float]) -> list[Launch]:
    return [ops.redispatching] * run.reaches(1) + constructing(ops, run, given)


@algorithm(
    _kernels,
    population=individuals(_chains),
    least=Parameter(1, 1),
    most=Parameter(40, 1),
    temperature=fraction(0.12, 100),
)
def mig(ops: FlexibleOperations, run: Run, population: int, least: int, most: int, temperature: float) -> None:
    chains = ops.chains(*construct(ops, run, AT_RANDOM, population))
    memories, sizes = ops.memories(population), range(least, max(least, most) + 1)
    for iterations in run.batches(10**9):
        try:
            ops.redispatch(chains, memories, iterations, sizes, temperature * ops.mean_time)
        finally:
            run.offer(chains.best, chains.best_values, chains.found_at)
        if run.cross_check:
            run.offer(chains.current, chains.values)
