"""The search that `auto` makes for the makespan of a shop with resources: coolings by stretches, of growing length."""

from collections.abc import Mapping
from functools import partial
from itertools import count, cycle

from sched_gpu.engine.launch import Launch
from sched_gpu.flexible.constraints.names import CALENDARS, EARLIEST_STARTS, SETUPS
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.annealing.algorithm import LEAST_ITERATIONS, dispatched, starting_kernels
from sched_gpu.flexible.search.annealing.stretches.host import Stretches
from sched_gpu.model.support import Support
from sched_gpu.search.algorithm import deep_population, is_shallow
from sched_gpu.search.cooling import cool_chains, shares_of_cooling
from sched_gpu.search.run import Run

SUPPORT = Support(
    ("makespan",), (*EARLIEST_STARTS, *CALENDARS, *SETUPS, "transport", "counts", "waits", "tail", "after", "resources")
)
LEAST_OPERATIONS = 16  # A smaller shop is annealed as a whole, where every value is exact.
TRIALS = 20_000  # An iteration has about so many.
GPU_TRIALS = 12_000  # On an H100, a chain makes about so many trials in a second.
LENGTH, GROWTH = 60, 1.2  # The first cooling has so many trials for each pair of operations, and each next one more.
HEATS = (1, 2.5, 0.5)  # The coolings begin so many times as hot, in turn.
MOST_MEMORY = 1 << 30  # The surveys of all chains together take no more bytes than this.


def suits(ops: FlexibleOperators) -> bool:
    return bool(ops.residual.staffing) and ops.can_use(SUPPORT) and ops.operations >= LEAST_OPERATIONS


def population(ops: FlexibleOperators, run: Run) -> int:
    filled = deep_population(ops, run, ops.shared(Stretches).kernel)
    return max(1, min(filled, MOST_MEMORY // (128 * ops.operations)))


def sweeps(ops: FlexibleOperators, run: Run) -> int:
    """The default number of sweeps in an iteration."""
    trials = min(TRIALS, run.plannable_seconds * GPU_TRIALS / LEAST_ITERATIONS) if is_shallow(ops, run) else TRIALS
    return max(1, int(trials / ops.shared(Stretches).trials))


def kernels(ops: FlexibleOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    return [ops.shared(Stretches).kernel] * run.reaches(1) + starting_kernels(ops)


def cool(ops: FlexibleOperators, run: Run, chain_count: int, sweeps: int, rounds: int) -> None:
    """Each cooling goes on from where the last has ended. One that the budget would cut short is hurried instead."""
    stretches, generations = ops.shared(Stretches), run.generations()
    chains = ops.chains(*dispatched(ops, run, chain_count, rounds))
    first = LENGTH * ops.operations**2 / (sweeps * stretches.trials)
    for turn, heat in zip(count(), cycle(HEATS)):
        phases = shares_of_cooling(run, generations, 1, max(4, first * GROWTH ** min(turn, 100)))
        cool_chains(ops, run, chains, phases, partial(stretches.advance, chains, sweeps, heat=heat))
