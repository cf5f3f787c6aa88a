"""The values that runs are compared with, and aim at: the user's own, the published ones, or those of our long runs."""

import math
import re
from collections.abc import Callable
from functools import cache
from numbers import Real
from typing import Any, NamedTuple

from sched_gpu.instances.catalogue.names import table
from sched_gpu.model.errors import InputError


@cache
def long_runs() -> dict[tuple[str, str], float]:
    """The best values of our own long runs, by problem and objective."""
    return {(row["problem"], row["objective"]): float(row["best"]) for row in table("long_runs")}


class Target(NamedTuple):
    """A value to reach, or a gap in per cent above an instance's reference."""

    number: float
    is_gap: bool

    @classmethod
    def of(cls, given: Any) -> "Target":
        found = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*(%?)\s*", given) if isinstance(given, str) else None
        if found or isinstance(given, Real) and not isinstance(given, bool) and 0 <= float(given) < math.inf:
            return cls(float(found[1]), bool(found[2])) if found else cls(float(given), False)
        raise InputError(f"a target is a value such as 3900, or a gap such as 1.5%, not {given!r}")

    def __str__(self) -> str:
        return f"{self.number:.15g}" + "%" * self.is_gap

    def value_for(self, reference: Callable[[], float | None]) -> float:
        if not self.is_gap:
            return self.number
        if (best := reference()) is None:
            raise InputError(f"the target {self} needs a best value, and none is known; give one by --reference")
        return round(best * (1 + self.number / 100), 6)
