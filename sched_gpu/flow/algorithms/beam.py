"""Libralesso, Focke, Secardin and Jost (2022): iterative beam search."""

from collections.abc import Mapping

from sched_gpu.engine.backend import Array
from sched_gpu.engine.launch import Launch
from sched_gpu.flow.algorithms.neh import construct, constructing
from sched_gpu.flow.operations import FlowOperations
from sched_gpu.flow.weights import Guide
from sched_gpu.search.algorithm import algorithm, fraction, individuals
from sched_gpu.search.run import Run

FINALISTS = 1024


def beam_round(ops: FlowOperations, run: Run, width: int, guide: Guide) -> tuple[Array, Array]:
    """One search from the root, whose cutoff is the best so far: the permutations, best first, and their values."""
    orders, exhaustive = ops.beam.search(width, guide, FINALISTS)
    found = ranked(ops, run, orders) if len(orders) else (orders, orders)
    if exhaustive:
        run.prove(int(run.value))
    return found


def ranked(ops: FlowOperations, run: Run, orders: Array) -> tuple[Array, Array]:
    values = ops.evaluate(orders, ops.evaluating)  # too few to repay a kernel of their own
    run.offer(orders, values)
    ranks = ops.xp.argsort(values, kind="stable")
    return orders[ranks], values[ranks]


def _kernels(ops: FlowOperations, run: Run, given: Mapping[str, float]) -> list[Launch]:
    rounds = [ops.beam.expanding, ops.evaluating, ops.beam.tracing] * run.reaches(1)
    return constructing(ops, run, 1) + rounds


@algorithm(_kernels, population=individuals(1), idle_weight=fraction(1.0, 8))
def beam(ops: FlowOperations, run: Run, population: int, idle_weight: float) -> None:
    """`population` is the width of the first round, and an iteration is a round."""
    construct(ops, run, 1)
    for generation in run.generations():
        width = min(population << generation, ops.beam.widest)
        beam_round(ops, run, width, Guide(int(run.value), run.lower_bound, idle_weight))
        if width == ops.beam.widest:
            return
