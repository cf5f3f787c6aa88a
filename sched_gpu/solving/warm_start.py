"""Makes a search's first individuals from a result, from a sheet with a plan, or from rows."""

import logging
import os
from typing import Any

import numpy as np

from sched_gpu.instances.plans import Plan, PlanFile, is_result, read_plan
from sched_gpu.model.errors import CheckError, InputError, blamed_on
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.names import counted
from sched_gpu.model.values.units import show
from sched_gpu.results.result import Result
from sched_gpu.results.solution import schedule_of
from sched_gpu.results.verification import faults_of, value_of
from sched_gpu.search.problem import Problem
from sched_gpu.solving.array_input import as_array

log = logging.getLogger("sched_gpu")


def plan_in(start: Any, shop: Shop) -> Plan | None:
    """The plan in a warm start that is a sheet, or else None. Even an infeasible plan gives an order and machines."""
    file = PlanFile(start) if isinstance(start, str | os.PathLike) else start
    if not isinstance(file, PlanFile) or is_result(file.path):
        return None
    try:
        return read_plan(file, shop)
    except CheckError as error:
        raise InputError(f"the warm start does not fit the shop: {error}") from None


def report_gain(plan: Plan, result: Result) -> None:
    before, (count, shown) = value_of(plan, result.objective), faults_of(plan, 1)
    change = f"{show(abs(before - result.value))} {'less' if result.value <= before else 'more'}"
    share = f" ({abs(1 - result.value / before):.0%})" if before else ""
    log.info(
        "The sheet's plan has %s %s, and this one %s: %s%s.",
        result.objective,
        show(before),
        show(result.value),
        change,
        share,
    )
    if count:
        log.warning(
            "The sheet's plan has %s, which `verify` lists. The first is at %s.", counted(count, "fault"), shown[0]
        )


def warm_starts(shop: Shop, problem: Problem, start: Any) -> list[np.ndarray]:
    """The individuals of a warm start, from the best on. Only an array of rows gives more than one."""
    if start is None:
        return []
    if isinstance(start, Plan):
        return [problem.individual_like(shop, start.shop, start.schedule)]
    if isinstance(start, str | os.PathLike | PlanFile):
        start = Result.load(start.path if isinstance(start, PlanFile) else start)
    if isinstance(start, Result):
        return [problem.individual_like(shop, start.shop, schedule_of(start))]
    with blamed_on("the warm start"):
        return [problem.individual_of(row) for row in _ranked_rows(shop, problem.objective, start)]


def _ranked_rows(shop: Shop, objective: str, given: Any) -> np.ndarray:
    rows, length = as_array(given), sum(core(shop).encoding_parts)
    if rows.dtype.kind not in "iu":
        raise InputError("expected a result, its file, or an encoding")
    if rows.ndim < 2 or rows.size == length:
        if fault := core(shop).fault_in(rows.ravel()):
            raise InputError(fault)
        return rows.reshape(1, -1)
    from sched_gpu.solving.blocks.arguments import rows_in
    from sched_gpu.solving.blocks.evaluation import evaluate

    rows = rows_in(shop, tuple(rows) if rows.ndim == 3 and len(rows) == 2 else rows, None)
    return rows[np.argsort(evaluate(shop, rows, "cpu", objective=objective), kind="stable")]
