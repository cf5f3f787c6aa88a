"""The checker's rules for a flow shop."""

import numpy as np

from sched_gpu.flow.constraints.base import successive
from sched_gpu.flow.model.data import FlowData
from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.errors import CheckError


def check(shop: FlowData, checked: CheckContext) -> None:
    if checked.permutation is None or not np.array_equal(np.sort(checked.permutation), np.arange(shop.jobs)):
        raise CheckError("the permutation does not list each job once")
    checked.forbid(checked.machine != checked.step, "is on the wrong machine", fatal=True)
    checked.forbid(checked.end - checked.start != shop.ticks.ravel(), "does not last its processing time")
    shop.constraint("factories").check(checked)
    earlier, later = successive(checked)
    too_soon = checked.start[later] < checked.end[earlier]
    checked.forbid(too_soon, "starts before the permutation's previous job leaves the machine", later)
    for constraint in shop.rules:
        constraint.check(checked)
