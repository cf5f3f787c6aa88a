"""Libralesso, Focke, Secardin and Jost (2022): iterative beam search."""

from collections.abc import Iterator, Mapping
from itertools import count

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.launch import Launch
from sched_gpu.flow.algorithms.neh import construct, constructing
from sched_gpu.flow.beam import PRICED_JOBS
from sched_gpu.flow.operations import FlowOperations
from sched_gpu.flow.weights import Guide
from sched_gpu.search.algorithm import algorithm, fraction, individuals
from sched_gpu.search.run import Run

FINALISTS = 1024
ENUMERABLE = 14  # jobs


def beam_round(ops: FlowOperations, run: Run, width: int, guide: Guide) -> tuple[Array, Array]:
    """One search from the root, whose cutoff is the best so far: the permutations, best first, and their values.

    A large shop that is not basic is searched a part at a time, from the best order.
    """
    if ops.basic:
        orders, exhaustive = ops.beam.search(width, guide, FINALISTS)
    else:
        order, parts = ops.backend.to_device(run.best, np.int32), -(-ops.jobs // PRICED_JOBS)
        for part in range(parts):
            window = range(part * ops.jobs // parts, (part + 1) * ops.jobs // parts)
            orders, exhaustive = ops.beam.search_window(order, window, width, guide, FINALISTS)
            order = ranked(ops, run, orders)[0][0] if part + 1 < parts else order
        exhaustive &= parts == 1
    found = ranked(ops, run, orders) if len(orders) else (orders, orders)
    if exhaustive:
        run.prove(int(run.value))
    return found


def ranked(ops: FlowOperations, run: Run, orders: Array) -> tuple[Array, Array]:
    values = ops.evaluate(orders, ops.evaluating)  # too few to repay a kernel of their own
    run.offer(orders, values)
    ranks = ops.xp.argsort(values, kind="stable")
    return orders[ranks], values[ranks]


def is_enumerable(ops: FlowOperations) -> bool:
    """Whether a round that is wide enough to drop no hopeful node may be had."""
    return not ops.basic and ops.jobs <= ENUMERABLE


def widening(ops: FlowOperations, run: Run) -> Iterator[float]:
    """Ever wider rounds, for a Proof. One that is exhaustive ends the run."""
    for width in (64 << 2 * turn for turn in count()):
        run.listen()
        beam_round(ops, run, min(width, ops.beam.widest), Guide(int(run.value), run.lower_bound))
        yield 0 if width < ops.beam.widest else -1


def beam_kernels(ops: FlowOperations) -> list[Launch]:
    beam = ops.beam
    return [beam.expanding, ops.evaluating, beam.tracing, *[beam.pricing, beam.opening] * (not ops.basic)]


def _kernels(ops: FlowOperations, run: Run, given: Mapping[str, float]) -> list[Launch]:
    return constructing(ops, run, 1) + beam_kernels(ops) * run.reaches(1)


@algorithm(_kernels, population=individuals(1), idle_weight=fraction(1.0, 8))
def beam(ops: FlowOperations, run: Run, population: int, idle_weight: float) -> None:
    """`population` is the width of the first round, and an iteration is a round."""
    construct(ops, run, 1)
    for generation in run.generations():
        width = min(population << generation, ops.beam.widest)
        beam_round(ops, run, width, Guide(int(run.value), run.lower_bound, idle_weight))
        if width == ops.beam.widest:
            return
