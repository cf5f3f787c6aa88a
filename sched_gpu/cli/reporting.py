"""`report`."""

import logging
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from sched_gpu import InputError
from sched_gpu.cli import options as o

log = logging.getLogger("sched_gpu")


def report(
    folders: Annotated[list[Path], Argument(metavar="DIR...", help="Results folders of `bench`; they are merged.")],
    format: Annotated[str, Option(metavar="text|csv|markdown|latex", help="Of standard output.")] = "text",
    output: Annotated[
        Path | None, o.text("DIR", "For the tables in all four, and the plots. Default: DIR/report.", "--output", "-o")
    ] = None,
    plots: Annotated[str, Option(metavar="png|pdf|svg", help="The format of the plots.")] = "png",
) -> None:
    """Give the ARPD tables of stored runs, statistics that compare their settings, and plots."""
    from sched_gpu.batch import store
    from sched_gpu.batch.report.whole import Report, remove_outdated
    from sched_gpu.model.options import one_of
    from sched_gpu.sheets.writing import write_rows

    one_of("format", format, ("text", "csv", "markdown", "latex"))
    one_of("format of plots", plots, ("png", "pdf", "svg"))
    folders = [Path(os.path.expanduser(folder)) for folder in folders]
    if not (stored := store.records_in(folders)):
        raise InputError(f"{folders[0]}: no runs of `bench` are stored here")
    found = Report(stored)
    with suppress(BrokenPipeError):  # the files are wanted all the same
        if format == "csv":
            write_rows(sys.stdout, found.rows)
        else:
            sys.stdout.write(found.text(format))
        sys.stdout.flush()

    store.open_folder(folder := Path(os.path.expanduser(output)) if output else folders[0] / "report")
    written = found.write(folder, plots)
    if not output:  # the folder is ours
        remove_outdated(folder, written)
    log.info("Wrote in %s: %s.", folder, ", ".join(written))
