"""Our JSON schema for shops, which result files embed. It counts from 1."""

import logging
from typing import Any

import numpy as np

from sched_gpu.model import limits
from sched_gpu.model.errors import InputError
from sched_gpu.model.flexible_shop import FlexibleShop
from sched_gpu.model.flow_shop import FlowShop
from sched_gpu.model.schedule import Shop
from sched_gpu.tables.document import Node

log = logging.getLogger("sched_gpu")

SCHEMA = """this JSON is not in sched-gpu's schema. A flow shop is
  {"machines": ["Saw", "Drill"], "jobs": [{"name": "A", "times": [3, 5]}, {"name": "B", "times": [4, 1]}]}
and a flexible job shop is
  {"machines": 2, "jobs": [{"operations": [[{"machine": 1, "time": 3}, {"machine": 2, "time": 4}]]}]}"""
COMMON = {"problem", "name", "machines", "jobs"}


def to_json(shop: Shop) -> dict[str, Any]:
    jobs: list[dict[str, Any]] = [{"name": name} for name in shop.job_names or ()] or [{} for _ in range(shop.jobs)]
    machines = list(shop.machine_names) if shop.machine_names else shop.machines
    if isinstance(shop, FlowShop):
        for job, times in zip(jobs, shop.times.tolist()):
            job["times"] = times
        variant = {"no_wait": [[group[0] + 1, group[-1] + 1] for group in shop.no_wait], "no_idle": shop.no_idle}
        return {"problem": "flow-shop", "name": shop.name, "machines": machines, **variant, "jobs": jobs}
    for key, dates in (("release", shop.release if shop._release.any() else None), ("due", shop.due)):
        for job, date in zip(jobs, [] if dates is None else dates.tolist()):
            job[key] = date
    for job, route in zip(jobs, shop.routes):
        job["operations"] = [[{"machine": k + 1, "time": time} for k, time in step.items()] for step in route]
    extras = {key: getattr(shop, key).tolist() for key in ("ready", "transport") if getattr(shop, key).any()}
    return {"problem": "flexible-job-shop", "name": shop.name, "machines": machines, **extras, "jobs": jobs}


def from_json(node: Node, name: str = "") -> Shop:
    top = node.fields() if isinstance(node.value, dict) else {}
    if "instance" in top and "format" in top:
        return from_json(top["instance"], name)
    listed = top["jobs"].value if "jobs" in top else None
    if not isinstance(listed, list) or not listed or not isinstance(listed[0], dict):
        raise node.fault(SCHEMA)
    limits.at_most(len(listed), limits.OPERATIONS, "jobs")
    jobs = top["jobs"].items("job")
    flow = "times" in jobs[0].fields()
    if not flow and "operations" not in jobs[0].fields():
        raise node.fault(SCHEMA)
    problem = "flow-shop" if flow else "flexible-job-shop"
    if "problem" in top and top["problem"].name().lower().replace("_", "-").replace(" ", "-") != problem:
        raise top["problem"].fault(f'jobs with "{"times" if flow else "operations"}" make a "{problem}"')
    fields = [job.require("times" if flow else "operations") for job in jobs]
    known = (COMMON | {"no_wait", "no_idle"}, {"name", "times"})
    if not flow:
        known = (COMMON | {"ready", "transport"}, {"name", "release", "due", "operations"})
    if unused := sorted(top.keys() - known[0] | {key for job in fields for key in job} - known[1]):
        log.warning("Not used by a %s: %s.", problem.replace("-", " "), ", ".join(map(repr, unused)))

    machines, names = None, None
    if "machines" in top and isinstance(top["machines"].value, list):
        names = _distinct(top["machines"].items("machine"))
        machines = len(names)
    elif "machines" in top:
        machines = top["machines"].whole(1, limits.MACHINES)
    shared: dict[str, Any] = {"name": top["name"].name() if "name" in top else name, "machine_names": names}
    if any("name" in job for job in fields):
        shared["job_names"] = _distinct([job.require("name")["name"] for job in jobs])
    if flow:
        return _flow_shop(top, fields, machines, shared)
    return _flexible_shop(top, jobs, fields, machines, shared)


def _flow_shop(top: dict[str, Node], jobs: list[dict[str, Node]], machines: int | None, shared: dict[str, Any]) -> Shop:
    m = machines or len(jobs[0]["times"].times())
    limits.check_flow_size(len(jobs), m)
    times = np.array([_sized(job["times"], m) for job in jobs])
    no_wait, no_idle = top.get("no_wait"), top.get("no_idle")
    groups = no_wait.value if no_wait else None
    if no_wait and not isinstance(groups, bool | str):
        groups = []
        for group in no_wait.items("no-wait group"):
            ends = [_machine(end, m, shared["machine_names"]) for end in group.items()]
            if len(ends) < 2 or ends[0] >= ends[-1] or len(ends) > 2 and ends != list(range(ends[0], ends[-1] + 1)):
                raise group.fault("expected [FIRST, LAST] with FIRST before LAST")
            groups.append(range(ends[0], ends[-1] + 1))
    if no_idle and not isinstance(no_idle.value, bool):
        raise no_idle.fault("expected true or false")
    return FlowShop(times, no_wait=groups, no_idle=bool(no_idle and no_idle.value), **shared)


def _flexible_shop(
    top: dict[str, Node], jobs: list[Node], fields: list[dict[str, Node]], machines: int | None, shared: dict[str, Any]
) -> Shop:
    sizes = [len(job["operations"].value) for job in fields if isinstance(job["operations"].value, list)]
    limits.at_most(sum(sizes), limits.OPERATIONS, "operations")
    routes = []
    for job in fields:
        route = [_choices(step, machines, shared["machine_names"]) for step in job["operations"].items("operation")]
        if not route:
            raise job["operations"].fault("the job has no operation")
        routes.append(route)
    m = machines or max(k for route in routes for step in route for k in step) + 1
    if "transport" in top:
        rows = top["transport"].items()
        if len(rows) != m:
            raise top["transport"].fault(f"expected {m} rows, one for each machine, not {len(rows)}")
        shared["transport"] = [_sized(row, m) for row in rows]
    if "ready" in top:
        shared["ready"] = _sized(top["ready"], m)
    if any("due" in job for job in fields):
        shared["due"] = [job.require("due")["due"].time() for job in jobs]
    return FlexibleShop(
        routes, m, release=[job["release"].time() if "release" in job else 0 for job in fields], **shared
    )


def _choices(step: Node, machines: int | None, names: list[str] | None) -> dict[int, Any]:
    choices = {}
    for option in [step] if isinstance(step.value, dict) else step.items("choice"):
        fields = option.require("machine", "time")
        if len(fields) > 2:
            raise option.fault(f"{min(fields.keys() - {'machine', 'time'})!r} is not a field of a choice")
        machine = _machine(fields["machine"], machines or limits.MACHINES, names)
        if machine in choices:
            raise option.fault("the operation lists this machine twice")
        choices[machine] = fields["time"].time()
    if not choices:
        raise step.fault("the operation has no machine")
    return choices


def _machine(node: Node, machines: int, names: list[str] | None) -> int:
    if isinstance(node.value, str) and names:
        for spelling in (str, str.casefold):
            if spelling(node.name()) in (known := list(map(spelling, names))):
                return known.index(spelling(node.name()))
        if not node.name().isdigit():
            raise node.fault(f'{node.name()[:40]!r} is not among the "machines"')
    return node.whole(1, machines) - 1


def _sized(node: Node, count: int) -> list[Any]:
    if len(times := node.times()) != count:
        raise node.fault(f"expected {count} times, one for each machine, not {len(times)}")
    return times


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
