"""`auto` for a plant: dispatching rules, and then rounds of annealing whose results are recombined."""

import math
from collections.abc import Mapping

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.team import LANES
from sched_gpu.engine.launch import Launch
from sched_gpu.flexible.algorithms.ensemble import SLOW
from sched_gpu.flexible.algorithms.relinking import Relinking
from sched_gpu.flexible.dispatching import LEAST
from sched_gpu.flexible.operations import FlexibleOperations
from sched_gpu.search.algorithm import BY_TIME, filling
from sched_gpu.search.run import Run
from sched_gpu.search.selection import cull, is_crowd

BATCH, ROUNDS, DISPATCHING = 16, 40, 0.12  # rules in a round; by time, the most rounds and their share of it
LENGTH = 4  # moves in a round of annealing, for each pair of operations
WARM = 0.3  # the phase at which a round begins that starts from annealed schedules
TYING = 0.95  # the share of the budget from which only the makespan is sought
CHOICES = 8  # how often a crowd, or a last round, drops its worst chains


SMALL = 1_200  # operations in all chains together


def population(ops: FlexibleOperations, run: Run) -> int:
    """A chain for each thread, or for a GPU's every other warp; and more on a small shop, to recombine."""
    filled = filling(ops, run, ops.improving)
    if not ops.backend.threads:
        return max(1, filled // (2 * LANES))
    return filled * max(1, min(8, SMALL // ops.operations) // filled)


def steps(ops: FlexibleOperations) -> int:
    return min(max(LENGTH * ops.operations**2 // 8, 200), 10_000 + 2 * ops.operations)


def kernels(ops: FlexibleOperations, run: Run, given: Mapping[str, float]) -> list[Launch]:
    """Whether a second round comes, and with it recombination, shows only in the run."""
    return [ops.improving] * run.reaches(1) + [ops.dispatching_rules.kernel, ops.evaluating]


def dispatched(ops: FlexibleOperations, run: Run, count: int, rounds: int) -> tuple[Array, Array]:
    """The best of several rounds of rules, each round's constants around those of the best so far.

    BY_TIME rounds become, in the parameter `passes`, those that were made.
    """
    xp, host, random = ops.xp, ops.backend.to_host, np.random.default_rng(ops.seed)
    until = run.seconds + DISPATCHING * run.plannable_seconds if rounds == BY_TIME else math.inf
    genes = ops.backend.empty((0, 2 * ops.operations), np.int32) if run.start is None else run.start[None].copy()
    values = ops.evaluate(genes) if len(genes) else ops.backend.empty((0,), np.int64)
    size = max(count * is_crowd(count), min(BATCH, 2 + SLOW // (2 * ops.operations)))
    settings, centre, least = random.random((size, LEAST.size)), np.full(LEAST.size, 0.5), math.inf
    settings[0] = centre
    for turn in range(ROUNDS if rounds == BY_TIME else max(1, rounds)):
        found = ops.dispatching_rules.genes_for(settings)
        run.offer(found, scores := ops.evaluate(found))
        if int(scores.min()) < least:
            centre, least = settings[int(scores.argmin())], int(scores.min())
        genes, values = xp.concatenate([genes, found]), xp.concatenate([values, scores])
        kept = ops.backend.to_device(np.argsort(host(values), kind="stable")[:count], np.int64)
        genes, values, run.parameters["passes"] = genes[kept], values[kept], max(rounds, turn + 1)
        if run.seconds > until:
            break
        settings = (centre + random.normal(0, 0.05 + 0.25 * 0.85**turn, settings.shape)).clip(0, 1)
    turns = ops.backend.to_device(np.arange(count) % len(values), np.int64)
    return genes[turns], values[turns]


def cool(ops: FlexibleOperations, run: Run, count: int, steps: int, rounds: int) -> None:
    """A round ends after its moves, or with the budget. A warm start that no rule has beaten is not heated in full."""
    (genes, values), generations = dispatched(ops, run, count, rounds), run.generations()
    pool = Relinking(ops, run, genes, values) if 1 < count and not is_crowd(count) else None
    first = WARM if run.start is not None and len(run.history) == 1 else 0.0
    while True:
        genes, values = pool.children() if pool else (genes, values)
        genes, values = _anneal(ops, run, generations, genes, values, steps, first)
        if pool:
            pool.admit(genes, values)
        first = WARM


def _anneal(ops, run, generations, genes, values, steps, first):
    annealing, chains = ops.annealing, ops.chains(genes, values)
    length, began = max(2, LENGTH * ops.operations**2 // steps), run.progress
    end, phase = TYING if annealing.breaks_ties and began < TYING else 1.0, first
    for turn, _ in enumerate(generations, 1):
        done = max(turn / length, (run.progress - began) / max(end - began, 1e-9))
        before, phase = phase, first + (1 - first) * min(done, 1)
        tying = annealing.breaks_ties and (began >= TYING or annealing.is_settled(int(run.value), run.lower_bound))
        if turn == 1 and began >= TYING:
            chains = ops.chains(
                *(
                    ops.xp.repeat(each, len(values), axis=0)
                    for each in (
                        ops.backend.to_device(run.best[None], np.int32),
                        ops.backend.to_device([run.value], np.int64),
                    )
                )
            )
        try:
            annealing.advance(chains, steps, (before, phase), int(run.value), tying, tying and began >= TYING)
        finally:
            run.offer(chains.best, chains.best_values)
        if run.cross_check:
            run.offer(chains.current, chains.values)
        if done >= 1:
            break
        if is_crowd(len(values)) or CULL and int(CHOICES * phase) > int(CHOICES * before) and len(values) >= CULL:
            cull(ops, CULL or 4, [chains.values], chains.current, chains.values)
    return chains.best, chains.best_values


CULL = 0
