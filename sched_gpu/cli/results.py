"""`verify` and `plot`."""

import logging
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import sched_gpu
from sched_gpu.cli import options as o
from sched_gpu.model.terminal import escaped

log = logging.getLogger("sched_gpu")


def verify(result: o.ResultFile) -> None:
    """Check a result's schedule against every constraint, and its value."""
    from sched_gpu.model.units import show

    checked = sched_gpu.Result.load(result)
    verdict = f"feasible, {checked.shop.operations:,} operations, {checked.objective} {show(checked.value)}"
    print(escaped(f"{result}: {verdict}"))


def plot(
    result: o.ResultFile,
    file: Annotated[Path | None, Argument(metavar="[FILE]", help="The same as --output.", show_default=False)] = None,
    output: Annotated[
        list[Path] | None,
        o.text("FILE", ".png, .svg, .pdf or .html. Default: a PNG beside the result.", "--output", "--gantt", "-o"),
    ] = None,
    convergence: Annotated[bool, Option("--convergence", help="Draw the best value over time instead.")] = False,
) -> None:
    """Draw a result's Gantt chart or its convergence."""
    from sched_gpu.results.charts import draw_to
    from sched_gpu.sheets.files import refuse_overwriting

    loaded, named = sched_gpu.Result.load(result), [path for path in (file, *(output or ())) if path]
    refuse_overwriting(named, [result])
    for path in named or [result.with_name(f"{result.stem}-{'convergence' if convergence else 'gantt'}.png")]:
        draw_to(loaded, path, convergence)
        log.info("Wrote %s.", path)
