"""The tables of a *plant*: a shop with waits, setups, breaks or assemblies, or under an objective of completion.

A plant's recurrences come in just two sets, so that a new combination of fields seldom waits for the compiler.
"""

from typing import Any, NamedTuple

import numpy as np

from sched_gpu.engine.backend import Backend
from sched_gpu.engine.language.team import NEVER
from sched_gpu.flexible.backlog import Backlog
from sched_gpu.flexible.kernels.data import Plant
from sched_gpu.flexible.objectives import OF_COMPLETIONS, OF_LATENESS

SIMPLE, INTRICATE = ("earliest", "transport", "waits", "lateness"), ("setups", "after")
LARGEST_SCORE = 2**57  # so that a kernel can take 16 times as much


def is_a_plant(backlog: Backlog, objective: str) -> bool:
    return objective in OF_COMPLETIONS or backlog.intricate or bool(backlog.wait.any())


def recurrences_of(backlog: Backlog, objective: str) -> tuple[str, ...]:
    if not is_a_plant(backlog, objective):
        return backlog.recurrences
    return tuple(f"sched_gpu.flexible.kernels.{name}" for name in SIMPLE + INTRICATE * backlog.intricate)


class Scoring(NamedTuple):
    """A score is value x radix + makespan // grain. The grain is 1 tick, unless the two do not fit 57 bits together."""

    radix: int = 1
    grain: int = NEVER

    @classmethod
    def of(cls, backlog: Backlog, objective: str) -> "Scoring":
        if objective not in OF_LATENESS:
            return cls()
        stakes, past = backlog.stakes(objective)
        most = stakes.cost(np.full(backlog.jobs, backlog.horizon), objective, past)
        radix = min(backlog.horizon + 1, LARGEST_SCORE // (most + 1))
        return cls(radix, -(-(backlog.horizon + 1) // radix))

    def score(self, value: int, makespan: int) -> int:
        return value * self.radix + makespan // self.grain


def plant_of(backend: Backend, backlog: Backlog, objective: str, tick: Any) -> Plant:
    b, changeovers, (stakes, past_cost) = backlog, backlog.changeovers, backlog.stakes(objective)
    by_assembly, by_part = np.argsort(b.assembly, kind="stable"), np.argsort(b.part, kind="stable")
    lists = [np.r_[each, [[NEVER, NEVER]]] for each in b.calendars.lists]
    first_break, breaks = np.cumsum([0, *map(len, lists)]), np.concatenate(lists)
    indices = {
        "first_part": np.searchsorted(b.assembly[by_assembly], np.arange(b.jobs + 1)),
        "parts": np.r_[b.part[by_assembly], 0],
        "first_assembly": np.searchsorted(b.part[by_part], np.arange(b.jobs + 1)),
        "assemblies": np.r_[b.assembly[by_part], 0],
        "family": changeovers.family,
        "row": changeovers.rows(b.machine, changeovers.family[b.operation_of]),
        "first_row": changeovers.first_row,
        "first_break": first_break[b.calendars.list_of],
        "last_break": first_break[b.calendars.list_of + 1] - 1,
    }
    ticks = {"due": stakes.due, "wait": b.wait, "opens": changeovers.opens, "setups": changeovers.times}
    paused = np.concatenate([np.r_[0, np.diff(each[:-1]).cumsum()] for each in lists])
    wide = {"weight": stakes.weight, "break_start": breaks[:, 0], "break_end": breaks[:, 1], "paused": paused}
    tables = {
        name: backend.to_device(array, kind)
        for arrays, kind in ((indices, np.int32), (ticks, tick), (wide, np.int64))
        for name, array in arrays.items()
    }
    worth = 16 * (b.time.mean() if objective == "late-jobs" else 1) / mean_weight(stakes.weight)
    return Plant(**tables, past_cost=past_cost, worth=max(1, round(worth)), **Scoring.of(b, objective)._asdict())


def mean_weight(weights: np.ndarray) -> float:
    """Of the jobs that count."""
    return float(weights[weights > 0].mean()) if weights.any() else 1.0
