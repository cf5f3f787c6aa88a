"""The command `bench`, which runs batches of instances and settings."""

import logging
import os
import re
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from sched_gpu import InputError
from sched_gpu.cli import options as o
from sched_gpu.model.terminal import say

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
    plant: Any = None,
    algorithm: Annotated[
        list[str] | None, o.text("NAME,...", "Ours, or your own as MODULE:FUNCTION. Default: auto.")
    ] = None,
    objective: o.Objective = "makespan",
    param: Annotated[list[str] | None, o.text("NAME=VALUE,...", "For those of the algorithms that have it.")] = None,
    population: Annotated[str | None, o.text("N,...", "The number of individuals or chains.")] = None,
    time_factor: Annotated[str | None, o.text("T,...", "n x (m/2) x T ms a run. Default: 1.")] = None,
    time_limit: Annotated[str | None, o.text("SECONDS,...", "The same time for every run instead.")] = None,
    iterations: Annotated[str | None, o.text("N,...", "Stop after this many, whatever the clock says.")] = None,
    target: Annotated[str | None, o.text("VALUE|GAP%,...", "Stop there, and measure the time to reach it.")] = None,
    reference: o.Reference = None,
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
    columns: o.Columns = None,
    mapping: o.MappingFile = None,
    strict: o.Strict = False,
) -> None:
    """Run instances x families x algorithms x runs, and print the ARPD.

    Each run is stored as it ends, and the same command resumes, or shares the work while another runs. Lists of
    parameters and budgets are run in every combination, for a calibration.
    """
    hints = o.hints_of(dict(locals()))
    from sched_gpu.batch import plan, runner, sources, store
    from sched_gpu.batch.references import Target
    from sched_gpu.search.signals import fatal_signals
    from sched_gpu.solving.backends import checked_device
    from sched_gpu.solving.own_algorithms.algorithm import own_algorithm

    faults: set[str] = set()

    def failed(message: str) -> None:
        if message not in faults:
            for line in f"Error: {message}".split("\n") if "\nTraceback" in message else [f"Error: {message}"]:
                say(line)
        faults.add(message)

    if time_factor is None and time_limit is None and iterations is None:
        time_factor = "30" if full else "1"
    variants = _variants("1-7" if full and not (family or any(constraints.values())) else family, constraints)
    algorithms = {
        name.strip(): own_algorithm(name.strip()) for names in algorithm or ["auto"] for name in names.split(",")
    }
    targets = [None] if target is None else list(dict.fromkeys(map(Target.of, _targets(target))))
    users_best = o.value_table(reference, False, encoding, decimal) if reference else None
    given = o.parameters_of(param, population)
    settings = plan.Plan(
        variants, algorithms, (5 if full else 1) if runs is None else runs, seed, objective,
        {name: _levels(f"parameter {name}", text, float) for name, text in given.items()},
        _levels("--time-factor", time_factor, float), _levels("--time-limit", time_limit, float),
        _levels("--iterations", iterations, int), backend, threads, targets, users_best,
    )  # fmt: skip
    (part, parts), results = _shard(shard or "1/1"), Path(os.path.expanduser(results))
    where = runner.Where(backend, threads, checked_device(device), scheduler)
    names = instances or (["taillard"] if full else sources.ONE_OF_EACH_SIZE)
    if not (tasks := plan.tasks_of(settings, sources.shops_in(names, hints, results, failed), failed)):
        raise InputError("there is nothing to run")
    tasks = plan.shard(tasks, part, parts)
    store.open_folder(results)
    handlers = {number: signal.signal(number, signal.default_int_handler) for number in fatal_signals()}
    try:
        finished = store.finished_among(results, (task.file_name for task in tasks))
        runner.complete(tasks, results, finished, where, failed)
    except (KeyboardInterrupt, OSError) as error:
        failed(f"{str(error) or 'interrupted'}; the finished runs are stored, and the same command resumes")
        raise Exit(1) from None
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    new = (task.file_name for task in tasks if results / task.file_name not in finished)
    _print_tables(finished | store.finished_among(results, new), results, users_best)
    if faults:
        say("Error: not every instance or run succeeded; see above.")
        raise Exit(1)


def _print_tables(own: dict[Path, Any], results: Path, users_best: Any) -> None:
    from sched_gpu.batch.report import arpd, gaps, layouts, studies, unscheduled
    from sched_gpu.batch.report.time_to_target import TimesToTarget
    from sched_gpu.batch.store import records_in, with_schedules

    runs, sheets = with_schedules(own.values()), unscheduled.sheets(own.values())
    if runs and (scores := gaps.scores_of(runs, with_schedules(records_in([results], own)), users_best)):
        means = arpd.sheets(scores, arpd.Rows(scores), studies.studies_of(scores))
        sheets = means + TimesToTarget(runs).sheets() + sheets
    if sheets:
        sys.stdout.write(layouts.as_text(sheets))


def _targets(text: str) -> list[str]:
    """Split a list of targets at its commas. A comma that may be a decimal mark is refused."""
    parts = text.split(",")
    if len({part.strip().endswith("%") for part in parts}) > 1 or re.search(r",0\d", text):
        raise InputError(
            f"--target takes values such as 3900,3850 or gaps such as 2%,0.5%, with decimal points, not {text!r}"
        )
    return parts


def _levels(what: str, text: str | None, kind: Callable[[str], Any]) -> list[Any]:
    """A list is named in a note, as it may have been meant as one number with a comma in it."""
    if text is None:
        return [None]
    try:
        levels = list(dict.fromkeys(map(kind, text.split(","))))
    except ValueError:
        numbers = "whole numbers" if kind is int else "numbers"
        raise InputError(f"{what} takes one or more {numbers}, such as 2 or 2,4,6, not {text!r}") from None
    if re.search(r",0\d", text):
        raise InputError(
            f"{what} takes a list, so {text!r} is unclear; write numbers with a decimal point, and ungrouped"
        )
    if "," in text:
        log.info("The levels of %s: %s.", what, " and ".join(f"{level:.15g}" for level in levels))
    return levels


def _variants(families: str | None, constraints: dict[str, Any]) -> list[dict[str, Any]]:
    """Each family and flag is a variant, but blocking and factories go with every one."""
    shared = {name: constraints[name] for name in ("blocking", "factories") if name in constraints}
    alone = [{o.ARGUMENTS.get(name, name): flag} for name, flag in constraints.items() if flag and name not in shared]
    return [variant | shared for variant in _families(families) + alone or [{}]]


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
