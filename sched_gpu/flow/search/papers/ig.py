"""Iterated greedy with insertion local search (Ruiz and Stützle 2007), the usual baseline. ris.py reuses its loop."""

from collections.abc import Callable, Mapping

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
    ops: FlowOperators, run: Run, descend: Descent, population: int, least: int, most: int, temperature: float
) -> None:
    """Destroy, rebuild, descend and accept.

    The number of jobs removed grows from `least` to `most` with each failure, and starts again after a success.
    """
    xp = ops.xp
    everyone, removals = xp.ones(population, dtype=bool), xp.full(population, least)
    orders, values = construct(ops, run, population)
    descend(ops, run, orders, values, everyone)
    for _ in run.generations():
        trials, trial_values = ops.destroy_and_rebuild(orders, removals)
        descend(ops, run, trials, trial_values, everyone)
        if least < most:
            removals = xp.where((trial_values < values) | (removals >= most), least, removals + 1)
        allowed = temperature * ops.mean_time / 10 * ops.exponential(population)
        replace(ops, trial_values - values <= allowed, orders, values, trials, trial_values)


def greedy_kernels(ops: FlowOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    """The kernels of `iterated_greedy`, with a descent that inserts the jobs in turn."""
    iterations = [ops.rebuilding, ops.destroying, ops.drawing] * run.reaches(1)
    return [ops.inserting_in_turn, *constructing(ops, run, given["population"]), *iterations]


def _kernels(ops: FlowOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    return [*greedy_kernels(ops, run, given), ops.randomising]


@algorithm(_kernels, SUPPORT, population=individuals(1), d=Parameter(4, 1), temperature=fraction(0.4, 100))
def ig(ops: FlowOperators, run: Run, population: int, d: int, temperature: float) -> None:
    iterated_greedy(ops, run, _random_insertion, population, d, d, temperature)


def _random_insertion(ops: FlowOperators, run: Run, orders: Array, values: Array, active: Array) -> None:
    """Move every job to its best position, in a new random order for each pass, until a pass gains nothing."""
    try:
        while active.any():
            before = values.copy()
            ops.insert_in_turn(orders, values, active, ops.random(len(orders)), size=1, repeat=False)
            active = values < before
    finally:
        run.offer(orders, values)
