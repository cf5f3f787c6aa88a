"""A reading, which is a role for each column of a table, and the user's word on those roles: `--columns`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from sched_gpu.instances.sheets.extract.grid import Column, Grid, key_of
from sched_gpu.instances.sheets.extract.headings import HARMLESS
from sched_gpu.instances.sheets.extract.pages import NAMING
from sched_gpu.instances.sheets.mapping.entries import ColumnMapping, pairs_given, role_in
from sched_gpu.instances.sheets.mapping.roles import LAYOUTS
from sched_gpu.model.errors import InputError, blamed_on

BY_WHOM = re.compile(  # listed one by one, as "Required by" heads a due date even where its cells are words
    r"(approved|authori[sz]ed|checked|created|entered|inspected|issued|made|modified|ordered|planned|prepared|raised"
    r"|reviewed|sign(ed)?([ _-]?off)?|updated|verified)[ _]?by$",
    re.IGNORECASE,
)
KEYS = NAMING
STEPS = ("sequence", "step", "operation")
OF_JOBS = ("release", "due", "weight", "priority", "family", "after", "before", "quantity", "start", "end")
OF_PLANTS = ("operator", "tool", "longest_wait", "capacity", "transfer_lot", "efficiency", "status")


@dataclass
class Reading:
    """Beside a mapping's roles, it has those of headers, such as `priority`, which rules/ then settles."""

    layout: str
    grid: Grid
    roles: dict[Column, str]
    cost: float = 0  # of its guesses
    rival: bool = False  # whether it is too good to be passed over, though not good enough to be taken
    guesses: list[str] = field(default_factory=list)
    turned: str | None = None  # Where the file has a column for each job, the key of that with the machines, or "".
    left_out: dict[Column, str] = field(default_factory=dict)  # of a table that was turned, with their roles

    @property
    def by_operation(self) -> bool:
        """Whether a job has a row for each operation, and not one row in all."""
        return self.layout in ("operations", "alternatives")

    @property
    def in_words(self) -> str:
        return LAYOUTS[self.layout] if self.turned is None else "a row for each machine and a column for each job"

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.grid.columns if self.roles[column] in roles]

    def one(self, *roles: str) -> Column | None:
        return next((column for column in self.grid.columns if self.roles[column] in roles), None)


def aside(column: Column) -> str:
    """The role of a column that holds no part of the routes."""
    said = column.heading
    if column.is_crossed and not column.given and said.role not in HARMLESS:
        return "unknown"
    if column.given or not column.distinct:
        return column.given or "ignore"
    if said.role == "quantity" and ("note" in said.meanings or not column.timed):
        return "ignore"
    if said.plain in ("job", "product") and column.timed and "id" not in said.meanings and column.title.endswith("s"):
        return "quantity"
    if said.role == "setup" and column.form == "text":
        return "family"
    if said.role in ("queue", "wait", "setup", "rate") and not column.timed:
        return "unknown"
    if said.role == "due" and column.form == "text" and BY_WHOM.search(column.title):
        return "ignore"
    if said.role in (*OF_JOBS, *OF_PLANTS, "queue", "wait", "setup", "rate", "ready", "count"):
        return said.role
    if said.role in ("job", "task", "product", "note") and column.timed and not said.sure and "id" not in said.meanings:
        return "unknown"
    return "ignore" if said.role in HARMLESS else "unknown"


def apply_columns(given: Any, grids: Sequence[Grid]) -> set[Grid]:
    """Note each role on its columns. Returns the tables that are to be ignored."""
    ignored: set[Grid] = set()
    for label, text in pairs_given(given):
        with blamed_on("--columns"):
            told = role_in(text)
        columns = _called(label, grids)
        tables = [
            grid for grid in grids if key_of(grid.caption) == key_of(label) and told.role == "ignore" and not columns
        ]
        turned = [grid for grid in grids if not columns and key_of(label) in grid.columns[0].keys]
        for grid in turned:
            grid.row_roles[key_of(label)] = told
        if not columns and not tables and not turned:
            known = ", ".join(dict.fromkeys(column.label for grid in grids for column in grid.columns[:40]))
            raise InputError(f"--columns: there is no column {label[:40]!r}; the file has {known}")
        for column in columns:
            tell(column, told)
        ignored.update(tables)
    if grids and all(grid in ignored or grid.flag for grid in grids) and ignored:
        raise InputError("--columns: no table is left")
    return ignored


def tell(column: Column, told: ColumnMapping | None) -> None:
    if told:
        column.told, column.given = told, "machine" if told.role == "times" else told.role


def _called(label: str, grids: Sequence[Grid]) -> list[Column]:
    """The columns with this header, or else with this letter. SHEET!HEADER is that of one sheet."""
    for name in (_title, lambda column: column.letter):
        found = [
            column
            for grid in grids
            if not grid.flag or name is _title
            for column in grid.columns
            if key_of(label) in (key_of(name(column)), key_of(f"{grid.caption}!{name(column)}"))
        ]
        if found:
            return found
    return []


def _title(column: Column) -> str:
    return column.title
