"""The tables of a *plant*: a shop with waits, setups, breaks or assemblies, or under tardiness or flow time.

Plants are linked with one of just two sets of recurrences, and get neutral tables for what they lack. So a new
combination of fields seldom waits for the compiler.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.recurrence.kernel_data import Plant
from sched_gpu.objectives.catalogue import OF_COMPLETIONS

SIMPLE = (
    "recurrence.earliest_starts",
    "constraints.transport.recurrence",
    "constraints.waits.recurrence",
    "decoder.lateness",
)
WITH_SIDE_CONSTRAINTS = ("constraints.setups.recurrence", "decoder.gaps_with_setups", "constraints.after.recurrence")

Convert = Callable[[np.ndarray, Any], Any]  # It makes a table of an array and a type, such as `Backend.to_device`.


def is_a_plant(residual: ResidualShop, objective: str) -> bool:
    return objective in OF_COMPLETIONS or residual.has_side_constraints or bool(residual.wait.any())


def recurrences_of(residual: ResidualShop, objective: str) -> tuple[str, ...]:
    if not is_a_plant(residual, objective):
        return residual.recurrences
    return tuple(
        f"sched_gpu.flexible.{name}" for name in SIMPLE + WITH_SIDE_CONSTRAINTS * residual.has_side_constraints
    )


def plant_of(convert: Convert, residual: ResidualShop, objective: str, tick: Any) -> Plant:
    b, setup_table, (job_costs, past_cost) = residual, residual.setup_table, residual.job_costs(objective)
    by_assembly, by_part = np.argsort(b.assembly, kind="stable"), np.argsort(b.part, kind="stable")
    indices = {
        "first_part": np.searchsorted(b.assembly[by_assembly], np.arange(b.jobs + 1)),
        "parts": np.r_[b.part[by_assembly], 0],
        "first_assembly": np.searchsorted(b.part[by_part], np.arange(b.jobs + 1)),
        "assemblies": np.r_[b.assembly[by_part], 0],
        "family": setup_table.family,
        "row": setup_table.rows(b.machine, setup_table.family[b.operation_of]),
        "first_row": setup_table.first_row,
        "calendar": b.calendars.list_of,
    }
    ticks = {"due": job_costs.due, "wait": b.wait, "opens": setup_table.opens, "setups": setup_table.times}
    tables = {
        name: convert(array, kind)
        for arrays, kind in ((indices, np.int32), (ticks, tick), ({"weight": job_costs.weight}, np.int64))
        for name, array in arrays.items()
    }
    worth = 16 * (b.time.mean() if objective == "late-jobs" else 1) / job_costs.mean_weight
    return Plant(
        **tables,
        breaks=b.calendars.tables(convert),
        past_cost=past_cost,
        worth=max(1, round(worth)),
        **b.scoring(objective)._asdict(),
    )
