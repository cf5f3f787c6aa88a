"""Al Aqel, Li and Gao (2019): the two-phase iterated greedy. An iteration is in steps/flexible/redispatch.py."""

from sched_gpu.backend.flexible import FlexibleOperations
from sched_gpu.search.algorithm import Parameter, algorithm, filling, fraction, individuals
from sched_gpu.search.flexible.ensemble import AT_RANDOM, construct
from sched_gpu.search.run import Run


def _chains(ops: FlexibleOperations, run: Run) -> int:
    return filling(ops, run, ops.chains_at_once)


@algorithm(
    population=individuals(_chains), least=Parameter(1, 1), most=Parameter(40, 1), temperature=fraction(0.12, 100)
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
