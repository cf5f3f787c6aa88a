"""Writes a shop in a layout that the readers take back."""

import io
import json
import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from sched_gpu.files.paths import write_bytes, write_text
from sched_gpu.files.workbook_writing import sheet_of, workbook_bytes
from sched_gpu.files.writing import with_mark_for_excel, write_rows
from sched_gpu.instances.hints import Hints
from sched_gpu.instances.json_shop import to_json
from sched_gpu.instances.reader import entries_in
from sched_gpu.instances.sources import SideFiles
from sched_gpu.instances.template.writing import template_rows, template_sheets
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.names import labels
from sched_gpu.model.values.units import in_units, show
from sched_gpu.model.values.validation import one_of

log = logging.getLogger("sched_gpu")

SHEETS = ("csv", "tsv", "xlsx")
CANNOT_HOLD = "no sheet can hold this shop, as it is too large or some name has odd spaces or characters; use json"


def layout_for(shop: Shop, layout: str | None, path: Path | None) -> str:
    """The layout that was named, or the one that the file's extension suggests, if it can hold the shop."""
    able = (*core(shop).layouts, "json", *SHEETS)
    suffix = path.suffix.lower()[1:] if path else ""
    dated_flow = core(shop).sequenced and any(not each.restricts for each in core(shop).in_force)
    usual = "json" if dated_flow or core(shop).least_format("makespan") > 1 else able[0]
    layout = one_of("format", layout or (suffix if suffix in LAYOUTS else usual), able, " for this shop")
    constraints = [each for each in reversed(core(shop).in_force) if not each.in_routes]
    if (names := core(shop).constraint("operation_names")) in constraints:
        constraints.remove(names)
        if layout not in ("json", *SHEETS):
            log.warning("The %s layout has no room for the names of the operations.", layout)
    lost = [each.title for each in constraints if not (each.in_sheets and layout in SHEETS)]
    if layout == "jsp" and core(shop).ticks.size > shop.operations:
        lost.append("a choice of machines")
    if lost and layout not in ("json", "xlsx"):
        raise InputError(f"the {layout} layout cannot hold {lost[0]}; use json or xlsx")
    if layout == "job-rows" and shop.jobs == shop.machines:
        log.warning("The matrix is square: read it back with --format job-rows.")
    return layout


def write_shop(shop: Shop, path: Path, layout: str) -> None:
    """A sheet is one plain table if that reads back as the shop, and otherwise the template."""
    if layout == "xlsx":
        plain = _is_plain(shop) and workbook_bytes([sheet_of("Shop", _sheet(shop))])
        if plain and _reads_back(plain, shop):
            write_bytes(path, plain)
        else:
            write_template(shop, path)
    elif layout in SHEETS:
        write_bytes(path, with_mark_for_excel(as_text(shop, layout).encode()))
    else:
        write_text(path, as_text(shop, layout))


def write_template(shop: Shop | None, path: Path) -> None:
    data = workbook_bytes(template_sheets(shop))
    if shop and not _reads_back(data, shop):
        raise InputError(CANNOT_HOLD)
    write_bytes(path, data)


def as_text(shop: Shop, layout: str) -> str:
    if layout == "xlsx":
        raise InputError("a workbook needs a file: give --output")
    if layout == "json":
        return json_text(to_json(shop)) + "\n"
    if layout not in SHEETS:
        return "".join(" ".join(map(show, row)) + "\n" for row in NUMBERS[layout](shop))
    delimiter = "," if layout == "csv" else "\t"
    for opening, rows in (("", _sheet), (f"sep={delimiter}\r\n", template_rows)):
        write_rows(text := io.StringIO(), rows(shop), delimiter)
        if _reads_back((opening + text.getvalue()).encode(errors="replace"), shop):
            return opening + text.getvalue()
    raise InputError(CANNOT_HOLD)


def _is_plain(shop: Shop) -> bool:
    return all(each.in_routes or each.in_sheets or each.name == "operation_names" for each in core(shop).in_force)


def _reads_back(data: bytes, shop: Shop) -> bool:
    """Whether the reader, given no flag, makes this shop of the bytes. What it would say meanwhile is not shown."""
    log.addFilter(silence := lambda _: False)
    try:
        found = [entry.load()[0] for entry in entries_in(data, shop.name, Hints(), SideFiles([], {}))]
        return len(found) == 1 and _essence(found[0]) == _essence(shop)
    except InputError:
        return False
    finally:
        log.removeFilter(silence)


