"""The defaults of `auto`'s parameters in a flexible shop. They follow the kind of shop, the budget and the hardware."""

from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.annealing import algorithm as annealing_algorithm
from sched_gpu.flexible.search.annealing.stretches import algorithm as stretches_algorithm
from sched_gpu.flexible.search.annealing.windows import algorithm as windows_algorithm
from sched_gpu.flexible.search.evolution.demes import DEME
from sched_gpu.flexible.search.exact import proof as exact_proof
from sched_gpu.flexible.search.hybrid_flow.host import hybrid_search
from sched_gpu.flexible.search.local_search import anneals, local_search
from sched_gpu.flexible.search.parallel_machines import algorithm as parallel_algorithm
from sched_gpu.flexible.search.parallel_machines.host import are_parallel_machines
from sched_gpu.flexible.search.reinsertion import algorithm as reinsertion_algorithm
from sched_gpu.flexible.search.sweeps.host import PAIR_SECONDS, WARP_SLOWNESS
from sched_gpu.flexible.search.sweeps.host import SUPPORT as SWEEPS_SUPPORT
from sched_gpu.flexible.search.tabu.host import LARGE, has_many_choices
from sched_gpu.flexible.search.time_windows.host import SUPPORT as WINDOWS_SUPPORT
from sched_gpu.flexible.search.time_windows.host import TimeWindows
from sched_gpu.search.algorithm import BY_TIME, deep_population, hardware_population, is_shallow
from sched_gpu.search.proof import default_rounds
from sched_gpu.search.run import Run
from sched_gpu.search.selection import LARGE_POPULATION, is_large_population

WINDOW = 2_000  # A time window has so many operations by default.
# A GPU's windows are smaller, so that more warps work on one schedule. They have so many operations for each machine,
# and at least so many in all. Under a time limit of more than so many seconds, they grow by the root of the ratio.
GPU_WINDOW_FOR_EACH_MACHINE, LEAST_GPU_WINDOW, GPU_WINDOW_SECONDS = 25, 500, 10
SELECTING_STEPS = 2_000  # Large populations and windows get so few steps, so that there are generations to select in.
STEPS_PER_PAIR = 16  # A child gets a pair of sweeps for so many steps of tabu search.
GENERATIONS = 40  # Where the time allows more generations than this, the population and the searches grow too.
# For each operation, a core needs about so long for a step of tabu search, with few choices of machine and with many.
STEP_SECONDS, CHOOSING_STEP_SECONDS = 7e-9, 25e-9
# For each operation, an H100 needs about so long for a step under earliness and tardiness.
GPU_DECODING_SECONDS = 7e-7
LEAST_DECODING_STEPS = 10  # However short the time limit is, a child gets so many of those steps.
ROUNDS, ROUND_PAIRS = 40, (10, 200)  # A large shop is swept in at least so many rounds, of so many pairs each.


def has_windows(ops: FlexibleOperators) -> bool:
    if ops.residual.rules:
        return False
    return windows_algorithm.are_possible(ops) if anneals(ops) else ops.can_use(WINDOWS_SUPPORT)


def is_hybrid(ops: FlexibleOperators) -> bool:
    return not exact_proof.is_promising(ops) and ops.shared(hybrid_search) is not None


def is_parallel(ops: FlexibleOperators) -> bool:
    """Whether the shop gets the search for parallel machines. One that suits a proof gets that instead."""
    return are_parallel_machines(ops) and (anneals(ops) or not exact_proof.is_promising(ops))


def suits_sweeps(ops: FlexibleOperators) -> bool:
    """Whether annealing by sweeps pays. It never changes an operation's machine, so there must be few choices."""
    if not ops.can_use(SWEEPS_SUPPORT) or has_many_choices(ops) or exact_proof.is_promising(ops):
        return False
    return not (anneals(ops) or is_parallel(ops) or is_hybrid(ops))


def window(ops: FlexibleOperators, run: Run) -> int:
    if anneals(ops):
        return 0 if is_parallel(ops) or ops.residual.rules else windows_algorithm.window(ops, run)
    if not has_windows(ops) or ops.operations <= LARGE or is_parallel(ops):
        return 0
    if not is_shallow(ops, run):
        return WINDOW
    size = max(GPU_WINDOW_FOR_EACH_MACHINE * ops.residual.machines, LEAST_GPU_WINDOW)
    return int(min(size * max(1, run.plannable_seconds / GPU_WINDOW_SECONDS) ** 0.5, WINDOW))


def _is_windowed(ops: FlexibleOperators, run: Run) -> bool:
    return has_windows(ops) and bool(run.parameters["window"])


