"""Launches annealing on a plant. It sets the temperatures, and the costs that stand in for each objective."""

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.language.team import NEVER
from sched_gpu.engine.launch import Space
from sched_gpu.flexible.constraints.names import CALENDARS, EARLIEST_STARTS, SETUPS, UNCOUPLED_RULES
from sched_gpu.flexible.decoder.changes.tables import far_slip
from sched_gpu.flexible.decoder.plant_tables import tracks_of
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.annealing import (
    kernel,
    moves,
    order_edits,
    state,
    with_changes,
    with_resources,
    with_rules,
    with_sums,
)
from sched_gpu.flexible.search.annealing.costs import ENERGY_PER_TICK, Costs
from sched_gpu.flexible.search.annealing.stiffness import stiffness_at
from sched_gpu.model.support import CHANGES, SUM, Support
from sched_gpu.model.values.broken import BROKEN
from sched_gpu.objectives.catalogue import breaks_ties, counts_changes, is_composite
from sched_gpu.search.fines import Strictness

WORK_BUDGET = 4_000  # A launch may use so many GPU instructions for each of its steps, on average.
HOT, COLD = 1.6, 0.125  # These are for a sum over the jobs, in mean operation times of a job of the mean weight.
SETTLED = 400  # Beyond so many operations, a chain has no time to settle unless it ends colder.
HOT_FOR_A_MAXIMUM, COLD_FOR_A_MAXIMUM = 0.35, 0.025  # These are for the makespan and the maximum tardiness.
MARGIN = 3.0  # Under those two, a job counts if it ends within so many temperatures of the best value.
# Under `late-jobs`, tardiness counts up to the cap, and being late adds the step. Both are in mean operation times.
LATENESS_CAP, LATENESS_STEP = 14, 8
FINE = 4  # A tick by which a hard rule is broken costs at least as much as so many of a job of the mean weight.
SUPPORT = Support(
    ("makespan", "tardiness", "late-jobs", "max-tardiness", "flowtime", "weighted-flowtime", "setup-time", SUM),
    (
        *EARLIEST_STARTS,
        *CALENDARS,
        *SETUPS,
        "transport",
        "counts",
        "waits",
        "tail",
        "after",
        "resources",
        *UNCOUPLED_RULES,
    ),
)


