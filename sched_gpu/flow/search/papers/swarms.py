"""Discrete particle swarms: DPSO-VND (Pan, Tasgetiren and Liang 2008) and HDPSO (Pan, Wang, Tasgetiren and Zhao 2008).

A particle is a permutation. In each generation it may be mutated, then crossed with its own best, and then crossed with
the swarm's best.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.random import ONE, below, start_stream
from sched_gpu.engine.language.team import Pointer, Table32, private, shift, solo
from sched_gpu.engine.launch import Launch, Space
from sched_gpu.flow.operators.population import SUPPORT, FlowOperators
from sched_gpu.flow.search.construction.neh import construct, constructing
from sched_gpu.flow.search.papers.ig import is_accepted, random_insertion
from sched_gpu.flow.search.papers.mig import CINS, CSNS, descend
from sched_gpu.search.algorithm import Parameter, algorithm, fraction, individuals
from sched_gpu.search.run import Run
from sched_gpu.search.selection import adopt_further_starts, replace


class FlightScratch(NamedTuple):
    in_block: Pointer  # by job
    block: Pointer


class Chances(NamedTuple):
    """These are in ONEs."""

    mutation: int
    own_best: int
    swarms_best: int


@solo
def fly(
    item: int,
    scratch: FlightScratch,
    particles: Table32,
    own_bests: Table32,
    leader: Table32,
    jobs: int,
    chances: Chances,
    insertions: int,
    seed: int,
    step: int,
) -> None:
    """Move one particle. A mutation is so many random `insertions`."""
    stream, particle = private(), particles[item]
    start_stream(stream, seed, item, step)
    for _ in range(insertions if below(stream, ONE) < chances.mutation else 0):
        shift(particle, below(stream, jobs), below(stream, jobs))
    if below(stream, ONE) < chances.own_best:
        cross(scratch, stream, particle, own_bests[item], jobs)
    if below(stream, ONE) < chances.swarms_best:
        cross(scratch, stream, particle, leader[0], jobs)


def cross(scratch: FlightScratch, stream: Pointer, particle: Pointer, other: Pointer, jobs: int) -> None:
    """The PTL crossover: a random block of the particle goes to either end, and the rest take the other's order."""
    a, b = below(stream, jobs), below(stream, jobs)
    first, size, at_the_front = min(a, b), max(a, b) + 1 - min(a, b), below(stream, 2)
    for position in range(jobs):
        scratch.in_block[particle[position]] = first <= position < first + size
    for index in range(size):
        scratch.block[index] = particle[first + index]
    for index in range(size):
        particle[index if at_the_front else jobs - size + index] = scratch.block[index]
    written = size if at_the_front else 0
    for position in range(jobs):
        if not scratch.in_block[other[position]]:
            particle[written] = other[position]
            written += 1


def _flying(ops: FlowOperators) -> Launch:
    return ops.launch(fly, FlightScratch(Space(ops.jobs), Space(ops.jobs)))


def _swarm(
    ops: FlowOperators,
    run: Run,
    population: int,
    chances: tuple[float, float, float],
    improve: Callable[[Array, Array], None],
) -> None:
    """The swarm starts from NEH and random particles. `improve` changes the leader, a population of one, in place."""
    leader, value = construct(ops, run, 1)
    particles, in_ones = ops.random(population), Chances(*(int(chance * ONE) for chance in chances))
    particles[0] = leader[0]
    adopt_further_starts(run, particles)
    own_bests, own_values = particles.copy(), ops.evaluate(particles)
    run.offer(own_bests, own_values)
    for _ in run.generations():
        ops.run(_flying(ops), population, particles, own_bests, leader, ops.jobs, in_ones, 1, *ops.fresh_stream())
        run.offer(particles, values := ops.evaluate(particles))
        replace(ops, values < own_values, own_bests, own_values, particles, values)
        first = values.argmin()[None]
        replace(ops, values[first] < value, leader, value, particles[first], values[first])
        improve(leader, value)


def _disturbed(ops: FlowOperators, leader: Array, insertions: int) -> tuple[Array, Array]:
    trial = leader.copy()
    ops.run(_flying(ops), 1, trial, trial, trial, ops.jobs, Chances(ONE, 0, 0), insertions, *ops.fresh_stream())
    return trial, ops.evaluate(trial, ops.evaluating)


def _kernels(for_the_leader: Callable[[FlowOperators], list[Launch]]) -> Callable[..., list[Launch]]:
    def kernels(ops: FlowOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
        iterations = [*for_the_leader(ops), _flying(ops)] * run.reaches(1)
        return [*iterations, *constructing(ops, run, 1), ops.evaluating, ops.randomising]

    return kernels


SWARM = {
    "population": individuals(20),
    "w": fraction(0.2),
    "c1": fraction(0.8),
    "c2": fraction(0.8),
    "kicks": Parameter(5, 0, 1000),
}


@algorithm(_kernels(lambda ops: [ops.making_best_move, ops.drawing]), SUPPORT, **SWARM, temperature=fraction(0.5, 100))
def dpso_vnd(
    ops: FlowOperators, run: Run, population: int, w: float, c1: float, c2: float, kicks: int, temperature: float
) -> None:
    """The swarm's best is disturbed, descends by swaps and insertions, and is accepted as in annealing."""

    def improve(leader: Array, value: Array) -> None:
        trial, trial_value = _disturbed(ops, leader, kicks)
        descend(ops, run, trial, trial_value, (CSNS, CINS))
        replace(ops, is_accepted(ops, trial_value - value, temperature), leader, value, trial, trial_value)

    _swarm(ops, run, population, (w, c1, c2), improve)


@algorithm(_kernels(lambda ops: [ops.inserting_in_turn]), SUPPORT, **SWARM)
def hdpso(ops: FlowOperators, run: Run, population: int, w: float, c1: float, c2: float, kicks: int) -> None:
    """The swarm's best is disturbed, descends by insertions, and is accepted unless it is worse."""

    def improve(leader: Array, value: Array) -> None:
        trial, trial_value = _disturbed(ops, leader, kicks)
        random_insertion(ops, run, trial, trial_value, ops.xp.ones(1, dtype=bool))
        replace(ops, trial_value <= value, leader, value, trial, trial_value)

    _swarm(ops, run, population, (w, c1, c2), improve)
