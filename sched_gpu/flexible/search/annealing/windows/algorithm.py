"""The search that `auto` makes on a large plant: one schedule is annealed in windows, and in the end as a whole."""

from collections.abc import Mapping

from sched_gpu.engine.launch import Launch
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.annealing import algorithm as whole
from sched_gpu.flexible.search.annealing.costs import ENERGY_PER_TICK
from sched_gpu.flexible.search.annealing.host import Annealing
from sched_gpu.flexible.search.annealing.windows.host import Windows
from sched_gpu.search.algorithm import hardware_population
from sched_gpu.search.cooling import shares_of_cooling
from sched_gpu.search.run import Run
from sched_gpu.search.selection import COOLED, adopt_migrant

# The objectives, and the terms of sums, whose costs the windows can share among them. A maximum is none.
TERMS = frozenset(("tardiness", "late-jobs", "flowtime", "weighted-flowtime", "setup-time", "total-workload"))
K = dict(per=40, sweeps=16, end=0.88, last=0.8, hot=2.5, cold=0.15, thrift=0.25, th1=0.25, least=1.2)
SIZES = (400, 4_000)
LARGEST_PRICE, LARGEST_COST = 2**28, 2**56  # Beyond these, for all jobs together, the survey might overflow.


def are_possible(ops: FlexibleOperators) -> bool:
    b, terms = ops.residual, ops.residual.terms(ops.objective)
    if not TERMS.issuperset(terms):
        return False
    price = ENERGY_PER_TICK * sum(factor * int(b.job_costs(name)[0].weight.sum()) for name, factor in terms.items())
    return price < LARGEST_PRICE and price * max(b.horizon, 2**22 * ops.shared(Annealing).time) < LARGEST_COST


def window(ops: FlexibleOperators, run: Run) -> int:
    """The default size of a window, or 0 for none."""
    size = min(max(K["per"] * ops.residual.machines, SIZES[0]), SIZES[1])
    return int(size) if are_possible(ops) and ops.operations > K["least"] * size else 0


def population(ops: FlexibleOperators, run: Run) -> int:
    return (
        whole.population(ops, run)
        if not ops.backend.threads
        else hardware_population(ops, run, ops.shared(Annealing).kernel)
    )


def sweeps(ops: FlexibleOperators, run: Run) -> int:
    """The default number of moves for each operation in a round."""
    return K["sweeps"]


def kernels(ops: FlexibleOperators, run: Run, given: Mapping[str, float], size: int) -> list[Launch]:
    return [*Windows(ops, min(size, ops.operations), 1).kernels] * run.reaches(1) + whole.kernels(ops, run, given)


def cool(ops: FlexibleOperators, run: Run, size: int, count: int, steps: int, sweeps: int, rounds: int) -> None:
    size, annealing, generations = min(size, ops.operations), ops.shared(Annealing), run.generations()
    windows, chain = Windows(ops, size, count), ops.chains(*whole.dispatched(ops, run, 1, rounds))
    first = whole.first_phase(ops, run)
    settings = annealing.settings(sweeps * size, (first, first), int(run.value), temperatures=(K["hot"], K["cold"]))
    layout = None
    for done in shares_of_cooling(run, generations, K["end"], 1e18):
        phase = first + (1 - first) * done
        settings = annealing.settings(sweeps * size, (phase, phase), int(run.value), temperatures=(K["hot"], K["cold"]))
        windows.anneal(
            chain, layout or windows.survey(chain, settings), settings, K["thrift"] + (K["th1"] - K["thrift"]) * phase
        )
        if phase >= COOLED:
            adopt_migrant(run, chain.current, chain.values)
        layout = windows.survey(chain, settings)
        run.offer(chain.current, chain.values)
        if annealing.is_settled(int(run.value), run.lower_bound):
            break
    best = whole.from_the_best(ops, run, count)
    whole.cool_from(ops, run, generations, (best.current, best.values), steps, K["last"])
