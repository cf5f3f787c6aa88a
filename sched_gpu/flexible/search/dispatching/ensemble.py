"""Ensembles of dispatching rules, after Gao et al. (2015). The other searches start from their schedules."""

from collections.abc import Mapping, Sequence
from itertools import product

from sched_gpu.engine.backend import Array
from sched_gpu.engine.launch import Launch
from sched_gpu.flexible.operators.dispatching_rules import (
    EARLIEST_FINISH,
    FASTEST,
    GLOBAL_LOAD,
    LEAST_SLACK,
    LOCAL_LOAD,
    MOST_OPERATIONS,
    MOST_WORK,
    RANDOM,
    SHORTEST,
)
from sched_gpu.flexible.operators.population import SUPPORT, FlexibleOperators
from sched_gpu.objectives.catalogue import OF_LATENESS
from sched_gpu.search.algorithm import Parameter, algorithm, individuals
from sched_gpu.search.run import Run
from sched_gpu.search.selection import adopt_further_starts

Rules = Sequence[tuple[int, int]]

SLOW = 200_000  # A short time limit might end a batch of more operations than this, so one schedule is built first.
ORDERS = (MOST_WORK, MOST_OPERATIONS, SHORTEST)
# The parameters count these from 1.
MACHINE_RULES = (FASTEST, GLOBAL_LOAD, LOCAL_LOAD, EARLIEST_FINISH, RANDOM)
ORDER_RULES = (*ORDERS, LEAST_SLACK, RANDOM)
AT_RANDOM = [(RANDOM, RANDOM)]
BY_MACHINE_RULE = [(rule, MOST_WORK) for rule in (EARLIEST_FINISH, FASTEST, GLOBAL_LOAD, LOCAL_LOAD)]
ENSEMBLES: dict[str, Rules] = {
    "makespan": list(product((EARLIEST_FINISH, GLOBAL_LOAD, LOCAL_LOAD), ORDERS)),
    "max-workload": list(product((GLOBAL_LOAD, LOCAL_LOAD, FASTEST), ORDERS)),
    "total-workload": list(product((FASTEST,), ORDERS)),
    "earliness-tardiness": list(product((EARLIEST_FINISH, GLOBAL_LOAD), (LEAST_SLACK, *ORDERS))),
}
ENSEMBLES |= dict.fromkeys(OF_LATENESS, ENSEMBLES["earliness-tardiness"])
ENSEMBLES |= dict.fromkeys(("flowtime", "weighted-flowtime"), ENSEMBLES["makespan"])


def construct(ops: FlexibleOperators, run: Run, rules: Rules, population: int) -> tuple[Array, Array]:
    """Build a population by the rules, and return its genes and values. Warm starts replace the first individuals."""
    if population * ops.operations > SLOW:
        run.offer(*ops.construct(rules, 1))
    genes, values = ops.construct(rules, population)
    if run.start is not None:
        genes[0], given = run.start, 1 + adopt_further_starts(run, genes)
        values[:given] = ops.evaluate(genes[:given])
    run.offer(genes, values)
    return genes, values


def constructing(ops: FlexibleOperators, run: Run, given: Mapping[str, float]) -> list[Launch]:
    """The kernels that `construct` will launch."""
    return [ops.constructing] + [ops.evaluating] * (run.start is not None)


def _chosen(ops: FlexibleOperators, ensemble: int, machine_rule: int, order_rule: int) -> Rules:
    """One ensemble, counted from 1, or with 0 all four with the objective's own first.

    A rule that is chosen takes the place of all others of its kind.
    """
    names = [list(ENSEMBLES)[ensemble - 1]] if ensemble else [ops.leading_term, *ENSEMBLES]
    pairs = [pair for name in names for pair in ENSEMBLES[name]]
    pairs = [(MACHINE_RULES[machine_rule - 1], order) for _, order in pairs] if machine_rule else pairs
    pairs = [(machine, ORDER_RULES[order_rule - 1]) for machine, _ in pairs] if order_rule else pairs
    return list(dict.fromkeys(pairs))


def _size(ops: FlexibleOperators, run: Run) -> int:
    """Rules that are chosen run once each, and so without noise."""
    if any(choice := [int(run.parameters[name]) for name in ("ensemble", "machine_rule", "order_rule")]):
        return len(_chosen(ops, *choice))
    return max(18, min(128, 200_000 // ops.operations))


@algorithm(
    constructing,
    SUPPORT,
    ensemble=Parameter(0, 0, 4),
    machine_rule=Parameter(0, 0, len(MACHINE_RULES)),
    order_rule=Parameter(0, 0, len(ORDER_RULES)),
    population=individuals(_size),
)
def ensemble(
    ops: FlexibleOperators, run: Run, ensemble: int, machine_rule: int, order_rule: int, population: int
) -> None:
    construct(ops, run, _chosen(ops, ensemble, machine_rule, order_rule), population)
