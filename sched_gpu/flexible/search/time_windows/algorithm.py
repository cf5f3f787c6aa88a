"""The search that `auto` makes on a large flexible shop: one schedule, improved by tabu search in its time windows."""

from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.tabu.host import TabuSearch
from sched_gpu.flexible.search.time_windows.host import TimeWindows
from sched_gpu.search.run import Run

# Two starts take turns for so many rounds, unless the second is so many times longer.
RACING_ROUNDS, SECOND_START_LIMIT = 8, 1.15


def search_by_windows(
    ops: FlexibleOperators,
    run: Run,
    generations: Iterator[int],
    genes: Array,
    size: int,
    teams: int,
    steps: int,
    racing: bool,
) -> None:
    """Improve the windows round after round. With `racing`, a second start gets its chance.

    The searches grow longer while rounds gain nothing, and shrink when they do.
    """
    windows, length = ops.shared(TimeWindows, size), steps
    candidates = _starts(ops, genes) if racing else [(int(ops.evaluate(genes[None])[0]), genes)]
    for generation, _ in enumerate(generations):
        if generation == RACING_ROUNDS:
            candidates = [min(candidates, key=itemgetter(0))]
        if migrant := run.migrant():
            candidates = [(int(run.value), migrant[0][0])]
        turn = generation % len(candidates)
        before, windows.genes[0] = candidates[turn]
        windows.improve(teams, ops.shared(TabuSearch).settings(length))
        run.offer(windows.genes, values := ops.evaluate(windows.genes))
        candidates[turn] = int(values[0]), windows.genes[0].copy()
        length = max(steps, length * 3 // 4) if candidates[turn][0] < before else min(length * 5 // 4 + 1, 16 * steps)


def _starts(ops: FlexibleOperators, genes: Array) -> list[tuple[int, Array]]:
    """One or two starts, each as its value and its genes.

    Where jobs are nearly as long as the schedule, the order of `by_middles` may look worse and yet end better.
    """
    middles = ops.backend.to_device(ops.residual.by_middles(ops.backend.to_host(genes))[None], np.int32)
    own, other = int(ops.evaluate(genes[None])[0]), int(ops.evaluate(middles, fill_gaps=True)[0])
    return [(own, genes), (other, middles[0])] if other < SECOND_START_LIMIT * own else [(own, genes)]
