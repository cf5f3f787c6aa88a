"""The search that `auto` makes on a large plant: one schedule is annealed in windows, and in the end as a whole."""

import math
from collections.abc import Mapping

from sched_gpu.engine.launch import Launch
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.annealing import algorithm as whole
from sched_gpu.flexible.search.annealing.costs import ENERGY_PER_TICK
from sched_gpu.flexible.search.annealing.host import Annealing
from sched_gpu.flexible.search.annealing.kernel import Settings
from sched_gpu.flexible.search.annealing.windows.host import Windows
from sched_gpu.search.algorithm import deep_population, is_shallow
from sched_gpu.search.cooling import shares_of_cooling
from sched_gpu.search.run import Run
from sched_gpu.search.selection import COOLED, adopt_migrant

# The objectives, and the terms of sums, whose costs the windows can share among them. A maximum is none.
TERMS = frozenset(("tardiness", "late-jobs", "flowtime", "weighted-flowtime", "setup-time", "total-workload"))
LARGEST_PRICE, LARGEST_COST = 2**28, 2**56  # Beyond these, for all jobs together, the survey might overflow.
FOR_EACH_MACHINE, SIZES = 40, (400, 4_000)  # A window has so many operations, within these limits.
LEAST_WINDOWS = 1.2  # A shop that fills no more windows of the full size is annealed as a whole.
# So is one that fills fewer than FEW_WINDOWS, if a thread has time for this share of a full cooling: see
# `_is_better_whole`.
FEW_WINDOWS, AMPLE_SHARE = 4, 0.15
SWEEPS = (2, 16)  # The fewest and the most moves for each operation in a round.
# A warp of an H100 makes about so many moves in a second. With time for fewer than DEEP, it takes a smaller
# window, as that gives each operation more moves. Its time should leave room for so many rounds.
GPU_MOVES, DEEP, LEAST_ROUNDS, SMALLEST = 11_000, 250_000, 12, 64
TEMPERATURES = (2.5, 0.15)  # These stand for HOT and COLD in annealing/host.py.
END, LAST_PHASE = 0.88, 0.8  # After this share of the budget the whole plant is annealed, from this phase on.


def are_possible(ops: FlexibleOperators) -> bool:
    b, terms = ops.residual, ops.residual.terms(ops.objective)
    if not TERMS.issuperset(terms):
        return False
    price = ENERGY_PER_TICK * sum(factor * int(b.job_costs(name)[0].weight.sum()) for name, factor in terms.items())
    return price < LARGEST_PRICE and price * max(b.horizon, 2**22 * ops.shared(Annealing).time) < LARGEST_COST


def _depth(ops: FlexibleOperators, run: Run) -> float:
    """The moves that each window has time for, where that is a limit."""
    return max(0, run.plannable_seconds) * GPU_MOVES if is_shallow(ops, run) else math.inf


def window(ops: FlexibleOperators, run: Run) -> int:
    """The default size of a window, or 0 for none."""
    full = min(max(FOR_EACH_MACHINE * ops.residual.machines, SIZES[0]), SIZES[1])
    size = max(SMALLEST, int(full * min(1, _depth(ops, run) / DEEP) ** 0.5))
    pays = are_possible(ops) and ops.operations > LEAST_WINDOWS * full and not _is_better_whole(ops, run, size)
    return size if pays else 0


def _is_better_whole(ops: FlexibleOperators, run: Run, size: int) -> bool:
    """Whether a CPU has the time to anneal a plant of middling size as a whole, which then ends lower.

    That holds for tardiness alone. Under flow time, and with resources, the windows still gain.
    """
    if not ops.backend.threads or run.budget.iterations is not None:  # Iterations give one result on all hardware.
        return False
    is_plain = set(ops.residual.terms(ops.objective)) == {"tardiness"} and not ops.residual.staffing
    return is_plain and ops.operations < FEW_WINDOWS * size and whole.chains_in_time(ops, run) >= AMPLE_SHARE


def population(ops: FlexibleOperators, run: Run) -> int:
    """The default number of teams."""
    return deep_population(ops, run, _windows(ops, int(run.parameters["window"])).kernels[0])


def sweeps(ops: FlexibleOperators, run: Run) -> int:
    """The default number of moves for each operation in a round."""
    return int(min(max(_depth(ops, run) / (LEAST_ROUNDS * run.parameters["window"]), SWEEPS[0]), SWEEPS[1]))


def _windows(ops: FlexibleOperators, size: int) -> Windows:
    return ops.shared(Windows, min(size, ops.operations))


def kernels(ops: FlexibleOperators, run: Run, given: Mapping[str, float], size: int) -> list[Launch]:
    return [*_windows(ops, size).kernels] * run.reaches(1) + whole.kernels(ops, run, given)


def cool(ops: FlexibleOperators, run: Run, size: int, count: int, steps: int, sweeps: int, rounds: int) -> None:
    """Cool the best of the rules' schedules with `count` teams, which make as many chains in the end."""
    windows, annealing, generations = _windows(ops, size), ops.shared(Annealing), run.generations()
    chain = ops.chains(*(each[:1] for each in whole.dispatched(ops, run, count, rounds)))
    first, layout = whole.first_phase(ops, run), None

    def settings_at(phase: float) -> Settings:
        return annealing.settings(sweeps * windows.size, (phase, phase), int(run.value), temperatures=TEMPERATURES)

    for done in shares_of_cooling(run, generations, END, math.inf):
        settings = settings_at(phase := first + (1 - first) * done)
        windows.anneal(chain, layout or windows.survey(chain, settings, count), settings, count)
        if phase >= COOLED:
            adopt_migrant(run, chain.current, chain.values)
        layout = windows.survey(chain, settings, count)
        run.offer(chain.current, chain.values)
        if annealing.is_settled(int(run.value), run.lower_bound):
            break
    best = whole.from_the_best(ops, run, count)
    whole.cool_from(ops, run, generations, (best.current, best.values), steps, LAST_PHASE)
