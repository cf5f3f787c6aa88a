"""The default search for flow shops. It runs beam search where that pays, and then independent chains.

The chains do iterated greedy, or annealing under the objectives that heads and tails cannot rate, or tour search in a
no-wait shop. A small shop gets a proof first.
"""

import math
from collections.abc import Callable, Mapping
from functools import partial

from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.launch import Launch
from sched_gpu.flow.operators.population import SUPPORT, FlowOperators
from sched_gpu.flow.search.annealing.algorithm import Cooling
from sched_gpu.flow.search.annealing.host import Annealing
from sched_gpu.flow.search.atsp.host import TourSearch, assigning, is_tour, touring
from sched_gpu.flow.search.beam.algorithm import beam_kernels, is_enumerable, widening
from sched_gpu.flow.search.beam.host import Beam
from sched_gpu.flow.search.beam.rounds import FEW, beam_rounds, has_windows
from sched_gpu.flow.search.construction.neh import construct, constructing
from sched_gpu.flow.search.exact import proof as exact_proof
from sched_gpu.flow.search.iterated_greedy.host import IteratedGreedy
from sched_gpu.search.algorithm import BY_TIME, Parameter, algorithm, fraction, hardware_population, individuals
from sched_gpu.search.proof import Proof, default_rounds
from sched_gpu.search.run import Run
from sched_gpu.search.selection import chains_from, is_large_population, polish_chains, run_chains

SLOW_NEH = 100_000_000  # Beyond so many jobs x jobs x machines, NEH takes too long.
MANY_JOBS = 300  # From so many jobs, a search with many chains does not wait for NEH: see `_skips_neh`.
CHAINS_CACHE = 14_000  # Each chain has so many bytes of a multiprocessor's L1 cache, when that is full of chains.
WARM_UP = 200  # So many iterations come before a proof, to give it a good cutoff.


def _chains(ops: FlowOperators, run: Run) -> int:
    """As many chains as fill the hardware. A GPU gets fewer where their scans would otherwise miss the cache."""
    filled = hardware_population(ops, run, _chaining(ops))
    if ops.backend.threads or is_tour(ops) or ops.scan_bytes <= CHAINS_CACHE:
        return filled
    return max(1, filled * CHAINS_CACHE // ops.scan_bytes)


def _chaining(ops: FlowOperators) -> Launch:
    """The kernel that runs the chains."""
    return touring(ops) if is_tour(ops) else Annealing(ops).kernel if ops.counts_costs else IteratedGreedy(ops).kernel


def _width(ops: FlowOperators, run: Run) -> int:
    if is_tour(ops) or ops.jobs < 30:
        return 0
    return BY_TIME if run.budget.iterations is None else 16


def _rounds(ops: FlowOperators, run: Run) -> int:
    if not has_windows(ops) or not run.parameters["width"]:
        return 1
    return BY_TIME if run.budget.iterations is None else 2


def _proof(ops: FlowOperators, run: Run) -> int:
    return default_rounds(run, WARM_UP, 10) if exact_proof.is_promising(ops) or is_enumerable(ops) else 0


def _removals(ops: FlowOperators, run: Run) -> int:
    return 3 if (ops.moves_runs or len(ops.shop.stages) < ops.shop.machines) and not is_tour(ops) else 2


def _temperature(ops: FlowOperators, run: Run) -> float:
    """A large population is kept hotter, as the selection among its chains has a cooling effect."""
    return 1.1 if is_large_population(run.parameters["population"]) and not is_tour(ops) else 0.7


def _beam_part(ops: FlowOperators) -> float:
    """The share of the time for beam search. The larger the shop, the less its chains achieve."""
    if ops.basic:
        return 1
    return 0.15 if ops.counts_costs else min(max(ops.jobs / 150, 0.25), 0.9)


def _skips_neh(ops: FlowOperators, width: float, population: float) -> bool:
    """Whether the search starts from a quick greedy order in place of NEH's, and leaves the rest to its first beam.

    On a very large shop that is both quicker and better. On a long shop with setups or blocking it ends as well, and it
    spares hardware that holds many chains the wait for NEH, which is the work of one team.
    """
    idles = ops.moves_runs and population > FEW and ops.jobs >= MANY_JOBS
    return width != 0 and not ops.counts_costs and (idles or ops.jobs * ops.shop.operations > SLOW_NEH)


def _kernels(ops: FlowOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    width = given.get("width", _width(ops, run))
    start = constructing(ops, run, 1, _skips_neh(ops, width, given.get("population", ops.backend.threads or math.inf)))
    proves = given.get("proof", _proof(ops, run))
    if proves and exact_proof.is_possible(ops):
        start += exact_proof.BranchAndBound(ops).kernels
    if is_tour(ops):
        return [*start, *[touring(ops)] * run.reaches(1), assigning(ops)]
    if not width:
        return (
            [_chaining(ops)] * run.reaches(1)
            + start
            + beam_kernels(ops) * bool(proves and not exact_proof.is_possible(ops))
        )
    iterates = run.reaches(1) or ops.objective == "makespan" or ops.counts_costs  # The results of a beam are polished.
    largest, *small = beam_kernels(ops)
    return [*[_chaining(ops)] * iterates, largest, *start, *small, *[ops.shared(Beam).opening] * has_windows(ops)]


@algorithm(
    _kernels,
    SUPPORT,
    population=individuals(_chains),
    width=Parameter(_width, BY_TIME),
    trial_width=Parameter(0),
    rounds=Parameter(_rounds, BY_TIME),
    removals=Parameter(_removals, 1, 1000),
    temperature=fraction(_temperature, 100),
    proof=Parameter(_proof, BY_TIME),
)
def auto(
    ops: FlowOperators,
    run: Run,
    population: int,
    width: int,
    trial_width: int,
    rounds: int,
    removals: int,
    temperature: float,
    proof: int,
) -> None:
    """Construct, prove if the shop is small, run beam search, and give the rest of the budget to the chains."""
    chains = chains_from(ops, population, *construct(ops, run, 1, skip=_skips_neh(ops, width, population)))
    iterate: Callable[[Chains, range], None]
    if is_tour(ops):
        tours = TourSearch(ops, neighbours=10)
        run.prove(tours.lower_bound)
        iterate = partial(tours.iterate, strength=removals, temperature=temperature * tours.typical_cost / 2)
    elif ops.counts_costs:
        cooling = Cooling(ops, run, temperature / 0.7)
        iterate = cooling.polish
    else:
        in_ticks = temperature * ops.mean_time / 10 * (ops.jobs / 5 if ops.objective == "flowtime" else 1)
        iterate = partial(IteratedGreedy(ops).advance, removals=removals, temperature=in_ticks)
    if proof and (exact_proof.is_possible(ops) or is_enumerable(ops)):
        polish_chains(run, ops.chains(chains.current, chains.values), iterate, WARM_UP)
        tree = (
            exact_proof.BranchAndBound(ops).rounds(run, population)
            if exact_proof.is_possible(ops)
            else widening(ops, run)
        )
        Proof(run, proof, tree).pursue()
    if width and not is_tour(ops):
        chains = beam_rounds(ops, run, chains, iterate, width, trial_width, rounds, _beam_part(ops))
    if ops.counts_costs:
        return cooling.cool(population)
    run_chains(ops, run, chains, 50_000 if is_tour(ops) else 500, iterate)
