"""Reads a result file, and checks its schedule and its claims."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np

from sched_gpu.files.decoding import decode
from sched_gpu.files.json_document import Node, is_json, parse
from sched_gpu.files.paths import Location, read_bytes
from sched_gpu.files.workbook import is_workbook
from sched_gpu.instances.catalogue.best_known import known
from sched_gpu.instances.json_shop import embedded_in
from sched_gpu.instances.plans import BOOKED
from sched_gpu.model.checker import check
from sched_gpu.model.errors import CheckError, InputError, NoScheduleError, blamed_on
from sched_gpu.model.remembered.previous_plan import News, PreviousPlan
from sched_gpu.model.schedule import Schedule, padded
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values import limits
from sched_gpu.model.values.units import scale_of, show
from sched_gpu.model.values.validation import one_of
from sched_gpu.results.lateness import lateness_of
from sched_gpu.results.reschedule_diff import Before, LastReschedule
from sched_gpu.results.solution import EDITED, Island, Solution, terms_of

FORMAT = 3  # the latest
COLUMNS = ("job", "operation", "machine", "start", "end")

Made = TypeVar("Made", bound=Solution)


@contextmanager
def opened(path: Location) -> Iterator[Node]:
    """The file's JSON. An error inside gets the name of the file."""
    with blamed_on(path):
        if is_workbook(data := read_bytes(path, limits.RESULT_BYTES)):
            raise InputError("this workbook carries no plan of ours; `solve --output NAME.xlsx` writes one that does")
        text = decode(data)
        if not is_json(text):
            raise InputError("this is not a JSON result; `solve --output NAME.json` writes one")
        try:
            yield parse(text)
        except CheckError as error:
            raise CheckError(f"{path}: {error}") from None


def result_in(node: Node, make: Callable[..., Made], is_edited: bool = False) -> Made:
    """The file of a plan that `is_edited` still has the old value."""
    if not isinstance(node.value, dict) or "format" not in node.fields():
        raise node.fault('this is not a result: it has no "format"; `solve --output NAME.json` writes one')
    if (version := node.fields()["format"]).whole(1, 10**9) > FORMAT:
        raise version.fault(f"format {version.value} comes from a later release of sched-gpu; upgrade to read it")
    if cause := node.fields().get("no_schedule"):
        raise NoScheduleError(cause.name())
    top = node.require("instance", "objective", "value")
    shop, schedule = scheduled_shop_in(node)
    objective = core(shop).checked_objective(top["objective"].name())
    last_reschedule = _last_reschedule(top["insertion"], shop, schedule) if "insertion" in top else None
    if (schedule.is_booked() & (schedule.start > (last_reschedule.at if last_reschedule else -1))).any():
        raise CheckError("an operation is booked, but had not started by the time of a reschedule")
    unit = core(shop).divisor(objective)
    points = (
        [point.require("seconds", "iteration", "value") for point in top["history"].items()] if "history" in top else []
    )

    def count(key: str) -> int:
        return top[key].whole(0, 2**63) if key in top else 0

    texts: dict[str, Any] = {
        key: top[key].name() if key in top else "unknown"
        for key in ("algorithm", "backend", "hardware", "version", "stop_reason")
    }
    result = make(
        shop=shop,
        objective=objective,
        parameters={key: number_in(value) for key, value in top["parameters"].fields().items()}
        if "parameters" in top
        else {},
        seed=count("seed"),
        threads=count("threads") or None,
        seconds=number_in(top["seconds"]) if "seconds" in top else 0,
        iterations=count("iterations"),
        history=[(number_in(p["seconds"]), p["iteration"].whole(0, 2**63), number_in(p["value"])) for p in points],
        best_known=None if last_reschedule else known(shop, objective).best,
        islands=[_island(each) for each in top["islands"].items()] if "islands" in top else [],
        replay_obstacle=top["replay_obstacle"].name() if "replay_obstacle" in top else "",
        start=_rows(top["start"], shop) if "start" in top else None,
        schedule=schedule,
        bound=round(number_in(top["lower_bound"]) * unit) if "lower_bound" in top else 0,
        last_reschedule=last_reschedule,
        **texts,
    )
    for key, actual, scale in (("value", result.value, unit), ("makespan", result.makespan, core(shop).scale)):
        if key in top and not is_edited and abs(number_in(top[key]) - actual) * scale > 0.01:
            raise CheckError(f'"{key}" is {top[key].value}, but the schedule gives {show(actual)}')
    for name, claim in top["terms"].pairs() if "terms" in top else ():
        actual = terms_of(result)[one_of("term", name.name(), terms_of(result), " in the objective")]
        if abs(number_in(claim) - actual) * core(shop).divisor(name.name()) > 0.01:
            raise CheckError(f'the term "{name.name()}" is {claim.value}, but the schedule gives {show(actual)}')
    if "optimal" in top and top["optimal"].value and not result.optimal:
        raise CheckError('"optimal" is true, but the value is above the lower bound')
    return result


