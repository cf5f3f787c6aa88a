"""The benchmark layouts, which begin with the numbers of jobs and machines. The rows' lengths tell them apart."""

import logging
from collections import Counter
from collections.abc import Callable

import numpy as np

from sched_gpu.files.table import Row, Table
from sched_gpu.flexible.shop import FlexibleShop
from sched_gpu.flow.shop import FlowShop
from sched_gpu.instances.benchmarks import flow_layouts
from sched_gpu.instances.benchmarks.batch_layout import has_batches, shop_with_batches
from sched_gpu.instances.benchmarks.job_shop_layouts import (
    Body,
    dense_routes,
    fjs_routes,
    has_end_marks,
    is_dense,
    pair_routes,
    sectioned_routes,
    without_end_marks,
)
from sched_gpu.instances.benchmarks.plant_layouts import (
    flexible,
    graph_shop,
    hybrid_shop,
    is_graph,
    is_hybrid,
    is_parallel,
    parallel_machines,
    with_trailing_setups,
)
from sched_gpu.instances.benchmarks.split import Block, size_of
from sched_gpu.instances.benchmarks.workers_layout import options_with_workers, shop_with_workers
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop, core, note_guesses

log = logging.getLogger("sched_gpu")

LAYOUTS = (
    "machine-rows", "job-rows", "pairs", "jsp", "fjs", "hybrid", "graph", "setups", "due-dates", "parallel",
    "distributed", "workers", "batches", "dense",
)  # fmt: skip


def read_block(
    table: Table, block: Block, name: str, layout: str | None, transpose: bool, suffix: str
) -> tuple[Shop, str]:
    """The file's `suffix` only breaks a tie."""
    body = Body(table, block.rows, *size_of(table, block))
    if not block.rows:
        raise table.fault(block.line, None, "no times follow this header; the file may be cut off")
    is_named = layout is not None
    shop, layout = _shop_in(body, block, name, layout, transpose, suffix)
    note_guesses(shop, () if is_named else _guesses(body, block, layout))
    if rows := block.sections.get("transport"):
        body.require_shape(rows, shop.machines, shop.machines, "machine")
        if not core(shop).takes("transport"):
            raise body.fault(rows[0].line, "transport times are for job shops, and this is a flow shop")
        shop = shop.replace(transport=body.array(rows).reshape(shop.machines, -1))
    for field in ("release", "due", "weight"):
        if field in block.sections:
            shop = shop.replace(**{field: flow_layouts.of_each_job(body, block.sections[field], shop.jobs, field)})
    if "reldue" in block.sections:
        shop = shop.replace(**flow_layouts.reldue_of(body, block.sections["reldue"], shop.jobs))
    return shop, layout


def _guesses(body: Body, block: Block, layout: str) -> list[str]:
    """What only the shape of the numbers suggests. Taillard's longer header shows that a row is a machine."""
    line, is_square = body.rows[0].line, body.jobs == body.machines > 1
    if layout == "machine-rows" and is_square and len(block.counts) == 2:
        return ["a square matrix is read with a row for each machine. For job rows, give --format job-rows"]
    if layout == "due-dates" and is_square:
        return [f"line {line} was read as the jobs' due dates, and the rows below it as jobs"]
    if layout == "hybrid" and block.lines == 1:
        return [f"read as a hybrid flow shop: line {line} has each stage's number of machines"]
    return []


