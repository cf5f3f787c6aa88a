"""The roles that a column may have, a reading as a role for each, and the user's word on them: `--columns`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sched_gpu.instances.sheets.extract.grid import Column, Grid, key_of
from sched_gpu.model.errors import InputError
from sched_gpu.model.values.dates import SECONDS

LAYOUTS = {
    "matrix": "a row for each job and a column for each machine",
    "operations": "a row for each operation",
    "alternatives": "a row for each machine that a job may take",
    "steps": "a row for each job, with a machine and a time for each step",
    "routes": "a row for each job, with its route",
}
BY_WHOM = re.compile(  # listed one by one, as "Required by" heads a due date even where its cells are words
    r"(approved|authori[sz]ed|checked|created|entered|inspected|issued|made|modified|ordered|planned|prepared|raised"
    r"|reviewed|sign(ed)?([ _-]?off)?|updated|verified)[ _]?by$",
    re.IGNORECASE,
)
USED = (
    "job", "operation", "sequence", "stage", "machine", "machines", "route", "time", "rate", "unit", "quantity",
    "multiplier", "setup", "wait", "queue", "release", "due", "weight", "rank", "family", "after", "before", "ready",
    "count", "start", "end",
)  # fmt: skip
UNMODELLED = {  # and what the summary calls each
    "operator": "operators",
    "tool": "tools",
    "longest_wait": "longest waits",
    "capacity": "capacities",
    "transfer_lot": "transfer lots",
    "efficiency": "efficiencies and yields",
    "status": "the state of the work",
}
GIVEN = (*USED, "time-per-piece", *(role.replace("_", "-") for role in UNMODELLED), "ignore")
OPTIONS = (*SECONDS, "piece", "dmy", "mdy")
KEYS = ("job", "task", "product", "id", "name")  # the roles of headers, by their claim to name the jobs
STEPS = ("sequence", "step", "operation")
HARMLESS = ("measure", "note", "description", "id", "name", "total", "job", "task", "product")
OF_JOBS = ("release", "due", "weight", "priority", "family", "after", "before", "quantity", "start", "end")


@dataclass
class Reading:
    """Beside those that a user may give, `times` are one machine's, and `unknown` is what nothing explains."""

    layout: str
    grid: Grid
    roles: dict[Column, str]
    cost: float = 0  # of its guesses
    rival: bool = False  # whether it is too good to be passed over, though not good enough to be taken
    turned: bool = False  # whether the file has a column for each job
    notes: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)  # by the plan, beside the columns whose roles say so
    left_out: dict[Column, str] = field(default_factory=dict)  # of a table that was turned, with their roles

    @property
    def by_operation(self) -> bool:
        """Whether a job has a row for each operation, and not one row in all."""
        return self.layout in ("operations", "alternatives")

    @property
    def in_words(self) -> str:
        return "a row for each machine and a column for each job" if self.turned else LAYOUTS[self.layout]

    def is_rate(self, column: Column) -> bool:
        return self.roles[column] == "rate" or not column.given and column.heading.role == "rate"

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.grid.columns if self.roles[column] in roles]

    def one(self, *roles: str) -> Column | None:
        return next(iter(self.having(*roles)), None)

    def taken(self, rows: list[int]) -> "Reading":
        grid = self.grid.taken(rows)
        return replace(self, grid=grid, roles=dict(zip(grid.columns, map(self.roles.__getitem__, self.grid.columns))))


def aside(column: Column) -> str:
    """The role of a column that holds no part of the routes."""
    said = column.heading
    if column.given or not column.distinct:
        return column.given or "ignore"
    if said.role == "quantity" and ("note" in said.meanings or not column.timed):
        return "ignore"
    if said.plain in ("job", "product") and column.timed and "id" not in said.meanings and column.title.endswith("s"):
        return "quantity"
    if said.role == "status" and len(set(column.keys)) == 1:
        return "ignore"
    if said.role == "setup" and column.form == "text":
        return "family"
    if said.role in ("queue", "wait", "setup", "rate") and not column.timed:
        return "unknown"
    if said.role == "due" and column.form == "text" and BY_WHOM.search(column.title):
        return "ignore"
    if said.role in (*OF_JOBS, *UNMODELLED, "queue", "wait", "setup", "rate", "ready", "count"):
        return said.role
    if said.role in ("job", "task", "product", "note") and column.timed and not said.sure and "id" not in said.meanings:
        return "unknown"
    return "ignore" if said.role in HARMLESS else "unknown"


def apply_columns(given: Any, grids: list[Grid]) -> list[Grid]:
    """Notes each role on its columns. Returns the tables but those that are to be ignored."""
    kept = list(grids)
    for label, text in pairs_given(given):
        role, *options = (part.strip().lower() for part in str(text).split(":"))
        if role not in GIVEN or set(options) - set(OPTIONS):
            raise InputError(
                f"--columns: {str(text)[:40]!r} is no role; choose from {', '.join(GIVEN)}, "
                f"perhaps followed by :{' or :'.join(OPTIONS)}"
            )
        if role == "time-per-piece":
            role, options = "time", [*options, "piece"]
        columns = _called(label, grids)
        tables = [grid for grid in grids if key_of(grid.caption) == key_of(label) and role == "ignore" and not columns]
        turned = [grid for grid in grids if not columns and key_of(label) in grid.columns[0].keys]
        for grid in turned:
            grid.row_roles[key_of(label)] = role.replace("-", "_"), tuple(options)
        if not columns and not tables and not turned:
            known = ", ".join(dict.fromkeys(column.label for grid in grids for column in grid.columns[:40]))
            raise InputError(f"--columns: there is no column {label[:40]!r}; the file has {known}")
        for column in columns:
            column.given, column.options = role.replace("-", "_"), tuple(options)
        kept = [grid for grid in kept if grid not in tables]
    if not kept:
        raise InputError("--columns: no table is left")
    return kept


def pairs_given(given: Any) -> list[tuple[str, Any]]:
    """A header may have commas and equals signs in it."""
    if isinstance(given, Mapping | None):
        return [(str(label), role) for label, role in (given or {}).items()]
    if not isinstance(given, str) or not re.fullmatch(r"[^=].*=[\s\w:-]+,?\s*", given, re.DOTALL):
        raise InputError(
            f"--columns takes HEADER=ROLE,..., such as Pieces=quantity,Ref=ignore, not {str(given)[:40]!r}"
        )
    return [(label.strip(), role) for label, role in re.findall(r"(.+?)=([\s\w:-]+)(?:,|$)", given, re.DOTALL)]


def _called(label: str, grids: list[Grid]) -> list[Column]:
    """By header, or else by letter. SHEET!HEADER is that of one sheet."""
    for name in (lambda column: column.title, lambda column: column.letter):
        found = [
            column
            for grid in grids
            for column in grid.columns
            if key_of(label) in (key_of(name(column)), key_of(f"{grid.caption}!{name(column)}"))
        ]
        if found:
            return found
    return []
