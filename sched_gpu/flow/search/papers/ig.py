"""Iterated greedy with insertion local search (Ruiz and Stützle 2007), the usual baseline, and IIGA (Pan, Wang and Zhao
2008). ris.py reuses their loop.
"""

from collections.abc import Callable, Mapping

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.launch import Launch
from sched_gpu.flow.operators.population import SUPPORT, FlowOperators
from sched_gpu.flow.search.construction.neh import construct, constructing
from sched_gpu.search.algorithm import Parameter, algorithm, fraction, individuals
from sched_gpu.search.run import Run
from sched_gpu.search.selection import replace

# A descent takes the orders, their values, and flags that say which of them are active.
Descent = Callable[[FlowOperators, Run, Array, Array, Array], None]


def iterated_greedy(
    ops: FlowOperators,
    run: Run,
    descend: Descent,
    population: int,
    least: int,
    most: int,
    temperature: float,
    keys: np.ndarray | None = None,
) -> None:
    """Destroy, rebuild, descend and accept.

    The number of jobs removed grows from `least` to `most` with each failure, and starts again after a success. The
    `keys` order the jobs for the first construction.
    """
    xp = ops.xp
    everyone, removals = xp.ones(population, dtype=bool), xp.full(population, least)
    orders, values = construct(ops, run, population, keys=keys)
    descend(ops, run, orders, values, everyone)
    for _ in run.generations():
        trials, trial_values = ops.destroy_and_rebuild(orders, removals)
        descend(ops, run, trials, trial_values, everyone)
        if least < most:
            removals = xp.where((trial_values < values) | (removals >= most), least, removals + 1)
        replace(ops, is_accepted(ops, trial_values - values, temperature), orders, values, trials, trial_values)


def is_accepted(ops: FlowOperators, losses: Array, temperature: float) -> Array:
    """The Metropolis criterion, at the `temperature` x a tenth of the mean processing time."""
    return losses <= temperature * ops.mean_time / 10 * ops.exponential(len(losses))


def greedy_kernels(ops: FlowOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    """The kernels of `iterated_greedy`, with a descent that inserts the jobs in turn."""
    iterations = [ops.rebuilding, ops.destroying, ops.drawing] * run.reaches(1)
    return [ops.inserting_in_turn, *constructing(ops, run, given["population"]), *iterations]


def _kernels(ops: FlowOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    return [*greedy_kernels(ops, run, given), ops.randomising]


@algorithm(_kernels, SUPPORT, population=individuals(1), d=Parameter(4, 1), temperature=fraction(0.4, 100))
def ig(ops: FlowOperators, run: Run, population: int, d: int, temperature: float) -> None:
    iterated_greedy(ops, run, random_insertion, population, d, d, temperature)


@algorithm(_kernels, SUPPORT, population=individuals(1), d=Parameter(8, 1), temperature=fraction(0.4, 100))
def iiga(ops: FlowOperators, run: Run, population: int, d: int, temperature: float) -> None:
    """It differs from `ig` in taking the shortest jobs first, and in a local search of one pass."""
    iterated_greedy(ops, run, _one_pass, population, d, d, temperature, keys=ops.shop.ticks.sum(axis=1))


def _one_pass(ops: FlowOperators, run: Run, orders: Array, values: Array, active: Array) -> None:
    try:
        ops.insert_in_turn(orders, values, active, ops.random(len(orders)), size=1, repeat=False)
    finally:
        run.offer(orders, values)


def random_insertion(ops: FlowOperators, run: Run, orders: Array, values: Array, active: Array) -> None:
    """Move every job to its best position, in a new random order for each pass, until a pass gains nothing."""
    try:
        while active.any():
            before = values.copy()
            ops.insert_in_turn(orders, values, active, ops.random(len(orders)), size=1, repeat=False)
            active = values < before
    finally:
        run.offer(orders, values)
