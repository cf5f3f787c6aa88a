"""The public functions `evaluate`, `schedules` and `best_insertions`, which rate rows and leave them as they are."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.flow.shop import FlowShop
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop, core
from sched_gpu.objectives.catalogue import OBJECTIVES, objective_called
from sched_gpu.objectives.sums import Sum
from sched_gpu.search.rows.operators import Batch
from sched_gpu.solving.array_input import device_of
from sched_gpu.solving.blocks import arguments
from sched_gpu.solving.blocks.workbench import Workbench, too_little_memory, workbench

HELD_BACK = "earliness-tardiness"  # This objective has a timetable of its own, and all others share the earliest.


def evaluate(
    shop: Shop,
    permutations: Any,
    backend: str = "auto",
    threads: int | None = None,
    *,
    objective: str | Sequence[str] = "makespan",
    fill_gaps: bool = False,
    lengths: Any = None,
    times: Any = None,
    device: int | None = None,
) -> Array:
    """Compute the objective values of many schedules at once.

    Args:
        shop: A FlowShop or a FlexibleShop.
        permutations: For a flow shop of n jobs, an array of shape (P, n) with a permutation in each row. With F
            factories a row has F - 1 further items, from n up, which separate the factories. For a flexible
            shop of N operations, a pair `(orders, machines)` of shape (P, N) each, or both side by side in one array.
            An order lists each job once for each of its operations, and the machines follow the operations job by job.
            All count from 0. With `times`, an array of shape (S, P, ...) gives each scenario rows of its own.
        backend: "auto", "cpu" or "gpu". "auto" takes a GPU if one works.
        threads: The number of CPU threads. The default is all cores.
        objective: One of `shop.objectives`, or a list of them.
        fill_gaps: In a flexible shop, whether each operation takes the first gap that it fits. Otherwise it is appended
            to its machine.
        lengths: For each row, how many items of its order count. The rest of the row may hold anything.
        times: S scenarios of processing times in place of the shop's own, as `times[s, job, machine]` in a flow shop
            and `times[s, operation, machine]` in a flexible one. They may be any finite floats that are not negative.
            The time of an operation on a machine that cannot do it is ignored.
        device: The number of the CUDA device. The default is that of the rows, or else the current one.

    Returns:
        An array of P values, or with `times` floats of the shape (S, P). A list of objectives adds a last axis. On the
        GPU back end, rows or times on a device give a CuPy array. A row that breaks a hard rule, such as a deadline,
        has the value infinity.

    Raises:
        InputError: A row or a time is invalid, or an option is wrong. The message names its place.
        BackendError: The GPU was asked for, and cannot be used.

    Examples:
        >>> from sched_gpu import FlowShop, evaluate
        >>> shop = FlowShop([[3, 6], [5, 2], [1, 2]])
        >>> evaluate(shop, [[0, 1, 2], [2, 0, 1]]).tolist()
        [13, 12]
        >>> evaluate(shop, [[0, 1, 2]], objective=("makespan", "flowtime"), lengths=[2]).tolist()
        [[11, 20]]
        >>> evaluate(shop, [[0, 1, 2]], times=[shop.times, shop.times / 2]).tolist()
        [[13.0], [6.5]]
    """
    if device is None and (device := device_of(permutations)) is None and times is not None:
        device = device_of(times)
    if isinstance(objective, str) and lengths is None and times is None:
        bench = workbench(shop, objective, backend, device, threads)
        arguments.check_fill_gaps(shop, fill_gaps)
        compute = partial(bench.ops.evaluate_checked, fill_gaps=True) if fill_gaps else bench.ops.evaluate_checked
        return bench.run(_in_batches, bench, permutations, compute, [()])[0]
    names = arguments.objectives_in(shop, [objective] if isinstance(objective, str) else objective)
    arguments.check_fill_gaps(shop, fill_gaps)
    columns: dict[str, Array] = {}
    sums = {name: each.factors for name in names if isinstance(each := objective_called(name), Sum)}
    plain = dict.fromkeys(term for name in names for term in sums.get(name, [name]))
    for group in ([name for name in plain if name != HELD_BACK], [HELD_BACK] * (HELD_BACK in names)):
        if group:
            bench = workbench(shop, HELD_BACK if HELD_BACK in group else "makespan", backend, device, threads)
            columns |= bench.run(_measured, bench, permutations, group, bool(fill_gaps), lengths, times)
    for name, factors in sums.items():
        columns[name] = bench.run(lambda own: sum(float(own[term]) * columns[term] for term in own), factors)
    if isinstance(objective, str):
        return columns[objective]
    # NumPy hands CuPy's arrays back to CuPy.
    return bench.run(lambda: np.stack([columns[name] for name in names], axis=-1))


def _measured(
    bench: Workbench, given: Any, names: list[str], fill_gaps: bool, lengths: Any, times: Any
) -> dict[str, Array]:
    """The values of objectives that share a timetable, by name."""
    rows = arguments.rows_in(bench.shop, given, bench.backend, most_axes=2 if times is None else 3)
    shape, numbers = rows.shape[:-1], [OBJECTIVES.index(name) for name in names]
    if times is None and lengths is None and core(bench.shop).sequenced:
        # A single objective is computed for 32 rows at once, so a launch for each is faster than one for all.
        where = bench.backend.name, bench.backend.threads
        return {name: evaluate(bench.shop, rows, *where, objective=name, device=bench.backend.device) for name in names}
    if times is not None:
        times = arguments.scenarios_in(bench, times)
        if len(shape) == 2 and shape[0] != len(times):
            raise InputError(f"there are rows for {shape[0]} scenarios, and times for {len(times)}")
    if lengths is not None:
        lengths = arguments.counts_in(bench, "lengths", lengths, shape, bench.rows.items)
    individuals = bench.accepted(rows.reshape(-1, rows.shape[-1]), lengths, partial(arguments.row_named, shape=shape))
    batch = Batch(individuals, lengths, fill_gaps)
    if times is not None:
        ticks = _in_scenarios(bench, batch, shape, times, numbers)
    else:
        ticks = bench.rows.measured(batch, numbers, bench.rows.holds_back)
    ticks = bench.returned(ticks, rows, times)
    return {name: bench.in_units(ticks[..., k], core(bench.shop).divisor(name)) for k, name in enumerate(names)}


def _in_scenarios(bench: Workbench, batch: Batch, shape: tuple[int, ...], times: Array, objectives: list[int]) -> Array:
    """Measure as many scenarios at a time as fit the back end's memory."""
    count, parts = shape[-1], [bench.xp.zeros((0, shape[-1], len(objectives)))]
    size = max(1, bench.backend.memory // (16 * (times[:1].size + count * (1 + len(objectives))) or 1))
    for first in range(0, len(times), size):
        ticks, own = arguments.ticks_of(bench, times[first : first + size], first), batch
        if len(shape) == 2:
            rows = slice(first * count, (first + size) * count)
            own = Batch(
                batch.individuals[rows], None if batch.lengths is None else batch.lengths[rows], batch.fill_gaps
            )
        empty = bench.xp.zeros((len(ticks), 0, len(objectives)))
        parts.append(bench.rows.in_scenarios(own, count, ticks, objectives) if count else empty)
    return parts[1] if len(parts) == 2 else bench.xp.concatenate(parts)


def schedules(
    shop: Shop,
    rows: Any,
    fill_gaps: bool = False,
    *,
    objective: str = "makespan",
    backend: str = "auto",
    device: int | None = None,
    threads: int | None = None,
) -> tuple[Array, Array]:
    """Compute when every operation starts and ends, in many schedules at once.

    Args:
        shop: A FlowShop or a FlexibleShop.
        rows: An array with a row for each schedule, as `evaluate` takes it.
        fill_gaps: In a flexible shop, whether each operation takes the first gap that it fits.
        objective: One of `shop.objectives`. Under "earliness-tardiness" early jobs are held back, and under any other
            every operation starts as early as it can.
        backend: "auto", "cpu" or "gpu".
        device: The number of the CUDA device. The default is that of the rows, or else the current one.
        threads: The number of CPU threads. The default is all cores.

    Returns:
        `starts[row, operation]` and `ends[row, operation]`, with the operations job by job. They stay on the device if
        the rows were there. They are infinite for a row that breaks a hard rule, such as a deadline.

    Raises:
        InputError: A row is invalid, or an option is wrong. The message names the row.
        BackendError: The GPU was asked for, and cannot be used.

    Examples:
        >>> from sched_gpu import FlowShop, schedules
        >>> starts, ends = schedules(FlowShop([[3, 6], [5, 2]]), [[1, 0]])
        >>> starts.tolist(), ends.tolist()
        ([[5, 8, 0, 5]], [[8, 14, 5, 7]])
    """
    bench = workbench(shop, objective, backend, device_of(rows) if device is None else device, threads)
    arguments.check_fill_gaps(shop, fill_gaps)

    def timed(rows: Any) -> tuple[Array, Array]:
        rows, scale = arguments.rows_in(shop, rows, bench.backend), core(bench.shop).scale
        starts, ends = bench.rows.timetables(Batch(bench.accepted(rows), None, bool(fill_gaps)))
        return bench.returned(bench.in_units(starts, scale), rows), bench.returned(bench.in_units(ends, scale), rows)

    return bench.run(timed, rows)


def best_insertions(
    shop: FlowShop,
    permutations: Any,
    backend: str = "auto",
    threads: int | None = None,
    *,
    objective: str = "makespan",
    device: int | None = None,
) -> tuple[Array, Array]:
    """Find the best move of each job of each permutation to another position.

    Args:
        shop: A FlowShop.
        permutations: An array of shape (P, n), with a permutation of the jobs 0 to n - 1 in each row.
        backend: "auto", "cpu" or "gpu". "auto" takes a GPU if one works.
        threads: The number of CPU threads. The default is all cores.
        objective: One of `shop.objectives`.
        device: The number of the CUDA device. The default is that of the rows, or else the current one.

    Returns:
        Two arrays of shape (P, n), `values` and `positions`. `values[i, r]` is the objective value once the job at
        position r of row i has moved to `positions[i, r]`. Among equal values the first position wins. A shop's only
        job stays where it is.

    Raises:
        InputError: The shop is not a flow shop, a row is not a permutation, or an option is wrong.
        BackendError: The GPU was asked for, and cannot be used.

    Examples:
        >>> from sched_gpu import FlowShop, best_insertions
        >>> shop = FlowShop([[3, 6], [5, 2], [1, 2]])
        >>> values, positions = best_insertions(shop, [[0, 1, 2]])
        >>> values.tolist(), positions.tolist()
        ([[15, 13, 12]], [[2, 2, 0]])
    """
    if isinstance(shop, Shop) and not core(shop).sequenced:
        raise InputError(f"best_insertions is for flow shops, and this is a {shop.problem}")
    bench = workbench(shop, objective, backend, device_of(permutations) if device is None else device, threads)
    compute, shapes = bench.ops.best_insertions_checked, [(shop.jobs,)] * 2
    values, positions = bench.run(_in_batches, bench, permutations, compute, shapes)
    return values, positions


def _in_batches(
    bench: Workbench, given: Any, compute: Callable[[Array], tuple[Array, ...]], shapes: list[Any]
) -> list[Array]:
    """Compute on as many rows at a time as fit the back end's memory.

    `compute` gives values in ticks and any further results, which have `shapes` for each row, and then a flag for each
    row that is invalid.
    """
    backend = bench.backend
    rows = arguments.rows_in(bench.shop, given, backend)
    resident = isinstance(rows, backend.xp.ndarray)
    size, first, parts = max(1, backend.memory // (32 * rows.shape[1] + 512)), 0, []
    while first < len(rows):
        batch = rows[first : first + size]
        try:
            *found, faulty = compute(bench.on_device(batch))
            if faulty.any():
                row = first + int(faulty.argmax())
                fault = core(bench.shop).fault_in(backend.to_host(rows[row]) if resident else rows[row])
                raise InputError(f"row {row}: {fault}")
            parts.append([part if resident else backend.to_host(part) for part in found])
            first += len(batch)
        except MemoryError:
            if len(batch) == 1:
                raise too_little_memory(backend) from None
            size = len(batch) // 2
    xp = backend.xp if resident else np
    parts = parts or [[xp.zeros((0, *shape), dtype=np.int64) for shape in shapes]]
    values, *more = parts[0] if len(parts) == 1 else [xp.concatenate(list(each)) for each in zip(*parts)]
    return [bench.in_units(values), *more]
