"""Names a plan's bottlenecks, and gives the load of each machine and resource by day."""

from typing import Any

import numpy as np

from sched_gpu.flexible.constraints.resources.checker_rule import groups, paused_before
from sched_gpu.model.values.names import counted
from sched_gpu.planning.answers import Answer, Times, table_of
from sched_gpu.planning.explaining.circumstances import Circumstances
from sched_gpu.results import lateness
from sched_gpu.results.load import Load, days_of, less, loads_of

MOST, NEAR = 3, 0.75  # So many machines are named at most, and so many resources, if their load is near the highest.
DAYS, ROWS = 14, 100  # The text has at most so many.


def bottlenecks(known: Circumstances) -> Answer:
    """The *load* is the share of the open time that goes to work and setups."""
    plan, times = known.plan, Times(known.plan.shop)
    loads, days, queues = loads_of(plan, known.activity), days_of(plan)[0], _queues(known)
    shares = np.array([(each.work + each.setup).sum() / max(1, each.open.sum()) for each in loads])
    named = []
    for own in (np.flatnonzero([each.is_a_resource == kind for each in loads]) for kind in (False, True)):
        ranked = own[np.lexsort((-queues[own], -shares[own]))][:MOST]
        named += [k for k in ranked.tolist() if shares[k] >= NEAR * shares.max() and shares[k]]
    named.sort(key=lambda k: -shares[k])

    def totals(k: int) -> dict[str, Any]:
        kind = "resource" if loads[k].is_a_resource else "machine"
        return {
            "name": loads[k].name,
            "kind": kind,
            **_figures(loads[k], slice(None), times),
            "queue": times.number(queues[k]),
        }

    found = Answer(
        **times.fields(makespan=known.shop.makespan(known.schedule)),
        bottlenecks=list(map(totals, named)),
        load=[
            totals(k) | {"days": [{"day": str(day), **_figures(each, at, times)} for at, day in enumerate(days)]}
            for k, each in enumerate(loads)
        ],
    )
    rows = [
        (
            f"  {loads[k].name}",
            f"busy for {shares[k]:.0%} of its open time; jobs wait {times.length(queues[k])} for it in all",
        )
        for k in named
    ]
    late = "".join(f"Late: {text}.\n" for _, text in lateness.summary(plan.shop, known.schedule, "tardiness"))
    found.text = f"The plan ends at {times.moment(known.shop.makespan(known.schedule))}.\n{late}\n"
    found.text += f"Bottlenecks:\n{table_of(rows, left=2)}\n" if rows else ""
    found.text += _by_day(known, loads, shares, days, times)
    return found


def _figures(load: Load, days: Any, times: Times) -> dict[str, float]:
    open_, work, setup = (each[days].sum() for each in (load.open, load.work, load.setup))
    found = {"open": times.number(open_), "work": times.number(work), "setup": times.number(setup)}
    return found | {"load": round(float((work + setup) / open_), 4) if open_ else 0}


def _queues(known: Circumstances) -> np.ndarray:
    """For each machine and resource, how long its operations wait while it is busy, once their jobs are there."""
    arrival = np.roll(known.passed_on + known.wait, 1) * (known.step > 0) + known.transport
    for i in (
        np.flatnonzero(known.step == 0).tolist() if known.shop.takes("after") and known.shop.constraint("after") else ()
    ):
        arrival[i] = max((known.end[part] + known.wait[part] for part in known.parts_of(i)), default=0)
    arrival, activity = np.minimum(np.maximum(arrival, known.release), known.start), known.activity
    found = np.zeros(len(activity.closed), np.int64)

    def add(owner: int, busy: np.ndarray, own: np.ndarray) -> None:
        found[owner] += (paused_before(busy, known.start[own]) - paused_before(busy, arrival[own])).sum()

    for own in groups(known.lane):
        for by_machine in (activity.working, activity.setups):
            add(known.lane[own[0]], by_machine[known.lane[own[0]]], own)
    for who in np.unique(activity.holds[:, 1]).tolist():
        busy = less(known.all_taken(who), activity.closed[activity.lanes + who])
        add(activity.lanes + who, busy, np.unique(known.holds_of(who)[:, 0]))
    return found


def _by_day(known: Circumstances, loads: list[Load], shares: np.ndarray, days: np.ndarray, times: Times) -> str:
    """The days are those from the plan's last reschedule on."""
    first = int(np.searchsorted(days_of(known.plan)[1], known.replanned_at, "right")) - 1
    shown = range(len(days))[max(0, min(first, len(days) - 1)) :][:DAYS]
    rows = [("", "work", "setups", "load", *(f"{days[at].item():%a %d}" for at in shown))]
    for k in sorted(
        np.argsort(-shares, kind="stable")[:ROWS].tolist(), key=lambda k: (loads[k].is_a_resource, -shares[k])
    ):
        own = loads[k]
        daily = (f"{(own.work[at] + own.setup[at]) / own.open[at]:.0%}" if own.open[at] else "-" for at in shown)
        rows.append((own.name, times.length(own.work.sum()), times.length(own.setup.sum()), f"{shares[k]:.0%}", *daily))
    more = [
        counted(n, noun)
        for n, noun in ((len(loads) - ROWS, "further row"), (len(days) - len(shown), "further day"))
        if n > 0
    ]
    return f"Load, as a share of the open time:\n{table_of(rows)}" + f"--json has {' and '.join(more)}.\n" * bool(more)
