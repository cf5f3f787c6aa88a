"""Reads and writes shops as JSON, which result files embed too. It counts from 1, and ../schema.json describes it."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.files.json_document import Node, distinct_names
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.flexible import shop as flexible
from sched_gpu.flexible.constraints.counts import counts_of
from sched_gpu.flexible.constraints.pins import PinError
from sched_gpu.flexible.constraints.resources.constraint import Resources
from sched_gpu.flexible.constraints.resources.needs import NeedError, read_needs
from sched_gpu.flexible.core import FlexibleCore
from sched_gpu.flexible.routes import OPTION_FIELDS
from sched_gpu.flow import shop as flow
from sched_gpu.flow.constraints.no_wait.constraint import NoWait
from sched_gpu.flow.core import FlowCore
from sched_gpu.instances.memory.json_field import memory_in
from sched_gpu.instances.no_wait import with_no_wait
from sched_gpu.instances.sheets.extract.headings import HARMLESS, heading
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.errors import InputError
from sched_gpu.model.provenance import Provenance
from sched_gpu.model.remembered.sheet_memory import JobNotes
from sched_gpu.model.shop import Shop, core, note_guesses, note_ignored, remember
from sched_gpu.model.values import limits
from sched_gpu.model.values.dates import SECONDS, Clock
from sched_gpu.model.values.names import NameIndex, finder, labels
from sched_gpu.model.values.validation import one_of

log = logging.getLogger("sched_gpu")

SCHEMA = (
    "this JSON is not in sched-gpu's schema. A flow shop is "
    '{"machines": ["Saw", "Drill"], "jobs": [{"name": "A", "times": [3, 5]}, {"name": "B", "times": [4, 1]}]} '
    "and a flexible job shop is "
    '{"machines": 2, "jobs": [{"operations": [[{"machine": 1, "time": 3}, {"machine": 2, "time": 4}]]}]}'
)
COMMON = {"$schema", "problem", "name", "machines", "jobs"}
# These fields make a flexible shop of jobs that are given by their times.
MAKE_FLEXIBLE = (
    "counts", "breaks", "shifts", "waits", "after", "holidays", "overtime", "tail",
    "pins", "deadline", "longest_waits", "interruptible", "capacities", "transfer_lots",
)  # fmt: skip
# These fields are never ignored: a shop that cannot keep one is refused.
RULES = tuple(each.name for each in flow.CONSTRAINTS if each.restricts)
NO_CLOCK = Clock()


def to_json(shop: Shop) -> dict[str, Any]:
    problem, work = core(shop).json_names
    jobs: list[dict[str, Any]] = [{"name": name} for name in shop.job_names or ()] or [{} for _ in range(shop.jobs)]
    machines = core(shop).json_machines(shop.machine_names)
    top: dict[str, Any] = {"problem": problem, "name": shop.name, "machines": machines}
    for constraint in core(shop).constraints:
        constraint.write(top, jobs)
    for job, own in zip(jobs, core(shop).json_work()):
        job[work] = own
    return top | {"jobs": jobs}


def from_json(
    node: Node, name: str = "", clock: Clock = NO_CLOCK, overtaking: bool = False, joining: Shop | None = None
) -> Shop:
    """Read a shop. The `clock` serves if the file has none.

    With `overtaking`, jobs with "times" make a flexible shop. New jobs that are `joining` a shop also do if they have a
    family for each operation. They may need that shop's resources without listing them.
    """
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
    jobs = [job.require(kind.work) for job in nodes]
    by_operation = ("release", "family") if joining else ("release",)
    overtaking |= any(key in job and isinstance(job[key].value, list) for job in jobs for key in by_operation)
    if joining and kind is FLEXIBLE and "resources" not in top and core(joining).resource_names():
        pools = zip(core(joining).resource_names(), core(joining).constraint("resources").count.tolist())
        top["resources"] = Node([{"name": name, "count": count} for name, count in pools], "")
    kind, unused = _settled(kind, top, {key for job in jobs for key in job}, overtaking)

    job_names = (
        distinct_names([job.require("name")["name"] for job in nodes]) if any("name" in job for job in jobs) else None
    )
    waits_for = [_planned_parts(job, job_names or (), joining) for job in jobs] if joining else []
    fields = ShopFields(top, jobs, nodes, *_machines(top), job_names, _clock(top, clock))
    fields, work = kind.read_work(fields)
    constraints = {each.name: each.read(fields) for each in kind.constraints}
    name = top["name"].name() if "name" in top else name
    try:
        shop = kind.make(*work, name=name, job_names=job_names, machine_names=fields.machine_names, **constraints)
    except NeedError as error:
        step = jobs[error.job][kind.work].item(error.step, "operation")
        if job_names:
            step.label = step.label.replace(",", f" ({job_names[error.job]}),", 1)
        raise step.fault(error.cause) from None
    except PinError as error:
        raise top["pins"].item(error.index, "pin").fault(error.cause) from None
    if kind is not FLOW and (groups := NoWait.read(fields)):
        shop = with_no_wait(shop, groups)
    if any(waits_for):
        names = labels(job_names, len(jobs), "")
        remember(shop, jobs={name: JobNotes(waits_for=own) for name, own in zip(names, waits_for)})
    note_ignored(shop, (f"the field {key[:60]!r}" for key in unused if heading(key).role not in HARMLESS))
    return shop


def _planned_parts(job: dict[str, Node], names: Sequence[str], plan: Shop) -> list[str]:
    """Take those out of a new job's "after" that are not in its own file, but in the plan that it joins."""
    if "after" not in job:
        return []
    parts, known = job["after"].one_or_more(), finder(labels(plan.job_names, plan.jobs, ""))
    planned = [each.value for each in parts if isinstance(each.value, str) and finder(names)(each.value) is None]
    if planned := [name for name in planned if known(name) is not None]:
        job["after"].value = [each.value for each in parts if each.value not in planned]
    return planned


