"""A shop from named lists: routes as pairs, or matrices of times and of machines, and the jobs' dates and weights."""

import logging
import re
from typing import Any

from sched_gpu.files.json_document import Node
from sched_gpu.flexible.shop import FlexibleShop
from sched_gpu.flow.shop import FlowShop
from sched_gpu.instances.benchmarks.minizinc_parser import Literal, Parser
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.mapping.entries import pairs_given
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core, note_ignored

log = logging.getLogger("sched_gpu")

SHORT = {"d": "time", "t": "time", "m": "machine", "r": "release", "w": "weight"}
FLEXIBLE = ("tasks", "optts", "optt_mach", "optt_dur")  # as in the MiniZinc Challenge's flexible job shops
Routes = list[list[list[tuple[Any, Any]]]]  # for each step, its machines and times


def read_lists(text: str, name: str, columns: Any, transpose: bool) -> Shop:
    parser = Parser(text)
    return _of_literals(parser.literals(), parser.comments, name, columns, transpose)


def is_foreign(node: Node) -> bool:
    """Whether JSON is not of our schema, and has a matrix whose name says that it holds the times."""
    top = node.value if isinstance(node.value, dict) else {}
    if isinstance(top.get("jobs"), list) or "instance" in top and "format" in top:
        return False
    return any(
        _depth(value) == 2 and heading(key).role == "time" and key not in ("p", "times") for key, value in top.items()
    )


def read_json_lists(node: Node, name: str, columns: Any, transpose: bool) -> Shop:
    """As job_shop_lib saves an instance: a matrix of durations, and one of machines."""
    fields = list(node.fields().items())
    literals = [
        Literal(key, each.value, each.line()) for key, each in fields[:100] if not isinstance(each.value, dict | str)
    ]
    name = node.value["name"] if isinstance(node.value.get("name"), str) else name
    return _of_literals(literals, [], name, columns, transpose)


def _of_literals(literals: list[Literal], comments: list[str], name: str, columns: Any, transpose: bool) -> Shop:
    lists = {each.name: each for each in literals if isinstance(each.value, list)}
    given = {label: str(role).strip() for label, role in pairs_given(columns)}
    roles = {key: given.get(key) or SHORT.get(key.lower()) or heading(key).role for key in lists}
    sizes = {role: each.value for each in literals if isinstance(each.value, int) for role in _counted(each.name)}

    def taken(*wanted: str) -> Literal | None:
        return next((lists.pop(key) for key in list(lists) if roles[key] in wanted), None)

    shop: Shop
    if all(key in lists for key in FLEXIBLE):
        shop = _job_shop(_by_options(*map(lists.pop, FLEXIBLE)), name)
    elif nested := [key for key, each in lists.items() if _depth(each.value) > 2 and not _has_times_beside(key, roles)]:
        shop = _job_shop(_paired(lists.pop(nested[0]), comments, given), name)
    elif times := taken("time") or len(lists) == 1 and taken(*roles.values()):
        shop = _of_matrices(times, taken("machine", "route", "sequence"), sizes, name, transpose)
    else:
        raise InputError(f'line {literals[0].line}: no list is named for the times; give --columns "NAME=time"')
    if keys := next((each.keys for each in literals if each.keys and each.name not in lists), ()):
        if len(keys) != shop.jobs or transpose or any(each.keys not in ((), keys) for each in literals):
            raise InputError(f"line {literals[0].line}: the keys of each mapping must be the jobs, in one order")
        if all(heading(key).role == "machine" for key in keys):
            raise InputError(f"line {literals[0].line}: the keys are machines, where jobs are expected")
        shop = shop.replace(job_names=keys)
    if sizes.get("job", shop.jobs) != shop.jobs and not transpose:
        raise InputError(f"line {literals[0].line}: the file promises {sizes['job']:,} jobs, and has {shop.jobs:,}")
    for role in ("release", "due", "weight"):
        if found := taken(role):
            with blamed_on(f"line {found.line}"):
                shop = shop.replace(**{role: found.value})
    note_ignored(shop, (f"the list {key!r}" for key in lists if roles[key] != "ignore"))
    return shop


def _has_times_beside(key: str, roles: dict[str, str]) -> bool:
    """Whether a list has each operation's machines, all of which take the time that another list gives."""
    return roles[key] == "machine" and "time" in roles.values()


def _counted(name: str) -> list[str]:
    meanings = {"n": {"job"}, "m": {"machine"}}.get(name.lower()) or heading(
        re.sub("^n(?=job|mach)", "", name.lower())
    ).meanings
    return [role for role in ("job", "machine") if role in meanings and not meanings & {"task", "operation", "time"}]


def _depth(value: Any) -> int:
    return 1 + max(map(_depth, value), default=0) if isinstance(value, list | tuple) else 0


