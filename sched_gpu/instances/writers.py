"""Writes a shop in a layout that the readers take back."""

import io
import json
import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sched_gpu.files import write_text
from sched_gpu.instances.json_shop import to_json
from sched_gpu.model.errors import InputError
from sched_gpu.model.flexible_shop import FlexibleShop
from sched_gpu.model.flow_shop import FlowShop
from sched_gpu.model.names import labels
from sched_gpu.model.options import one_of
from sched_gpu.model.schedule import Shop
from sched_gpu.model.units import show
from sched_gpu.tables.writing import write_csv, write_rows, write_workbook

log = logging.getLogger("sched_gpu")

SHEETS = ("csv", "tsv", "xlsx")
FLOW = ("machine-rows", "job-rows", "pairs", "json", *SHEETS)
FLEXIBLE = ("fjs", "jsp", "json", *SHEETS)


def layout_for(shop: Shop, layout: str | None, path: Path | None) -> str:
    """The layout that was named, or the one that the file's extension suggests, if it can hold the shop."""
    able = FLOW if isinstance(shop, FlowShop) else FLEXIBLE
    suffix = path.suffix.lower()[1:] if path else ""
    layout = one_of("format", layout or (suffix if suffix in FLOW + FLEXIBLE else able[0]), able, " for this shop")
    if isinstance(shop, FlowShop):
        lost = {"no-wait groups": bool(shop.no_wait), "no-idle": shop.no_idle}
    else:
        dated = shop._release.any() or shop._ready.any() or shop._due is not None
        lost = {
            "transport times": shop._transport.any(),
            "release, ready or due dates": dated and layout not in SHEETS,
            "a choice of machines": layout == "jsp" and shop._ticks.size > shop.operations,
        }
    if layout != "json" and any(lost.values()):
        raise InputError(f"the {layout} layout cannot hold {next(what for what in lost if lost[what])}; use json")
    if layout == "job-rows" and shop.jobs == shop.machines:
        log.warning("The matrix is square: read it back with --format job-rows.")
    return layout


def write_shop(shop: Shop, path: Path, layout: str) -> None:
    if layout == "xlsx":
        write_workbook(path, {"Shop": _sheet(shop)})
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
    rows: list[list[Any]] = [[shop.jobs, shop.machines]]
    if isinstance(shop, FlowShop):
        times = (shop.times.T if layout == "machine-rows" else shop.times).tolist()
        rows += [[x for pair in enumerate(row) for x in pair] for row in times] if layout == "pairs" else times
    elif layout == "jsp":
        rows += [[x for step in route for pair in step.items() for x in pair] for route in shop.routes]
    else:
        rows[0].append(round(shop._ticks.size / shop.operations, 2))
        for route in shop.routes:
            steps = [[len(step), *(x for k, time in step.items() for x in (k + 1, time))] for step in route]
            rows.append([len(route), *(x for step in steps for x in step)])
    return "".join(" ".join(map(show, row)) + "\n" for row in rows)


def json_text(shop: dict[str, Any], indent: str = "") -> str:
    """With a line for each field and each job."""
    lines = [f'{indent} "{key}": {json.dumps(value)},' for key, value in shop.items() if key != "jobs"]
    jobs = ",\n".join(f"{indent}  {json.dumps(job)}" for job in shop["jobs"])
    return "\n".join(["{", *lines, f'{indent} "jobs": [', jobs, f"{indent} ]", indent + "}"])


def _sheet(shop: Shop) -> Iterator[list[Any]]:
    jobs = list(shop.job_names or range(1, shop.jobs + 1))
    if isinstance(shop, FlexibleShop):
        yield from _operation_rows(shop, jobs)
    else:
        yield ["job", *labels(shop.machine_names, shop.machines, "M")]
        yield from ([job, *times] for job, times in zip(jobs, shop.times.tolist()))


def _operation_rows(shop: FlexibleShop, jobs: list[Any]) -> Iterator[list[Any]]:
    machines = list(shop.machine_names or range(1, shop.machines + 1))
    dates = {"release": shop.release if shop._release.any() else None, "due": shop.due}
    of_job = {key: values.tolist() for key, values in dates.items() if values is not None}
    ready = {"ready": shop.ready.tolist()} if shop._ready.any() else {}
    yield ["job", "operation", "machine", "time", *of_job, *ready]
    for job, route in enumerate(shop.routes):
        for number, step in enumerate(route, 1):
            for k, time in step.items():
                extra = [values[job] for values in of_job.values()] + [values[k] for values in ready.values()]
                yield [jobs[job], number, machines[k], time, *extra]
