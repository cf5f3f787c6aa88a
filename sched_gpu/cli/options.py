"""The options that several commands take."""

import inspect
import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from sched_gpu import InputError
from sched_gpu.flexible.search.catalogue import ALGORITHMS as FLEXIBLE_ALGORITHMS
from sched_gpu.flow.search.catalogue import ALGORITHMS as FLOW_ALGORITHMS

if TYPE_CHECKING:
    from sched_gpu.instances.hints import Hints
    from sched_gpu.instances.plans import PlanFile
    from sched_gpu.instances.value_tables import ValueTable
    from sched_gpu.model.shop import Shop


def text(metavar: str, about: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=about, show_default=False)


OBJECTIVES = (
    "makespan, flowtime, tardiness, late-jobs or max-tardiness; in a flexible shop also earliness-tardiness, "
    "max-workload, total-workload, weighted-flowtime, setup-time, or a sum such as tardiness+0.5*setup-time, "
    "which in a replan may have the term changes."
)
ALGORITHMS = (
    f"{', '.join(FLOW_ALGORITHMS)}; in a flexible shop {', '.join(FLEXIBLE_ALGORITHMS)}. "
    "Or your own, as MODULE:FUNCTION."
)
LAYOUTS = (
    "matrix, operations, alternatives, steps or routes for a sheet; machine-rows, job-rows, pairs, jsp, fjs, hybrid, "
    "graph, setups, due-dates, parallel, distributed, workers, batches or dense"
)

Instance = Annotated[
    list[str],
    Argument(
        metavar="INSTANCE...",
        help="A file, or a name such as ta051, mk01 or example-flow. Several files, or a folder, are one shop.",
    ),
]
ResultFile = Annotated[Path, Argument(metavar="RESULT", help="A JSON result file.")]
PlanArgument = Annotated[Path, Argument(metavar="PLAN", help="A JSON result file, or our workbook.")]
Freeze = Annotated[str | None, text("4h", "For so long the plan stays as it is, and nothing else starts.")]
Tolerance = Annotated[
    str | None, text("TIME", "A start has moved if it differs by more. Default: 15min with dates, otherwise 0.")
]
MachinesFrom = Annotated[
    int | None, text("0|1", "JOBS counts the shop's machines in order, from this. Default: by their own numbers.")
]
Format = Annotated[str | None, text("LAYOUT", f"Where the content is ambiguous: {LAYOUTS}.")]
Columns = Annotated[
    str | None, text("HEADER=ROLE,...", "What a sheet's columns hold, such as Pieces=quantity,Ref=ignore. See `info`.")
]
MappingFile = Annotated[Path | None, text("FILE", "Read the sheet as this mapping says, and infer nothing.")]
Strict = Annotated[bool, Option("--strict", help="Refuse a file rather than guess how to read it.")]
Pick = Annotated[str | None, text("NAME|N", "One of the file's instances or sheets.")]
Transpose = Annotated[bool, Option("--transpose", help="Exchange a flow shop's jobs and machines.")]
Encoding = Annotated[str | None, text("NAME", "The file's code page, such as cp1250.")]
DecimalMark = Annotated[str | None, text("point|comma", "The file's decimal mark.")]
Family = Annotated[int | None, text("1..7", "One of the seven standard no-wait patterns.")]
Transport = Annotated[Path | None, text("FILE", "A flexible shop's m x m transport times.")]
Objective = Annotated[str, Option(metavar="NAME", help=OBJECTIVES)]
Objectives = Annotated[str, Option(metavar="NAME,...", help=f"{OBJECTIVES} Two or more give their Pareto front.")]
Reference = Annotated[Path | None, text("FILE", "Your own best values, with the columns instance and value.")]
Algorithm = Annotated[str, Option(metavar="NAME", help=ALGORITHMS)]
Param = Annotated[list[str] | None, text("NAME=VALUE", "A parameter of the algorithm; may be repeated.")]
Population = Annotated[int | None, text("N", "The number of individuals or chains.")]
Start = Annotated[Path | None, text("PLAN", "Start from this result, or this sheet with starts and ends.")]
PlanColumns = Annotated[str | None, text("HEADER=ROLE,...", "As --columns, for a plan in another file than the shop.")]
Checkpoint = Annotated[Path | None, text("FILE", "Keep the best so far here, and go on from it if it exists.")]
Backend = Annotated[str, Option(metavar="auto|cpu|gpu", help="auto takes a GPU once a kernel has run on it.")]
SearchBackend = Annotated[
    str, Option(metavar="auto|cpu|gpu", help="auto takes a GPU that works, and without --iterations the cores too.")
]
Device = Annotated[int | None, text("N", "The number of the CUDA device, from 0. Default: the first that works.")]
Devices = Annotated[str | None, text("N,...|all", "The CUDA devices, from 0. Default: the first that works.")]
Scheduler = Annotated[str | None, text("ADDRESS", "Search on every worker of the Dask cluster with this scheduler.")]
Threads = Annotated[int | None, text("N", "CPU threads. Default: all cores.")]
CrossCheck = Annotated[bool, Option("--cross-check", help="Evaluate each generation again with the plain reference.")]
TimeLimit = Annotated[float | None, text("SECONDS", "Default: from 1 to 60, by size; none with --iterations.")]
Iterations = Annotated[int | None, text("N", "Stop after this many. The result then depends on no clock.")]
Target = Annotated[float | None, text("VALUE", "Stop at this value or less.")]
Seed = Annotated[int, Option(metavar="N", help="Of the random numbers.")]
Json = Annotated[bool, Option("--json", help="Print JSON, and only it, on standard output.")]
Output = Annotated[list[Path] | None, text("FILE", "Write .json, .csv or .xlsx; may be repeated.", "--output", "-o")]
Gantt = Annotated[
    list[Path] | None, text("FILE", "Draw .png, .svg, .pdf or .html; may be repeated.", "--gantt", "--plot")
]

