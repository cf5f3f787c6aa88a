"""The first stage of `auto` on a hybrid flow shop.

It anneals the order of the jobs, both forwards and in the mirrored shop.
"""

from collections.abc import Iterator

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.team import NEVER
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.hybrid_flow.host import hybrid_search
from sched_gpu.flexible.search.local_search import local_search
from sched_gpu.search.algorithm import hardware_population
from sched_gpu.search.run import Run
from sched_gpu.search.selection import is_large_population, replace_worst

SHARE = 0.88  # This stage gets this share of the budget.
SELECTIONS = 10  # So many times, the worse half of the chains goes on from the better half.
CHAINS = 2  # There is at least one chain for each direction.
KEPT = 32  # So many of the best orders become schedules.


def anneal_job_order(
    ops: FlexibleOperators, run: Run, generations: Iterator[int], population: int, genes: Array, values: Array
) -> tuple[Array, Array]:
    """A population of the schedules of the chains' best orders, or the population given if its best is better still."""
    hybrid, backend, large = ops.shared(hybrid_search), ops.backend, is_large_population(population)
    count = (
        population if large else min(population, max(CHAINS, hardware_population(ops, run, local_search(ops).kernel)))
    )
    assert hybrid is not None
    orders = np.random.default_rng(ops.seed).permuted(np.tile(np.arange(hybrid.jobs), (count, 1)), axis=1)
    chains = ops.chains(backend.to_device(orders, np.int32), backend.to_device(np.full(count, NEVER), np.int64))
    mirrored, phase, least = backend.to_device(np.arange(count) % 2, np.int64), 0.0, NEVER

    def schedules(items: np.ndarray) -> tuple[Array, Array]:
        best, sides = backend.to_host(chains.best), backend.to_host(mirrored)
        genes = backend.to_device([hybrid.genes_of(best[item], sides[item]) for item in items], np.int32)
        run.offer(genes, values := ops.evaluate(genes, fill_gaps=True))
        return genes, values

    for _ in generations:
        before, phase = phase, min(run.progress / SHARE, 1)
        hybrid.advance(chains, mirrored, phase, 0.25 if large else 1)
        bests = backend.to_host(chains.best_values)
        if phase == 1:
            break
        if bests.min() <= least - 16:  # The gain must be a whole tick, so that the host does not decode each small one.
            least = int(bests.min())
            schedules(np.array([bests.argmin()]))
        if count > 1 and (large or phase > 0.4) and int(SELECTIONS * phase) > int(SELECTIONS * before):
            replace_worst(ops, 2, [chains.best_values], *chains, mirrored)
    found, scores = schedules(np.argsort(bests, kind="stable")[:KEPT])
    if int(values.min()) < int(scores.min()):
        return genes, values
    turns = backend.to_device(np.arange(population) % len(scores), np.int64)
    return found[turns], scores[turns]
