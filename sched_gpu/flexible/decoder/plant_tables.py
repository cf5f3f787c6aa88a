"""The tables of a *plant*: a shop with waits, setups, breaks or assemblies, or under tardiness or flow time.

Plants are linked with one of just two sets of recurrences, and get neutral tables for what they lack. So a new
combination of fields seldom waits for the compiler.
"""

from typing import Any

import numpy as np

from sched_gpu.engine.backend import Backend
from sched_gpu.engine.language.team import NEVER
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.recurrence.kernel_data import Plant
from sched_gpu.objectives.catalogue import OF_COMPLETIONS

SIMPLE = (
    "recurrence.earliest_starts",
    "constraints.transport.recurrence",
    "constraints.waits.recurrence",
    "decoder.lateness",
)
WITH_SIDE_CONSTRAINTS = ("constraints.setups.recurrence", "decoder.with_setups", "constraints.after.recurrence")


def is_a_plant(residual: ResidualShop, objective: str) -> bool:
    return objective in OF_COMPLETIONS or residual.has_side_constraints or bool(residual.wait.any())


def recurrences_of(residual: ResidualShop, objective: str) -> tuple[str, ...]:
    if not is_a_plant(residual, objective):
        return residual.recurrences
    return tuple(
        f"sched_gpu.flexible.{name}" for name in SIMPLE + WITH_SIDE_CONSTRAINTS * residual.has_side_constraints
    )


def plant_of(backend: Backend, residual: ResidualShop, objective: str, tick: Any) -> Plant:
    b, setup_table, (job_costs, past_cost) = residual, residual.setup_table, residual.job_costs(objective)
    by_assembly, by_part = np.argsort(b.assembly, kind="stable"), np.argsort(b.part, kind="stable")
    lists = [np.r_[each, [[NEVER, NEVER]]] for each in b.calendars.lists]
    first_break, breaks = np.cumsum([0, *map(len, lists)]), np.concatenate(lists)
    indices = {
        "first_part": np.searchsorted(b.assembly[by_assembly], np.arange(b.jobs + 1)),
        "parts": np.r_[b.part[by_assembly], 0],
        "first_assembly": np.searchsorted(b.part[by_part], np.arange(b.jobs + 1)),
        "assemblies": np.r_[b.assembly[by_part], 0],
        "family": setup_table.family,
        "row": setup_table.rows(b.machine, setup_table.family[b.operation_of]),
        "first_row": setup_table.first_row,
        "first_break": first_break[b.calendars.list_of],
        "last_break": first_break[b.calendars.list_of + 1] - 1,
    }
    ticks = {"due": job_costs.due, "wait": b.wait, "opens": setup_table.opens, "setups": setup_table.times}
    paused = np.concatenate([np.r_[0, np.diff(each[:-1]).cumsum()] for each in lists])
    wide = {"weight": job_costs.weight, "break_start": breaks[:, 0], "break_end": breaks[:, 1], "paused": paused}
    tables = {
        name: backend.to_device(array, kind)
        for arrays, kind in ((indices, np.int32), (ticks, tick), (wide, np.int64))
        for name, array in arrays.items()
    }
    worth = 16 * (b.time.mean() if objective == "late-jobs" else 1) / job_costs.mean_weight
    return Plant(**tables, past_cost=past_cost, worth=max(1, round(worth)), **b.scoring(objective)._asdict())
