"""`bench` and `report`."""

import logging
import re
import signal
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from sched_gpu import InputError
from sched_gpu.cli import options as o

log = logging.getLogger("sched_gpu")

Names = Annotated[
    list[str] | None,
    Argument(
        metavar="[INSTANCE]...",
        help="Names, ranges (ta001-ta010), sets (brandimarte), files or folders. Default: one Taillard of each size.",
    ),
]


@o.with_constraints
def bench(
    instances: Names = None,
    family: Annotated[str | None, o.text("1-7", "No-wait families, such as 1-3,7.")] = None,
    constraints: Any = None,
    algorithm: Annotated[list[str] | None, o.text("NAME,...", "One or more; may be repeated. Default: auto.")] = None,
    objective: o.Objective = "makespan",
    param: Annotated[list[str] | None, o.text("NAME=VALUE", "For those of the algorithms that have it.")] = None,
    population: o.Population = None,
    time_factor: Annotated[float | None, o.text("T", "n x (m/2) x T ms a run. Default: 1.")] = None,
    time_limit: Annotated[float | None, o.text("SECONDS", "The same time for every run instead.")] = None,
    iterations: o.Iterations = None,
    runs: Annotated[int | None, o.text("N", "With consecutive seeds. Default: 1.")] = None,
    seed: o.Seed = 1,
    full: Annotated[bool, Option("--full", help="Wang et al.'s protocol: 120 x 7 instances, T 30, five runs.")] = False,
    results: Annotated[Path, Option(metavar="DIR", help="Where runs are stored.")] = Path("sched-gpu-results"),
    scheduler: Annotated[str | None, o.text("ADDRESS", "Run on this Dask cluster.")] = None,
    shard: Annotated[str | None, o.text("I/N", "Only part I of N, from 1, as in a Slurm job array.")] = None,
    backend: o.Backend = "auto",
    device: Annotated[int | None, o.text("N", "Only this CUDA device. Default: a worker on each.")] = None,
    threads: o.Threads = None,
    transport: o.Transport = None,
    format: o.Format = None,
    transpose: o.Transpose = False,
    encoding: o.Encoding = None,
    decimal: o.DecimalMark = None,
) -> None:
    """Run instances x families x algorithms x runs, and print the ARPD.

    Each run is stored as it ends, and the same command resumes.
    """
    hints = o.hints_of(dict(locals()))
    from sched_gpu.batch import arpd_tables, gaps, plan, runner, sources, store

    faults: list[str] = []

    def failed(message: str) -> None:
        if message not in faults:
            print(f"Error: {message}", file=sys.stderr, flush=True)
        faults.append(message)

    if time_factor is None and time_limit is None and iterations is None:
        time_factor = 30.0 if full else 1.0
    changes = [{name: flag} for name, flag in constraints.items() if flag]  # each is a variant of its own
    variants = _families("1-7" if full and not (family or changes) else family) + changes
    algorithms = [name.strip() for names in algorithm or ["auto"] for name in names.split(",")]
    settings = plan.Plan(
        variants, algorithms, (5 if full else 1) if runs is None else runs, seed, objective,
        o.parameters_of(param, population), time_factor, time_limit, iterations, backend, threads,
    )  # fmt: skip
    part, parts = _shard(shard or "1/1")
    shops = sources.shops_in(
        instances or (["taillard"] if full else sources.ONE_OF_EACH_SIZE), hints, transport, failed
    )
    if not (tasks := plan.tasks_of(settings, shops, failed)):
        raise InputError("there is nothing to run")
    tasks = plan.shard(tasks, part, parts)
    store.open_folder(results)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        finished = store.finished_among(results, (task.file_name for task in tasks))
        runner.complete(tasks, results, finished, scheduler, device, failed)
    except KeyboardInterrupt:
        failed("interrupted; the finished runs are stored, and the same command resumes")
        raise Exit(1) from None
    except OSError as error:
        failed(f"{error}; the finished runs are stored, and the same command resumes")
        raise Exit(1) from None
    stored = store.records_in([results], finished)
    if own := [stored[task.file_name] for task in tasks if task.file_name in stored]:
        sys.stdout.write(arpd_tables.as_text(arpd_tables.sheets(gaps.rated(own, stored.values()))))
    if faults:
        print("Error: not every instance or run succeeded; see above.", file=sys.stderr)
        raise Exit(1)


def report(
    folders: Annotated[list[Path], Argument(metavar="DIR...", help="Results folders of `bench`; they are merged.")],
    format: Annotated[str, Option(metavar="text|csv|markdown", help="Of standard output.")] = "text",
    output: Annotated[
        Path | None, o.text("DIR", "For all three and the plots. Default: DIR/report.", "--output", "-o")
    ] = None,
) -> None:
    """Give the ARPD tables of stored runs, and plots."""
    from sched_gpu.batch import arpd_tables, gaps, store
    from sched_gpu.model.options import one_of
    from sched_gpu.sheets.files import write_text
    from sched_gpu.sheets.writing import write_csv, write_rows

    one_of("format", format, ("text", "csv", "markdown"))
    if not (stored := list(store.records_in(folders).values())):
        raise InputError(f"{folders[0]}: no runs of `bench` are stored here")
    runs = gaps.rated(stored, stored)
    sheets, rows = arpd_tables.sheets(runs), list(arpd_tables.csv_rows(runs))
    texts = {"text": arpd_tables.as_text(sheets), "markdown": arpd_tables.as_markdown(sheets)}
    if format == "csv":
        write_rows(sys.stdout, rows)
    else:
        sys.stdout.write(texts[format])
    sys.stdout.flush()

    from sched_gpu.batch.arpd_charts import write_charts

    store.open_folder(folder := output or folders[0] / "report")
    write_text(folder / "arpd.txt", texts["text"])
    write_text(folder / "arpd.md", texts["markdown"])
    write_csv(folder / "arpd.csv", rows)
    write_charts(runs, folder)
    log.info("Wrote arpd.txt, arpd.md, arpd.csv, arpd.png and convergence.png in %s.", folder)


def _families(families: str | None) -> list[dict[str, Any]]:
    found: list[dict[str, Any]] = []
    for part in families.split(",") if families is not None else ():
        ends = re.fullmatch(r"\s*([1-7])(?:(?:-|\.\.)([1-7]))?\s*", part)
        if not ends or (ends[2] or "7") < ends[1]:
            raise InputError(f"--family takes families from 1 to 7, such as 1-7 or 2,5, not {families!r}")
        found += [{"family": family} for family in range(int(ends[1]), int(ends[2] or ends[1]) + 1)]
    return found


def _shard(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"(\d{1,9})/(\d{1,9})", text)
    if not found or not 1 <= int(found[1]) <= int(found[2]):
        raise InputError(f"--shard takes I/N with I from 1 to N, as with --array=1-N, not {text!r}")
    return int(found[1]), int(found[2])
