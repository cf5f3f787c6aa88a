"""The commands `solve`, `replay` and `reschedule`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Context, Option

import sched_gpu
from sched_gpu.cli import options as o

PASSED_ON = (
    "objective algorithm checkpoint backend device scheduler threads cross_check time_limit iterations target seed"
).split()
EVENTS = (
    "machines_from down cancel takes bookings restart pin forbid overtime counts freeze tolerance as_quoted"
).split()


@o.with_constraints
def solve(
    context: Context,
    instance: o.Instance,
    constraints: Any = None,
    plant: Any = None,
    family: o.Family = None,
    transport: o.Transport = None,
    objective: o.Objectives = "makespan",
    algorithm: o.Algorithm = "auto",
    param: o.Param = None,
    population: o.Population = None,
    start: o.Start = None,
    previous: Annotated[
        Path | None, o.text("PLAN", "Keep to this plan. Its objective and how it was read are then the defaults.")
    ] = None,
    freeze: o.Freeze = None,
    tolerance: o.Tolerance = None,
    checkpoint: o.Checkpoint = None,
    backend: o.SearchBackend = "auto",
    device: o.Devices = None,
    scheduler: o.Scheduler = None,
    threads: o.Threads = None,
    cross_check: o.CrossCheck = False,
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    target: o.Target = None,
    seed: o.Seed = 1,
    json: o.Json = False,
    output: o.Output = None,
    gantt: o.Gantt = None,
    resources: o.ResourceLanes = False,
    skip_closed: o.SkipClosed = False,
    reference_point: Annotated[
        str | None, o.text("VALUE,...", "Of a front's hypervolume. Default: just beyond it.")
    ] = None,
    format: o.Format = None,
    pick: o.Pick = None,
    transpose: o.Transpose = False,
    encoding: o.Encoding = None,
    decimal: o.DecimalMark = None,
    columns: o.Columns = None,
    mapping: o.MappingFile = None,
    strict: o.Strict = False,
    plan_columns: o.PlanColumns = None,
) -> None:
    """Find the best schedule for a shop.

    Ctrl-C ends the search, and the best so far is shown and saved.
    """
    given = dict(locals())
    from sched_gpu.cli.delivery import check_outputs, search_and_deliver

    check_outputs(given, o.files_of(given, instance), [start], previous)
    if "," in objective:
        if (previous, freeze, tolerance) != (None, None, None):
            raise sched_gpu.InputError(
                "a front cannot keep to a previous plan; give a sum such as tardiness+10*changes"
            )
        from sched_gpu.cli.fronts import search_for_a_front

        return search_for_a_front(lambda: o.announced(o.shop_of(instance, given)), _search_options(given), given)
    if reference_point is not None:
        raise sched_gpu.InputError("--reference-point is for a front, as of --objective makespan,flowtime")

    def search() -> Any:
        from sched_gpu.solving.keeping.previous_plan import yesterday_of
        from sched_gpu.solving.options import SolveOptions
        from sched_gpu.solving.solver import solved_after

        old = yesterday_of(previous) if previous else None
        shop, options = o.announced(o.shop_of(instance, given, old.shop if old else None)), _search_options(given)
        is_said = getattr(context.get_parameter_source("objective"), "name", "") != "DEFAULT"
        del options["objective"]
        return solved_after(old, shop, objective if is_said else None, SolveOptions(**options), freeze, tolerance)

    search_and_deliver(search, given)


def replay(
    result: o.ResultFile,
    algorithm: Annotated[str | None, o.text("MODULE:FUNCTION", "The algorithm, if it was your own.")] = None,
    cross_check: o.CrossCheck = False,
) -> None:
    """Repeat the search of a result without a clock, and check that it gives the same schedule."""
    from sched_gpu.model.terminal import escaped
    from sched_gpu.model.values.units import show

    again = sched_gpu.replay(result, algorithm=algorithm, cross_check=cross_check, progress=True)
    print(escaped(f"{result}: the same schedule, {again.objective} {show(again.value)}, in {again.seconds:.2f} s"))


def reschedule(
    result: o.PlanArgument,
    at: Annotated[str, o.text("TIME", "Now, as a time or a date. What has started before then stays.")],
    bookings: Annotated[Path | None, o.text("FILE", "What was really done. All else is still to do.")] = None,
    add: Annotated[
        str | None, o.text("JOBS", "A file or a folder of new jobs. They may give only products and quantities.")
    ] = None,
    down: Annotated[
        list[str] | None,
        o.text("MACHINE=FROM..TO", "It, or a resource, does not work then; without TO, for good; may be repeated."),
    ] = None,
    cancel: Annotated[list[str] | None, o.text("JOB", "Drop what has not started of it; may be repeated.")] = None,
    takes: Annotated[list[str] | None, o.text("JOB:OPERATION=TIME", "Its true time; may be repeated.")] = None,
    restart: Annotated[
        list[str] | None,
        o.text("JOB:OPERATION", "It has started, and must be done again from its beginning; may be repeated."),
    ] = None,
    pin: Annotated[
        list[str] | None,
        o.text("JOB:OPERATION=[MACHINE][@TIME]", "Fix its machine, its start or both; may be repeated."),
    ] = None,
    forbid: Annotated[
        list[str] | None, o.text("JOB:OPERATION=MACHINE", "It may not take this machine; may be repeated.")
    ] = None,
    overtime: Annotated[
        list[str] | None, o.text("[MACHINE=]FROM..TO", "It, a resource or everyone works then too; may be repeated.")
    ] = None,
    counts: Annotated[
        list[str] | None,
        o.text("MACHINE=N", "From now on there are so many of it, or in this work centre; may be repeated."),
    ] = None,
    freeze: o.Freeze = None,
    tolerance: o.Tolerance = None,
    as_quoted: Annotated[bool, Option("--as-quoted", help="Make the plan that keeps the dates of `quote`.")] = False,
    machines_from: o.MachinesFrom = None,
    transport: o.Transport = None,
    objective: Annotated[str | None, o.text("NAME", "Default: the result's.")] = None,
    algorithm: o.Algorithm = "auto",
    param: o.Param = None,
    population: o.Population = None,
    start: o.Start = None,
    checkpoint: o.Checkpoint = None,
    backend: o.SearchBackend = "auto",
    device: o.Devices = None,
    scheduler: o.Scheduler = None,
    threads: o.Threads = None,
    cross_check: o.CrossCheck = False,
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    target: o.Target = None,
    seed: o.Seed = 1,
    json: o.Json = False,
    output: o.Output = None,
    gantt: o.Gantt = None,
    resources: o.ResourceLanes = False,
    skip_closed: o.SkipClosed = False,
    format: o.Format = None,
    pick: o.Pick = None,
    transpose: o.Transpose = False,
    encoding: o.Encoding = None,
    decimal: o.DecimalMark = None,
    columns: o.Columns = None,
    mapping: o.MappingFile = None,
    strict: o.Strict = False,
    plan_columns: o.PlanColumns = None,
    booking_columns: Annotated[str | None, o.text("HEADER=ROLE,...", "As --columns, for the bookings.")] = None,
) -> None:
    """Plan the day again: after bookings, new or cancelled jobs, a breakdown, or to try overtime or more machines."""
    given = dict(locals())
    from sched_gpu.cli.delivery import check_outputs, search_and_deliver
    from sched_gpu.instances.follow_ups.later_files import jobs_joining
    from sched_gpu.instances.hints import Hints
    from sched_gpu.instances.loading import completed

    check_outputs(given, [*o.files_of(given, [add] if add else []), bookings], [start], result)
    old = sched_gpu.Result.load(result)
    moved = transport and completed(old.shop, Hints.of(transport=transport, encoding=encoding, decimal=decimal))
    if moved and (moved.transport != old.shop.transport).any():  # type: ignore[attr-defined]
        raise sched_gpu.InputError(f"{transport}: these are not the result's transport times, which cannot change")
    new = o.announced(jobs_joining(add, o.hints_of(given | {"transport": None}), old.shop)) if add else None
    options = _search_options(given) | {key: given[key] for key in EVENTS}
    options["booking_columns"] = Hints.of(columns=booking_columns, encoding=encoding, decimal=decimal)
    search_and_deliver(lambda: sched_gpu.reschedule(old, new, at, **options), given)


def _search_options(given: dict[str, Any]) -> dict[str, Any]:
    parameters = o.parameters_of(given["param"], given["population"])
    start = given["start"] and o.plan_file(given["start"], given.get("instance", []), given)
    return {key: given[key] for key in PASSED_ON} | {"parameters": parameters, "progress": True, "start": start}
