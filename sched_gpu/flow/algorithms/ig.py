"""Ruiz and Stützle (2007): iterated greedy with insertion local search, the usual baseline."""

from collections.abc import Mapping

from sched_gpu.engine.backend import Array
from sched_gpu.engine.launch import Launch
from sched_gpu.flow.algorithms.neh import construct, constructing
from sched_gpu.flow.operations import FlowOperations
from sched_gpu.search.algorithm import Parameter, algorithm, fraction, individuals
from sched_gpu.search.run import Run
from sched_gpu.search.selection import replace


def _kernels(ops: FlowOperations, run: Run, given: Mapping[str, float]) -> list[Launch]:
    iterations = [ops.rebuilding, ops.destroying, ops.drawing] * run.reaches(1)
    return [ops.inserting_in_turn, *constructing(ops, run, given["population"]), ops.randomising, *iterations]


@algorithm(_kernels, population=individuals(1), d=Parameter(4, 1), temperature=fraction(0.4, 100))
def ig(ops: FlowOperations, run: Run, population: int, d: int, temperature: float) -> None:
    orders, values = construct(ops, run, population)
    _improve(ops, run, orders, values)
    for _ in run.generations():
        trials, trial_values = ops.destroy_and_rebuild(orders, ops.xp.full(population, d))
        _improve(ops, run, trials, trial_values)
        allowed = temperature * ops.mean_time / 10 * ops.exponential(population)
        replace(ops, trial_values - values <= allowed, orders, values, trials, trial_values)


def _improve(ops: FlowOperations, run: Run, orders: Array, values: Array) -> None:
    """Passes over all jobs in a random order, each moved to its best place, until a pass gains nothing."""
    active = ops.xp.ones(len(orders), dtype=bool)
    try:
        while active.any():
            before = values.copy()
            ops.insert_in_turn(orders, values, active, ops.random(len(orders)), size=1, repeat=False)
            active = values < before
    finally:
        run.offer(orders, values)
