"""Checks the arrays and lists that the building blocks are given. Each stays on the device if it came from there."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sched_gpu.engine.backend import Array, Backend
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core, ready_for
from sched_gpu.solving.array_input import as_array
from sched_gpu.solving.blocks.workbench import Workbench

LONGEST_TIME = 1e300  # The sums of longer times may be past the range of a float.


def objectives_in(shop: Shop, given: Any) -> list[str]:
    """The names in a list of objectives."""
    ready_for(shop, "makespan")
    if isinstance(given, str) or not isinstance(given, Sequence) or not given:
        raise InputError(f"expected a list of objectives, such as ('makespan', 'flowtime'), not {given!r}")
    return list(map(core(shop).checked_objective, given))


def rows_in(shop: Shop, given: Any, backend: Backend | None, most_axes: int = 2) -> Array:
    """The rows as one array of whole numbers. With three `most_axes`, each scenario may have its own."""
    parts = core(shop).encoding_parts
    length = sum(parts)
    if isinstance(given, tuple) and len(given) == len(parts) == 2:
        pair = [as_array(part, backend) for part in given]
        if not 2 <= pair[0].ndim <= most_axes or {part.shape for part in pair} != {(*pair[0].shape[:-1], parts[0])}:
            shapes = " and ".join(str(part.shape) for part in pair)
            raise InputError(f"orders and machines must both have the shape (P, {shop.operations}), not {shapes}")
        xp = np if backend is None or all(isinstance(part, np.ndarray) for part in pair) else backend.xp
        rows = xp.concatenate([xp.asarray(part) for part in pair], axis=-1)
    else:
        rows = as_array(given, backend)
    if not 2 <= rows.ndim <= most_axes or rows.shape[-1] != length:
        own = f", or (S, P, {length}) for each scenario's own" * (most_axes > 2)
        raise InputError(f"expected an array of shape (P, {length}), a row for each individual{own}, not {rows.shape}")
    if rows.dtype.kind not in "iu" and rows.size:
        raise InputError(f"the rows must hold integers, not {rows.dtype}")
    return rows


def check_fill_gaps(shop: Shop, fill_gaps: Any) -> None:
    if not isinstance(fill_gaps, bool | np.bool_ | int | None):
        raise InputError(f"fill_gaps must be True or False, not {fill_gaps!r}")
    if fill_gaps and core(shop).sequenced:
        raise InputError("fill_gaps is for flexible job shops, and this is a flow shop")


def counts_in(bench: Workbench, name: str, given: Any, shape: tuple[int, ...], most: int) -> Array:
    """A whole number up to `most` for each of the rows, which have this `shape`. One number may stand for all."""
    with blamed_on(name):
        counts, xp = as_array(given, bench.backend), bench.xp
        if counts.dtype.kind not in "iu" and counts.size:
            raise InputError(f"expected whole numbers, not {given if not counts.ndim else counts.dtype!r}")
        if counts.shape not in ((), shape, shape[-1:]):
            raise InputError(f"expected one number, or one for each row in the shape {shape}, not {counts.shape}")
        if (outside := (counts < 0) | (counts > most)).any():
            index = int(outside.argmax())
            place = f" in {row_named(index, counts.shape)}" if counts.ndim else ""
            raise InputError(f"{int(counts.ravel()[index])}{place} is not between 0 and {most}")
    spread = xp.empty(shape, np.int64)
    spread[...] = xp.asarray(counts) if counts.ndim else int(counts)
    return spread.ravel()


def row_named(index: int, shape: tuple[int, ...]) -> str:
    """The place of a row among rows of this shape."""
    return f"row {index}" if len(shape) == 1 else "scenario {}, row {}".format(*divmod(index, shape[1]))


def scenarios_in(bench: Workbench, given: Any) -> Array:
    """The times by scenario. Their shape and type are checked here, and their values in `ticks_of`."""
    (first, machines), what = bench.rows.times_shape, "job" if core(bench.shop).sequenced else "operation"
    with blamed_on("times"):
        times = as_array(given, bench.backend)
        if times.ndim != 3 or times.shape[1:] != (first, machines):
            raise InputError(
                f"expected the shape (S, {first}, {machines}), by scenario, {what} and machine, not {times.shape}"
            )
        if times.dtype.kind not in "iuf":
            raise InputError(f"expected numbers, not {times.dtype}")
    return times


def ticks_of(bench: Workbench, times: Array, first: int) -> Array:
    """The times that mean something, in ticks, for the scenarios from number `first` on."""
    xp, used, scale = bench.xp, bench.rows.used_times(), core(bench.shop).scale
    flat = xp.asarray(times).reshape(len(times), -1)
    ticks = xp.ascontiguousarray(flat if used is None else flat[:, xp.asarray(used)], dtype=float)
    if not (ticks.min() >= 0 and ticks.max() <= LONGEST_TIME / scale):
        scenario, index = divmod(int((~((ticks >= 0) & (ticks <= LONGEST_TIME / scale))).argmax()), ticks.shape[1])
        value, place = float(ticks[scenario, index]), divmod(index if used is None else used[index], times.shape[2])
        cause = "is negative" if value < 0 else "is too large" if np.isfinite(value) else "is not a finite number"
        raise InputError("times[{}, {}, {}]: the time {:g} {}".format(first + scenario, *place, value, cause))
    if scale == 1:
        return ticks
    # A decimal such as 1.1 has no float. It must still give whole ticks, or a job on time might count as late.
    ticks = ticks * scale
    nearest, error = xp.rint(ticks), 2 * np.finfo(times.dtype if times.dtype == np.float32 else float).eps
    return xp.where(abs(ticks - nearest) <= error * ticks, nearest, ticks)