def _shop_in(body: Body, block: Block, name: str, layout: str | None, transpose: bool, suffix: str) -> tuple[Shop, str]:
    if "machines" in block.sections:
        return flexible(sectioned_routes(body, block.sections["machines"]), body.machines, name), "jsp"
    if layout == "batches" or layout is None and has_batches(block):
        return shop_with_batches(body, block, name), "batches"
    if layout in (None, "jsp") and has_end_marks(body):
        return flexible(pair_routes(without_end_marks(body), ragged=True), body.machines, name), "jsp"
    if layout == "alternatives":
        return _unrelated_machines(body, name, transpose), layout
    if layout == "dense" or layout is None and is_dense(body, block):
        return flexible(dense_routes(body), body.machines, name), "dense"
    if layout == "parallel" or layout is None and is_parallel(body, block):
        return parallel_machines(body, name), "parallel"
    if layout == "distributed" or layout is None and flow_layouts.has_factories(body, block):
        return _distributed(body, block, name, transpose, announced=layout is None), "distributed"
    if layout in (None, "jsp") and (halves := _times_and_machines(body)):
        return flexible(sectioned_routes(body._replace(rows=halves[0]), halves[1]), body.machines, name), "jsp"
    named, layout = layout is not None, layout or _layout(body, block, suffix)
    if layout == "fjs":
        found = fjs_routes(body)
        return with_trailing_setups(body, found, name) if found.rest else flexible(found, body.machines, name), layout
    if layout == "workers":
        return shop_with_workers(body, block, name), layout
    if layout == "graph":
        return graph_shop(body, block, name), layout
    if layout == "hybrid":
        if not named and block.lines > 1:
            log.warning("Read as a hybrid flow shop: line %d has each stage's number of machines.", body.rows[0].line)
        return hybrid_shop(body, name), layout
    if layout in ("setups", "due-dates"):
        if transpose:
            raise InputError(f"a file with {layout.replace('-', ' ')} cannot be transposed")
        return (flow_layouts.with_setups if layout == "setups" else flow_layouts.with_due_dates)(body, name), layout
    first: int | None
    if layout in ("pairs", "jsp"):
        routes, first, _ = numbered = pair_routes(body, ragged=named)
        in_line = all([k for step in route for k in step] == list(range(body.machines)) for route in routes)
        if layout == "pairs" and named and not in_line:
            raise InputError("the jobs do not all visit the machines in order; --format jsp reads a job shop")
        if not in_line or layout == "jsp" and named:
            return flexible(numbered, body.machines, name), "jsp"
        times, layout = np.array([[time for step in route for time in step.values()] for route in routes]), "pairs"
    else:
        times, first = _matrix(body, layout, rewrap=named), None
        if not named and not transpose and body.machines > body.jobs:
            log.warning("Read %d jobs on %d machines. If it is the reverse, give --transpose.", *times.shape)
    shop = FlowShop(times.T if transpose else times, name=name)
    core(shop).machines_from = None if transpose else first
    return shop, layout


def _unrelated_machines(body: Body, name: str, transpose: bool) -> Shop:
    """A matrix in which each job takes one of the machines."""
    by_machine = transpose or len(body.rows) == body.machines != body.jobs
    times = _matrix(body, "machine-rows" if by_machine else "job-rows", rewrap=True)
    return FlexibleShop([[dict(enumerate(row))] for row in times.tolist()], body.machines, name=name)


def _distributed(body: Body, block: Block, name: str, transpose: bool, announced: bool) -> Shop:
    """Naderi and Ruiz's layout: a line with the number of factories, and then a flow shop in any of its layouts."""
    first, *rest = body.rows
    factories = flow_layouts.factories_in(body)
    if not rest:
        raise body.fault(first.line, "no times follow the number of factories; the file may be cut off")
    shop, _ = _shop_in(body._replace(rows=rest), block, name, None, transpose, "")
    if not core(shop).sequenced:
        raise body.fault(first.line, "this is a number of factories, but the jobs do not visit the machines in order")
    if announced:
        log.info("Line %d was read as the number of factories.", first.line)
    return shop.replace(factories=factories)


def _times_and_machines(body: Body) -> list[list[Row]] | None:
    """Taillard's two sections without their captions: in one, each row is an order of the machines."""
    n, m = body.jobs, body.machines
    if len(body.rows) != 2 * n or m < 2 or n == 1 and m == 2 or any(len(row.cells) != m for row in body.rows):
        return None
    orders = [{str(k + first) for k in range(m)} for first in (0, 1)]
    halves = [body.rows[:n], body.rows[n:]]
    able = [at for at in (0, 1) if any(all(set(row.cells) == order for row in halves[at]) for order in orders)]
    return [halves[1 - able[0]], halves[able[0]]] if len(able) == 1 else None


