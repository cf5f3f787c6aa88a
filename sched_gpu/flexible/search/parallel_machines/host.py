"""Launches annealing on parallel machines, and chooses the weights of its energy."""

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.launch import Space
from sched_gpu.flexible.constraints.names import EARLIEST_STARTS, SETUPS
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.parallel_machines import ejection, insertion, kernel, ruin_recreate
from sched_gpu.flexible.search.parallel_machines.sequences import Machines, Sequences, Weights
from sched_gpu.model.support import Support
from sched_gpu.search.run import Run

# Transport and waits never come into play, as no job has a second operation.
SUPPORT = Support(
    ("makespan", "tardiness", "late-jobs", "max-tardiness", "flowtime", "weighted-flowtime"),
    (*EARLIEST_STARTS, "transport", "counts", "waits", *SETUPS),
)
# The first and the last temperature, in a job's mean work + the mean of all setups.
# Ruin and recreate is the greedier move, and needs more heat.
TEMPERATURES, TIMED_TEMPERATURES = (0.3, 0.07), (3.0, 0.1)
SHORT = 12  # A machine with more jobs than this is cooled further, as the losses of all its jobs add up.
LONGEST_TIMED = 2_000  # Where time matters, a move takes time for each job of a machine, so there are at most so many.
TICK = 64  # A tick of work has this much energy under the makespan.
STEEPNESS = 0.3  # So far beyond its line, in a job's mean work, a machine's penalty grows by as much again.
STRICT = 64  # While the makespan is shortened, the jobs' costs count so many times as much.
LARGEST_COST = 2**40  # Beyond this, the energy might overflow.


def are_parallel_machines(ops: FlexibleOperators) -> bool:
    """Whether each job has one operation left, and the search supports the shop."""
    b = ops.residual
    if b.jobs != b.operations or not ops.can_use(SUPPORT):
        return False
    if _is_timed(ops) and b.jobs > LONGEST_TIMED * b.machines:
        return False
    return b.horizon * max(1, b.job_costs(ops.objective)[0].weight.sum(dtype=float)) < LARGEST_COST


def _is_timed(ops: FlexibleOperators) -> bool:
    b = ops.residual
    return ops.objective != "makespan" or bool((b.earliest > b.setup_table.opens[b.machine]).any())


