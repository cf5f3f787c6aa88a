"""Variable iterated greedy with differential evolution (Tasgetiren, Pan, Suganthan and Buyukdagli 2013)."""

from collections.abc import Mapping

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.random import ONE
from sched_gpu.engine.launch import Launch
from sched_gpu.flow.operators.population import SUPPORT, FlowOperators
from sched_gpu.flow.search.construction.neh import construct, constructing
from sched_gpu.flow.search.papers.ris import referenced_insertion
from sched_gpu.search.algorithm import algorithm, fraction, individuals
from sched_gpu.search.run import Run
from sched_gpu.search.selection import replace


def _kernels(ops: FlowOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    iterates = run.reaches(1)
    return (
        [ops.inserting_in_turn] * iterates + constructing(ops, run, given["population"]) + [ops.destroying] * iterates
    )


@algorithm(_kernels, SUPPORT, population=individuals(30, least=4), cr=fraction(0.9), f=fraction(0.9, 2))
def vig_de(ops: FlowOperators, run: Run, population: int, cr: float, f: float) -> None:
    """An individual's two controls, each below ONE, give its destruction size and its chance of a trial."""
    orders, values = construct(ops, run, population)
    controls = ops.draw(population, 2, ONE)
    for _ in run.generations():
        trial_controls = _cross(ops, controls, _mutate(ops, controls, f), cr)
        removals = 1 + trial_controls[:, 0] * (ops.jobs - 1) // ONE
        trying = ops.chance(population, trial_controls[:, 1] / ONE)
        trials, trial_values = ops.destroy_and_rebuild(orders, removals * trying)
        referenced_insertion(ops, run, trials, trial_values, trying)
        better = trying & (trial_values < values)
        replace(ops, better, orders, values, trials, trial_values)
        controls = ops.xp.where(better[:, None], trial_controls, controls)


def _mutate(ops: FlowOperators, controls: Array, f: float) -> Array:
    """The rand/1 mutation: a + F (b - c) for three other individuals. A value that leaves its range is drawn again."""
    xp, count = ops.xp, len(controls)
    drawn, taken = ops.draw(count, 3, 2**31), [xp.arange(count)]
    for column in range(3):
        other = drawn[:, column] % (count - len(taken))
        for earlier in xp.sort(xp.stack(taken), axis=0):
            other = other + (other >= earlier)
        taken.append(other)
    a, b, c = (controls[index] for index in taken[1:])
    mutant = a + (b - c) * round(f * ONE) // ONE
    return xp.where((mutant >= 0) & (mutant < ONE), mutant, ops.draw(count, 2, ONE))


def _cross(ops: FlowOperators, controls: Array, mutants: Array, cr: float) -> Array:
    """Binomial crossover, in which one control always comes from the mutant."""
    forced = ops.draw(len(controls), 1, 2) == ops.xp.arange(2, dtype=np.int64)
    return ops.xp.where(forced | (ops.draw(len(controls), 2, ONE) < cr * ONE), mutants, controls)
