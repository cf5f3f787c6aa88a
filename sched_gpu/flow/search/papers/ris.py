"""Iterated greedy with referenced insertion search: IG_RIS and VIG, the two baselines in Tasgetiren et al. (2013)."""

from sched_gpu.engine.backend import Array
from sched_gpu.flow.operators.population import SUPPORT, FlowOperators
from sched_gpu.flow.search.papers.ig import greedy_kernels, iterated_greedy
from sched_gpu.search.algorithm import Parameter, algorithm, fraction, individuals
from sched_gpu.search.run import Run


def referenced_insertion(ops: FlowOperators, run: Run, orders: Array, values: Array, active: Array) -> None:
    """Reinsert the jobs in the order of the best permutation, until n tries in a row fail."""
    reference = ops.xp.tile(ops.backend.to_device(run.best, orders.dtype), (len(orders), 1))
    try:
        ops.insert_in_turn(orders, values, active, reference, size=1, repeat=True)
    finally:
        run.offer(orders, values)


@algorithm(greedy_kernels, SUPPORT, population=individuals(1), d=Parameter(4, 1), temperature=fraction(0.4, 100))
def ig_ris(ops: FlowOperators, run: Run, population: int, d: int, temperature: float) -> None:
    iterated_greedy(ops, run, referenced_insertion, population, d, d, temperature)


@algorithm(greedy_kernels, SUPPORT, population=individuals(1), temperature=fraction(0.4, 100))
def vig(ops: FlowOperators, run: Run, population: int, temperature: float) -> None:
    iterated_greedy(ops, run, referenced_insertion, population, 1, ops.jobs - 1, temperature)
