"""Path relinking over tabu search, in a population that is kept diverse at first and may converge later.

The choice of survivors follows Constantino and Segura (2022).
"""

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.search.run import Run
from sched_gpu.search.selection import tournaments

COOLING = 0.9  # The distance between survivors falls to zero within this share of the budget.


class PathRelinking:
    """Children lie half way between two parents. Of both generations, the best that are far enough apart survive."""

    SPREAD = 0.25  # At first, survivors keep this share of the first generation's mean distance from one another.

    def __init__(self, ops: FlexibleOperators, run: Run, genes: Array, values: Array) -> None:
        self._ops, self._run, self._genes, self._values = ops, run, genes, values
        self._places, self._spread, self._work = Places(ops.residual), 0.0, np.zeros(0, np.int64)

    def children(self) -> tuple[Array, Array]:
        return self._crossed(self._parents()) if self._spread else (self._genes, self._values)

    def _crossed(self, parents: Array) -> tuple[Array, Array]:
        return self._ops.breed(self._genes, parents, crossover=1, mutation=0, pox=False)

    def _parents(self) -> Array:
        """The first parent is the better of two individuals, and the second is any other."""
        count, pairs = len(self._values), tournaments(self._ops, self._values, len(self._values))
        pairs[:, 1] = (pairs[:, 0] + 1 + self._ops.draw(count, 1, count - 1)[:, 0]) % count
        return pairs

    def admit(self, children: Array, child_values: Array) -> None:
        ops, host = self._ops, self._ops.backend.to_host
        work = host(ops.evaluate(children, objective="total-workload"))  # The total workload breaks ties.
        if not self._spread:
            self._work, first = work, self._places.of(host(children))
            self._spread = max(1, self.SPREAD * self._places.distances(first[1:], first[0]).mean())
            return
        genes, values = ops.xp.concatenate([children, self._genes]), ops.xp.concatenate([child_values, self._values])
        work = np.r_[work, self._work]
        ranks = np.lexsort((work, host(values)))
        spread = max(1, self._spread * (1 - self._run.progress / COOLING))
        kept = ranks[self._places.apart(self._places.of(host(genes))[ranks], len(children), spread)]
        self._genes, self._values = (each[ops.backend.to_device(kept, np.int64)] for each in (genes, values))
        self._work = work[kept]


class Places:
    """Measures the distance between schedules.

    An operation's *place* is its position on its machine, plus a large offset for the machine.
    """

    def __init__(self, residual: ResidualShop) -> None:
        self._residual = residual
        self._moved = 1 + residual.operations // residual.machines  # One operation adds at most this to a distance.

    def of(self, genes: np.ndarray) -> np.ndarray:
        n = self._residual.operations
        order, machine = genes[:, :n], self._residual.machine[genes[:, n:]].astype(np.int16)
        places = np.empty(order.shape, np.int64)
        for row, operations, on in zip(places, order, machine):
            lined_up = operations[np.argsort(on[operations], kind="stable")]
            counts = np.bincount(on)
            row[lined_up] = np.arange(n) + np.repeat(2 * n * np.arange(counts.size) - counts.cumsum() + counts, counts)
        return places

    def distances(self, places: np.ndarray, other: np.ndarray) -> np.ndarray:
        return np.minimum(np.abs(places - other), self._moved).sum(axis=1)

    def apart(self, places: np.ndarray, count: int, spread: float) -> list[int]:
        """Choose `count` rows.

        Each is the first that lies `spread` from all chosen so far, or failing that the farthest.
        """
        taken, nearest = [0], np.full(len(places), np.inf)
        while len(taken) < count:
            nearest = np.minimum(nearest, self.distances(places, places[taken[-1]]))
            nearest[taken[-1]] = -1
            taken.append(int(np.minimum(nearest, spread).argmax()))
        return taken
