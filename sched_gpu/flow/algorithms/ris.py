"""Iterated greedy with referenced insertion search: IG_RIS and VIG, the two rivals in Tasgetiren et al. (2013)."""

from collections.abc import Mapping

from sched_gpu.engine.backend import Array
from sched_gpu.engine.launch import Launch
from sched_gpu.flow.algorithms.neh import construct, constructing
from sched_gpu.flow.operations import FlowOperations
from sched_gpu.search.algorithm import Parameter, algorithm, fraction, individuals
from sched_gpu.search.run import Run
from sched_gpu.search.selection import replace


def referenced_insertion(ops: FlowOperations, run: Run, orders: Array, values: Array, active: Array) -> None:
    """Reinsert the jobs in the order of the best permutation, until n tries in a row fail."""
    reference = ops.xp.tile(ops.backend.to_device(run.best, orders.dtype), (len(orders), 1))
    try:
        ops.insert_in_turn(orders, values, active, reference, size=1, repeat=True)
    finally:
        run.offer(orders, values)


def iterated_greedy(ops: FlowOperations, run: Run, population: int, least: int, most: int, temperature: float) -> None:
    """The destruction size grows from `least` to `most` with each failure, and starts again on a success."""
    xp = ops.xp
    everyone, removals = xp.ones(population, dtype=bool), xp.full(population, least)
    orders, values = construct(ops, run, population)
    referenced_insertion(ops, run, orders, values, everyone)
    for _ in run.generations():
        trials, trial_values = ops.destroy_and_rebuild(orders, removals)
        referenced_insertion(ops, run, trials, trial_values, everyone)
        removals = xp.where((trial_values < values) | (removals >= most), least, removals + 1)
        allowed = temperature * ops.mean_time / 10 * ops.exponential(population)
        replace(ops, trial_values - values <= allowed, orders, values, trials, trial_values)


def _kernels(ops: FlowOperations, run: Run, given: Mapping[str, float]) -> list[Launch]:
    iterations = [ops.rebuilding, ops.destroying, ops.drawing] * run.reaches(1)
    return [ops.inserting_in_turn, *constructing(ops, run, given["population"]), *iterations]


@algorithm(_kernels, population=individuals(1), d=Parameter(4, 1), temperature=fraction(0.4, 100))
def ig_ris(ops: FlowOperations, run: Run, population: int, d: int, temperature: float) -> None:
    iterated_greedy(ops, run, population, d, d, temperature)


@algorithm(_kernels, population=individuals(1), temperature=fraction(0.4, 100))
def vig(ops: FlowOperations, run: Run, population: int, temperature: float) -> None:
    iterated_greedy(ops, run, population, 1, ops.jobs - 1, temperature)