def scheduled_shop_in(node: Node) -> tuple[Shop, Schedule]:
    top = node.require("instance")
    shop = embedded_in(top)
    if top.keys() & {"insertion", "previous"} or "stop_reason" in top and top["stop_reason"].value == EDITED:
        core(shop).refine(_finest(node.require("operations")))
    core(shop).previous = _previous(top["previous"], shop) if "previous" in top else None
    return shop, schedule_in(node, shop)


def _rows(node: Node, shop: Shop) -> np.ndarray:
    rows = []
    for row in node.items("row"):
        rows.append(np.array([each.whole(1, 10**9) - 1 for each in row.items()], np.int64))
        if fault := core(shop).fault_in(rows[-1], base=1):
            raise row.fault(fault)
    return np.array(rows)


def _island(node: Node) -> Island:
    parts = node.require("backend", "hardware", "iterations")
    best = number_in(parts["best"]) if "best" in parts else None
    return Island(parts["backend"].name(), parts["hardware"].name(), parts["iterations"].whole(0, 2**63), best)


def _last_reschedule(node: Node, shop: Shop, schedule: Schedule) -> LastReschedule:
    parts = node.require("at", "old_jobs")
    at, jobs = _ticks(parts["at"], shop), parts["old_jobs"].whole(1, shop.jobs)
    if "moved" not in parts:
        return LastReschedule(at, jobs)
    count, lateness = core(shop).first_operation[jobs], lateness_of(shop, schedule)
    late = np.zeros(jobs, bool) if lateness is None else lateness[:jobs] > 0
    late[[job.whole(1, jobs) - 1 for job in node.require("became_late")["became_late"].items()]] = False
    before = Before(schedule.machine[:count].copy(), schedule.start[:count].copy(), late)
    for move in parts["moved"].items():
        own = move.require("job", "operation", "from_machine", "from_start")
        index = _operation(own["job"], own["operation"], shop, jobs)
        before.machine[index] = own["from_machine"].whole(1, shop.machines) - 1
        before.start[index] = _ticks(own["from_start"], shop)
    until = _ticks(parts["frozen_until"], shop) if "frozen_until" in parts else None
    cancelled = tuple(each.name() for each in parts["cancelled"].items()) if "cancelled" in parts else ()
    return LastReschedule(at, jobs, before, until, cancelled)


def _previous(node: Node, shop: Shop) -> PreviousPlan:
    parts, (machine, start) = node.require("tolerance", "operations"), np.zeros((2, shop.operations), np.int64)
    counts = np.zeros(shop.operations, bool)
    for place in parts["operations"].items("operation"):
        own = place.require("job", "operation", "start")
        counts[index := _operation(own["job"], own["operation"], shop, shop.jobs)] = True
        machine[index] = own["machine"].whole(1, shop.machines) - 1 if "machine" in own else -1
        start[index] = _ticks(own["start"], shop)
    news = [tuple(each.name() for each in parts[key].items()) for key in News._fields if key in parts]
    return PreviousPlan(counts, machine, start, parts["tolerance"].time(), News(*news) if news else None)


def _operation(job: Node, step: Node, shop: Shop, jobs: int) -> int:
    first, stop = core(shop).first_operation[job.whole(1, jobs) - 1 :][:2].tolist()
    return first + step.whole(1, stop - first) - 1


def _ties(node: Node, shop: Shop) -> np.ndarray:
    pairs = [pair.items() for pair in node.items()]
    if any(len(pair) != 2 for pair in pairs):
        raise node.fault("expected pairs of a job and an operation")
    return np.array([_operation(job, step, shop, shop.jobs) for job, step in pairs], np.int64)


def _finest(top: dict[str, Node]) -> int:
    """The scale of a plan that was made again. The times of events, and so its own, may be finer than the shop's."""
    parts, previous = (top[key].fields() if key in top else {} for key in ("insertion", "previous"))
    nodes = top["operations"], parts.get("moved"), previous.get("operations")
    rows = (
        row for each in nodes if each and isinstance(each.value, list) for row in each.value if isinstance(row, dict)
    )
    times = {time for row in rows for key in ("start", "end", "from_start") if type(time := row.get(key)) is Decimal}
    usable = [time for time in times if 0 < time < limits.TOTAL_TICKS and time == round(time, limits.DECIMALS)]
    return max(map(scale_of, [0, *(parts[key].time() for key in ("at", "frozen_until") if key in parts), *usable]))


