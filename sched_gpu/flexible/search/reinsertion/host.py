"""Launches iterated greedy over jobs. It sets the temperatures and the prices."""

import os

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.launch import Space
from sched_gpu.flexible.constraints.names import CALENDARS, EARLIEST_STARTS, HARD_RULES, SETUPS
from sched_gpu.flexible.decoder.plant_tables import terms_of
from sched_gpu.flexible.decoder.tables import shop_of
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.annealing.host import price_of_a_tick, typical_setup
from sched_gpu.flexible.search.reinsertion import forwards, graph, insertion, kernel, places, with_resources
from sched_gpu.flexible.search.reinsertion.costs import PARTS, Prices
from sched_gpu.flexible.search.reinsertion.guide import guide_of
from sched_gpu.flexible.search.reinsertion.orders import orders_of_jobs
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
TINY = 40  # In a shop of up to so many operations, some insertions are random, so that every schedule can be reached.
K = lambda name, default: type(default)(os.environ.get(name, default))


class Reinsertion:
    """The *phase* of a cooling goes from 0, which is hot, to 1, which is cold."""

    def __init__(self, ops: FlexibleOperators) -> None:
        ops.require(SUPPORT, "the search by whole jobs")
        self._ops, b, convert = ops, ops.residual, ops.backend.to_device
        rules = b.rules
        assert rules is not None
        is_lean = not (b.calendars or b.staffing or b.part.size or rules.capacity.any())
        is_lean = is_lean and (rules.lots == 1).all() and (rules.blocks < 0).all()
        self._by_makespan = bool(is_lean and ops.objective == "makespan" and not rules.has_dates)
        self.has_dates = rules.has_dates or bool((rules.blocks >= 0).any())
        self._time = max(1.0, ops.mean_time + typical_setup(b) / 2)
        self._price = max(1e-3, price_of_a_tick(b, ops.objective, self._time))
        self._scoring, self._terms = b.scoring(ops.objective), b.terms(ops.objective)

        shop, (terms, past_cost) = (
            shop_of(convert, b, ops.objective, ops.tables.tick),
            terms_of(convert, b, ops.objective),
        )
        shop = shop._replace(plant=shop.plant._replace(terms=terms, past_cost=past_cost))
        scratch, constants = self._scratch(), ops.tables.constants_with(*[with_resources.__name__] * bool(b.staffing))
        tables = map(ops.backend.fixed, (shop, guide_of(convert, b, scratch.nodes.size)))
        self.kernel = ops.launch(kernel.reinsert, scratch, *tables, constants=(*constants, ("LEAN", bool(is_lean))))

    def _scratch(self) -> graph.Graph:
        b, decoder, tick = self._ops.residual, self._ops.tables.scratch, self._ops.tables.tick
        n, steps = b.operations, int(np.diff(b.first_operation).max())
        holders = (n << b.staffing.slot_bits) + b.staffing.units if b.staffing else 0
        nodes = Space(graph.FIELDS * (n + b.machines + 2) + 1 + n + b.jobs + with_resources.HOLDER * holders, tick)
        widest = int(np.bincount(b.part, minlength=1).max()) + int(np.bincount(b.machine).max()) + 100
        return graph.Graph(
            **{name: getattr(decoder, name) for name in graph.Graph._fields if name in decoder._fields},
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
        chains = ops.chains(genes, ops.backend.to_device([2 * BROKEN] * count, np.int64))
        self.advance(chains, 0, 1, BROKEN, start=kernel.AFRESH, lists=ops.shared(_lists_of_all_jobs, count))
        return chains.current, ops.evaluate(chains.current)

    def mend(self, chains: Chains, work: int, weights: Array) -> None:
        """Let every chain do so much work on its pins and deadlines alone. `weights` has its fines, by job."""
        lists = self._ops.shared(_lists_of_all_jobs, len(weights))
        weights[...] = 1 + (weights - 1) * K("KEEP", 3) // 4  # What was hard a while ago may no longer be.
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
        settings = self._settings(work, phase, best, strictness, start)
        try:
            ops.run(self.kernel, count, chains, weights if lists is None else lists, weights, settings)
        finally:
            with ops.backend.unstoppable():
                chains.best_values[...] = ops.evaluate(chains.best)

    def _settings(self, work: int, phase: float, best: int, strictness: float, start: int) -> kernel.Settings:
        ops, b, time = self._ops, self._ops.residual, self._time
        of_a_maximum = self._terms.keys() <= {"makespan", "max-tardiness", "max-workload"}
        hot, cold = (K("HOT", 0.5), K("COLD", 0.1)) if of_a_maximum else (K("HOTS", 1.0), K("COLDS", 0.05))
        heat, price = time * hot * (cold / hot) ** phase, PARTS * self._price
        value, tie = divmod(best, self._scoring.radix)
        if ops.objective == "late-jobs":
            price /= 8 * time
        line = late_line = 0
        if best < BROKEN:
            line = (value if ops.objective == "makespan" else min(tie * self._scoring.grain, b.horizon)) - round(
                time + 3 * heat
            )
            late_line = max(0, value - round(time + 3 * heat)) * (ops.objective == "max-tardiness")
        most_fine = 2**58 // (b.horizon * b.operations)
        prices = Prices(
            by_makespan=int(self._by_makespan),
            worth=PARTS,
            fine=int(max(1, min(max(PARTS, price) * K("FINE", 4.0) * strictness, most_fine))),
            flow=int(max(price * K("FLOW", 0.03), ops.objective != "late-jobs")),
            line=line,
            late_line=late_line,
            thrift=round(price * K("THRIFT", 0.5)),
            push=max(1, round(price * K("PUSH", 0.25))),
        )
        is_tiny = b.operations <= TINY
        return kernel.Settings(
            start=start,
            work=work,
            temperature=min(
                int(256 * (PARTS * time * K("MT", 0.1) if start == kernel.MENDING else price * heat)), 2**48
            ),
            prices=prices,
            rule_prices=Prices(0, 0, PARTS, K("MFLOW", 1), 0, 0, K("MTHRIFT", 16), K("MPUSH", 4)),
            focus=K("FOCUS", 192),
            growth=K("GROWTH", 64),
            graces=K("GRACES", 64),
            time=round(time),
            least_removed=K("LEAST", 1),
            most_removed=K("MOST", 4),
            at_random=K("RAND", 64),
            blinks=K("BLINKS", 4),
            bans=K("BANS", 64),
            wild=64 * is_tiny,
            noise=K("PNOISE", 0)
            if self._by_makespan
            else min(
                round((PARTS * K("MNOISE", 0.3) if start == kernel.MENDING else price) * time * K("NOISE", 0.3)), 2**44
            ),
            slack=round(time * K("SLACK", 1.0)),
            visits=K("VISITS", 40) if self._by_makespan or is_tiny else K("VISITSS", 6),
            width=places.PLACES if self._by_makespan or is_tiny else K("WIDTH", 2),
            seed=(stream := ops.fresh_stream())[0],
            step=stream[1],
        )


def _lists_of_all_jobs(ops: FlexibleOperators, count: int) -> Array:
    return ops.backend.to_device(np.c_[[ops.residual.jobs] * count, orders_of_jobs(ops, count)], np.int32)
