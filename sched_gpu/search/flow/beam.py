"""Libralesso, Focke, Secardin and Jost (2022): iterative beam search."""

from sched_gpu.backend.base import Array
from sched_gpu.backend.beam import Beam
from sched_gpu.backend.flow import FlowOperations
from sched_gpu.search.algorithm import algorithm, fraction, individuals
from sched_gpu.search.flow.neh import construct
from sched_gpu.search.run import Run

FINALISTS = 1024


def beam_round(ops: FlowOperations, run: Run, tree: Beam, width: int, idle_weight: float) -> tuple[Array, Array]:
    """One search from the root, with the best so far as its cutoff: the permutations, best first, and their values."""
    orders, exhaustive = tree.search(width, int(run.value), idle_weight, FINALISTS)
    if len(orders):
        values = ops.evaluate(orders)
        run.offer(orders, values)
    if exhaustive:
        run.prove(int(run.value))
    ranks = ops.xp.argsort(values, kind="stable")
    return orders[ranks], values[ranks]


@algorithm(population=individuals(1), idle_weight=fraction(1.0, 8))
def beam(ops: FlowOperations, run: Run, population: int, idle_weight: float) -> None:
    """`population` is the width of the first round, and an iteration is a round."""
    construct(ops, run, 1)
    tree = Beam(ops, run.lower_bound)
    for generation in run.generations():
        width = min(population << generation, tree.widest)
        beam_round(ops, run, tree, width, idle_weight)
        if width == tree.widest:
            return