def _settled(kind: "Kind", top: dict[str, Node], of_jobs: set[str], overtaking: bool) -> tuple["Kind", list[str]]:
    """The kind that the fields make, and those that it does not use.

    A rule that it cannot keep is refused.
    """
    stated = top["problem"].name().lower().replace("_", "-").replace(" ", "-") if "problem" in top else ""
    flexible_fields = overtaking or (top.keys() | of_jobs) & {*MAKE_FLEXIBLE}
    if kind is FLOW and (stated in OVERTAKING.problem or flexible_fields and stated in ("", *FLOW.problem)):
        kind = OVERTAKING
    elif stated and stated not in kind.problem:
        raise top["problem"].fault(f'jobs with "{kind.work}" make a "{kind.problem[0]}"')
    title, known = kind.problem[0].replace("-", " "), {each.field(): each.of_jobs for each in kind.constraints}
    known[NoWait.name] = False  # A flexible shop takes it as longest waits.
    for name in RULES:
        if name in top and name not in known and top[name].value:
            raise top[name].fault(f"this is not supported for a {title}")
    for name in (*RULES, *MAKE_FLEXIBLE):
        if name in known and name in (top if known[name] else of_jobs):
            raise top.get(name, top["jobs"]).fault(
                f'"{name}" is a field of {"each job" if known[name] else "the shop"}'
            )
    used_in_jobs = {"name", kind.work, *(name for name, in_jobs in known.items() if in_jobs)}
    used_in_shop = COMMON | known.keys() - used_in_jobs
    unused = top.keys() - used_in_shop | of_jobs - used_in_jobs
    if unused:
        log.warning("Not used by a %s: %s.", title, ", ".join(map(repr, sorted(unused))))
    return kind, sorted(unused)


def _clock(top: dict[str, Node], given: Clock) -> Clock:
    for name in Clock._fields:
        if node := top.get(name):
            text = node.name()
            try:
                own = getattr(Clock.of(**{"begin": None, "unit": None, name: text}), name)
            except InputError as error:
                raise node.fault(str(error)) from None
            if getattr(given, name) not in (None, own):
                raise node.fault(f"this differs from the {name} in force, {getattr(given, name)}")
            given = given._replace(**{name: own})
    return given


def fields_of(shop: Shop, node: Node, name: str) -> ShopFields:
    """Read a file that holds one field of a shop, either as its value alone or as an object that has it."""
    top = node.fields() if isinstance(node.value, dict) else {}
    own, counts = {name: node} if name not in top else top, counts_of(shop)
    roster, names = core(shop).constraint("families").roster, list(counts.kinds.names or ())
    facts = {"families": list(roster.names or ()) or roster.count, "counts": counts.argument}
    for key, ours in (("families", facts["families"]), ("machines", names or counts.kinds.count)):
        if key in own and own[key].value != ours:
            raise own[key].fault("these must be the shop's, in its order")
    known = {key: Node(value, "") for key, value in facts.items() if value}
    return ShopFields(known | own, [], [], counts.kinds.count, names or None, clock=core(shop).clock)


