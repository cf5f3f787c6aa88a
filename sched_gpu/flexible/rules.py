"""The checker's rules for a flexible shop."""

import numpy as np

from sched_gpu.flexible.data import FlexibleData
from sched_gpu.model.audit import Audit


def check(shop: FlexibleData, audit: Audit) -> None:
    machine, start, end = audit.machine, audit.start, audit.end
    used = shop.option_machine == np.repeat(machine, np.diff(shop.first_option))
    audit.forbid(~np.logical_or.reduceat(used, shop.first_option[:-1]), "is on a machine that cannot do it")
    audit.forbid(end - start != shop.ticks[used], "does not last its processing time")
    for constraint in shop.in_force:
        constraint.check(audit)
    order = np.lexsort((end, start, machine))
    earlier, later = order[:-1], order[1:]
    overlap = (machine[earlier] == machine[later]) & (start[later] < end[earlier])
    audit.forbid(overlap, "overlaps another operation on its machine", later)
