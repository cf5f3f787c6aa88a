"""The previous plan that a result keeps to: its rows in the summary, and its field in the result file."""

from typing import Any

import numpy as np

from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.names import counted, some_of
from sched_gpu.model.values.units import in_units, show

NAMED = 8


def summary(shop: Shop, schedule: Schedule) -> list[tuple[str, str]]:
    """A reschedule has rows of its own."""
    if not (previous := core(shop).previous) or previous.news is None:
        return []
    rows = [(title, some_of(items, NAMED) or "nothing") for title, items in previous.news._asdict().items()]
    moved, unit = previous.moved(schedule, core(shop).scale), core(shop).known_clock.unit
    text = f"{int(moved.sum()):,} of {counted(int(previous.counts.sum()), 'operation')}"
    text += f" by more than {show(float(previous.tolerance))} {unit or ''}".rstrip() * bool(previous.tolerance)
    elsewhere = int((moved & (schedule.lane != previous.machine)).sum())
    return [*rows, ("moved", text + f"; {elsewhere:,} of them to another machine" * bool(elsewhere))]


def as_json(shop: Shop) -> dict[str, Any]:
    previous = core(shop).previous
    assert previous is not None
    job, step = core(shop).jobs_and_steps()
    columns = job + 1, step + 1, np.where(previous.machine < 0, None, previous.machine + 1)  # type: ignore[call-overload]
    rows = zip(*(each[previous.counts].tolist() for each in (*columns, in_units(previous.start, core(shop).scale))))
    tolerance = previous.tolerance if isinstance(previous.tolerance, int) else float(previous.tolerance)
    places = [dict(zip(("job", "operation", "machine", "start"), row)) for row in rows]
    return {"tolerance": tolerance, **({} if previous.news is None else previous.news._asdict()), "operations": places}
