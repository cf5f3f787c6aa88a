"""What the answers of `explain`, `quote` and `compare` share: how they give times, and how they are shown."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sched_gpu.files.writing import printable
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.units import in_units, show
from sched_gpu.results.lateness import moments


class Answer(dict[str, Any]):
    """The fields that `--json` prints, as keys and as attributes. As text, it is what the command prints."""

    text = ""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def __str__(self) -> str:
        return self.text or super().__repr__()


class Answers(list[Answer]):
    text = ""

    def __str__(self) -> str:
        return self.text


class Times:
    """Gives a shop's ticks in the forms that answers have."""

    def __init__(self, shop: Shop) -> None:
        self._shop, self._scale, self._clock = shop, core(shop).scale, core(shop).known_clock

    def number(self, ticks: Any) -> float:
        return in_units(int(ticks), self._scale)

    def fields(self, **ticks: Any) -> dict[str, Any]:
        """Each moment in the shop's unit, with its date beside it where the shop has a begin."""
        found: dict[str, Any] = {}
        for name, own in ticks.items():
            found[name] = None if own is None else self.number(own)
            found |= {f"{name}_date": None if own is None else self.moment(own)} if self._clock.begin else {}
        return found

    def moment(self, ticks: Any) -> str:
        return moments(self._shop, [int(ticks)])[0]

    def length(self, ticks: Any) -> str:
        """In hours, or if it is short in minutes, where the unit is known."""
        if not self._clock.unit:
            return show(self.number(ticks))
        seconds = self.number(ticks) * self._clock.seconds
        unit, size = ("h", 3600) if seconds >= 3600 else ("min", 60) if seconds >= 60 or not seconds else ("s", 1)
        return f"{show(round(seconds / size, 1))} {unit}"


def table_of(rows: Sequence[Sequence[Any]], left: int = 1) -> str:
    """Rows as aligned text. The first so many columns stand to the left, and the others to the right."""
    cells = [[printable(str(each)) for each in row] for row in rows]
    widths = np.max([list(map(len, row)) for row in cells], axis=0).tolist()
    lines = (
        "  ".join(
            cell.ljust(width) if k < left else cell.rjust(width) for k, (cell, width) in enumerate(zip(row, widths))
        )
        for row in cells
    )
    return "".join(f"{line.rstrip()}\n" for line in lines)
