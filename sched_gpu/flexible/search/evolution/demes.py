"""Keeps local optima in demes, which are small populations that mate among themselves."""

from sched_gpu.engine.backend import Array
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.dispatching.ensemble import AT_RANDOM
from sched_gpu.search.selection import is_large_population, replace, replace_worst

DEME = 8
PATIENCE = 10  # After so many generations in which no individual improves, all start again.


class Demes:
    """Each individual has a child with a mate from its deme, and the child takes its place if it is no worse.

    A large population is a single deme, whose best quarter replaces its worst in each generation.
    """

    def __init__(self, ops: FlexibleOperators, genes: Array, values: Array) -> None:
        self._ops = ops
        self._begin(genes, values)

    def _begin(self, genes: Array, values: Array) -> None:
        self._genes, self._values, self._stalled, self._fresh = genes, values, 0, True
        self._work = self._ops.evaluate(genes, objective="total-workload")  # The total workload breaks ties.

    def children(self) -> tuple[Array, Array]:
        ops, count = self._ops, len(self._values)
        if self._stalled == PATIENCE:
            self._begin(*ops.construct(AT_RANDOM, count))
        if self._fresh or count == 1:
            return self._genes.copy(), self._values.copy()
        parents = ops.xp.stack([ops.xp.arange(count), _mates(ops, self._values)], axis=1)
        return ops.breed(self._genes, parents, crossover=1, mutation=0, pox=False)

    def admit(self, children: Array, child_values: Array) -> None:
        ops, values, work = self._ops, self._values, self._work
        child_work = ops.evaluate(children, objective="total-workload")
        better = (child_values < values) | ((child_values == values) & (child_work < work))
        kept = better | ((child_values == values) & (child_work == work))
        replace(ops, kept, self._genes, values, children, child_values)
        self._work = ops.xp.where(kept, child_work, work)
        self._stalled, self._fresh = 0 if self._fresh or better.any() else self._stalled + 1, False
        if is_large_population(len(values)):
            replace_worst(ops, 4, [values, self._work], self._genes, values, self._work)


def _mates(ops: FlexibleOperators, values: Array) -> Array:
    """For each individual, the better of two others from its deme."""
    xp, count = ops.xp, len(values)
    demes, everyone = 1 if is_large_population(count) else max(1, count // DEME), xp.arange(count)[:, None]
    size = (count - everyone % demes + demes - 1) // demes
    place = (everyone // demes + 1 + ops.draw(count, 2, 2**31) % (size - 1)) % size
    others = place * demes + everyone % demes
    return xp.take_along_axis(others, values[others].argmin(axis=1)[:, None], axis=1)[:, 0]