class ParallelAnnealing:
    def __init__(self, ops: FlexibleOperators) -> None:
        ops.require(SUPPORT, "the search for parallel machines")
        self._ops, b = ops, ops.residual
        self._costs, self._scoring = b.job_costs(ops.objective)[0], b.scoring(ops.objective)
        self._timed = _is_timed(ops)
        nodes, tick = b.jobs + b.machines, ops.tables.tick
        most = max(ruin_recreate.STRINGS * ruin_recreate.LENGTH, ejection.DEPTH + 1)  # A move removes so many jobs.
        scratch = Sequences(
            **dict.fromkeys(("before", "after", "option", "row", "moved"), Space(nodes)),
            **dict.fromkeys(("time", "setup", "end", "rest", "forced"), Space(nodes, tick)),
            **dict.fromkeys(("slope", "slack"), Space(nodes if self._timed else 1, np.int64)),
            **dict.fromkeys(("count", "cursor"), Space(b.machines)),
            **dict.fromkeys(("work", "line", "finish", "cost", "energy"), Space(b.machines, np.int64)),
            removed=Space(3 * most),
            waiting=Space(2 * most),
        )
        shop = ops.backend.fixed(self._on_device(b))
        self.kernel = ops.launch(kernel.anneal, scratch, shop, constants=(("TIMED", self._timed),))
        length, choices = 1 + b.jobs // b.machines, b.time.size // b.jobs
        hot, cold = TIMED_TEMPERATURES if self._timed else TEMPERATURES
        self._temperatures = hot, cold * min(1, SHORT / length) ** 1.5
        if self._timed:
            self.places = 50 + 4 * length * min(choices + 4, insertion.CANDIDATES + 4)  # A step looks at about so many.
        else:
            self.places = 50 + 2 * min(length, ejection.REACH) * min(choices, ejection.CANDIDATES)
        rows = b.setup_table.rows(b.machine, b.setup_table.family[b.operation_of])
        others = np.random.default_rng(0).integers(b.jobs, size=rows.size)
        self._mean_setup = float(b.setup_table.times[rows + b.setup_table.family[others]].mean())

    def _on_device(self, b: ResidualShop) -> Machines:
        ops, table = self._ops, b.setup_table
        indices = {
            "first_option": b.first_option,
            "family": np.r_[table.family, np.zeros(b.machines, np.int64)],
            "fastest_first": np.lexsort((b.time, b.operation_of)),
            "machine": b.machine,
            "row": table.rows(b.machine, table.family[b.operation_of]),
            "first_row": table.first_row,
        }
        ticks = {"time": b.time, "earliest": b.earliest, "opens": table.opens, "setups": table.times}
        ticks["least_time"] = np.r_[np.minimum.reduceat(b.time, b.first_option[:-1]), np.zeros(b.machines, np.int64)]
        wide = {"due": np.minimum(self._costs.due, b.horizon), "weight": self._costs.weight}
        return Machines(
            jobs=b.jobs,
            machines=b.machines,
            objective=ops.objective_number,
            past_cost=b.job_costs(ops.objective)[1],
            past_makespan=b.past_makespan,
            **self._scoring._asdict(),
            **{
                name: ops.backend.to_device(array, kind)
                for arrays, kind in ((indices, np.int32), (ticks, ops.tables.tick), (wide, np.int64))
                for name, array in arrays.items()
            },
        )

    def _work_per_job(self, genes: np.ndarray) -> float:
        """The mean of a job's processing time and setup in this schedule."""
        b, table = self._ops.residual, self._ops.residual.setup_table
        order, option = np.split(genes, 2)
        lined_up = order[np.argsort(b.machine[option[order]], kind="stable")]
        on, family = b.machine[option[lined_up]], table.family[lined_up]
        rows = np.where(np.diff(on, prepend=-1), table.first_row[on], table.rows(on, np.roll(family, 1)))
        return max(1, float((b.time[option].sum() + table.times[rows + family].sum()) / b.jobs))

    def advance(self, chains: Chains, handicaps: Array, steps: int, run: Run, shortening: bool, phase: float) -> None:
        """Make so many steps in every chain. The phase goes from 0, which is hot, to 1, which is cold.

        With `shortening`, the chains keep their costs and aim at the makespan.
        """
        ops, (seed, step), (radix, grain) = self._ops, self._ops.fresh_stream(), self._scoring
        best, unit = int(run.value), self._work_per_job(np.asarray(run.best))
        hot, cold = self._temperatures
        settings = kernel.Settings(
            weights=self._weights(best // radix, unit, shortening),
            makespan=best if ops.objective == "makespan" else best % radix * grain,
            steps=steps,
            temperature=int(256 * TICK * hot * (cold / hot) ** phase * (unit + self._mean_setup)),
            step_instructions=60 * self.places,
            seed=seed,
            step=step,
        )
        ops.run(self.kernel, len(chains.values), chains, handicaps, settings)

    def _weights(self, value: int, unit: float, shortening: bool) -> Weights:
        """The weights, where `value` is the best so far.

        A late job counts as much as two jobs' work. The greatest tardiness becomes the sum of all tardiness beyond a
        grace just below its value. Work always counts a little, as it makes room.
        """
        objective, steepness = self._ops.objective, int(STEEPNESS * unit).bit_length()
        weights = Weights(unit=round(unit), work=TICK, excess=TICK, steepness=steepness, cost=0, grace=0)
        if objective == "makespan":
            return weights
        worth = TICK * (2 * unit if objective == "late-jobs" else 1) / self._costs.mean_weight
        cost = max(1, min(round(worth * (STRICT if shortening else 1)), 2**20))
        grace = 0 if objective != "max-tardiness" else value if shortening else max(0, value - 1 - int(unit / 2))
        weights = weights._replace(cost=cost, grace=grace)
        return weights if shortening else weights._replace(work=TICK // 2, excess=0)
