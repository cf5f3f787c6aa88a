"""A plot as plain data, which another process can draw."""

from collections.abc import Sequence
from typing import Any, NamedTuple


class Series(NamedTuple):
    name: str
    x: Any
    y: Any
    margins: Any = 0


class Plot(NamedTuple):
    name: str  # The stem of its file's name.
    title: str
    across: str
    up: str
    series: list[Series]
    kind: str = "points"  # or curves, or steps, or distributions over a logarithmic axis
    ticks: Sequence[str] = ()
    joined: bool = True
