"""Launches iterated greedy over jobs."""

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.launch import Space
from sched_gpu.flexible.constraints.names import CALENDARS, EARLIEST_STARTS, HARD_RULES, SETUPS
from sched_gpu.flexible.decoder.plant_tables import terms_of
from sched_gpu.flexible.decoder.tables import shop_of
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.reinsertion import insertion, kernel, places, with_resources
from sched_gpu.flexible.search.reinsertion.graph import forwards
from sched_gpu.flexible.search.reinsertion.graph.nodes import FIELDS, Graph
from sched_gpu.flexible.search.reinsertion.guide import guide_of
from sched_gpu.flexible.search.reinsertion.orders import orders_of_jobs
from sched_gpu.flexible.search.reinsertion.tuning import Tuning
from sched_gpu.model.support import SUM, Support
from sched_gpu.model.values.broken import BROKEN

SUPPORT = Support(
    (
        "makespan", "max-workload", "total-workload", "tardiness", "late-jobs", "max-tardiness", "flowtime",
        "weighted-flowtime", "setup-time", SUM,
    ),
    (*EARLIEST_STARTS, *CALENDARS, *SETUPS, "transport", "counts", "waits", "tail", "after", "resources", *HARD_RULES),
)  # fmt: skip
WORK = 250  # A step of the parameter `steps` is so much of the kernel's work.


class Reinsertion:
    """The *phase* of a cooling goes from 0, which is hot, to 1, which is cold."""

    def __init__(self, ops: FlexibleOperators) -> None:
        ops.require(SUPPORT, "the search by whole jobs")
        self._ops, b, convert = ops, ops.residual, ops.backend.to_device
        rules = b.rules
        assert rules is not None
        is_lean = not (b.calendars or b.staffing or b.part.size or rules.capacity.any())
        is_lean &= bool((rules.lots == 1).all() and (rules.blocks < 0).all())
        self.has_dates, self._tuning = rules.has_dates or bool((rules.blocks >= 0).any()), Tuning(ops, is_lean)

        shop = shop_of(convert, b, ops.objective, ops.tables.tick)
        terms, past_cost = terms_of(convert, b, ops.objective)
        shop = shop._replace(plant=shop.plant._replace(terms=terms, past_cost=past_cost))
        scratch, constants = self._scratch(), ops.tables.constants_with(*[with_resources.__name__] * bool(b.staffing))
        tables = map(ops.backend.fixed, (shop, guide_of(convert, b, scratch.nodes.size)))
        self.kernel = ops.launch(kernel.reinsert, scratch, *tables, constants=(*constants, ("LEAN", is_lean)))
        self.kernel.has_stragglers = True  # It cannot pause while it inserts a job, and some insertions are long.

    def _scratch(self) -> Graph:
        b, decoder, tick = self._ops.residual, self._ops.tables.scratch, self._ops.tables.tick
        n, steps = b.operations, int(np.diff(b.first_operation).max())
        holders = (n << b.staffing.slot_bits) + b.staffing.units if b.staffing else 0
        nodes = Space(FIELDS * (n + b.machines + 2) + 1 + n + b.jobs + with_resources.HOLDER * holders, tick)
        widest = int(np.bincount(b.part, minlength=1).max()) + int(np.bincount(b.machine).max()) + 100
        return Graph(
            **{name: getattr(decoder, name) for name in Graph._fields if name in decoder._fields},
            nodes=nodes,
            kept=nodes,
            trail=Space(forwards.ENTRY * (forwards.PUSHES * n + forwards.SPARE + widest), tick),
            queue=Space(n + 1),
            places=Space(places.PLACE * places.PLACES * steps, np.int64),
            levels=Space(insertion.LEVEL * steps, np.int64),
            removed=Space(b.jobs + 1),
            weight=Space(b.jobs),
            counters=Space(kernel.COUNTERS, np.int64),
        )

    def build(self, count: int) -> tuple[Array, Array]:
        """The genes and the scores of so many first schedules, which put one job after another into the first gaps."""
        ops = self._ops
        genes = ops.backend.to_device(np.tile(ops.residual.plain_genes(), (count, 1)), np.int32)
        return self._first_schedules(genes, kernel.AFRESH)

    def keep_waits(self, genes: Array) -> tuple[Array, Array]:
        """The genes and the scores of these schedules, once the jobs that wait too long are inserted again."""
        return self._first_schedules(genes, kernel.WAITING)

    def _first_schedules(self, genes: Array, start: int) -> tuple[Array, Array]:
        """Launch the kernel with no work, so that it inserts only the jobs that this start asks for."""
        ops, count = self._ops, len(genes)
        chains = ops.chains(genes, ops.backend.to_device([2 * BROKEN] * count, np.int64))
        self.advance(chains, 0, 1, BROKEN, start=start, lists=ops.shared(_lists_of_all_jobs, count))
        return chains.current, ops.evaluate(chains.current)

    def mend(self, chains: Chains, work: int, weights: Array) -> None:
        """Let every chain do so much work on its pins and deadlines alone. `weights` has its fines, by job."""
        lists = self._ops.shared(_lists_of_all_jobs, len(weights))
        weights[...] = 1 + (weights - 1) * 3 // 4  # What was hard a while ago may no longer be.
        self.advance(chains, work, 1, BROKEN, start=kernel.MENDING, lists=lists, weights=weights)

    def advance(
        self,
        chains: Chains,
        work: int,
        phase: float,
        best: int,
        strictness: float = 1,
        start: int = kernel.GIVEN,
        lists: Array = None,
        weights: Array = None,
    ) -> None:
        """Let every chain do so much work. `best` is the best score so far, and the `strictness` scales the fines.

        The chains' best scores are then those of the decoder, which has the last word on what genes mean.
        """
        ops, count = self._ops, len(chains.values)
        weights = ops.xp.ones((count, ops.residual.jobs), np.int32) if weights is None else weights
        settings = self._tuning.settings(work, phase, best, strictness, start)
        try:
            ops.run(self.kernel, count, chains, weights if lists is None else lists, weights, settings)
        finally:
            with ops.backend.unstoppable():
                chains.best_values[...] = ops.evaluate(chains.best)


def _lists_of_all_jobs(ops: FlexibleOperators, count: int) -> Array:
    return ops.backend.to_device(np.c_[[ops.residual.jobs] * count, orders_of_jobs(ops, count)], np.int32)