def _layout(body: Body, block: Block, suffix: str) -> str:
    """The layout that fits; failing that, the nearest, whose reader will say what is wrong."""
    n, m, rows, counts = body.jobs, body.machines, body.rows, len(block.counts)
    if not m:
        return "graph"
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    even = all(len(row.cells) == width for row in rows)
    matrix = {(n, m): "job-rows", (m, n): "machine-rows"}.get((len(rows), width)) if even else None
    if matrix and counts != 3:
        if n == m > 1 and counts > 2:
            log.warning("A square matrix is read with a row for each machine. For job rows, give --format job-rows.")
        return matrix
    fjs = _reads(_whole_fjs, body)
    if counts == 3 and not fjs and _has_workers(body, block):
        return "workers"
    if counts == 3 and not fjs and is_graph(body):
        return "graph"
    if not fjs and is_hybrid(body, block):
        return "hybrid"
    if not fjs and counts != 3 and flow_layouts.has_setups(body):
        return "setups"
    if not fjs and flow_layouts.has_due_dates(body, block):
        return "due-dates"
    paired = (counts != 3 or not fjs) and _reads(lambda each: pair_routes(each, ragged=fjs), body)
    if fjs and paired and suffix in (".fjs", ".jsp"):
        return suffix[1:]
    if fjs and paired and not (even and width == 2 * m):
        raise InputError("the rows fit both a flexible and a classic job shop; give --format fjs or --format jsp")
    if paired or fjs or matrix:
        return "jsp" if paired else "fjs" if fjs or not matrix else matrix
    if counts == 3 or sum(_reads(_whole_fjs, body._replace(rows=[row], jobs=1)) for row in rows[:3]) >= min(2, n):
        return "fjs"
    if sum(len(row.cells) for row in rows) == n * m and not even:
        raise InputError("the times are wrapped over the lines; give --format machine-rows or --format job-rows")
    if width in (n, m):
        return (
            "machine-rows" if width == n and (width != 2 * m or len(rows) <= m) else "job-rows" if width == m else "jsp"
        )
    return "machine-rows" if len(rows) == m != n else "jsp" if width > m and width % 2 == 0 else "job-rows"


def _has_workers(body: Body, block: Block) -> bool:
    """Whether the rows list workers. A file that is damaged or cut off counts if most of its first rows do."""

    def lists_workers(part: Body) -> bool:
        return _reads(lambda each: options_with_workers(each, block), part)

    jobs = [body._replace(rows=[row], jobs=1) for row in body.rows[:3]]
    own = [job for job in jobs if len(job.rows[0].cells) > 6 and lists_workers(job) and not _reads(_whole_fjs, job)]
    return 2 * len(own) > len(jobs) or lists_workers(body)


def _whole_fjs(body: Body) -> None:
    """Whether the rows are a whole .fjs instance, followed by nothing or by as many rows as its setups would have."""
    routes, _, rest = fjs_routes(body)
    operations = sum(map(len, routes))
    if rest and (len(rest), len(rest[0].cells)) != (body.machines * operations, operations):
        raise InputError("numbers are left over")


def _reads(reader: Callable[[Body], object], body: Body) -> bool:
    try:
        reader(body)
    except InputError:
        return False
    return True


def _matrix(body: Body, layout: str, rewrap: bool) -> np.ndarray:
    by_machine = layout == "machine-rows"
    count, width = (body.machines, body.jobs) if by_machine else (body.jobs, body.machines)
    if not rewrap or sum(len(row.cells) for row in body.rows) != count * width:
        body.require_shape(body.rows, count, width, "machine" if by_machine else "job")
    times = body.array(body.rows).reshape(count, width)
    return times.T if by_machine else times
