"""Recombination that settles the broad order of a job shop's jobs.

Where a job lies in one local optimum is partly chance, which local search is slow to undo. A mean over several optima
keeps what they have in common and cancels much of the rest, as intermediate recombination does in an evolution strategy
(Beyer 1995).
"""

import math

from sched_gpu.engine.backend import Array
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.evolution.path_relinking import PathRelinking

FADING = 2 / 3  # A mean loses the details, so over this last share of the budget path relinking takes its place.


class Consensus(PathRelinking):
    """A child takes the mean order of its two parents and of a random third individual."""

    SPREAD = 0.6  # Means draw a population together, so survivors are held further apart.

    def _crossed(self, parents: Array) -> tuple[Array, Array]:
        ops, (children, _) = self._ops, super()._crossed(parents)
        count = math.ceil(len(parents) * min(1, max(0, 1 - self._run.progress) / FADING))
        three = ops.xp.concatenate([parents, ops.draw(len(parents), 1, len(self._genes))], axis=1)
        children[:count, : ops.operations] = mean_orders(ops, self._genes, three)[:count]
        return children, ops.evaluate(children)


def mean_orders(ops: FlexibleOperators, genes: Array, parents: Array) -> Array:
    """For each row of `parents`, order the operations by their mean rank in time in those individuals.

    Two operations that all the parents order alike keep that order, so the result is feasible.
    """
    xp, by_start = ops.xp, genes.copy()
    ops.evaluate(by_start, fill_gaps=True)
    ranks = xp.argsort(by_start[:, : ops.operations], axis=1)
    return xp.argsort(ranks[parents].sum(axis=1), axis=1, kind="stable")