def _essence(shop: Shop) -> list[Any]:
    """What makes a shop the same as another. M1, M2 and so on, or 1, 2 and so on, are as good as no names."""
    names = [
        labels(shop.job_names, shop.jobs, ""),
        [each.removeprefix("M") for each in labels(shop.machine_names, shop.machines, "")],
    ]
    kept = [
        each.kept
        if each.name in ("begin", "unit", "counts", "families", "job_families", "operation_names")
        else each.identity
        for each in core(shop).in_force
    ]
    return [shop.problem.partition(",")[0], core(shop).scale, core(shop).routes, names, kept]


def _times(shop: Shop) -> np.ndarray:
    return in_units(core(shop).ticks, core(shop).scale)


def _machine_rows(shop: Shop) -> list[list[Any]]:
    return [[shop.jobs, shop.machines], *_times(shop).T.tolist()]


def _job_rows(shop: Shop) -> list[list[Any]]:
    return [[shop.jobs, shop.machines], *_times(shop).tolist()]


def _pairs(shop: Shop) -> list[list[Any]]:
    rows = [[x for step in route for pair in step.items() for x in pair] for route in core(shop).routes]
    return [[shop.jobs, shop.machines], *rows]


def _choices(shop: Shop) -> list[list[Any]]:
    rows: list[list[Any]] = [[shop.jobs, shop.machines, round(core(shop).ticks.size / shop.operations, 2)]]
    for route in core(shop).routes:
        steps = [[len(step), *(x for k, time in step.items() for x in (k + 1, time))] for step in route]
        rows.append([len(route), *(x for step in steps for x in step)])
    return rows


NUMBERS = {"machine-rows": _machine_rows, "job-rows": _job_rows, "pairs": _pairs, "jsp": _pairs, "fjs": _choices}
LAYOUTS = (*NUMBERS, "json", *SHEETS)


def json_text(shop: dict[str, Any], indent: str = "") -> str:
    """A shop's JSON, with a line for each field and each job."""
    lines = [f'{indent} "{key}": {json.dumps(value)},' for key, value in shop.items() if key != "jobs"]
    jobs = ",\n".join(f"{indent}  {json.dumps(job)}" for job in shop["jobs"])
    return "\n".join(["{", *lines, f'{indent} "jobs": [', jobs, f"{indent} ]", indent + "}"])


def _sheet(shop: Shop) -> Iterator[list[Any]]:
    jobs = list(shop.job_names or range(1, shop.jobs + 1))
    return {"matrix": _matrix_rows, "operations": _operation_rows}[core(shop).sheet_layout](shop, jobs)


def _matrix_rows(shop: Shop, jobs: list[Any]) -> Iterator[list[Any]]:
    of_job = _job_columns(shop)
    yield ["job", *labels(shop.machine_names, shop.machines, "M"), *of_job]
    yield from ([job, *times, *more] for job, times, *more in zip(jobs, _times(shop).tolist(), *of_job.values()))


def _job_columns(shop: Shop) -> dict[str, list[Any]]:
    return {
        each.name: np.asarray(each.kept).tolist() for each in core(shop).in_force if each.in_sheets and each.of_jobs
    }


def _operation_rows(shop: Shop, jobs: list[Any]) -> Iterator[list[Any]]:
    machines = list(shop.machine_names or range(1, shop.machines + 1))
    of_job, columns = _job_columns(shop), [each for each in core(shop).in_force if each.in_sheets]
    of_machine = {each.name: each.argument.tolist() for each in columns if not each.of_jobs}
    names = iter(core(shop).operation_names() or ())
    named = ["operation_name"] * bool(core(shop).constraint("operation_names"))
    yield ["job", "operation", "machine", "time", *of_job, *of_machine, *named]
    for job, route in enumerate(core(shop).routes):
        for number, step in enumerate(route, 1):
            name = [next(names) for _ in named]
            for k, time in step.items():
                extra = [values[job] for values in of_job.values()] + [values[k] for values in of_machine.values()]
                yield [jobs[job], number, machines[k], time, *extra, *name]