class Annealing:
    """The *phase* of a cooling goes from 0, which is hot, to 1, which is cold."""

    def __init__(self, ops: FlexibleOperators) -> None:
        ops.require(SUPPORT, "annealing")
        self._ops, b, n = ops, ops.residual, ops.operations
        self._scoring, self._cold = b.scoring(ops.objective), COLD * min(1, SETTLED / n) ** 0.5
        self.time = max(1.0, float(np.minimum.reduceat(b.time, b.first_option[:-1]).mean()) + typical_setup(b) / 2)
        self._move_settings = moves.MoveSettings(
            snapshot_bits=state.snapshot_bits(tracks_of(b)),
            time=round(self.time),
            doublings=max(2, b.jobs.bit_length()),
            price=max(1, round(ENERGY_PER_TICK * price_of_a_tick(b, ops.objective, self.time))),
            choices=int(b.time.size > n),
            families=int(bool(b.setup_table)),
            crews=int(bool(b.staffing and b.staffing.has_choices)),
        )
        # This is the true price of a change to the previous plan, in mean operation times.
        self.change = ENERGY_PER_TICK * b.terms(ops.objective).get(CHANGES, 0) / self._move_settings.price / self.time
        self.strictness = Strictness()
        constants = ops.tables.constants_with(*recurrences(ops))
        self.kernel = ops.launch(kernel.anneal, self.scratch_for(n, b.jobs), ops.tables.shop, constants=constants)

    def scratch_for(self, n: int, jobs: int, further_words: int = 0) -> state.AnnealingState:
        """The scratch memory for so many operations and jobs. The generator's state may get further words."""
        tables, m, staffing = self._ops.tables, self._ops.residual.machines, self._ops.residual.staffing
        index, time = Space(n + 1 + m), Space(n + 1 + m, tables.tick)
        row = Space(tables.scratch.state.size + further_words, tables.tick)
        return state.AnnealingState(
            nodes=Space(state.FIELDS * (n + 1 + m), tables.tick),
            **dict.fromkeys(("order", "place", "choice", "kept_order", "parent", "before"), index),
            **dict.fromkeys(("after", "critical", "spare", "target"), index),
            **dict.fromkeys(("kept_end", "start", "ready", "set_up"), time),
            delay_cost=Space(n + 1 + m, np.int64),
            snapshots=Space(((n >> self._move_settings.snapshot_bits) + 2) * row.size, tables.tick),
            dragged=Space(jobs, np.int64),
            state=row,
            undo=Space(order_edits.UNDO),
            counters=Space(state.COUNTERS, np.int64),
            **dict.fromkeys(("crew", "kept_crew"), Space(n + 1 if staffing else 1)),
            next_holder=Space((n << staffing.slot_bits) + staffing.units if staffing else 1),
            begun=Space(2 * n if self._ops.residual.rules else 1, tables.tick),
        )

    def improve(self, genes: Array, values: Array, steps: int) -> None:
        """Replace each individual by the best schedule that it meets in the colder half of a cooling."""
        chains = Chains(genes.copy(), values.copy(), genes, values, found_at=values.copy())
        self.advance(chains, steps, (0.5, 1), int(values.min()))

    def advance(
        self,
        chains: Chains,
        steps: int,
        phases: tuple[float, float],
        best: int,
        breaking_ties: bool = False,
        strict: bool = False,
    ) -> None:
        """Make so many steps in every chain, cooling from one phase to the other. `best` is the best score so far.

        With `breaking_ties`, the makespan counts too. With `strict`, no chain gives up the best value for a worse one.
        """
        settings = self.settings(steps, phases, best, breaking_ties, strict)
        self._ops.run(self.kernel, len(chains.values), chains, settings)

    def settings(
        self,
        steps: int,
        phases: tuple[float, float],
        best: int,
        breaking_ties: bool = False,
        strict: bool = False,
        temperatures: tuple[float, float] | None = None,
    ) -> kernel.Settings:
        """The kernel's settings for `advance`. Other `temperatures` may stand for HOT and COLD."""
        ops, (value, tie), (seed, step) = self._ops, divmod(best, self._scoring.radix), self._ops.fresh_stream()
        of_a_maximum = ops.objective in ("makespan", "max-tardiness") or breaking_ties
        hot, cold = (HOT_FOR_A_MAXIMUM, COLD_FOR_A_MAXIMUM) if of_a_maximum else temperatures or (HOT, self._cold)
        heats = [self.time * hot * (cold / hot) ** phase for phase in phases]
        stiff = stiffness_at(phases, self.change) if self.change else None
        heats = [self.time * heat for heat in stiff.heats] if stiff and not breaking_ties else heats
        margin = 1 + int(MARGIN * heats[1])
        if best >= BROKEN:  # The fines then outweigh the objective, and would freeze the chains.
            heats = [heat * self.strictness.factor for heat in heats]
        fine = min(
            FINE * self._move_settings.price * self.strictness.factor,
            2**58 / (1 + ops.residual.horizon * ops.operations),
        )
        costs = Costs(shift=0, cap=NEVER, step=0, tie=0, line=0, fine=max(1, int(fine)))
        if stiff:
            prices = (self.change, 0) if breaking_ties else stiff[1:]
            change, slip = (min(each * self.time * self._move_settings.price, 2**40) for each in prices)
            costs = costs._replace(change=round(change), slip=round(256 * slip / far_slip(ops.residual)))
        if ops.objective == "makespan":
            costs = costs._replace(tie=ENERGY_PER_TICK, line=best - margin)
        elif ops.objective == "max-tardiness":
            costs = costs._replace(shift=value if breaking_ties else max(0, value - margin))
        elif ops.objective == "late-jobs" and breaking_ties:  # How late a job is must not stand in the makespan's way.
            costs = costs._replace(cap=0, step=round(self.time))
        elif ops.objective == "late-jobs":
            costs = costs._replace(cap=round(LATENESS_CAP * self.time), step=round(LATENESS_STEP * self.time))
        if breaking_ties:
            costs = costs._replace(tie=self._move_settings.price, line=tie * self._scoring.grain - margin)
        first_temperature, last_temperature = (
            min(int(256 * self._move_settings.price * temperature), 2**48) for temperature in heats
        )
        return kernel.Settings(
            objective=ops.objective_number,
            steps=steps,
            work=WORK_BUDGET,
            first_temperature=first_temperature,
            last_temperature=last_temperature,
            ceiling=(value + 1) * self._scoring.radix if strict else NEVER,
            costs=costs,
            reach=self._move_settings,
            seed=seed,
            step=step,
        )

    @property
    def breaks_ties(self) -> bool:
        return breaks_ties(self._ops.objective)

    def is_settled(self, best: int, bound: int) -> bool:
        """Whether only the makespan is left to gain."""
        return self.breaks_ties and best // self._scoring.radix <= bound // self._scoring.radix


def recurrences(ops: FlexibleOperators) -> list[str]:
    """The modules that replace steps of annealing, under this shop and this objective."""
    wanted = {
        with_resources: ops.residual.staffing,
        with_sums: is_composite(ops.objective),
        with_changes: counts_changes(ops.objective),
        with_rules: ops.residual.rules,
    }
    return [module.__name__ for module, is_wanted in wanted.items() if is_wanted]


def price_of_a_tick(residual: ResidualShop, objective: str, time: float) -> float:
    """What a tick of a typical job costs. It scales the temperature, so a term that needs less heat counts less."""
    if not is_composite(objective):
        return residual.job_costs(objective)[0].mean_weight
    heat = dict.fromkeys(("tardiness", "flowtime", "weighted-flowtime"), 1.0) | {
        "late-jobs": 1 / (LATENESS_STEP * time)
    }
    terms = residual.terms(objective)
    return terms.pop(CHANGES, 0) / time * (not terms) + sum(
        factor * residual.job_costs(name)[0].mean_weight * heat.get(name, HOT_FOR_A_MAXIMUM / HOT)
        for name, factor in terms.items()
    )


def typical_setup(residual: ResidualShop) -> float:
    """The median setup time. The mean would not do, as a table may mark a forbidden change by a very long time."""
    times = residual.setup_table.times[:: 1 + residual.setup_table.times.size // 10_007]
    return float(np.median(times[times > 0])) if times.any() else 0
