"""Annealing for a plant: the temperatures, the costs that stand for each objective, and the kernel's launches."""

import numpy as np

from sched_gpu.common.stakes import OF_LATENESS
from sched_gpu.engine.language.population import Chains
from sched_gpu.engine.language.team import NEVER
from sched_gpu.engine.launch import Space
from sched_gpu.engine.operations import Operations
from sched_gpu.flexible.backlog import Backlog
from sched_gpu.flexible.kernels import lineup, moves, shifting, temper
from sched_gpu.flexible.kernels.costs import FINE, Costs
from sched_gpu.flexible.objectives import OBJECTIVES
from sched_gpu.flexible.tables import FlexibleTables

FUEL = 4_000  # a GPU's instructions that a launch may use for each of its steps, on average
HOT, COLD = 1.6, 0.125  # for a sum, in mean operation times of a job of the mean weight
SETTLED = 400  # operations, beyond which a chain has no time to settle unless it ends colder
HOT_FOR_THE_LAST, COLD_FOR_THE_LAST = 0.35, 0.025  # for the makespan and the greatest tardiness
MARGIN = 3.0  # for those, the jobs count that end within so many times the temperature of the best value
HOPE, STEP = 14, 8  # under `late-jobs`, in mean operation times: how far lateness counts, and what being late adds


class Annealing:
    """A *phase* goes from 0, hot, to 1, cold."""

    def __init__(self, ops: Operations, backlog: Backlog, tables: FlexibleTables) -> None:
        self._ops, b, n, m = ops, backlog, backlog.operations, backlog.machines
        self._scoring, bits = b.scoring(ops.objective), lineup.mark_bits(m)
        self._cold = COLD * min(1, SETTLED / n) ** 0.5
        self._time = max(1.0, float(np.minimum.reduceat(b.time, b.first_option[:-1]).mean()) + typical_setup(b) / 2)
        self._reach = moves.Reach(
            mark_bits=bits,
            time=round(self._time),
            doublings=max(2, b.jobs.bit_length()),
            price=round(FINE * b.stakes(ops.objective)[0].mean_weight),
            choices=int(b.time.size > n),
            families=int(bool(b.changeovers)),
        )
        index, time = Space(n + 1 + m), Space(n + 1 + m, tables.tick)
        work = lineup.Lineup(
            nodes=Space(lineup.FIELDS * (n + 1 + m), tables.tick),
            **dict.fromkeys(("order", "place", "choice", "kept_order", "kept_cursor", "parent", "before"), index),
            **dict.fromkeys(("after", "critical", "spare", "target"), index),
            **dict.fromkeys(("kept_end", "start", "ready", "set_up", "set_up_work"), time),
            flow=Space(n + 1 + m, np.int64),
            marks=Space(((n >> bits) + 2) * m),
            dragged=Space(b.jobs, np.int64),
            last_on=Space(m),
            cursor=Space(m),
            undo=Space(2 * shifting.MOST + 4),
            tally=Space(8, np.int64),
        )
        self.kernel = ops.launch(temper.temper, work, tables.shop, constants=tables.constants)

    def advance(
        self,
        chains: Chains,
        steps: int,
        phases: tuple[float, float],
        best: int,
        tying: bool = False,
        strict: bool = False,
    ) -> None:
        """From one phase to another, where the best score so far is this.

        While `tying`, the makespan counts too. With `strict`, no chain leaves the best value for a worse one.
        """
        ops, (value, tie), (seed, step) = self._ops, divmod(best, self._scoring.radix), self._ops.fresh_stream()
        for_the_last = ops.objective in ("makespan", "max-tardiness") or tying
        hot, cold = (HOT_FOR_THE_LAST, COLD_FOR_THE_LAST) if for_the_last else (HOT, self._cold)
        heats = [self._time * hot * (cold / hot) ** phase for phase in phases]
        margin = 1 + int(MARGIN * heats[1])
        costs = Costs(shift=0, cap=NEVER, step=0, tie=0, line=0)
        if ops.objective == "makespan":
            costs = costs._replace(tie=FINE, line=best - margin)
        elif ops.objective == "max-tardiness":
            costs = costs._replace(shift=value if tying else max(0, value - margin))
        elif ops.objective == "late-jobs" and tying:  # how late a job is must not stand in the makespan's way
            costs = costs._replace(cap=0, step=round(self._time))
        elif ops.objective == "late-jobs":
            costs = costs._replace(cap=round(HOPE * self._time), step=round(STEP * self._time))
        if tying:
            costs = costs._replace(tie=self._reach.price, line=tie * self._scoring.grain - margin)
        first_heat, last_heat = (min(int(256 * self._reach.price * heat), 2**48) for heat in heats)
        settings = temper.Settings(
            objective=OBJECTIVES.index(ops.objective),
            steps=steps,
            fuel=FUEL * steps,
            first_heat=first_heat,
            last_heat=last_heat,
            ceiling=(value + 1) * self._scoring.radix if strict else NEVER,
            costs=costs,
            reach=self._reach,
            seed=seed,
            step=step,
        )
        ops.run(self.kernel, len(chains.values), chains, settings)

    @property
    def breaks_ties(self) -> bool:
        return self._ops.objective in OF_LATENESS

    def is_settled(self, best: int, bound: int) -> bool:
        """Whether only the makespan is left to gain."""
        return self.breaks_ties and best // self._scoring.radix <= bound // self._scoring.radix


def typical_setup(backlog: Backlog) -> float:
    """The median, as a table may mark a forbidden change by a very long time."""
    times = backlog.changeovers.times[:: 1 + backlog.changeovers.times.size // 10_007]
    return float(np.median(times[times > 0])) if times.any() else 0