def schedule_in(node: Node, shop: Shop) -> Schedule:
    order, top = _permutation(node, shop) if core(shop).sequenced else None, node.fields()
    if order is not None and "operations" not in top:
        return core(shop).timetable(order, _jobs_per_factory(node, shop) if core(shop).factories > 1 else ())
    job, step, machine, start, end = _columns(listed := node.require("operations")["operations"], shop)
    first = core(shop).first_operation
    unknown = (job < 1) | (job > shop.jobs) | (step < 1) | (step > np.diff(first)[np.clip(job - 1, 0, shop.jobs - 1)])
    if unknown.any():
        raise CheckError(f"job {job[unknown][0]}, operation {step[unknown][0]} is not in the instance")
    index = first[job - 1] + step - 1
    if (wrong := np.flatnonzero(np.bincount(index, minlength=shop.operations) != 1)).size:
        owner = np.searchsorted(first, wrong[0], "right")
        cause = "is listed twice" if wrong[0] in index else "is missing"
        raise CheckError(f"job {owner}, operation {wrong[0] - first[owner - 1] + 1} {cause}")
    back, ties = np.argsort(index), _ties(top["ties"], shop) if "ties" in top else None
    factory = _factories(listed)[back] - 1 if core(shop).factories > 1 else None
    schedule = Schedule(machine[back] - 1, start[back], end[back], order, ties, factory)
    if core(shop).resource_names():
        resources, option = _resources(listed)
        schedule = replace(schedule, resources=resources[back], option=option[back] if option.min() >= 0 else None)
    if any(BOOKED in item for item in listed.value):
        flags = [BOOKED in (own := each.fields()) and own[BOOKED].flag() for each in listed.items("operation")]
        schedule = replace(schedule, booked=np.array(flags)[back])
    if factory is not None and "jobs_per_factory" in top:
        check(shop, schedule)  # A fault of an operation says more than a wrong count does.
        if _jobs_per_factory(node, shop) != schedule.jobs_per_factory(core(shop).factories).tolist():
            raise CheckError('"jobs_per_factory" does not agree with the factories of the operations')
    return schedule


def _permutation(node: Node, shop: Shop) -> np.ndarray:
    listed = node.require("permutation")["permutation"].items()
    order = np.array([job.whole(-(10**9), 10**9) - 1 for job in listed], np.int64)
    if fault := core(shop).fault_in_order(order, base=1):
        raise CheckError(f'"permutation": {fault}')
    return order


def _jobs_per_factory(node: Node, shop: Shop) -> list[int]:
    listed, factories = node.require("jobs_per_factory")["jobs_per_factory"], core(shop).factories
    counts = [each.whole(0, shop.jobs) for each in listed.items()]
    if (len(counts), sum(counts)) != (factories, shop.jobs):
        raise listed.fault(f"expected {factories} numbers that add up to the {shop.jobs} jobs")
    return counts


def _factories(listed: Node) -> np.ndarray:
    """The factory of each of the operations, which are known to be objects."""
    found = [item.get("factory") for item in listed.value]
    for index, factory in enumerate(found):
        if type(factory) is not int or not 0 <= factory <= 10**9:
            found[index] = listed.item(index, "operation").require("factory")["factory"].whole(0, 10**9)
    return np.array(found, np.int64)


def _resources(listed: Node) -> tuple[np.ndarray, np.ndarray]:
    """The rows of resources of the operations, which are known to be objects, and their options or -1."""
    rows, options = [], []
    for node in listed.items("operation"):
        own = node.fields()
        held = own["resources"].items() if "resources" in own else []
        if len(held) > limits.NEEDS:
            raise node.fault(f"an operation holds at most {limits.NEEDS} resources")
        rows.append([each.whole(1, 10**9) - 1 for each in held])
        options.append(own["option"].whole(1, 10**9) - 1 if "option" in own else -1)
    return padded(rows), np.array(options)


def _columns(listed: Node, shop: Shop) -> np.ndarray:
    """The operations as a table. A row that is not plain is read again as a node, which can name its fault's line."""
    if not isinstance(listed.value, list):
        raise listed.fault("expected a list, [...]")
    table, scale = np.empty((len(listed.value), 5), np.int64), core(shop).scale
    for index, item in enumerate(listed.value):
        try:
            job, step, machine, start, end = map(item.__getitem__, COLUMNS)
            plain = type(job) is type(step) is type(machine) is int and {type(start), type(end)} <= {int, Decimal}
            if plain and start * scale % 1 == end * scale % 1 == 0:
                table[index] = job, step, machine, int(start * scale), int(end * scale)
                continue
        except (AttributeError, LookupError, TypeError, ValueError, ArithmeticError):
            pass
        fields = listed.item(index, "operation").require(*COLUMNS)
        table[index] = [fields[key].whole(0, 10**9) for key in COLUMNS[:3]] + [
            _ticks(fields[key], shop) for key in COLUMNS[3:]
        ]
    return table.T


def _ticks(node: Node, shop: Shop) -> int:
    ticks = node.time() * core(shop).scale
    if ticks != int(ticks) or ticks >= limits.TOTAL_TICKS:
        raise node.fault(f"{node.value} is not a multiple of the instance's finest time, {show(1 / core(shop).scale)}")
    return int(ticks)


def number_in(node: Node) -> float:
    if type(node.value) not in (int, Decimal) or not -(10**30) < node.value < 10**30:
        raise node.fault("expected a number")
    return node.value if type(node.value) is int else float(node.value)