def _paired(found: Literal, comments: list[str], given: dict[str, str]) -> Routes:
    """Read routes of pairs. The half with few distinct numbers is the machine, and failing that a comment must say."""
    routes: Routes = []
    for number, job in enumerate(found.value, 1):
        steps = [step if _depth(step) == 2 else [step] for step in job] if isinstance(job, list) else []
        if not steps or any(_depth(pair) != 1 or len(pair) != 2 for step in steps for pair in step):
            raise InputError(f"line {found.line}: job {number} is not a list of pairs of a machine and a time")
        routes.append([list(map(tuple, step)) for step in steps])
    halves = list(zip(*(pair for job in routes for step in job for pair in step)))
    able = [k for k in (0, 1) if _are_machines(halves[k]) and not any(isinstance(each, str) for each in halves[1 - k])]
    said = [
        roles.index("machine")
        for first, second in re.findall(r"\(([^(),]+),([^(),]+)\)", " ".join(comments))
        if sorted(roles := [heading(first).role, heading(second).role]) == ["machine", "time"]
    ]
    asked = [k ^ (given[key] == "time") for k, key in enumerate("AB") if given.get(key) in ("machine", "time")]
    if len(able := asked[:1] or said[:1] or able) != 1:
        raise InputError(
            f"line {found.line}: a pair can be read in more than one way: (1) a machine and a time: give --columns "
            "A=machine; (2) a time and a machine: give --columns A=time"
        )
    return [[[(pair[able[0]], pair[1 - able[0]]) for pair in step] for step in job] for job in routes]


def _are_machines(values: tuple[Any, ...]) -> bool:
    return (
        all(isinstance(each, str) for each in values)
        or all(type(each) is int for each in values)
        and column_features.is_dense(values)
    )


def _by_options(tasks: Literal, options: Literal, machines: Literal, times: Literal) -> Routes:
    try:
        pairs = dict(enumerate(zip(machines.value, times.value, strict=True), 1))
        of_task = dict(enumerate(options.value, 1))
        return [[[pairs[each] for each in of_task[task]] for task in job] for job in tasks.value]
    except (KeyError, TypeError, ValueError):
        raise InputError(f"line {tasks.line}: {', '.join(FLEXIBLE)} do not fit each other") from None


def _of_matrices(times: Literal, machines: Literal | None, sizes: dict[str, int], name: str, transpose: bool) -> Shop:
    rows = _matrix(times, sizes)
    if machines:
        on = (
            machines.value
            if _depth(machines.value) == 3 and all(map(_depth, machines.value))
            else _matrix(machines, sizes)
        )
        if list(map(len, on)) != list(map(len, rows)):
            raise InputError(f"line {machines.line}: {machines.name!r} and {times.name!r} differ in their shapes")
        steps = [[(own if _depth(own) else [own], time) for own, time in zip(*job)] for job in zip(on, rows)]
        with blamed_on(f"line {machines.line}"):
            return _job_shop([[[(k, time) for k in own] for own, time in job] for job in steps], name)
    turned = (
        transpose or (len(rows), len(rows[0])) == (sizes.get("machine"), sizes.get("job")) and len(rows) != len(rows[0])
    )
    log.warning(
        "There are times and no machines, so they were read as a flow shop with a %s for each job.",
        "column" if turned else "row",
    )
    with blamed_on(f"line {times.line}"):
        if len(set(map(len, rows))) > 1:
            raise InputError("the rows of the times differ in their lengths")
        return FlowShop(list(zip(*rows)) if turned else rows, name=name)


def _matrix(found: Literal, sizes: dict[str, int]) -> list[list[Any]]:
    value, jobs = found.value, sizes.get("job")
    if _depth(value) == 1 and value and jobs and not len(value) % jobs:
        return [value[first : first + len(value) // jobs] for first in range(0, len(value), len(value) // jobs)]
    if not value or any(_depth(row) != 1 or not row for row in value):
        raise InputError(f"line {found.line}: expected a list of numbers for each job")
    return value


def _job_shop(routes: Routes, name: str) -> FlexibleShop:
    """Machines count from 0 if there is a machine 0, and otherwise from 1."""
    if not all(isinstance(machine, int | str) for job in routes for step in job for machine, _ in step):
        raise InputError("a machine is a whole number or a name")
    used = list(dict.fromkeys(machine for job in routes for step in job for machine, _ in step))
    numbered = all(type(each) is int for each in used)
    first = int(0 not in used)
    place = {each: each - first if numbered else k for k, each in enumerate(used)}
    steps = [[[(place[machine], time) for machine, time in step] for step in job] for job in routes]
    shop = FlexibleShop(steps, name=name, machine_names=None if numbered else used)
    core(shop).machines_from = first if numbered else None
    return shop
