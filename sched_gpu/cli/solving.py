"""The commands `solve`, `replay` and `reschedule`."""

from typing import Annotated, Any

import sched_gpu
from sched_gpu.cli import options as o

PASSED_ON = (
    "objective algorithm checkpoint backend device scheduler threads cross_check time_limit iterations target seed"
).split()


@o.with_constraints
def solve(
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

    check_outputs(given, o.files_of(given, instance), [start])
    if "," in objective:
        from sched_gpu.cli.fronts import search_for_a_front

        return search_for_a_front(lambda: o.announced(o.shop_of(instance, given)), _search_options(given), given)
    if reference_point is not None:
        raise sched_gpu.InputError("--reference-point is for a front, as of --objective makespan,flowtime")

    def search() -> Any:
        from sched_gpu.solving.options import SolveOptions
        from sched_gpu.solving.solver import solved

        shop, options = o.announced(o.shop_of(instance, given)), _search_options(given)
        return solved(shop, options.pop("objective"), SolveOptions(**options))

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
    result: o.ResultFile,
    at: Annotated[str, o.text("TIME", "Now, as a time or a date. What has started before then stays.")],
    add: Annotated[str | None, o.text("JOBS", "A file of new jobs, in any layout, or a folder of sheets.")] = None,
    down: Annotated[
        list[str] | None, o.text("MACHINE=FROM..TO", "It, or a resource, does not work then; may be repeated.")
    ] = None,
    cancel: Annotated[list[str] | None, o.text("JOB", "Drop what has not started of it; may be repeated.")] = None,
    takes: Annotated[list[str] | None, o.text("JOB:OPERATION=TIME", "Its true time; may be repeated.")] = None,
    machines_from: Annotated[
        int | None, o.text("0|1", "JOBS counts the shop's machines in order, from this. Default: by their own numbers.")
    ] = None,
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
    """Plan the day again: after new or cancelled jobs; in a flexible shop also a breakdown or a wrong time."""
    given = dict(locals())
    from sched_gpu.cli.delivery import check_outputs, search_and_deliver
    from sched_gpu.files.paths import refuse_overwriting
    from sched_gpu.instances.hints import Hints
    from sched_gpu.instances.loading import completed
    from sched_gpu.instances.reader import shop_in

    check_outputs(given, o.files_of(given, [add] if add else []), [start, result])
    refuse_overwriting([checkpoint], [result])
    old = sched_gpu.Result.load(result)
    moved = transport and completed(old.shop, Hints.of(transport=transport, encoding=encoding, decimal=decimal))
    if moved and (moved.transport != old.shop.transport).any():  # type: ignore[attr-defined]
        raise sched_gpu.InputError(f"{transport}: these are not the result's transport times, which cannot change")
    new = o.announced(shop_in(add, o.hints_of(given | {"transport": None}).for_jobs_joining(old.shop))) if add else None
    options = _search_options(given) | {key: given[key] for key in ("machines_from", "down", "cancel", "takes")}
    search_and_deliver(lambda: sched_gpu.reschedule(old, new, at, **options), given)


def _search_options(given: dict[str, Any]) -> dict[str, Any]:
    parameters = o.parameters_of(given["param"], given["population"])
    start = given["start"] and o.plan_file(given["start"], given.get("instance", []), given)
    return {key: given[key] for key in PASSED_ON} | {"parameters": parameters, "progress": True, "start": start}
