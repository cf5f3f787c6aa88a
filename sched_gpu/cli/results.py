"""The commands `verify` and `plot`, which work on a finished plan."""

import logging
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import sched_gpu
from sched_gpu.cli import options as o
from sched_gpu.model.terminal import escaped

log = logging.getLogger("sched_gpu")


FAULTS = 40  # At most so many faults are listed.


@o.with_constraints
def verify(
    result: Annotated[Path, Argument(metavar="PLAN", help="A JSON result, or a sheet with starts and ends.")],
    instance: Annotated[
        str | None, o.text("FILE", "The shop that a sheet is a plan for, or its folder. Default: the sheet's own.")
    ] = None,
    constraints: Any = None,
    plant: Any = None,
    family: o.Family = None,
    transport: o.Transport = None,
    objective: Annotated[str | None, o.text("NAME", "Of a sheet. Default: makespan, or our workbook's own.")] = None,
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
    """Check a plan against every constraint, and give its value. Of a sheet, all faults are listed."""
    given = dict(locals())
    from sched_gpu.cli.fronts import loaded
    from sched_gpu.instances.plans import is_result
    from sched_gpu.model.shop import core
    from sched_gpu.model.values.names import counted
    from sched_gpu.model.values.units import show
    from sched_gpu.results.solution import schedule_of

    if not is_result(result):
        _verify_sheet(given)
        return
    checked = loaded(result, None)
    if any(value for name, value in given.items() if name != "result"):
        raise sched_gpu.InputError(f"{result}: a JSON result holds its own shop and objective, so it takes no options")
    if isinstance(checked, sched_gpu.Front):
        shop, value = (
            checked[0].shop,
            f"a front of {counted(len(checked), 'schedule')} for {' and '.join(checked.objectives)}",
        )
    else:
        shop, value = checked.shop, f"{checked.objective} {show(checked.value)}"
    verdict = f"feasible, {shop.operations:,} operations, {value}"
    verdict += "" if isinstance(checked, sched_gpu.Front) else _facts_in(schedule_of(checked))
    ignored, guesses = core(shop).provenance.ignored, core(shop).provenance.guesses
    verdict += f"; it ignores {'; '.join(ignored)}" * bool(ignored)
    verdict += f"; it rests on the guess that {'; that '.join(guesses)}" * bool(guesses)
    print(escaped(f"{result}: {verdict}"))


def _facts_in(schedule: Any) -> str:
    booked = int(schedule.is_booked().sum())
    return f"; {booked:,} of the operations are booked, and taken as facts" * bool(booked)


def _plan_in_sheet(given: dict[str, Any]) -> tuple[Any, str]:
    """The plan and its objective. Our workbook is checked against its own shop, unless flags give another."""
    from sched_gpu.instances.plans import own_shop, read_plan
    from sched_gpu.model.shop import core, ready_for
    from sched_gpu.model.values.names import counted
    from sched_gpu.results.workbook.reading import has_a_plan, plan_in_workbook

    path, objective = given["result"], given["objective"] or "makespan"
    if not any(value for name, value in given.items() if name not in ("result", "objective")) and has_a_plan(path):
        _, plan, own, edited = plan_in_workbook(path)
        log.info("It was checked against the shop that it carries, with %s edited.", counted(edited, "operation"))
        return plan, core(plan.shop).checked_objective(given["objective"] or own)
    instance = given["instance"] and [given["instance"]]
    file = o.plan_file(path, instance, given)
    shop = o.shop_of(instance, given) if instance else o.with_variant(o.announced(own_shop(file)), given)
    plan = read_plan(file, ready_for(shop, objective))
    if not instance:
        log.info("It was checked against what it says itself. --instance checks it against a shop's file.")
    return plan, objective


def _verify_sheet(given: dict[str, Any]) -> None:
    from sched_gpu.model.shop import core
    from sched_gpu.model.values.names import counted
    from sched_gpu.model.values.units import show
    from sched_gpu.results import lateness
    from sched_gpu.results.summary import aligned
    from sched_gpu.results.verification import faults_of, value_of

    path, (plan, objective) = given["result"], _plan_in_sheet(given)
    shop, value = plan.shop, f"{objective} {show(value_of(plan, objective))}{_facts_in(plan.schedule)}"
    count, listed = faults_of(plan, FAULTS)
    verdict = f"not feasible, {counted(count, 'fault')}" if count else "feasible"
    print(escaped(f"{path}: {verdict}, {shop.operations:,} operations, {value}"))
    rows = [("fault", each) for each in listed] + [("", f"and {count - FAULTS:,} more")] * (count > FAULTS)
    rows += lateness.summary(plan.shop, plan.schedule, "tardiness")
    rows += [("ignores", each) for each in core(shop).provenance.ignored]
    rows += [("guess", each) for each in dict.fromkeys(core(shop).provenance.guesses + plan.guesses)]
    print(aligned(rows) if rows else "", end="")
    if count:
        raise Exit(1)


def plot(
    result: o.PlanArgument,
    file: Annotated[Path | None, Argument(metavar="[FILE]", help="The same as --output.", show_default=False)] = None,
    output: Annotated[
        list[Path] | None,
        o.text("FILE", ".png, .svg, .pdf or .html. Default: a PNG beside the result.", "--output", "--gantt", "-o"),
    ] = None,
    convergence: Annotated[bool, Option("--convergence", help="Draw the best value over time instead.")] = False,
    point: Annotated[int | None, o.text("N", "Draw this schedule of a front, from 1, in place of the front.")] = None,
    resources: o.ResourceLanes = False,
    skip_closed: o.SkipClosed = False,
    since: Annotated[
        str | None, o.text("TIME", "The time or the date at which the Gantt chart begins.", "--from")
    ] = None,
    until: Annotated[str | None, o.text("TIME", "Where it ends. A day without an hour is shown whole.", "--to")] = None,
) -> None:
    """Draw a result's Gantt chart or its convergence, or a front."""
    from sched_gpu.cli.delivery import draw
    from sched_gpu.cli.fronts import loaded
    from sched_gpu.files.paths import refuse_overwriting
    from sched_gpu.results.charts.view import View

    found, named = loaded(result, point), [path for path in (file, *(output or ())) if path]
    refuse_overwriting(named, [result])
    if convergence and (point is not None or isinstance(found, sched_gpu.Front)):
        raise sched_gpu.InputError(f"{result}: a front has no convergence to draw")
    kind = "front" if isinstance(found, sched_gpu.Front) else "convergence" if convergence else "gantt"
    for path in named or [result.with_name(f"{result.stem}-{kind}.png")]:
        draw(found, path, View(resources, since, until, skip_closed), convergence)
        log.info("Wrote %s.", path)
