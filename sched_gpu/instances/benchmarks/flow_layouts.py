"""The public layouts of flow shops with more than times: setups, due dates, factories and `Reldue`."""

import logging
from collections import Counter
from typing import Any

import numpy as np

from sched_gpu.files.numbers import whole_number
from sched_gpu.files.table import Row
from sched_gpu.flow.shop import FlowShop
from sched_gpu.instances.benchmarks.job_shop_layouts import Body, pair_routes
from sched_gpu.instances.benchmarks.split import Block
from sched_gpu.model.values import limits

log = logging.getLogger("sched_gpu")

RELDUE = {"release": 0, "due": None, "": None, "weight": 1}  # its columns, and what -1 stands for


def has_setups(body: Body) -> bool:
    """Whether at least a matrix follows the jobs, or half of one where its rows cannot be jobs."""
    n, m, rows = body.jobs, body.machines, body.rows
    if n < 2 or any(len(row.cells) not in (m, 2 * m) for row in rows[:n]):
        return False
    return sum(len(row.cells) == n for row in rows[n:]) >= (n if n in (m, 2 * m) else max(2, n // 2))


def with_setups(body: Body, name: str) -> FlowShop:
    """A row for each job, of times or of machines and times. Then, for each machine, a row from each job to each."""
    n, m, (jobs, rest) = body.jobs, body.machines, (body.rows[: body.jobs], body.rows[body.jobs :])
    limits.at_most(m * n * n, limits.SETUPS, "setup times")
    if len(jobs[0].cells) == 2 * m:
        routes = pair_routes(body._replace(rows=jobs), ragged=False).routes
        if any([k for step in route for k in step] != list(range(m)) for route in routes):
            raise body.fault(jobs[0].line, "setups follow, but the jobs do not all visit the machines in order")
        times = np.array([[time for step in route for time in step.values()] for route in routes])
    else:
        body.require_shape(jobs, n, m, "job")
        times = body.array(jobs).reshape(n, m)
    wanted = f"numbers are left over after the jobs; setups need {n} rows of {n} times for each of {m} machines"
    for row in rest:
        if len(row.cells) != n:
            raise body.fault(row.line, f"{wanted}, and this row has {len(row.cells)}")
    if len(rest) != m * n:
        raise body.fault(body.rows[-1].line, f"{wanted}, and there are {len(rest):,} rows")
    return FlowShop(times, setups=body.array(rest).reshape(m, n, n), name=name)


def has_due_dates(body: Body, block: Block) -> bool:
    """Whether a row of due dates precedes the times.

    In a square shop it may be damage, so it must not look like times.
    """
    n, m, (first, *rows) = body.jobs, body.machines, body.rows
    if n < 2 or len(block.counts) != 2 or len(first.cells) != n or not rows:
        return False
    if n != m:
        return 2 * sum(len(row.cells) == m for row in rows) > n and len(rows) >= n
    dates, times = ([whole_number(cell) or 0 for row in part for cell in row.cells] for part in ([first], rows))
    return len(rows) == n and sum(dates) / n > max(times)


def with_due_dates(body: Body, name: str) -> FlowShop:
    """A row of due dates, and then a row of times for each job."""
    first, *rows = body.rows
    if len(first.cells) != body.jobs:
        raise body.fault(
            first.line, f"expected a due date for each of {body.jobs:,} jobs, not {len(first.cells)} values"
        )
    body.require_shape(rows, body.jobs, body.machines, "job")
    due, times = np.split(body.array(body.rows), [body.jobs])
    return FlowShop(times.reshape(body.jobs, body.machines), due=due, name=name)


def has_factories(body: Body, block: Block) -> bool:
    """Whether a line with one small number precedes a whole flow shop. A larger one may be a seed or a bound."""
    n, m, (first, *rows) = body.jobs, body.machines, body.rows
    if len(block.counts) != 2 or len(first.cells) != 1 or not 1 <= (whole_number(first.cells[0]) or 0) <= n:
        return False
    widths = Counter(len(row.cells) for row in rows).most_common(1)
    if not widths or (width := widths[0][0]) == 1:
        return False
    return width == 2 * m and width != n or (len(rows), width) in ((n, 2 * m), (n, m), (m, n))


def factories_in(body: Body) -> int:
    first = body.rows[0]
    count = whole_number(first.cells[0]) if len(first.cells) == 1 else None
    if count is None or not 1 <= count <= limits.FACTORIES:
        shown = " ".join(first.cells[:8])
        raise body.fault(first.line, f"expected the number of factories, from 1 to {limits.FACTORIES:,}, not {shown!r}")
    return count


def of_each_job(body: Body, rows: list[Row], jobs: int, what: str) -> np.ndarray:
    """A section with a number for each job, on one line or on several."""
    if (count := sum(len(row.cells) for row in rows)) != jobs:
        raise body.fault(
            (rows or body.rows)[-1].line, f"the section {what!r} needs {jobs:,} values, one for each job, not {count:,}"
        )
    return body.array(rows)


def reldue_of(body: Body, rows: list[Row], jobs: int) -> dict[str, Any]:
    """A row for each job: its release time, its due date, a third number and its weight. -1 stands for none."""
    if len(rows) != jobs:
        raise body.fault(
            (rows or body.rows)[-1].line, f"Reldue needs a row for each of {jobs:,} jobs, not {len(rows):,}"
        )
    body.require_shape(rows, jobs, len(RELDUE), "Reldue's job")
    values = body.times(rows, lambda row: [k for k, cell in enumerate(row.cells) if cell != "-1"])
    found = {name: [values.get(row.cells[k], none) for row in rows] for k, (name, none) in enumerate(RELDUE.items())}
    if any(each is not None for each in found.pop("")):
        log.warning("The third column of the Reldue section is not used.")
    return found
