"""Writes a shop in a layout that the readers take back."""

import io
import json
import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from sched_gpu.files.paths import write_text
from sched_gpu.files.workbook_writing import sheet_of, write_workbook
from sched_gpu.files.writing import write_csv, write_rows
from sched_gpu.instances.json_shop import to_json
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.names import labels
from sched_gpu.model.values.units import in_units, show
from sched_gpu.model.values.validation import one_of

log = logging.getLogger("sched_gpu")

SHEETS = ("csv", "tsv", "xlsx")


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
        if layout != "json" and (layout not in SHEETS or core(shop).sheet_layout == "matrix"):
            log.warning("The %s layout has no room for the names of the operations.", layout)
    lost = [each.title for each in constraints if not (each.in_sheets and layout in SHEETS)]
    if layout == "jsp" and core(shop).ticks.size > shop.operations:
        lost.append("a choice of machines")
    if lost and layout != "json":
        raise InputError(f"the {layout} layout cannot hold {lost[0]}; use json")
    if layout == "job-rows" and shop.jobs == shop.machines:
        log.warning("The matrix is square: read it back with --format job-rows.")
    return layout


def write_shop(shop: Shop, path: Path, layout: str) -> None:
    if layout == "xlsx":
        write_workbook(path, [sheet_of("Shop", _sheet(shop))])
    elif layout in SHEETS:
        write_csv(path, _sheet(shop), "," if layout == "csv" else "\t")
    else:
        write_text(path, as_text(shop, layout))


def as_text(shop: Shop, layout: str) -> str:
    if layout == "xlsx":
        raise InputError("a workbook needs a file: give --output")
    if layout == "json":
        return json_text(to_json(shop)) + "\n"
    if layout in SHEETS:
        write_rows(text := io.StringIO(), _sheet(shop), "," if layout == "csv" else "\t")
        return text.getvalue()
    return "".join(" ".join(map(show, row)) + "\n" for row in NUMBERS[layout](shop))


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
