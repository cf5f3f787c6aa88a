"""The public functions that make new rows: `random_rows`, `improve`, `rebuild` and `crossover`."""

from typing import Any

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop
from sched_gpu.model.values.validation import one_of, whole
from sched_gpu.search.rows.operators import METHODS, UNLIMITED, Batch
from sched_gpu.solving.array_input import as_array, device_of
from sched_gpu.solving.blocks.arguments import counts_in, rows_in
from sched_gpu.solving.blocks.workbench import Workbench, workbench

DRAWING, IMPROVING, REBUILDING, CROSSING = range(4)  # Each function has random streams of its own.


def random_rows(
    shop: Shop,
    count: int,
    seed: int = 1,
    *,
    objective: str = "makespan",
    backend: str = "auto",
    device: int | None = None,
    threads: int | None = None,
) -> Array:
    """Draw random schedules.

    Args:
        shop: A FlowShop or a FlexibleShop.
        count: The number of rows.
        seed: The seed of the random numbers. It gives the same rows on both back ends.
        objective: One of `shop.objectives`. The rows do not depend on it.
        backend: "auto", "cpu" or "gpu".
        device: The number of the CUDA device. The default is the current one.
        threads: The number of CPU threads. The default is all cores.

    Returns:
        An array with a row for each schedule, as `evaluate` takes it. On the GPU back end it is a CuPy array.

    Raises:
        InputError: An option is wrong.
        BackendError: The GPU was asked for, and cannot be used.

    Examples:
        >>> from sched_gpu import random_rows, read
        >>> random_rows(read("ta001"), 256).shape
        (256, 20)
    """
    bench = workbench(shop, objective, backend, device, threads)

    def drawn() -> Array:
        bench.reseed(seed, DRAWING)
        return bench.rows.rows_of(bench.rows.random(whole("count", count, 0, 2**31 - 1)))

    return bench.run(drawn)


def improve(
    shop: Shop,
    rows: Any,
    method: str = "auto",
    steps: int | None = None,
    seed: int = 1,
    *,
    objective: str = "makespan",
    backend: str = "auto",
    device: int | None = None,
    threads: int | None = None,
) -> tuple[Array, Array]:
    """Improve many schedules at once by local search. None gets worse.

    Args:
        shop: A FlowShop or a FlexibleShop.
        rows: An array with a row for each schedule, as `evaluate` takes it. It is left as it is.
        method: "insertion" or "swap" for a descent, "tabu" or "annealing". "auto" is "insertion" in a flow shop, and in
            a flexible shop the local search that `solve` uses for the objective.
        steps: The most moves of a descent or of tabu search, or the trials of annealing. By default a descent goes on
            to a local optimum, and for each item of the order tabu search makes 2 moves and annealing 100 trials.
        seed: The seed of the random numbers. It gives the same rows on both back ends.
        objective: One of `shop.objectives`.
        backend: "auto", "cpu" or "gpu".
        device: The number of the CUDA device. The default is that of the rows, or else the current one.
        threads: The number of CPU threads. The default is all cores.

    Returns:
        The new rows and their values. They stay on the device if the rows were there.

    Raises:
        InputError: A row is invalid, or an option is wrong. The message names the row.
        BackendError: The GPU was asked for, and cannot be used.

    Examples:
        >>> from sched_gpu import FlowShop, improve
        >>> rows, values = improve(FlowShop([[3, 6], [5, 2], [1, 2]]), [[1, 0, 2]])
        >>> rows.tolist(), values.tolist()
        ([[2, 0, 1]], [12])
    """
    bench = workbench(shop, objective, backend, device_of(rows) if device is None else device, threads)
    one_of("method", method, METHODS)
    steps = None if steps is None else whole("steps", steps, 0, UNLIMITED)

    def improved(rows: Any) -> tuple[Array, Array]:
        bench.reseed(seed, IMPROVING)
        rows, operators = rows_in(shop, rows, bench.backend), bench.rows
        individuals = bench.accepted(rows)
        if steps == 0 or not len(rows):
            ticks = operators.measured(Batch(individuals), [operators.objective], operators.holds_back).ravel()
        else:
            ticks = operators.improve(individuals, method, steps)
        return _rows_and_values(bench, individuals, ticks, rows)

    return bench.run(improved, rows)


