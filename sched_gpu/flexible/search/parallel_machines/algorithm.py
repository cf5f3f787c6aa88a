"""The search that `auto` makes on parallel machines: dispatching rules, and then chains of annealing."""

from collections.abc import Mapping
from functools import partial
from itertools import takewhile

import numpy as np

from sched_gpu.engine.launch import Launch
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.annealing.algorithm import TIE_BREAKING, dispatched, from_the_best, starting_kernels
from sched_gpu.flexible.search.dispatching.ensemble import BY_MACHINE_RULE, construct, constructing
from sched_gpu.flexible.search.parallel_machines.host import ParallelAnnealing
from sched_gpu.search.algorithm import deep_population, is_shallow
from sched_gpu.search.cooling import cool_chains, shares_of_cooling
from sched_gpu.search.run import Run

LENGTH = 2_000  # A cooling has at most so many steps for each pair of jobs.
PLACES = 2_000_000  # An iteration looks at about so many places.
GPU_SLOWNESS = 32  # Under a time limit, a GPU's chains get so many times fewer, as each of them is slow.


def population(ops: FlexibleOperators, run: Run) -> int:
    """The default number of chains."""
    return deep_population(ops, run, ops.shared(ParallelAnnealing).kernel)


def steps(ops: FlexibleOperators, run: Run) -> int:
    """The default number of steps in an iteration."""
    slowness = GPU_SLOWNESS if is_shallow(ops, run) else 1
    return max(10, min(PLACES // ops.shared(ParallelAnnealing).places // slowness, LENGTH * ops.operations**2 // 64))


def kernels(ops: FlexibleOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    first = constructing(ops, run, given) if ops.objective == "makespan" else starting_kernels(ops)
    return [ops.shared(ParallelAnnealing).kernel] * run.reaches(1) + first


def cool(ops: FlexibleOperators, run: Run, count: int, steps: int, rounds: int) -> None:
    """Cool the chains until the budget ends, and on a small shop again and again.

    Under lateness the last coolings shorten the makespan of the best plan, and so do all once its value has met its
    bound.
    """
    if ops.objective == "makespan":
        chains = ops.chains(*construct(ops, run, BY_MACHINE_RULE, count))
    else:
        chains = ops.chains(*dispatched(ops, run, count, rounds))
    search, generations, radix = (
        ops.shared(ParallelAnnealing),
        run.generations(),
        ops.residual.scoring(ops.objective).radix,
    )
    handicaps = ops.backend.to_device(np.zeros((count, ops.residual.machines)), np.int64)
    length, end = max(2, LENGTH * ops.operations**2 // steps), TIE_BREAKING if radix > 1 else 1

    def is_settled() -> bool:
        return radix > 1 and run.value // radix <= run.lower_bound // radix

    while radix == 1 or run.progress < end and not is_settled():
        advance = partial(search.advance, chains, handicaps, steps, run, False)
        phases = takewhile(lambda _: not is_settled(), shares_of_cooling(run, generations, end, length))
        cool_chains(ops, run, chains, phases, advance, handicaps)
    while True:
        chains = from_the_best(ops, run, count)
        advance = partial(search.advance, chains, handicaps, steps, run, True)
        cool_chains(ops, run, chains, shares_of_cooling(run, generations, 1, length), advance, handicaps)