def population(ops: FlexibleOperators, run: Run) -> int:
    """A deme or two, and more as the time grows; or as many as fill the device.

    A large shop has no time to recombine, and gets fewer.
    """
    if reinsertion_algorithm.suits(ops):
        return reinsertion_algorithm.population(ops, run)
    if is_parallel(ops):
        return parallel_algorithm.population(ops, run)
    if stretches_algorithm.suits(ops):
        return stretches_algorithm.population(ops, run)
    if anneals(ops):
        return (windows_algorithm if _is_windowed(ops, run) else annealing_algorithm).population(ops, run)
    if _is_windowed(ops, run):
        return _window_teams(ops, run)
    # There is no local search to fill the device with.
    direct = ops.objective == "total-workload" and not ops.backend.threads
    least = 2 * min(DEME if has_many_choices(ops) else DEME // 2, LARGE // ops.operations)
    filling = hardware_population if has_many_choices(ops) and not is_hybrid(ops) else deep_population
    filled = 1 if direct else filling(ops, run, local_search(ops).kernel)
    if ops.backend.threads and (growth := _surplus(ops, run, max(filled, least), _least_steps(ops)) ** (1 / 3)) > 1:
        least = min(round(max(filled, least) * growth / filled), (LARGE_POPULATION - 1) // filled) * filled
    return max(1, filled, least)


def _window_teams(ops: FlexibleOperators, run: Run) -> int:
    """A GPU gets more teams than run at full speed only if each then has a window of its own."""
    size = int(run.parameters["window"])
    searching = ops.shared(TimeWindows, size).searching
    windows = min(ops.operations // size, hardware_population(ops, run, searching))
    return max(deep_population(ops, run, searching), windows)


def _least_steps(ops: FlexibleOperators) -> int:
    if has_many_choices(ops):
        return 4_000
    if suits_sweeps(ops):
        return 5_000
    return {"makespan": 16_000, "earliness-tardiness": 20_000}.get(ops.objective, 8_000)


def _surplus(ops: FlexibleOperators, run: Run, population: int, steps: int) -> float:
    """How many times GENERATIONS of tabu search the time limit allows, and at least 1.

    Under a budget of iterations it is 1, so that the result depends on no hardware.
    """
    if ops.objective != "makespan" or run.budget.iterations is not None:
        return 1
    step = CHOOSING_STEP_SECONDS if has_many_choices(ops) else STEP_SECONDS + PAIR_SECONDS / STEPS_PER_PAIR
    turns = -(-population // ops.backend.threads) if ops.backend.threads else WARP_SLOWNESS
    return max(1, run.plannable_seconds / (GENERATIONS * turns * steps * step * ops.operations))


def steps(ops: FlexibleOperators, run: Run) -> int:
    """What time is to spare goes half into deeper searches, and half into more generations."""
    count = run.parameters["population"]
    if reinsertion_algorithm.suits(ops):
        return reinsertion_algorithm.steps(ops, run)
    if is_parallel(ops):
        return parallel_algorithm.steps(ops, run)
    if anneals(ops):
        most = SELECTING_STEPS if is_large_population(count) else annealing_algorithm.steps(ops)
        return min(most, annealing_algorithm.most_steps(ops, run))
    if _is_windowed(ops, run):
        return min(SELECTING_STEPS, int(run.parameters["window"])) if is_shallow(ops, run) else SELECTING_STEPS
    if ops.objective == "earliness-tardiness" and is_shallow(ops, run):
        fitting = run.plannable_seconds / (GENERATIONS * GPU_DECODING_SECONDS * ops.operations)
        return int(min(max(fitting, LEAST_DECODING_STEPS), SELECTING_STEPS))
    least = SELECTING_STEPS if is_large_population(count) else _least_steps(ops)
    return int(round(least * _surplus(ops, run, count, least) ** 0.5, -2))


def sweeps(ops: FlexibleOperators, run: Run) -> int:
    """The pairs of sweeps for a child, or for one round of a large shop's windows.

    For a plant's searches, stretches/ and windows/ in annealing/ say what the number means.
    """
    if stretches_algorithm.suits(ops):
        return stretches_algorithm.sweeps(ops, run)
    if anneals(ops) and _is_windowed(ops, run):
        return windows_algorithm.sweeps(ops, run)
    if not suits_sweeps(ops):
        return 0
    if not _is_windowed(ops, run):
        return max(1, run.parameters["steps"] // STEPS_PER_PAIR)
    if run.budget.iterations is not None:
        return ROUND_PAIRS[1] // 4
    pairs = run.plannable_seconds * (ops.backend.threads or 1) / (ROUNDS * PAIR_SECONDS * ops.operations)
    return int(min(max(pairs, ROUND_PAIRS[0]), ROUND_PAIRS[1]))


def passes(ops: FlexibleOperators, run: Run) -> int:
    iterations = run.budget.iterations
    if ops.objective == "makespan" and is_parallel(ops) or reinsertion_algorithm.suits(ops):
        return 0
    if anneals(ops):
        return BY_TIME if iterations is None else min(1 + iterations // 10, annealing_algorithm.ROUNDS)
    if ops.objective != "makespan" or exact_proof.is_promising(ops) or is_hybrid(ops):
        return 0
    return BY_TIME if iterations is None else min(10 * iterations, ops.operations)


def proof(ops: FlexibleOperators, run: Run) -> int:
    return default_rounds(run, 10, 100) if exact_proof.is_promising(ops) else 0
