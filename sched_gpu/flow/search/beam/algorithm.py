"""Iterative beam search, after Libralesso, Focke, Secardin and Jost (2022). Each round is twice as wide as the last."""

from collections.abc import Iterator, Mapping
from itertools import count

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.launch import Launch
from sched_gpu.flow.model.data import RUNNING_MACHINES
from sched_gpu.flow.operators.population import SUPPORT, FlowOperators
from sched_gpu.flow.search.beam.guide_weights import Guide
from sched_gpu.flow.search.beam.host import PRICED_JOBS, Beam
from sched_gpu.flow.search.construction.neh import construct, constructing
from sched_gpu.model.support import STARTED_WORK, Support
from sched_gpu.search.algorithm import algorithm, fraction, individuals
from sched_gpu.search.run import Run

FINALISTS = 1024
ENUMERABLE = 14  # Up to so many jobs, a round can be wide enough to be a proof.
# Where the bounds of child_bounds.py and dual_guide.py hold, so that a round which drops no node is a proof.
PROOF_SUPPORT = Support(
    ("makespan", "flowtime", "tardiness", "late-jobs", "max-tardiness"),
    (
        "no_wait",
        "no_idle",
        "mixed_no_idle",
        "blocking",
        "setups",
        "initial_setups",
        "release",
        STARTED_WORK,
        RUNNING_MACHINES,
    ),
)


def beam_round(ops: FlowOperators, run: Run, width: int, guide: Guide) -> tuple[Array, Array]:
    """Search once from the root, with the best value as the cutoff. Returns permutations, best first, and their values.

    A large shop that is not basic is searched one part of the best order at a time.
    """
    if ops.basic:
        orders, exhaustive = ops.shared(Beam).search(width, guide, FINALISTS)
    else:
        order, parts = ops.backend.to_device(run.best, np.int32), -(-ops.jobs // PRICED_JOBS)
        for part in range(parts):
            window = range(part * ops.jobs // parts, (part + 1) * ops.jobs // parts)
            orders, exhaustive = ops.shared(Beam).search_window(order, window, width, guide, FINALISTS)
            order = ranked(ops, run, orders)[0][0] if part + 1 < parts else order
        exhaustive &= parts == 1
    found = ranked(ops, run, orders) if len(orders) else (orders, orders)
    if exhaustive and ops.can_use(PROOF_SUPPORT):
        run.prove(int(run.value))
    return found


def ranked(ops: FlowOperators, run: Run, orders: Array) -> tuple[Array, Array]:
    """Evaluate the orders, offer them to the run, and return them with their values, best first."""
    values = ops.evaluate(orders, ops.evaluating)  # They are too few to repay a kernel of their own.
    run.offer(orders, values)
    ranks = ops.xp.argsort(values, kind="stable")
    return orders[ranks], values[ranks]


def is_enumerable(ops: FlowOperators) -> bool:
    """Whether the shop is so small that some round will keep every node that could beat the cutoff."""
    return ops.can_use(PROOF_SUPPORT) and not ops.basic and ops.jobs <= ENUMERABLE


def widening(ops: FlowOperators, run: Run) -> Iterator[float]:
    """Make ever wider rounds, as the steps of a Proof. One that drops no promising node ends the run."""
    for width in (64 << 2 * turn for turn in count()):
        run.listen()
        beam_round(ops, run, min(width, ops.shared(Beam).widest), Guide(int(run.value), run.lower_bound))
        yield 0 if width < ops.shared(Beam).widest else -1


def beam_kernels(ops: FlowOperators) -> list[Launch]:
    beam = ops.shared(Beam)
    return [beam.expanding, ops.evaluating, beam.tracing, *[beam.pricing, beam.opening] * (not ops.basic)]


def _kernels(ops: FlowOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    return constructing(ops, run, 1) + beam_kernels(ops) * run.reaches(1)


@algorithm(_kernels, SUPPORT, population=individuals(1), idle_weight=fraction(1.0, 8))
def beam(ops: FlowOperators, run: Run, population: int, idle_weight: float) -> None:
    """`population` is the width of the first round, and an iteration is a round."""
    construct(ops, run, 1)
    for generation in run.generations():
        width = min(population << generation, ops.shared(Beam).widest)
        beam_round(ops, run, width, Guide(int(run.value), run.lower_bound, idle_weight))
        if width == ops.shared(Beam).widest:
            return
