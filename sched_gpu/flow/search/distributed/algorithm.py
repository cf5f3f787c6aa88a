"""The algorithms for a distributed flow shop: `auto`, whose chains of iterated greedy cool together, and `neh`."""

from collections.abc import Mapping

import numpy as np

from sched_gpu.engine.launch import Launch
from sched_gpu.flow.model.distributed import SUPPORT, timetable
from sched_gpu.flow.operators.distributed import DistributedOperators
from sched_gpu.flow.search.distributed.host import PairwiseGreedy, construct, constructing
from sched_gpu.objectives.job_costs import JobCosts
from sched_gpu.search.algorithm import Parameter, algorithm, fraction, hardware_population, individuals
from sched_gpu.search.cooling import cool_chains, is_time_to_select, shares_of_cooling
from sched_gpu.search.run import Run
from sched_gpu.search.selection import chains_from

CELLS = 2_000_000  # An iteration computes about so many cells in each chain.
LENGTH = 200  # A cooling has at most so many steps for each pair of jobs.


def _first_kernels(ops: DistributedOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    return [constructing(ops)] * (run.start is None) + [ops.evaluating]


def _kernels(ops: DistributedOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    return [ops.shared(PairwiseGreedy).kernel] * run.reaches(1) + _first_kernels(ops, run, given)


def _chains(ops: DistributedOperators, run: Run) -> int:
    return hardware_population(ops, run, ops.shared(PairwiseGreedy).kernel)


def _steps(ops: DistributedOperators, run: Run) -> int:
    """The default number of steps in an iteration. A GPU's chains are slow, and get fewer under a time limit."""
    slow = not ops.backend.threads and run.budget.iterations is None
    return max(1, min(CELLS // ops.shared(PairwiseGreedy).cells // (8 if slow else 1), ops.shop.jobs**2))


@algorithm(_first_kernels, SUPPORT, population=Parameter(1, 1, 1))
def neh(ops: DistributedOperators, run: Run, population: int) -> None:
    construct(ops, run)


@algorithm(
    _kernels,
    SUPPORT,
    population=individuals(_chains),
    steps=Parameter(_steps, 1),
    removals=Parameter(5, 2, 1000),
    temperature=fraction(1, 100),
)
def auto(ops: DistributedOperators, run: Run, population: int, steps: int, removals: int, temperature: float) -> None:
    """Cool the chains until the budget ends. A small shop is cooled again and again."""
    search, generations = ops.shared(PairwiseGreedy), run.generations()
    chains, length = chains_from(ops, population, *construct(ops, run)), max(2, LENGTH * ops.shop.jobs**2 // steps)
    units, before = _units(ops, run), 0.0

    def advance(phase: float) -> None:
        nonlocal units, before
        units, before = _units(ops, run) if is_time_to_select(before, phase) else units, phase
        search.advance(chains, steps, removals, (temperature * units[0], temperature * units[1]), phase)

    while True:
        cool_chains(ops, run, chains, shares_of_cooling(run, generations, 1, length), advance)


def _units(ops: DistributedOperators, run: Run) -> tuple[float, float]:
    """The units of the temperatures: what it costs to delay one factory by a mean processing time, and that time."""
    shop, time = ops.shop, ops.line.mean_time
    job_costs, of_makespan = JobCosts.of(shop, ops.objective), time / shop.line.scoring(ops.objective).grain
    if ops.objective == "makespan":
        return 0, time
    if run.value // ops.radix <= run.lower_bound // ops.radix:
        return 0, of_makespan
    if ops.objective in ("late-jobs", "max-tardiness"):
        return 2 * job_costs.mean_weight if ops.objective == "late-jobs" else time, of_makespan
    late = shop.completions(timetable(shop, np.asarray(run.best))) > job_costs.due
    return time * (job_costs.weight[late].sum() / shop.factories + job_costs.mean_weight), of_makespan
