"""Reads the dates of a later file by the rules that hold for an export's."""

from datetime import datetime

from sched_gpu.instances.sheets.build.tables import MappedTable, Remarks, bound, mapped
from sched_gpu.instances.sheets.extract.grid import Grid
from sched_gpu.instances.sheets.infer.draft import Draft
from sched_gpu.instances.sheets.infer.rules.values import (
    nothing_but_midnights_are_days,
    numbers_may_be_a_spreadsheets_dates,
)
from sched_gpu.instances.sheets.mapping.entries import TableMapping
from sched_gpu.instances.sheets.mapping.mapping import Mapping


def with_dates_settled(grid: Grid, entry: TableMapping, begin: datetime | None) -> tuple[MappedTable, list[str]]:
    """The table, and what was guessed about its dates."""
    draft, own = Draft(Mapping(), [grid], begin), bound(grid, entry)
    numbers_may_be_a_spreadsheets_dates(own, draft)
    nothing_but_midnights_are_days(own, draft)
    return mapped(grid, entry, Remarks()), draft.mapping.guesses
