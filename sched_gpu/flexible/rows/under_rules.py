"""The building blocks' operators under hard rules, where only a search that moves whole jobs may find a way."""

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.flexible.rows.operators import FlexibleRows
from sched_gpu.flexible.search.annealing.host import SUPPORT as ANNEALING_SUPPORT
from sched_gpu.flexible.search.annealing.host import Annealing
from sched_gpu.flexible.search.reinsertion import kernel
from sched_gpu.flexible.search.reinsertion.host import WORK, Reinsertion
from sched_gpu.search.rows.operators import ANNEALING_STEPS, Batch, RowOperators
from sched_gpu.search.selection import replace

REINSERTION_STEPS = 20  # By default that search makes so many steps for each operation.
COOL = 0.7  # It works at this phase.


class RowsUnderRules(FlexibleRows):
    """A row has neither floors nor crews, so what a search has found is measured again as the row that it gives."""

    def improve(self, individuals: Array, method: str, steps: int | None) -> Array:
        ops = self.ops
        if method not in ("auto", "annealing"):
            return RowOperators.improve(self, individuals, method, steps)
        values, found = self._as_rows(individuals), individuals.copy()
        scores = ops.evaluate(found)
        if ops.can_use(ANNEALING_SUPPORT):
            ops.shared(Annealing).improve(found, scores, steps or ANNEALING_STEPS * self.items)
        else:
            chains, work = ops.chains(found, scores), WORK * (steps or REINSERTION_STEPS * self.items)
            ops.shared(Reinsertion).advance(chains, work, COOL, int(scores.min()))
            found = chains.best
        found_values = self._as_rows(found)
        replace(ops, found_values <= values, individuals, values, found, found_values)
        return values

    def rebuild(self, individuals: Array, counts: Array, mask: Array = None) -> Array:
        """Under longest waits or blocking, the whole job of each removed operation is inserted again."""
        ops, b, host = self.ops, self.ops.residual, self.backend.to_host
        if not (b.rules and b.rules.couplings):
            return super().rebuild(individuals, counts, mask)
        if mask is None:
            ranks = np.argsort(np.argsort(host(ops.draw(len(individuals), self.items, 2**31)), kind="stable"))
            removed = ranks < host(counts)[:, None]
        else:
            removed = host(mask)
        lists = np.zeros((len(individuals), 1 + b.jobs), np.int64)
        for own, order, flags in zip(lists, host(individuals)[:, : self.items], removed):
            jobs = np.unique(b.job_of[order[flags]])
            own[: 1 + jobs.size] = jobs.size, *jobs
        chains = ops.chains(individuals, scores := ops.evaluate(individuals))
        ops.shared(Reinsertion).advance(
            chains, 0, 1, int(scores.min()), start=kernel.LISTED, lists=self.backend.to_device(lists, np.int32)
        )
        individuals[...] = self.xp.where(self.xp.asarray(lists[:, :1] > 0), chains.current, individuals)
        return self._as_rows(individuals)

    def _as_rows(self, individuals: Array) -> Array:
        """Leave any crews to the generator, and return the values."""
        if self.ops.residual.staffing:
            individuals[:, 2 * self.items : 3 * self.items] = 0
        return self.measured(Batch(individuals), [self.objective], False).ravel()
