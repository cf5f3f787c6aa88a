"""Reads a plan from the workbook that it was saved as, with the planner's edits."""

from collections.abc import Callable
from typing import NamedTuple

from sched_gpu.files.collector import uncollected
from sched_gpu.files.json_document import Node, parse
from sched_gpu.files.paths import Location, read_bytes
from sched_gpu.files.workbook import is_workbook, worksheets
from sched_gpu.instances.plans import Plan, is_result
from sched_gpu.model.errors import CheckError, blamed_on
from sched_gpu.model.values import limits
from sched_gpu.model.values.names import counted
from sched_gpu.results.reading import Made, opened, result_in, scheduled_shop_in
from sched_gpu.results.verification import faults_of
from sched_gpu.results.workbook.edits import Edits
from sched_gpu.results.workbook.embedded import result_file_in

SHOWN = 5


class PlanInAWorkbook(NamedTuple):
    document: Node  # The result file, with the edits.
    plan: Plan  # It need not be feasible.
    objective: str
    edited: int  # The number of operations that the planner has changed.


def has_a_plan(path: Location) -> bool:
    """Whether a file is a workbook that carries its result file."""
    if is_result(path):
        return False
    with blamed_on(path):
        return is_workbook(data := read_bytes(path, limits.FILE_BYTES)) and result_file_in(data) is not None


def plan_in_workbook(path: Location) -> PlanInAWorkbook:
    with blamed_on(path), uncollected():
        data = read_bytes(path, limits.FILE_BYTES)
        top = (document := parse(result_file_in(data) or "")).require("instance", "objective", "operations")
        shop, _ = scheduled_shop_in(document)
        edits = Edits(worksheets(data), shop, top["operations"].value)
        if edits.changed:
            edits.refuse_changes_to_the_past(top["insertion"].require("at")["at"].time() if "insertion" in top else 0)
            edits.applied_to(document)
        plan = Plan(*scheduled_shop_in(document), edits.places.__getitem__)
        return PlanInAWorkbook(document, plan, top["objective"].name(), len(edits.changed))


def load(path: Location, make: Callable[..., Made]) -> Made:
    """The result in a JSON file, or in a workbook of ours."""
    if not has_a_plan(path):
        with opened(path) as node:
            return result_in(node, make)
    document, plan, _, edited = plan_in_workbook(path)
    count, faults = faults_of(plan, SHOWN)
    if count:
        raise CheckError(f"{path}: the edits leave {counted(count, 'fault')}: {'; '.join(faults)}")
    with blamed_on(path):
        return result_in(document, make, is_edited=bool(edited))