ResourceLanes = Annotated[bool, Option("--resources", help="Give each operator and tool a lane in the Gantt chart.")]
SkipClosed = Annotated[bool, Option("--skip-closed", help="Leave the times when the shop is closed out of that chart.")]

# The flags that set constraints, each with its default. A flexible shop takes only no-wait and blocking.
NoWait = Annotated[str | None, text("all|1-3,5-8", "Groups of machines, by number or name, inside which no job waits.")]
NoIdle = Annotated[bool, Option("--no-idle", help="A machine that has started runs without a break.")]
NoIdleMachines = Annotated[str | None, text("2,4-5", "The same for these machines alone, by number or name.")]
Blocking = Annotated[bool, Option("--blocking", help="No buffers: a job holds its machine until the next takes it.")]
Factories = Annotated[int | None, text("N", "So many identical factories, of which each job goes to one.")]
CONSTRAINTS = {
    "no_wait": (NoWait, None),
    "no_idle": (NoIdle, False),
    "no_idle_machines": (NoIdleMachines, None),
    "blocking": (Blocking, False),
    "factories": (Factories, None),
}
ARGUMENTS = {"no_idle_machines": "no_idle"}  # where a flag has another name

# The flags that describe a plant, by the names that a mapping has for them.
PLANT = {
    "setups": (
        Annotated[Path | None, text("FILE", "A matrix, or a list of from, to, time and perhaps machine.")],
        None,
    ),
    "counts": (Annotated[str | None, text("Bake=3,Pack=2", "How many identical machines there are.")], None),
    "begin": (
        Annotated[str | None, text("DATE", 'What time 0 is, such as "2027-01-11 06:00". Plans then show dates.')],
        None,
    ),
    "unit": (Annotated[str | None, text("s|min|h|d", "What one unit of time is. Default: min.")], None),
    "shifts": (
        Annotated[str | None, text("HOURS", 'Such as "Mon-Fri 06:00-14:00,14:30-22:00; Sat 06:00-12:00".')],
        None,
    ),
    "breaks": (Annotated[Path | None, text("FILE", "Rows of machine, from and to, in which it does not work.")], None),
}
READING = ("mapping", "columns", "strict", "format", "pick", "transpose", "encoding", "decimal", "transport")
GROUPS: dict[str, dict[str, Any]] = {"constraints": CONSTRAINTS, "plant": PLANT}


