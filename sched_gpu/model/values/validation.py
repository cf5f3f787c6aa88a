"""Checks single options, and words the error if one is wrong."""

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

from sched_gpu.model.errors import InputError


def one_of(name: str, value: Any, choices: Collection[str], among: str = "") -> str:
    if not isinstance(value, str) or value not in choices:
        offer = f"choose from {', '.join(choices)}" if choices else "it has none"
        raise InputError(f"there is no {name} {value!r}{among}; {offer}")
    return value


def whole(name: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}")
    return int(value)


def real(name: str, value: Any, least: float, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
        raise InputError(f"{name} must be a number from {least:g} to {most:g}, not {value!r}")
    return float(value)
