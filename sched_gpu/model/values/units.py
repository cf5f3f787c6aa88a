"""Converts times to whole *ticks*, in which all arithmetic is exact.

A shop's `scale`, a power of ten, is the ticks in one unit.
"""

from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits

Number = int | float | Decimal


def exact(value: Any) -> int | Decimal:
    """A time as an exact number. A float stands for its first 15 digits, as in a spreadsheet: 0.1 + 0.2 is 0.3."""
    if type(value) is not int:
        if isinstance(value, bool) or not isinstance(value, Real | Decimal):
            raise InputError(f"{str(value)[:40]!r} is not a number")
        if isinstance(value, Integral):
            value = int(value)
        elif not isinstance(value, Decimal):
            whole = float(value).is_integer()
            value = Decimal(str(value) if whole or isinstance(value, np.float32) else f"{float(value):.15g}")
    if isinstance(value, Decimal) and not value.is_finite():
        raise InputError(f"{value} is not a finite number")
    if value < 0:
        raise InputError(f"the time {Decimal(value):.15g} is negative")
    if value >= limits.TOTAL_TICKS:
        raise InputError(f"the time {Decimal(value):.3g} is too large; use a coarser unit")
    if isinstance(value, Decimal) and value != round(value, limits.DECIMALS):
        raise InputError(f"the time {value:.20g} has more than {limits.DECIMALS} decimal places; round it")
    return int(value) if value == int(value) else value


def to_ticks(values: np.ndarray, where: Callable[[int], str]) -> tuple[np.ndarray, int]:
    """The ticks and the scale for an array of times. `where` describes a flat index for an error message."""
    if values.dtype == object and set(map(type, values.flat)) <= {int}:
        with suppress(OverflowError):
            values = values.astype(np.int64)
    if values.dtype.kind in "iu" and (not values.size or 0 <= values.min() <= values.max() < limits.TOTAL_TICKS):
        return values.astype(np.int64), 1
    known: dict[Any, int | Decimal] = {}
    keys = []
    for index, value in enumerate(values.flat):
        key = (type(value), value) if isinstance(value, Real) else repr(value)
        if key not in known:
            try:
                known[key] = exact(value)
            except InputError as error:
                raise InputError(f"{where(index)}: {error}") from None
        keys.append(key)
    scale = max(map(scale_of, known.values()), default=1)
    ticks = {key: int(number * scale) for key, number in known.items()}
    check_total(max(ticks.values(), default=0))
    return np.array([ticks[key] for key in keys], np.int64).reshape(values.shape), scale


def scale_of(number: int | Decimal) -> int:
    return 1 if isinstance(number, int) else 10 ** max(0, -int(number.normalize().as_tuple().exponent))


def check_total(ticks: float) -> None:
    if ticks >= limits.TOTAL_TICKS:
        raise InputError("the times are too large: their sums would overflow; use a coarser unit or fewer decimals")


def finer(ticks: np.ndarray, factor: int) -> np.ndarray:
    check_total(float(max(ticks.max(initial=0), -ticks.min(initial=0))) * factor)
    return ticks * factor if factor > 1 else ticks


def in_units(ticks: Any, scale: int) -> Any:
    """Convert ticks, alone or in an array, to the user's unit. Whole numbers stay whole."""
    return ticks if scale == 1 else ticks / scale


def show(value: float) -> str:
    """A time or an objective value as people write it."""
    return str(value) if isinstance(value, int) else f"{value:.{limits.DECIMALS}f}".rstrip("0").rstrip(".")
