"""The modified iterated greedy for the mixed no-wait flow shop (Wang, Li, Ruiz and Sui 2018)."""

from collections.abc import Mapping, Sequence

from sched_gpu.engine.backend import Array
from sched_gpu.engine.launch import Launch
from sched_gpu.flow.operators.population import SUPPORT, FlowOperators
from sched_gpu.flow.search.construction.neh import construct, constructing
from sched_gpu.search.algorithm import Parameter, algorithm, individuals
from sched_gpu.search.run import Run
from sched_gpu.search.selection import replace

# The paper's neighbourhoods are complete (C) or greedy (G), move single jobs or pairs (P), and insert (I) or swap (S).
CINS, CPINS = ("insert", 1), ("insert", 2)
CSNS, CPSNS = ("swap", 1), ("swap", 2)
GINS, GPINS = ("greedy", 1), ("greedy", 2)
VNDS = (
    (CINS,),
    (GINS,),
    (CSNS, CINS),
    (CINS, CSNS),
    (CSNS, CINS, CPINS),
    (CSNS, GINS, GPINS, CPSNS),
    (CSNS, GINS, CPSNS, GPINS),
)
PATIENCE = 10  # After so many failures, the destruction size r grows.


def _kernels(ops: FlowOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    kinds = {kind for kind, _ in VNDS[int(given["vnd"])]}
    descent = [ops.making_best_move] * (kinds != {"greedy"}) + [ops.inserting_in_turn] * ("greedy" in kinds)
    small = [ops.randomising] * ("greedy" in kinds) + [ops.destroying, ops.drawing] * run.reaches(1)
    return descent + [ops.rebuilding] * run.reaches(1) + constructing(ops, run, given["population"]) + small


@algorithm(
    _kernels,
    SUPPORT,
    population=individuals(1),
    r0=Parameter(4, 1),
    delta_r=Parameter(2),
    k=Parameter(8),
    vnd=Parameter(5, 0, 6),
)
def mig(ops: FlowOperators, run: Run, population: int, r0: int, delta_r: int, k: int, vnd: int) -> None:
    xp = ops.xp
    orders, values = construct(ops, run, population, k)
    descend(ops, run, orders, values, VNDS[vnd])
    r, failures = xp.full(population, r0), xp.full(population, 0)
    for _ in run.generations():
        trials, trial_values = ops.destroy_and_rebuild(orders, r, k)
        descend(ops, run, trials, trial_values, VNDS[vnd])
        improved = trial_values < values
        failures = xp.where(improved, 0, failures + 1)
        r = xp.where(improved, r0, xp.minimum(r + (failures > PATIENCE), r0 + delta_r))
        failures = xp.where(failures > PATIENCE, 0, failures)
        accepted = 100 * (trial_values - values) <= values * ops.exponential(population)
        replace(ops, accepted, orders, values, trials, trial_values)


def descend(
    ops: FlowOperators, run: Run, orders: Array, values: Array, neighbourhoods: Sequence[tuple[str, int]]
) -> None:
    """Variable neighbourhood descent: each individual returns to the first neighbourhood when it improves."""
    level = ops.xp.full(len(orders), 0)
    while (level < len(neighbourhoods)).any():
        for index, (kind, size) in enumerate(neighbourhoods):
            active, before = level == index, values.copy()
            if not active.any():
                continue
            if kind == "greedy":
                ops.insert_in_turn(orders, values, active, ops.random(len(orders)), size, repeat=False)
            else:
                ops.make_best_move(orders, values, active, size, swap=kind == "swap")
            level = ops.xp.where(values < before, 0, level + active)
            run.offer(orders, values)
