"""Our JSON schema for shops, which result files embed. It counts from 1."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.flexible import shop as flexible
from sched_gpu.flexible.core import FlexibleCore
from sched_gpu.flow import shop as flow
from sched_gpu.flow.core import FlowCore
from sched_gpu.model import limits
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop, core
from sched_gpu.sheets.document import Node
from sched_gpu.sheets.fields import ShopFields

log = logging.getLogger("sched_gpu")

SCHEMA = (
    "this JSON is not in sched-gpu's schema. A flow shop is "
    '{"machines": ["Saw", "Drill"], "jobs": [{"name": "A", "times": [3, 5]}, {"name": "B", "times": [4, 1]}]} '
    "and a flexible job shop is "
    '{"machines": 2, "jobs": [{"operations": [[{"machine": 1, "time": 3}, {"machine": 2, "time": 4}]]}]}'
)
COMMON = {"problem", "name", "machines", "jobs"}


def to_json(shop: Shop) -> dict[str, Any]:
    problem, work = core(shop).json_names
    jobs: list[dict[str, Any]] = [{"name": name} for name in shop.job_names or ()] or [{} for _ in range(shop.jobs)]
    machines = list(shop.machine_names) if shop.machine_names else shop.machines
    top: dict[str, Any] = {"problem": problem, "name": shop.name, "machines": machines}
    for constraint in core(shop).constraints:
        constraint.write(top, jobs)
    for job, own in zip(jobs, core(shop).json_work()):
        job[work] = own
    return top | {"jobs": jobs}


def from_json(node: Node, name: str = "") -> Shop:
    top = node.fields() if isinstance(node.value, dict) else {}
    if "instance" in top and "format" in top:
        if "insertion" in top:
            log.warning("This result was rescheduled. Read as an instance, it leaves free what had started by then.")
        return embedded_in(top, name)
    listed = top["jobs"].value if "jobs" in top else None
    if not isinstance(listed, list) or not listed or not isinstance(listed[0], dict):
        raise node.fault(SCHEMA)
    limits.at_most(len(listed), limits.OPERATIONS, "jobs")
    nodes = top["jobs"].items("job")
    if not (kind := next((kind for kind in KINDS if kind.work in nodes[0].fields()), None)):
        raise node.fault(SCHEMA)
    if "problem" in top and top["problem"].name().lower().replace("_", "-").replace(" ", "-") != kind.problem:
        raise top["problem"].fault(f'jobs with "{kind.work}" make a "{kind.problem}"')
    jobs = [job.require(kind.work) for job in nodes]
    _report_unused(kind, top, jobs)

    fields = ShopFields(top, jobs, nodes, *_machines(top))
    names: dict[str, Any] = {"name": top["name"].name() if "name" in top else name}
    if any("name" in job for job in jobs):
        names["job_names"] = _distinct([job.require("name")["name"] for job in nodes])
    fields, work = kind.read_work(fields)
    constraints = {each.name: each.read(fields) for each in kind.constraints}
    return kind.make(*work, machine_names=fields.machine_names, **names, **constraints)


def embedded_in(result: dict[str, Node], name: str = "") -> Shop:
    """The shop of a result file."""
    shop = from_json(result["instance"], name)
    if "machines_from" in result:
        core(shop).machines_from = result["machines_from"].whole(0, 1)
    return shop


def _machines(top: dict[str, Node]) -> tuple[int, list[str] | None]:
    """Their number, which is 0 where the jobs must tell, and their names."""
    if "machines" not in top:
        return 0, None
    if not isinstance(top["machines"].value, list):
        return top["machines"].whole(1, limits.MACHINES), None
    names = _distinct(top["machines"].items("machine"))
    return len(names), names


def _times(fields: ShopFields) -> tuple[ShopFields, tuple[Any, ...]]:
    fields = replace(fields, machines=fields.machines or len(fields.jobs[0]["times"].times()))
    limits.check_flow_size(len(fields.jobs), fields.machines)
    return fields, (np.array([fields.time_for_each_machine(job["times"]) for job in fields.jobs]),)


def _routes(fields: ShopFields) -> tuple[ShopFields, tuple[Any, ...]]:
    listed = [job["operations"] for job in fields.jobs]
    sizes = [len(each.value) for each in listed if isinstance(each.value, list)]
    limits.at_most(sum(sizes), limits.OPERATIONS, "operations")
    any_machines, routes = replace(fields, machines=fields.machines or limits.MACHINES), []
    for operations in listed:
        if not (route := [_choices(step, any_machines) for step in operations.items("operation")]):
            raise operations.fault("the job has no operation")
        routes.append(route)
    machines = fields.machines or max(k for route in routes for step in route for k in step) + 1
    return replace(fields, machines=machines), (routes, machines)


def _choices(step: Node, fields: ShopFields) -> dict[int, Any]:
    choices = {}
    for option in [step] if isinstance(step.value, dict) else step.items("choice"):
        own = option.require("machine", "time")
        if len(own) > 2:
            raise option.fault(f"{min(own.keys() - {'machine', 'time'})!r} is not a field of a choice")
        if (machine := fields.machine(own["machine"])) in choices:
            raise option.fault("the operation lists this machine twice")
        choices[machine] = own["time"].time()
    if not choices:
        raise step.fault("the operation has no machine")
    return choices


class Kind(NamedTuple):
    problem: str
    work: str  # the field of a job by which the kind is known
    # It gives the fields with their number of machines settled, and the constructor's first arguments.
    read_work: Callable[[ShopFields], tuple[ShopFields, tuple[Any, ...]]]
    constraints: Sequence[type[Constraint]]
    make: Callable[..., Shop]


KINDS = (
    Kind(*FlowCore.json_names, _times, flow.CONSTRAINTS, flow.FlowShop),
    Kind(*FlexibleCore.json_names, _routes, flexible.CONSTRAINTS, flexible.FlexibleShop),
)


def _report_unused(kind: Kind, top: dict[str, Node], jobs: list[dict[str, Node]]) -> None:
    of_shop = COMMON | {each.name for each in kind.constraints if not each.of_jobs}
    of_jobs = {"name", kind.work} | {each.name for each in kind.constraints if each.of_jobs}
    if unused := sorted(top.keys() - of_shop | {key for job in jobs for key in job} - of_jobs):
        log.warning("Not used by a %s: %s.", kind.problem.replace("-", " "), ", ".join(map(repr, unused)))


def _distinct(nodes: list[Node]) -> list[str]:
    names: dict[str, None] = {}
    for node in nodes:
        name = node.value if isinstance(node.value, str) else node.name()
        if name in names:
            raise node.fault(f"the duplicate name {name!r} was given before")
        names[name] = None
    if not names:
        raise InputError('"machines" is empty')
    return list(names)
