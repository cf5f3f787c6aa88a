"""The tables of a *plant*: a shop with waits, tails or side constraints, or under a sum over jobs or of terms.

Plants are linked with one of just five sets of recurrences, and get neutral tables for what they lack. So a new
combination of fields seldom waits for the compiler. A sum of objectives adds one more module to any of the five.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from sched_gpu.flexible.decoder.changes.tables import previous_of
from sched_gpu.flexible.decoder.rules import tables as rule_tables
from sched_gpu.flexible.decoder.staff_tables import staff_of
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.recurrence.generator import TRACK
from sched_gpu.flexible.recurrence.kernel_data import Plant, Terms
from sched_gpu.model.support import CHANGES
from sched_gpu.objectives.catalogue import OBJECTIVES, OF_COMPLETIONS, counts_changes, is_composite

SIMPLE = (
    "recurrence.earliest_starts",
    "constraints.transport.recurrence",
    "constraints.waits.recurrence",
    "decoder.lateness",
)
WITH_SIDE_CONSTRAINTS = ("constraints.setups.recurrence", "decoder.gaps_with_setups", "constraints.after.recurrence")
WITH_RESOURCES = ("constraints.resources.recurrence", "decoder.without_gaps")

Convert = Callable[[np.ndarray, Any], Any]  # It makes a table of an array and a type, such as `Backend.to_device`.


def is_a_plant(residual: ResidualShop, objective: str) -> bool:
    has_costs = objective in OF_COMPLETIONS or is_composite(objective)
    return has_costs or residual.has_side_constraints or bool(residual.wait.any())


def recurrences_of(residual: ResidualShop, objective: str) -> tuple[str, ...]:
    if not is_a_plant(residual, objective):
        return residual.recurrences
    names = SIMPLE + WITH_SIDE_CONSTRAINTS * residual.has_side_constraints + WITH_RESOURCES * bool(residual.staffing)
    names += ("decoder.sums",) * is_composite(objective) + ("decoder.changes.counting",) * counts_changes(objective)
    if residual.rules:
        names += (*rule_tables.RECURRENCES, "decoder.rules.with_resources" if residual.staffing else WITH_RESOURCES[1])
    return tuple(f"sched_gpu.flexible.{name}" for name in names)


def tracks_of(residual: ResidualShop) -> int:
    return residual.machines + (residual.staffing.units if residual.staffing else 0)


def state_words(residual: ResidualShop, objective: str) -> int:
    """The length of the generator's state.

    Under a sum, the machines' loads and the setups' time follow the tracks, and then any changes and slips. The words
    of any hard rules come last.
    """
    totals = (residual.machines + 1) * is_composite(objective) + 2 * counts_changes(objective)
    return TRACK * tracks_of(residual) + totals + rule_tables.rule_words(residual)


def plant_of(convert: Convert, residual: ResidualShop, objective: str, tick: Any) -> Plant:
    b, setup_table, (job_costs, past_cost) = (
        residual,
        residual.setup_table,
        residual.job_costs(residual.leading_term(objective)),
    )
    by_assembly, by_part = np.argsort(b.assembly, kind="stable"), np.argsort(b.part, kind="stable")
    indices = {
        "first_part": np.searchsorted(b.assembly[by_assembly], np.arange(b.jobs + 1)),
        "parts": np.r_[b.part[by_assembly], 0],
        "first_assembly": np.searchsorted(b.part[by_part], np.arange(b.jobs + 1)),
        "assemblies": np.r_[b.assembly[by_part], 0],
        "family": np.r_[setup_table.family, 0],
        "row": setup_table.rows(b.machine, setup_table.family[b.operation_of]),
        "first_row": setup_table.first_row,
        "calendar": b.calendars.list_of,
    }
    ticks = {"due": job_costs.due, "wait": b.wait, "opens": setup_table.opens, "setups": setup_table.times}
    ticks["tail"] = b.wait[b.first_operation[1:] - 1]
    tables = {
        name: convert(array, kind)
        for arrays, kind in ((indices, np.int32), (ticks, tick), ({"weight": job_costs.weight}, np.int64))
        for name, array in arrays.items()
    }
    leading, terms = b.leading_term(objective), None
    if is_composite(objective):
        terms, past_cost = terms_of(convert, b, objective)
    worth = 16 * (b.time.mean() if leading == "late-jobs" else 1) / job_costs.mean_weight
    is_whole, words = setup_table.whole_times is setup_table.times, state_words(b, objective)
    return Plant(
        **tables,
        whole_setups=tables["setups"] if is_whole else convert(setup_table.whole_times, tick),
        breaks=b.calendars.tables(convert),
        staff=staff_of(convert, b) if b.staffing else 0,  # type: ignore[arg-type]
        terms=terms or 0,  # type: ignore[arg-type]
        rules=rule_tables.rules_of(convert, b, words - rule_tables.rule_words(b)) if b.rules else 0,  # type: ignore[arg-type]
        state_words=words,
        past_cost=past_cost,
        worth=max(1, round(worth / b.terms(objective).get(leading, 1))),
        **b.scoring(objective)._asdict(),
    )


def terms_of(convert: Convert, b: ResidualShop, objective: str) -> tuple[Terms, int]:
    """The tables of a sum, and what the finished work adds to it, but for the loads and the maxima."""
    factors, (dates, past_tardiness) = b.terms(objective), b.job_costs("max-tardiness")
    added = [name for name in factors if name in OF_COMPLETIONS and name != "max-tardiness"]
    past = sum(factors[name] * b.job_costs(name)[1] for name in added) + factors.get("setup-time", 0) * b.past_setups
    previous: Any = 0
    if b.staying and CHANGES in factors:
        past += factors[CHANGES] * b.staying.past_changes
        previous = previous_of(convert, b, factors[CHANGES], TRACK * tracks_of(b) + b.machines + 1)
    terms = Terms(
        factor=convert(np.array([factors.get(name, 0) for name in OBJECTIVES]), np.int64),
        due=convert(np.where(dates.weight, dates.due, b.horizon), np.int64),
        weight=convert(b.job_costs("weighted-flowtime")[0].weight, np.int64),
        past_tardiness=past_tardiness,
        totals=TRACK * tracks_of(b),
        previous=previous,
    )
    return terms, past
