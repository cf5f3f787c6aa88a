"""The checker's rules for a flow shop."""

import numpy as np

from sched_gpu.flow.constraints.base import by_position
from sched_gpu.flow.data import FlowData
from sched_gpu.model.audit import Audit
from sched_gpu.model.errors import CheckError


def check(shop: FlowData, audit: Audit) -> None:
    if audit.permutation is None or not np.array_equal(np.sort(audit.permutation), np.arange(shop.jobs)):
        raise CheckError("the permutation does not list each job once")
    audit.forbid(audit.machine != audit.step, "is on the wrong machine", fatal=True)
    audit.forbid(audit.end - audit.start != shop.ticks.ravel(), "does not last its processing time")
    operations = by_position(audit)
    earlier, later = operations[:-1], operations[1:]
    too_soon = audit.start[later] < audit.end[earlier]
    audit.forbid(too_soon, "starts before the permutation's previous job leaves the machine", later)
    for constraint in shop.rules:
        constraint.check(audit)