def with_constraints(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command those flags in place of its parameters `constraints` and `plant`, which get those set."""

    @wraps(command)
    def with_flags(**given: Any) -> None:
        for group, flags in GROUPS.items():
            given[group] = {name: flag for name, (_, unset) in flags.items() if (flag := given.pop(name)) != unset}
        command(**given)

    parameters = []
    for own in inspect.signature(command).parameters.values():
        flags = GROUPS.get(own.name, {}).items()
        parameters += [own.replace(name=name, annotation=kind, default=unset) for name, (kind, unset) in flags] or [own]
    with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_flags


def hints_of(given: dict[str, Any]) -> "Hints":
    from sched_gpu.instances.hints import Hints

    return Hints.of(**{name: given[name] for name in READING if name in given}, **given.get("plant", {}))


def plan_file(path: Path, instance: list[str] | None, given: dict[str, Any]) -> "PlanFile":
    """A plan in the shop's own file is read as that is."""
    from sched_gpu.instances.hints import Hints
    from sched_gpu.instances.plans import PlanFile

    if instance is None or list(map(Path, instance)) == [path]:
        return PlanFile(path, hints_of(given | {"columns": given["plan_columns"] or given["columns"]}))
    return PlanFile(path, Hints(columns=given["plan_columns"], strict=given["strict"]), "--plan-columns")


def value_table(path: Path, rivals: bool, encoding: str | None, decimal: str | None) -> "ValueTable":
    from sched_gpu.files.numbers import MARKS
    from sched_gpu.instances.value_tables import ValueTable
    from sched_gpu.model.values.validation import one_of

    return ValueTable(path, rivals, encoding, decimal and one_of("decimal mark", decimal, MARKS))


def files_of(given: dict[str, Any], sources: Sequence[Any] = ()) -> list[Any]:
    """The files of the `sources` and those that go with them, which no output may replace."""
    from sched_gpu.instances.sources import files_in

    mapping = hints_of(given).mapping
    with suppress(InputError):  # The reader will say what is wrong with a folder.
        sources = files_in(sources)
    return [*sources, given.get("mapping"), mapping.setups, mapping.breaks, mapping.transport]


def shop_of(source: list[str], given: dict[str, Any], previous: "Shop | None" = None) -> "Shop":
    """Read a shop, and apply the flags among the command's `given` arguments. It may follow a `previous` plan's."""
    from sched_gpu.instances.reader import shop_in

    if previous is None:
        return with_variant(shop_in(source, hints_of(given)), given)
    from sched_gpu.instances.follow_ups.later_files import next_export

    return with_variant(next_export(source, hints_of(given), previous), given)


def announced(shop: "Shop") -> "Shop":
    from sched_gpu.model.shop import core

    if reading := core(shop).provenance.reading:
        logging.getLogger("sched_gpu").info("Read as %s.", reading)
    return shop


def with_variant(shop: "Shop", given: dict[str, Any]) -> "Shop":
    from sched_gpu.instances.no_wait import with_no_wait
    from sched_gpu.model.shop import core

    changes = {}
    for name, flag in (given.get("constraints", {}) | {"family": given.get("family")}).items():
        if flag is None:
            continue
        if name == "no_wait" and not core(shop).sequenced:
            shop = with_no_wait(shop, flag)
            continue
        if not core(shop).takes(argument := ARGUMENTS.get(name, name)):
            raise InputError(f"--{name.replace('_', '-')} is for flow shops, and this is a {shop.problem}")
        if argument in changes:
            raise InputError("give --no-idle for all machines or --no-idle-machines for some, not both")
        changes[argument] = flag
    return shop.replace(**changes) if changes else shop


def parameters_of(pairs: list[str] | None, population: int | str | None) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for pair in pairs or ():
        name, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--param takes NAME=VALUE, not {pair!r}")
        found[name.strip().lower().replace("-", "_")] = value
    return found | ({} if population is None else {"population": population})
