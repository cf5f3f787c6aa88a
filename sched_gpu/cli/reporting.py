"""The command `report`, which gives the tables, statistics and plots of stored runs."""

import logging
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from sched_gpu import InputError, NoScheduleError
from sched_gpu.cli import options as o
from sched_gpu.model.terminal import data_output

if TYPE_CHECKING:
    from sched_gpu.batch.report.report import Report

log = logging.getLogger("sched_gpu")

TABLES = (".csv", ".tsv", ".txt", ".xlsx")


def report(
    folders: Annotated[list[Path], Argument(metavar="DIR...", help="Results folders of `bench`; they are merged.")],
    format: Annotated[str, Option(metavar="text|csv|markdown|latex", help="Of standard output.")] = "text",
    output: Annotated[
        Path | None, o.text("DIR", "For the tables in all four, and the plots. Default: DIR/report.", "--output", "-o")
    ] = None,
    plots: Annotated[str, Option(metavar="png|pdf|svg", help="The format of the plots.")] = "png",
    reference: o.Reference = None,
    rivals: Annotated[
        list[Path] | None,
        o.text("FILE", "Rivals' results, with the columns instance, algorithm and value; may be repeated."),
    ] = None,
    encoding: o.Encoding = None,
    decimal: o.DecimalMark = None,
) -> None:
    """Give the ARPD tables of stored runs, statistics that compare their settings, and plots.

    A CSV file or a workbook among the folders is taken for rivals' results.
    """
    from sched_gpu.batch.report.plots.helper_processes import PlotProcesses
    from sched_gpu.model.values.validation import one_of

    one_of("format", format, ("text", "csv", "markdown", "latex"))
    one_of("format of plots", plots, ("png", "pdf", "svg"))
    paths = [Path(os.path.expanduser(path)) for path in folders]
    tables = [path for path in paths if path.suffix.lower() in TABLES and not path.is_dir()]
    if not (folders := [path for path in paths if path not in tables]):
        raise InputError("name a results folder of `bench` too, whose runs the rivals are compared with")
    tables += rivals or ()
    with PlotProcesses() as plotters:
        from sched_gpu.batch import store
        from sched_gpu.batch.report.report import OURS, Report, remove_outdated
        from sched_gpu.files.paths import refuse_overwriting

        users_best = o.value_table(reference, False, encoding, decimal) if reference else None
        others = [o.value_table(path, True, encoding, decimal) for path in dict.fromkeys(tables)]
        if not (stored := store.records_in(folders)):
            raise InputError(f"{folders[0]}: no runs of `bench` are stored here")
        if not store.with_schedules(stored):
            raise NoScheduleError(f"{folders[0]}: no run that is stored here has a schedule; {stored[0].no_schedule}")
        folder = Path(os.path.expanduser(output)) if output else folders[0] / "report"
        refuse_overwriting([path for path in folder.glob("*") if OURS.fullmatch(path.name)], [reference, *tables])
        _print(found := Report(stored, users_best, others), format)
        store.open_folder(folder)
        written = found.write(folder, plots, plotters)
    if not output:  # the folder is ours
        remove_outdated(folder, written)
    log.info("Wrote in %s: %s.", folder, ", ".join(written))


def _print(found: "Report", format: str) -> None:
    from sched_gpu.files.writing import write_rows

    with suppress(BrokenPipeError):  # the files are wanted all the same
        if format == "csv":
            write_rows(data_output(), found.rows())
        else:
            (sys.stdout if format == "text" else data_output()).write(found.text(format))
        sys.stdout.flush()
