"""The public layouts with more than routes: hybrid flow shops, parallel machines, .fjs with setups, and graphs."""

import logging
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from sched_gpu.files.numbers import whole_number
from sched_gpu.files.table import Row
from sched_gpu.flexible.shop import FlexibleShop
from sched_gpu.instances.benchmarks.job_shop_layouts import Body, Numbered, Option, numbered
from sched_gpu.instances.benchmarks.split import Block
from sched_gpu.model.shop import core
from sched_gpu.model.values import limits

log = logging.getLogger("sched_gpu")

FEW = 10  # machines in a stage, which hardly are times


def flexible(found: Numbered, machines: int, name: str, **more: Any) -> FlexibleShop:
    shop = FlexibleShop(found.routes, machines, name=name, **more)
    core(shop).machines_from = found.first
    return shop


def is_hybrid(body: Body, block: Block) -> bool:
    """A row more than there are jobs is a flow shop's damage, unless the header or its small numbers say otherwise."""
    rows = body.rows
    if len(rows) != body.jobs + 1 or len(block.counts) != 2 or any(len(row.cells) != body.machines for row in rows):
        return False
    counts = [whole_number(cell) or 0 for cell in rows[0].cells]
    longest = max((whole_number(cell) or 0 for row in rows[1:] for cell in row.cells), default=0)
    if block.lines > 1 and min(counts) >= 1 and 1 < max(counts) <= max(FEW, body.jobs // 2):
        return True
    if min(counts) < 1 or max(counts) > max(FEW, body.jobs // 2):
        return False
    if max(counts) > FEW or longest < 5 * max(counts):
        cause = f"numbers are left over after the header's {body.jobs:,} jobs"
        raise body.fault(
            rows[-1].line, f"{cause}; if line {rows[0].line} counts each stage's machines, give --format hybrid"
        )
    return True


def hybrid_shop(body: Body, name: str) -> FlexibleShop:
    """A row with the machines of each stage, and then a row of times for each job."""
    first, *rows = body.rows
    if len(first.cells) != body.machines:
        raise body.fault(
            first.line,
            f"expected the number of machines for each of {body.machines} stages, not {len(first.cells)} values",
        )
    counts = [_number(body, first, k, 1, limits.MACHINES, "a number of machines") for k in range(body.machines)]
    body.require_shape(rows, body.jobs, body.machines, "job")
    values = body.times(rows, lambda row: range(body.machines))
    return FlexibleShop([[values[cell] for cell in row.cells] for row in rows], counts=counts, name=name)


def is_parallel(body: Body, block: Block) -> bool:
    """Whether the header counts one stage, whose number of machines follows alone on the next line."""
    counts, first = [whole_number(cell) for cell in block.counts], [whole_number(cell) for cell in body.rows[0].cells]
    paired = len(body.rows) > 1 and len(body.rows[1].cells) == 2 * body.machines
    return counts[2:] == [1] and first == [body.machines] and paired


def parallel_machines(body: Body, name: str) -> FlexibleShop:
    """Vallada and Ruiz's layout: a line with one number, and a row of machines and times for each job.

    Then each machine has a matrix of setups from each job to each.
    """
    n, m, rows = body.jobs, body.machines, body.rows[len(body.rows[0].cells) == 1 :]
    limits.at_most(m * n * n, limits.SETUPS, "setup times")
    body.require_shape(rows[:n], n, 2 * m, "job")
    wanted = f"setups need {n} rows of {n} times for each of {m} machines"
    for row in rows[n:]:
        if len(row.cells) != n:
            raise body.fault(row.line, f"{wanted}, and this row has {len(row.cells)}")
    if len(rows) != n + m * n:
        raise body.fault(rows[-1].line, f"{wanted}, and there are {len(rows) - n:,} rows")
    jobs = [[[Option(line, *pair) for pair in zip(cells[::2], cells[1::2])]] for line, cells in rows[:n]]
    return flexible(numbered(body, jobs), m, name, setups=body.array(rows[n:]).reshape(m, n, n))


def with_trailing_setups(body: Body, found: Numbered, name: str) -> FlexibleShop:
    """Behind the jobs of a .fjs file, each machine has a matrix from each operation to each."""
    steps, rows = np.array([len(route) for route in found.routes]), list(found.rest)
    count = int(steps.sum())
    if (
        len(rows) < 2
        or sum(len(row.cells) == len(rows[-1].cells) for row in rows) < len(rows) - 1
        and len(rows[0].cells) != count
    ):
        raise body.fault(rows[0].line, f"numbers are left over after the header's {body.jobs:,} jobs")
    wanted = f"setup times need {count} x {count} values, by operation, for each of {body.machines} machines"
    for row in rows:
        if len(row.cells) != count:
            raise body.fault(
                row.line, f"numbers are left over after the jobs; {wanted}, and this row has {len(row.cells)}"
            )
    if len(rows) != count * body.machines:
        raise body.fault(rows[-1].line, f"{wanted}, and there are {len(rows):,} rows")
    setups = body.array(rows).reshape(-1, count, count)
    families = np.split(np.arange(count), steps.cumsum()[:-1])
    return flexible(found, body.machines, name, families=count, job_families=families, setups=setups)


def is_graph(body: Body) -> bool:
    """Whether the rows are a precedence graph, in whose header the second number counts the arcs."""
    arcs = body.rows[: body.machines]
    return len(body.rows) == body.jobs + body.machines and all(len(row.cells) in (2, 3) for row in arcs)


def graph_shop(body: Body, block: Block, name: str) -> FlexibleShop:
    """Counts of operations, arcs and machines; a row for each arc; then a row of options for each operation.

    Each chain without a fork becomes a job, and the arcs between chains become `after`. Operations keep their numbers
    as names. An arc's third value, where there is one, only says which product it belongs to.
    """
    machines = _number(body, Row(block.line, [*block.counts, ""]), 2, 1, limits.MACHINES, "the number of machines")
    count, arcs, rows = body.jobs, body.rows[: body.machines], body.rows[body.machines :]
    body.require_rows(rows, count, "operation")
    for row in arcs:
        if len(row.cells) not in (2, 3):
            raise body.fault(row.line, f"expected an arc, as two operations, not {len(row.cells)} values")
    base = _first_operation(arcs, count)
    lines = {
        tuple(_number(body, row, k, base, count - 1 + base, "an operation") - base for k in (0, 1)): row.line
        for row in arcs
    }
    before: dict[int, list[int]] = {operation: [] for operation in range(count)}
    for first, second in lines:
        before[second].append(first)
    try:
        order = list(TopologicalSorter(before).static_order())
    except CycleError as error:
        cycle = " -> ".join(str(operation + base) for operation in error.args[1][:20])
        raise body.fault(lines[tuple(error.args[1][:2])], f"the arcs form a cycle: {cycle}") from None

    successors, head_of, chains = Counter(first for first, _ in lines), dict[int, int](), dict[int, list[int]]()
    for operation in order:
        goes_on = len(before[operation]) == 1 and successors[before[operation][0]] == 1
        head_of[operation] = head = head_of[before[operation][0]] if goes_on else operation
        chains.setdefault(head, []).append(operation)
    job_of = {head: job for job, head in enumerate(sorted(chains))}
    found = numbered(
        body._replace(machines=machines), [[_options(body, rows[each]) for each in chains[head]] for head in job_of]
    )
    after = [[job_of[head_of[other]] for other in before[head]] for head in job_of]
    names = [[each + base for each in chains[head]] for head in job_of]
    return flexible(found, machines, name, after=after, operation_names=names)


def _first_operation(arcs: list[Row], count: int) -> int:
    """The number of the first operation. It is 0, as published, unless only a count from 1 fits."""
    numbers = {whole_number(cell) for row in arcs for cell in row.cells[:2]}
    if numbers and not numbers & {0, count}:
        log.warning("The arcs' operations were counted from 0.")
    return int(count in numbers and 0 not in numbers)


def _options(body: Body, row: Row) -> list[Option]:
    count = _number(body, row, 0, 1, limits.MACHINES, "the operation's number of machines")
    if len(row.cells) != 1 + 2 * count:
        raise body.fault(row.line, f"expected {count} pairs of machine and time, not {len(row.cells) - 1} values")
    return [Option(row.line, *pair) for pair in zip(row.cells[1::2], row.cells[2::2])]


def _number(body: Body, row: Row, column: int, least: int, most: int, what: str) -> int:
    number = whole_number(row.cells[column])
    if number is None or not least <= number <= most:
        raise body.table.fault(
            row.line, column, f"expected {what}, from {least} to {most:,}, not {row.cells[column][:40]!r}"
        )
    return number
