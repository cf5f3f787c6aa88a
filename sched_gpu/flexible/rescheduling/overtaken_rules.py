"""Lifts the hard rules that can no longer be kept after what has really happened, and says which."""

import logging
from typing import Any, cast

import numpy as np

from sched_gpu.flexible.model.bounds import heads_and_tails
from sched_gpu.flexible.model.data import FlexibleData
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core, operation_labels
from sched_gpu.model.values.names import labels, some_of

log = logging.getLogger("sched_gpu")


def overtaken_rules(shop: Shop, past: Schedule, now: int) -> dict[str, Any]:
    """The changes to the shop's arguments. A rule goes only if its job could not keep it with the shop to itself.

    A deadline that goes becomes the job's due date.
    """
    data = cast(FlexibleData, core(shop))
    b = ResidualShop(data, past, now)
    if not b.rules or not b.operations:
        return {}
    (head, _, completion), (job, step), first = heads_and_tails(b), data.jobs_and_steps(), b.first_operation[:-1]
    own, names, changes = {each.name: each.argument for each in data.constraints}, operation_labels(shop), {}
    if pinned := b.open[head > b.rules.pinned].tolist():
        lifted = {(job[i], step[i]) for i in pinned}
        pins = [pin | {"start": None} if (pin["job"], pin["operation"]) in lifted else pin for pin in own["pins"]]
        changes["pins"] = [pin for pin in pins if (pin.get("machine"), pin.get("start")) != (None, None)] or None
        log.warning("These can no longer start when they were pinned: %s.", some_of([names[i] for i in pinned]))
    if waiting := b.open[first[head[first] > b.rules.longest[first]]].tolist():
        changes["longest_waits"] = own["longest_waits"]
        for i in waiting:
            own["longest_waits"][job[i]][step[i] - 1] = None
        log.warning("These can no longer start within their longest waits: %s.", some_of([names[i] for i in waiting]))
    if late := job[b.open[first[completion > b.rules.deadline]]].tolist():
        due, deadline = (_dates(data.constraint(name), shop.jobs) for name in ("due", "deadline"))
        for each in late:
            due[each], deadline[each] = min(date for date in (due[each], deadline[each]) if date is not None), None
        changes |= {"due": due, "deadline": deadline}
        jobs = labels(shop.job_names, shop.jobs, "")
        log.warning(
            "These deadlines can no longer be kept, and are now due dates: %s.", some_of([jobs[j] for j in late])
        )
    return changes


def _dates(constraint: Any, jobs: int) -> list[Any]:
    dates = constraint.kept if constraint else [None] * jobs
    return dates.tolist() if isinstance(dates, np.ndarray) else list(dates)