def embedded_in(result: dict[str, Node], name: str = "") -> Shop:
    """The shop of a result file."""
    shop = from_json(result["instance"], name)
    if "machines_from" in result:
        core(shop).machines_from = result["machines_from"].whole(0, 1)
    if "sheet_unit" in result:
        core(shop).provenance = Provenance(unit=one_of("unit", result["sheet_unit"].name(), SECONDS))
    if "memory" in result:
        core(shop).provenance = core(shop).provenance._replace(memory=memory_in(result["memory"]))
    if "ignored" in result:
        note_ignored(shop, (each.name() for each in result["ignored"].items()))
    if "guesses" in result:
        note_guesses(shop, (each.name() for each in result["guesses"].items()))
    return shop


def _machines(top: dict[str, Node]) -> tuple[int, list[str] | None]:
    """Their number, which is 0 where the jobs must tell, and their names."""
    if "machines" not in top:
        return 0, None
    if not isinstance(top["machines"].value, list):
        return top["machines"].whole(1, limits.MACHINES), None
    names = top["machines"].distinct_names("machine")
    return len(names), names


def _times(fields: ShopFields) -> tuple[ShopFields, tuple[Any, ...]]:
    fields = replace(fields, machines=fields.machines or len(fields.jobs[0]["times"].times()))
    limits.check_flow_size(len(fields.jobs), fields.machines)
    fields = replace(fields, steps=(fields.machines,) * len(fields.jobs))
    return fields, (np.array([fields.time_for_each_machine(job["times"]) for job in fields.jobs]),)


def _routes(fields: ShopFields) -> tuple[ShopFields, tuple[Any, ...]]:
    listed = [job["operations"] for job in fields.jobs]
    sizes = [len(each.value) for each in listed if isinstance(each.value, list)]
    limits.at_most(sum(sizes), limits.OPERATIONS, "operations")
    any_machines, routes = replace(fields, machines=fields.machines or limits.MACHINES), []
    resources, needs = Resources.roster_in(fields), dict[str, list[Any]]()
    for operations in listed:
        if not (route := [_choices(step, any_machines, resources, needs) for step in operations.items("operation")]):
            raise operations.fault("the job has no operation")
        routes.append(route)
    machines = fields.machines or 1 + max(
        each["machine"] if resources.count else each for route in routes for step in route for each in step
    )
    if not fields.machines and (counts := fields.shop.get("counts")) and isinstance(counts.value, list):
        machines = max(machines, len(counts.value))
    return replace(fields, machines=machines, steps=tuple(map(len, routes))), (routes, machines)


def _times_as_routes(fields: ShopFields) -> tuple[ShopFields, tuple[Any, ...]]:
    fields, (times,) = _times(fields)
    routes = [[{k: time} for k, time in enumerate(row)] for row in times.tolist()]
    return fields, (routes, fields.machines)


def _choices(step: Node, fields: ShopFields, resources: NameIndex, known: dict[str, list[Any]]) -> Any:
    """An operation as the constructor takes it: a list of options in a shop with resources, and otherwise a dict.

    `known` has the needs that have been read, by their text, as a large plant repeats a few long lists many times.
    """
    options, times = [], {}
    for option in [step] if isinstance(step.value, dict) else step.items("choice"):
        own = option.require("machine", "time")
        if len(own) > 2 and (unknown := own.keys() - {*OPTION_FIELDS}):
            raise option.fault(f"{min(unknown)!r} is not a field of a choice")
        machine, time = fields.machine(own["machine"]), own["time"].time()
        if "needs" in own and (text := repr(own["needs"].value)) not in known:
            known[text] = read_needs(own["needs"], resources)
        needs = known[text] if "needs" in own else []
        if resources.count:
            options.append({"machine": machine, "time": time, "needs": needs})
        elif machine in times:
            raise option.fault("the operation lists this machine twice")
        times[machine] = time
    if not times:
        raise step.fault("the operation has no machine")
    return options or times


class Kind(NamedTuple):
    problem: tuple[str, ...]  # its names
    work: str  # the field of a job by which the kind is known
    # It gives the fields with their number of machines settled, and the constructor's first arguments.
    read_work: Callable[[ShopFields], tuple[ShopFields, tuple[Any, ...]]]
    constraints: Sequence[type[Constraint]]
    make: Callable[..., Shop]


FLOW = Kind(FlowCore.json_names[:1], FlowCore.json_names[1], _times, flow.CONSTRAINTS, flow.FlowShop)
FLEXIBLE = Kind(
    (FlexibleCore.json_names[0], "hybrid-flow-shop"),
    FlexibleCore.json_names[1],
    _routes,
    flexible.CONSTRAINTS,
    flexible.FlexibleShop,
)
OVERTAKING = FLEXIBLE._replace(work=FLOW.work, read_work=_times_as_routes)
KINDS = (FLOW, FLEXIBLE)
