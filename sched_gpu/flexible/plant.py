"""The tables of a *plant*: a shop with waits, setups, breaks or assemblies, or under an objective of completion.

A plant's recurrences come in just two sets, so that a new combination of fields seldom waits for the compiler.
"""

from typing import Any

import numpy as np

from sched_gpu.common.stakes import OF_COMPLETIONS
from sched_gpu.engine.backend import Backend
from sched_gpu.engine.language.team import NEVER
from sched_gpu.flexible.backlog import Backlog
from sched_gpu.flexible.kernels.data import Plant

SIMPLE, INTRICATE = ("earliest", "transport", "waits", "lateness"), ("setups", "after")


def is_a_plant(backlog: Backlog, objective: str) -> bool:
    return objective in OF_COMPLETIONS or backlog.intricate or bool(backlog.wait.any())


def recurrences_of(backlog: Backlog, objective: str) -> tuple[str, ...]:
    if not is_a_plant(backlog, objective):
        return backlog.recurrences
    return tuple(f"sched_gpu.flexible.kernels.{name}" for name in SIMPLE + INTRICATE * backlog.intricate)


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
    worth = 16 * (b.time.mean() if objective == "late-jobs" else 1) / stakes.mean_weight
    return Plant(**tables, past_cost=past_cost, worth=max(1, round(worth)), **b.scoring(objective)._asdict())
