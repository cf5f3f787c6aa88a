"""The public functions `evaluate` and `best_insertions`, for people who drive their own algorithms."""

import threading
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.flow.shop import FlowShop
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop, core, ready_for
from sched_gpu.model.values.units import in_units
from sched_gpu.solving.array_input import as_array, device_of
from sched_gpu.solving.backends import examine, open_backend


def evaluate(
    shop: Shop,
    permutations: Any,
    backend: str = "auto",
    threads: int | None = None,
    *,
    objective: str = "makespan",
    fill_gaps: bool = False,
    device: int | None = None,
) -> Array:
    """Compute the objective values of many schedules at once.

    Args:
        shop: A FlowShop or a FlexibleShop.
        permutations: For a flow shop of n jobs, an array of shape (P, n) with a permutation in each row. With F
            factories a row has F - 1 further items, from n up, which separate the factories. For a flexible
            shop of N operations, a pair `(orders, machines)` of shape (P, N) each, or both side by side in one array.
            An order lists each job once for each of its operations, and the machines follow the operations job by job.
            All count from 0.
        backend: "auto", "cpu" or "gpu". "auto" takes a GPU if one works.
        threads: The number of CPU threads. The default is all cores.
        objective: One of `shop.objectives`.
        fill_gaps: In a flexible shop, whether each operation takes the first gap that it fits. Otherwise it is appended
            to its machine.
        device: The number of the CUDA device. The default is that of the rows, or else the current one.

    Returns:
        An array of P values. On the GPU back end, rows on a device give a CuPy array.

    Raises:
        InputError: A row is invalid, or an option is wrong. The message names the row.
        BackendError: The GPU was asked for, and cannot be used.

    Example:
        >>> from sched_gpu import FlowShop, evaluate
        >>> shop = FlowShop([[3, 6], [5, 2], [1, 2]])
        >>> evaluate(shop, [[0, 1, 2], [2, 0, 1]]).tolist()
        [13, 12]
    """
    ops = _operations(shop, objective, backend, device_of(permutations) if device is None else device, threads)
    if fill_gaps and core(shop).sequenced:
        raise InputError("fill_gaps is for flexible job shops, and this is a flow shop")
    options = {"fill_gaps": True} if fill_gaps else {}
    with ops.backend.active():
        (values,) = _in_batches(shop, ops, permutations, partial(ops.evaluate_checked, **options), [()])
        return in_units(values, core(shop).divisor(objective))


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

    Example:
        >>> from sched_gpu import FlowShop, best_insertions
        >>> shop = FlowShop([[3, 6], [5, 2], [1, 2]])
        >>> values, positions = best_insertions(shop, [[0, 1, 2]])
        >>> values.tolist(), positions.tolist()
        ([[15, 13, 12]], [[2, 2, 0]])
    """
    if isinstance(shop, Shop) and not core(shop).sequenced:
        raise InputError(f"best_insertions is for flow shops, and this is a {shop.problem}")
    ops = _operations(shop, objective, backend, device_of(permutations) if device is None else device, threads)
    with ops.backend.active():
        values, positions = _in_batches(shop, ops, permutations, ops.best_insertions_checked, [(shop.jobs,)] * 2)
        return in_units(values, core(shop).divisor(objective)), positions


def _operations(shop: Shop, objective: str, name: str, device: int | None, threads: int | None) -> Any:
    """The operators for a shop. Their tables and scratch memory are kept between calls, for each calling thread.

    The reason why a GPU cannot be used is part of the key, so a GPU that was short of memory is tried again. So is the
    shop's core, which changes when `no_idle` is assigned to.
    """
    device, obstacle = examine(name, device)
    settings = (shop, objective, name, device, threads)
    try:
        hash(settings)
    except TypeError:
        return _open.__wrapped__(*settings)  # for its error message
    return _open(*settings, obstacle, threading.get_ident(), core(shop) if isinstance(shop, Shop) else None)


@lru_cache(maxsize=8, typed=True)
def _open(shop: Shop, objective: str, name: str, device: int, threads: int | None, *_: Any) -> Any:
    problem = core(ready_for(shop, objective)).problem_for(objective)
    backend = open_backend(name, device, threads)
    try:
        with backend.active():
            return problem.operators(backend, seed=0)
    except MemoryError:
        raise _too_little_memory(backend.name) from None


def _too_little_memory(backend: str) -> InputError:
    return InputError(f"the {backend.upper()} has too little free memory for this shop")


def _in_batches(
    shop: Shop, ops: Any, given: Any, compute: Callable[[Array], tuple[Array, ...]], shapes: list[Any]
) -> list[Array]:
    """Compute on as many rows at a time as fit the back end's memory.

    `compute` gives the results, which have `shapes` for each row, and then a flag for each row that is invalid.
    """
    backend, rows = ops.backend, _matrix(shop, given, ops.backend)
    resident = isinstance(rows, backend.xp.ndarray)
    size, first, parts = max(1, backend.memory // (32 * rows.shape[1] + 512)), 0, []
    while first < len(rows):
        batch = rows[first : first + size]
        try:
            kind = np.int32 if batch.dtype == np.int32 else np.int64
            *found, faulty = compute(backend.xp.ascontiguousarray(backend.xp.asarray(batch, dtype=kind)))
            if faulty.any():
                row = first + int(faulty.argmax())
                fault = core(shop).fault_in(backend.to_host(rows[row]) if resident else rows[row])
                raise InputError(f"row {row}: {fault}")
            parts.append([part if resident else backend.to_host(part) for part in found])
            first += len(batch)
        except MemoryError:
            if len(batch) == 1:
                raise _too_little_memory(backend.name) from None
            size = len(batch) // 2
    xp = backend.xp if resident else np
    if not parts:
        return [xp.zeros((0, *shape), dtype=np.int64) for shape in shapes]
    return parts[0] if len(parts) == 1 else [xp.concatenate(list(each)) for each in zip(*parts)]


def _matrix(shop: Shop, given: Any, backend: Any) -> Array:
    """The rows as one checked array of whole numbers.

    It stays on the device if it came from there and the back end is a GPU.
    """
    parts = core(shop).encoding_parts
    length = sum(parts)
    if isinstance(given, tuple) and len(given) == len(parts) == 2:
        pair = [as_array(part, backend) for part in given]
        if any(part.ndim != 2 or part.shape != (len(pair[0]), shop.operations) for part in pair):
            shapes = " and ".join(str(part.shape) for part in pair)
            raise InputError(f"orders and machines must both have the shape (P, {shop.operations}), not {shapes}")
        xp = np if all(isinstance(part, np.ndarray) for part in pair) else backend.xp
        rows = xp.concatenate([xp.asarray(part) for part in pair], axis=1)
    else:
        rows = as_array(given, backend)
    if rows.ndim != 2 or rows.shape[1] != length:
        raise InputError(f"expected an array of shape (P, {length}), a row for each individual, not {rows.shape}")
    if rows.dtype.kind not in "iu" and len(rows):
        raise InputError(f"the rows must hold integers, not {rows.dtype}")
    return rows
