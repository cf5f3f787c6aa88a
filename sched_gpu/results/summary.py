"""Results and shops as text for a terminal."""

from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np

from sched_gpu.files.writing import printable
from sched_gpu.instances.catalogue.best_known import known
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.names import labels
from sched_gpu.model.values.units import in_units, show
from sched_gpu.results.lateness import moments
from sched_gpu.results.solution import Solution

LISTED, MOVES = 300, 20  # the most operations that are printed, and the most moves
COLUMNS = 60  # The roles of at most so many columns are printed.
LISTS = ("columns", "ignored", "guesses")


def aligned(rows: Sequence[tuple[str, object]]) -> str:
    width = max(len(printable(key)) for key, _ in rows)
    return "".join(f"{printable(key):{width}}  {printable(str(text))}\n" for key, text in rows)


def is_short(result: Solution) -> bool:
    return result._schedule.permutation is not None or result.shop.operations <= LISTED


def listing(result: Solution, whole: bool) -> Iterator[str]:
    """The summary, and a flow shop's order or each machine's jobs with their times, if those are few or `whole`."""
    shop, schedule, jobs = result.shop, result._schedule, labels(result.shop.job_names, result.shop.jobs, "")
    if schedule.permutation is not None:
        parts = schedule.by_factory(schedule.permutation, core(shop).factories)
        orders = [(", " if shop.job_names else " ").join(jobs[job] for job in part) or "no job" for part in parts]
        titles = ["order"] if len(parts) == 1 else labels(None, len(parts), "factory ")
        yield aligned([*result._summary(), *zip(titles, orders)])
        return
    yield aligned(result._summary())
    if whole or is_short(result):
        machines, job = labels(shop.machine_names, shop.machines, "M"), core(shop).jobs_and_steps()[0]
        lines: list[list[str]] = [[] for _ in machines]
        starts, ends = (moments(shop, times) for times in (schedule.start, schedule.end))
        steps = [f": {name}" for name in core(shop).operation_names() or ()] or [""] * shop.operations
        held, resources = schedule.held(), core(shop).resource_names()
        for i in np.argsort(schedule.ranks):
            span = (
                f"{starts[i]} to {ends[i].removeprefix(starts[i][:11])}"
                if core(shop).clock.begin
                else f"{starts[i]}-{ends[i]}"
            )
            crew = ", with " * bool(held[i]) + " and ".join(resources[who] for who in held[i])
            lines[schedule.machine[i]].append(f"{jobs[job[i]]}{steps[i]} ({span}{crew})")
        yield "\n" + aligned([(machine, ", ".join(line)) for machine, line in zip(machines, lines) if line])
    if result._last_reschedule and (moves := result._last_reschedule.moves(shop, schedule, MOVES)):
        yield "\nMoved:\n" + aligned(moves)


def facts_of(shop: Shop, layout: str) -> dict[str, object]:
    """What `info` shows. The bound and the best known value are for the makespan."""
    public, ticks = known(shop, "makespan"), core(shop).ticks
    facts: dict[str, object] = {"name": shop.name, "problem": shop.problem, "layout": layout}
    facts |= {"jobs": shop.jobs, "machines": shop.machines, "operations": shop.operations}
    facts |= {"job_names": shop.job_names, "machine_names": shop.machine_names}
    facts |= {"resources": names} if (names := core(shop).resource_names()) else {}
    times = in_units(np.array([ticks.min(), ticks.max(), ticks.sum()]), core(shop).scale).tolist()
    facts["times"] = "{} to {}, {} in all".format(*map(show, times))
    facts |= core(shop).facts()
    if (origin := core(shop).provenance).columns:
        facts["columns"] = [{"header": header, "role": role} for header, role in origin.columns]
    if origin.ignored:
        facts["ignored"] = list(origin.ignored)
    if origin.guesses:
        facts["guesses"] = list(origin.guesses)
    return facts | {
        "lower_bound": in_units(core(shop).lower_bound("makespan"), core(shop).scale),
        "recognised_as": public.name + " (by its name)" * public.by_name or None,
        "best_known": public.best,
    }


def facts_text(facts: dict[str, object]) -> str:
    def text(value: object) -> object:
        if isinstance(value, list | tuple):
            return ", ".join(value[:30]) + f", and {len(value) - 30:,} more" * (len(value) > 30)
        return show(value) if isinstance(value, float) else value

    rows = [
        (key.replace("_", " "), text(value)) for key, value in facts.items() if value is not None and key not in LISTS
    ]
    rows += [("ignored", each) for each in cast(list[str], facts.get("ignored", []))]
    rows += [("guess", each) for each in cast(list[str], facts.get("guesses", []))]
    columns = [(each["header"][:60], each["role"]) for each in cast(list[dict[str, str]], facts.get("columns", []))]
    more = [("...", f"and {len(columns) - COLUMNS:,} more")] * (len(columns) > COLUMNS)
    return aligned(rows) + ("\n" + aligned([("Column", "Role"), *columns[:COLUMNS], *more]) if columns else "")


def title_of(result: Solution) -> str:
    shop, proved = result.shop, " (optimal)" if result.optimal else ""
    if core(shop).provenance.ignored:
        proved = f" ({'optimal, but it ' * result.optimal}ignores part of the file)"
    elif core(shop).provenance.guesses:
        proved = f" ({'optimal, but it ' * result.optimal}rests on a guess)"
    problem = shop.problem
    if len(problem) > 40:
        rules = [each.title for each in core(shop).in_force if each.restricts]
        problem = f"{problem.partition(',')[0]} with {', '.join(rules)}"
    value = f"{result.objective} {show(result.value)}{proved}"
    return f"{shop.name[:60] or 'Shop'}: {problem}, {shop.jobs} x {shop.machines}; {value}"