def rebuild(
    shop: Shop,
    rows: Any,
    remove: Any,
    seed: int = 1,
    *,
    objective: str = "makespan",
    backend: str = "auto",
    device: int | None = None,
    threads: int | None = None,
) -> tuple[Array, Array]:
    """Remove some work from each schedule, and put it back piece by piece, each at its best place.

    The pieces are a flow shop's jobs, which may go to any factory, and a flexible shop's operations, which may go to
    any of their machines. A row may get worse.

    Args:
        shop: A FlowShop or a FlexibleShop.
        rows: An array with a row for each schedule, as `evaluate` takes it. It is left as it is.
        remove: How many random pieces to remove, as one number or one for each row. Or a mask of booleans, where
            `remove[i, r]` removes the piece at position r of row i. Those come back from left to right.
        seed: The seed of the random numbers. It gives the same rows on both back ends.
        objective: One of `shop.objectives`.
        backend: "auto", "cpu" or "gpu".
        device: The number of the CUDA device. The default is that of the rows, or else the current one.
        threads: The number of CPU threads. The default is all cores.

    Returns:
        The new rows and their values. They stay on the device if the rows were there.

    Raises:
        InputError: A row is invalid, or an option is wrong. The message names the row.
        BackendError: The GPU was asked for, and cannot be used.

    Examples:
        >>> from sched_gpu import FlowShop, rebuild
        >>> rows, values = rebuild(FlowShop([[3, 6], [5, 2], [1, 2]]), [[0, 1, 2]], [[False, False, True]])
        >>> rows.tolist(), values.tolist()
        ([[2, 0, 1]], [12])
    """
    bench = workbench(shop, objective, backend, device_of(rows) if device is None else device, threads)

    def rebuilt(rows: Any) -> tuple[Array, Array]:
        bench.reseed(seed, REBUILDING)
        rows, mask = rows_in(shop, rows, bench.backend), None
        individuals = bench.accepted(rows)
        with blamed_on("remove"):
            if (given := as_array(remove, bench.backend)).ndim == 2:
                mask = _mask_in(bench, given, individuals)
        if mask is None:
            counts = counts_in(bench, "remove", given, (len(rows),), bench.rows.removable)
        else:
            counts = mask.sum(axis=1, dtype=np.int64)
        ticks = bench.rows.rebuild(individuals, counts, mask) if len(rows) else counts
        return _rows_and_values(bench, individuals, ticks, rows)

    return bench.run(rebuilt, rows)


def _mask_in(bench: Workbench, given: Array, individuals: Array) -> Array:
    """A flag for each position. In a mask as wide as a flexible shop's rows, the second half flags operations."""
    items, xp = bench.rows.items, bench.xp
    if given.shape not in ((len(individuals), items), individuals.shape):
        raise InputError(f"a mask must have the shape {(len(individuals), items)}, not {given.shape}")
    if given.dtype.kind != "b":
        raise InputError(f"a mask must hold booleans, not {given.dtype}")
    mask = xp.asarray(given)
    if mask.shape[1] > items:
        mask = mask[:, :items] | xp.take_along_axis(mask[:, items:], individuals[:, :items], 1)
    return xp.ascontiguousarray(mask)


def crossover(
    shop: Shop,
    mothers: Any,
    fathers: Any,
    seed: int = 1,
    *,
    objective: str = "makespan",
    backend: str = "auto",
    device: int | None = None,
    threads: int | None = None,
) -> Array:
    """Make a child of each pair of parents.

    In a flow shop, the mother's items between two random cuts take the order that they have in the father. In a
    flexible shop a random half of the jobs do that (POX), and each operation takes its machine from either parent.

    Args:
        shop: A FlowShop or a FlexibleShop.
        mothers: An array with a row for each child, as `evaluate` takes it.
        fathers: Another such array.
        seed: The seed of the random numbers. It gives the same rows on both back ends.
        objective: One of `shop.objectives`. The children do not depend on it.
        backend: "auto", "cpu" or "gpu".
        device: The number of the CUDA device. The default is that of the rows, or else the current one.
        threads: The number of CPU threads. The default is all cores.

    Returns:
        The children's rows. They stay on the device if any parents were there.

    Raises:
        InputError: A row is invalid, or an option is wrong. The message names the row.
        BackendError: The GPU was asked for, and cannot be used.

    Examples:
        >>> from sched_gpu import crossover, random_rows, read
        >>> shop = read("ta001")
        >>> crossover(shop, random_rows(shop, 8, seed=1), random_rows(shop, 8, seed=2)).shape
        (8, 20)
    """
    device = next((each for each in (device, device_of(mothers), device_of(fathers)) if each is not None), None)
    bench = workbench(shop, objective, backend, device, threads)

    def crossed() -> Array:
        bench.reseed(seed, CROSSING)
        given, parents = [], []
        for name, rows in (("mothers", mothers), ("fathers", fathers)):
            with blamed_on(name):
                given.append(rows_in(shop, rows, bench.backend))
                parents.append(bench.accepted(given[-1]))
        if (count := len(parents[0])) != len(parents[1]):
            raise InputError(f"there are {count} mothers, but {len(parents[1])} fathers")
        pairs = bench.xp.ascontiguousarray(bench.xp.arange(2 * count, dtype=np.int64).reshape(2, count).T)
        return bench.returned(bench.rows.rows_of(bench.rows.crossed(bench.xp.concatenate(parents), pairs)), *given)

    return bench.run(crossed)


def _rows_and_values(bench: Workbench, individuals: Array, ticks: Array, given: Array) -> tuple[Array, Array]:
    return bench.returned(bench.rows.rows_of(individuals), given), bench.returned(bench.in_units(ticks), given)
