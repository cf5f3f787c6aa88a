"""Simulated annealing, which `auto` uses for the flow time and tardiness objectives.

The chains are cooled together over the budget. On a small shop they are cooled again and again.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.launch import rounded_up
from sched_gpu.flow.model.timetable import timetable
from sched_gpu.flow.operators.population import FlowOperators
from sched_gpu.flow.search.annealing.host import WORK_BUDGET, Annealing
from sched_gpu.objectives.job_costs import JobCosts
from sched_gpu.search.cooling import REPLACED, SELECTIONS
from sched_gpu.search.run import Run
from sched_gpu.search.selection import COOLED, adopt_migrant, advance, chains_from, is_large_population, replace_worst

HOT, COLD = 0.12, 0.012
SWEEPS = 4000  # A cooling lasts at most so many evaluations of 32 moves for each job.
STEPS = 64  # The temperature falls in so many steps, where a cooling is counted in iterations.
ITERATION_SECONDS = 0.0005  # A core needs about so long for an iteration.
WARP_SLOWNESS = 16  # A warp of an H100 needs about so many times as long.


class Cooling:
    """The temperature's unit is the cost of delaying all late jobs by one mean processing time."""

    def __init__(self, ops: FlowOperators, run: Run, factor: float) -> None:
        self._ops, self._run, self._factor, self._annealing = ops, run, factor, Annealing(ops)
        self._radix = ops.shop.scoring(ops.objective).radix

    @property
    def polish(self) -> Callable[[Chains, range], None]:
        """A function that runs chains at the lowest temperature."""
        return self._at(1, self._unit())

    def cool(self, population: int) -> None:
        """Anneal until the budget ends.

        A cooling ends with it, or sooner on a small shop. Each starts from the best order.
        """
        ops, run = self._ops, self._run
        length = max(STEPS, int(SWEEPS * ops.jobs * ops.shop.operations * 32 // WORK_BUDGET))
        length = min(length, run.budget.iterations or length)
        epoch, first, began, phase = -(-length // STEPS), 0, run.progress, 1.0
        stride = epoch if run.budget.iterations else run.tape.noted(min(epoch, self._stride(population)))
        epoch = rounded_up(epoch, stride)
        for iterations in run.batches(stride):
            before, done = phase, (iterations.start - first) // epoch * epoch / length
            if not iterations.start % stride:
                phase = done if run.budget.iterations else max(done, (run.progress - began) / max(1 - began, 1e-9))
            if before >= 1 and not iterations.start or done >= 1:
                best = ops.backend.to_device(np.asarray(run.best)[None], np.int32)
                chains = chains_from(ops, population, best, ops.backend.to_device([run.value], np.int64))
                first, began, phase, before, unit = iterations.start, run.progress, 0, 0, self._unit()
            choices = STEPS if is_large_population(population) else SELECTIONS
            if population >= REPLACED and int(choices * phase) > int(choices * before):
                replace_worst(ops, REPLACED, [chains.values], chains.current, chains.values)
            if phase >= COOLED:
                adopt_migrant(run, chains.current, chains.values)
            advance(run, chains, self._at(phase, unit), iterations)
            if run.cross_check:
                run.offer(chains.current, chains.values)

    def _stride(self, population: int) -> int:
        """Under a time limit, the temperature changes after so many iterations, wherever the clock ends a launch."""
        threads = self._ops.backend.threads
        each = ITERATION_SECONDS * (-(-population // threads) if threads else WARP_SLOWNESS)
        return max(1, int(self._run.plannable_seconds / each / (2 * STEPS)))

    def _at(self, phase: float, unit: float) -> Callable[[Chains, range], None]:
        relative = self._factor * HOT * (COLD / HOT) ** min(phase, 1)
        return partial(
            self._annealing.advance, temperature=relative * unit, tie_temperature=relative * self._ops.mean_time
        )

    def _unit(self) -> float:
        """The temperature's unit. It is 0 once the value has met its bound, as only the makespan is left to gain."""
        ops, shop = self._ops, self._ops.shop
        job_costs = JobCosts.of(shop, ops.objective)
        if ops.objective == "makespan" or self._run.value // self._radix <= self._run.lower_bound // self._radix:
            return 0
        if ops.objective != "tardiness" and ops.objective != "flowtime":
            return 4 * job_costs.mean_weight if ops.objective == "late-jobs" else 2 * ops.mean_time
        late = shop.completions(timetable(shop, np.asarray(self._run.best))) > job_costs.due
        return ops.mean_time * float(job_costs.weight[late].sum() + job_costs.mean_weight)
