"""The commands `explain`, `quote` and `compare`, which answer questions about plans and change no file."""

import logging
from json import dumps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import sched_gpu
from sched_gpu.cli import options as o


def explain(
    plan: o.PlanArgument,
    job: Annotated[str | None, Argument(metavar="[JOB]", help="A job's name or number.", show_default=False)] = None,
    json: o.Json = False,
) -> None:
    """Name a plan's bottlenecks, with the load by day; or say why a job ends when it does."""
    _show(sched_gpu.explain(plan, job), json)


def quote(
    plan: o.PlanArgument,
    add: Annotated[str, o.text("JOBS", "A file of new jobs. It may give only products and quantities.")],
    at: Annotated[
        str | None, o.text("TIME", "Now. Default: the time of the plan's last reschedule, or else 0.")
    ] = None,
    freeze: o.Freeze = None,
    machines_from: o.MachinesFrom = None,
    backend: o.Backend = "auto",
    device: o.Devices = None,
    threads: o.Threads = None,
    time_limit: Annotated[float | None, o.text("SECONDS", "Default: a few seconds' work, by no clock.")] = None,
    iterations: o.Iterations = None,
    seed: o.Seed = 1,
    json: o.Json = False,
    format: o.Format = None,
    pick: o.Pick = None,
    transpose: o.Transpose = False,
    encoding: o.Encoding = None,
    decimal: o.DecimalMark = None,
    columns: o.Columns = None,
    mapping: o.MappingFile = None,
    strict: o.Strict = False,
) -> None:
    """Say when new jobs could be complete, without making another later than it is due or already is."""
    given = dict(locals())
    from sched_gpu.instances.follow_ups.later_files import jobs_joining

    old = sched_gpu.Result.load(plan)
    new = o.announced(jobs_joining(add, o.hints_of(given), old.shop))
    names = "freeze", "machines_from", "backend", "device", "threads", "time_limit", "iterations", "seed"
    found = sched_gpu.quote(old, new, at, **{name: given[name] for name in names})
    if json and found.origin:
        logging.getLogger("sched_gpu").info(found.origin)
    _show(found, json)


def compare(
    plans: Annotated[list[Path], Argument(metavar="PLAN PLAN...", help="Result files, or our workbooks.")],
    tolerance: o.Tolerance = None,
    json: o.Json = False,
) -> None:
    """Set plans side by side: lateness, setups, load, and what has moved since the first."""
    _show(sched_gpu.compare(*plans, tolerance=tolerance), json)


def _show(answer: Any, as_json: bool) -> None:
    print(dumps(answer, indent=1) if as_json else str(answer).rstrip("\n"))
