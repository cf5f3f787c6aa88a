"""`solve` and `reschedule`."""

import logging
import os
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import sched_gpu
from sched_gpu.cli import options as o

if TYPE_CHECKING:
    from sched_gpu import Result

log = logging.getLogger("sched_gpu")

PASSED_ON = "objective algorithm start backend device threads cross_check time_limit iterations target seed".split()


@o.with_constraints
def solve(
    instance: o.Instance,
    constraints: Any = None,
    family: o.Family = None,
    transport: o.Transport = None,
    objective: o.Objective = "makespan",
    algorithm: o.Algorithm = "auto",
    param: o.Param = None,
    population: o.Population = None,
    start: o.Start = None,
    backend: o.Backend = "auto",
    device: o.Device = 0,
    threads: o.Threads = None,
    cross_check: o.CrossCheck = False,
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    target: o.Target = None,
    seed: o.Seed = 1,
    json: o.Json = False,
    output: o.Output = None,
    gantt: o.Gantt = None,
    format: o.Format = None,
    pick: o.Pick = None,
    transpose: o.Transpose = False,
    encoding: o.Encoding = None,
    decimal: o.DecimalMark = None,
) -> None:
    """Find the best schedule for a shop.

    Ctrl-C ends the search, and the best so far is shown and saved.
    """
    given = dict(locals())
    _check_outputs(given, [instance, transport])
    _deliver(sched_gpu.solve(o.shop_of(instance, given), **_search_options(given)), given)


def reschedule(
    result: o.ResultFile,
    add: Annotated[str, o.text("JOBS", "A file of the new jobs, in any layout.")],
    at: Annotated[float, o.text("TIME", "When they arrive. What has started before then stays as it is.")],
    transport: o.Transport = None,
    objective: Annotated[str | None, o.text("NAME", "Default: the result's.")] = None,
    algorithm: o.Algorithm = "auto",
    param: o.Param = None,
    population: o.Population = None,
    start: o.Start = None,
    backend: o.Backend = "auto",
    device: o.Device = 0,
    threads: o.Threads = None,
    cross_check: o.CrossCheck = False,
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    target: o.Target = None,
    seed: o.Seed = 1,
    json: o.Json = False,
    output: o.Output = None,
    gantt: o.Gantt = None,
    format: o.Format = None,
    pick: o.Pick = None,
    transpose: o.Transpose = False,
    encoding: o.Encoding = None,
    decimal: o.DecimalMark = None,
) -> None:
    """Add new jobs to a flexible shop's schedule that is under way."""
    given = dict(locals())
    _check_outputs(given, [add, transport])
    old = sched_gpu.Result.load(result)
    if transport and (o.with_variant(old.shop, given).transport != old.shop.transport).any():  # type: ignore[attr-defined]
        raise sched_gpu.InputError(f"{transport}: these are not the result's transport times, which cannot change")
    _deliver(
        sched_gpu.reschedule(old, o.shop_of(add, given | {"transport": None}), at, **_search_options(given)), given
    )


def _search_options(given: dict[str, Any]) -> dict[str, Any]:
    parameters = o.parameters_of(given["param"], given["population"])
    return {key: given[key] for key in PASSED_ON} | {"parameters": parameters, "progress": True}


def _check_outputs(given: dict[str, Any], inputs: list[Any]) -> None:
    from sched_gpu.results.writing import PAGES, PICTURES, SUFFIXES
    from sched_gpu.sheets.files import writable

    for paths, suffixes in ((given["output"], SUFFIXES), (given["gantt"], PICTURES + PAGES)):
        for path in [writable(path, suffixes) for path in paths or ()]:
            if path.exists() and any(source and os.path.exists(source) and path.samefile(source) for source in inputs):
                raise sched_gpu.InputError(f"{path}: this is the input file, which would be overwritten")


def _deliver(result: "Result", given: dict[str, Any]) -> None:
    """The files come first, as standard output may be a pipe that has closed."""
    from sched_gpu.results.charts import draw_to
    from sched_gpu.results.summary import listing
    from sched_gpu.results.writing import json_pieces

    written = [_write(result, sched_gpu.Result.save, path) for path in given["output"] or ()]
    if not all(written):
        spare = Path(tempfile.mkdtemp(prefix="sched-gpu-")) / "result.json"
        _write(result, sched_gpu.Result.save, spare)
    written += [_write(result, draw_to, path) for path in given["gantt"] or ()]
    sys.stdout.writelines(json_pieces(result) if given["json"] else listing(result, bool(given["output"])))
    if not all(written):
        raise typer.Exit(1)


def _write(result: "Result", action: Any, path: Path) -> bool:
    try:
        action(result, path)
    except (OSError, sched_gpu.InputError) as error:
        print(f"Error: {path} was not written: {getattr(error, 'strerror', error)}", file=sys.stderr)
        return False
    log.info("Wrote %s.", path)
    return True
