"""The shop's own table while its entry is being filled in."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from sched_gpu.instances.sheets.extract.grid import Column, Grid
from sched_gpu.instances.sheets.extract.lists import names_in
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.draft import Draft
from sched_gpu.instances.sheets.infer.roles import Reading


@dataclass
class OwnTable:
    """Each column's entry begins with the reading's role, and the rules change it. `sides` are the other tables."""

    reading: Reading
    draft: Draft
    sides: dict[str, list[Grid]] = field(default_factory=dict)  # by their kinds
    planned: bool = False  # whether its starts are asked for

    @property
    def grid(self) -> Grid:
        return self.reading.grid

    @property
    def by_operation(self) -> bool:
        return self.grid.entry.holds in ("operations", "alternatives")

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.grid.columns if column.role in roles]

    def one(self, *roles: str) -> Column | None:
        return next((column for column in self.grid.columns if column.role in roles), None)

    def untold(self, *roles: str) -> list[Column]:
        """The columns with these roles of which the user has said nothing."""
        return [column for column in self.having(*roles) if not column.told]

    @cached_property
    def rows_by_job(self) -> list[list[int]]:
        job = self.one("job")
        return column_features.groups_of(job) if job and self.by_operation else [[row] for row in range(self.grid.size)]

    def goes_by_job(self, column: Column) -> bool:
        """Whether all rows of a job have the same cell."""
        return all(column.keys[row] == column.keys[rows[0]] for rows in self.rows_by_job for row in rows)

    @property
    def has_several_rows(self) -> bool:
        """Whether some job has."""
        return len(self.rows_by_job) < self.grid.size

    @cached_property
    def machine_names(self) -> list[str]:
        """The names that may be its machines or its work centres."""
        cells = [cell for each in self.having("machine", "machines", "visit") for cell in each.distinct]
        titles = [each.use.name or each.title for each in self.having("times")]
        return list(dict.fromkeys([*titles, *cells, *(name for cell in cells for name in names_in(cell)[0])]))


def quoted(columns: Sequence[Column]) -> str:
    """The headers of some columns, as the subject of a sentence with its verb."""
    return as_subject([repr(each.label) for each in columns], 4)


def as_subject(names: Sequence[str], most: int) -> str:
    """At `most` so many names and a count of the rest, followed by "was" or "were"."""
    shown = ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)
    return f"{shown} {'were' if len(names) > 1 else 'was'}"
