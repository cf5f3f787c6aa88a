"""What the user has said about a file: a mapping, and the flags that edit it."""

import os
from dataclasses import dataclass, field, replace
from typing import Any

from sched_gpu.instances.benchmarks import detect
from sched_gpu.instances.sheets.mapping.entries import pairs_given
from sched_gpu.instances.sheets.mapping.mapping import Mapping, clock_of, edit_columns, edited, own_table
from sched_gpu.instances.sheets.mapping.roles import LAYOUTS, SIDE_FILES
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.dates import Clock
from sched_gpu.model.values.validation import one_of

FORMATS = (*LAYOUTS, *detect.LAYOUTS)
CONTAINERS = ("auto", "csv", "tsv", "xlsx", "json")  # These are accepted as formats, though the content always tells.


@dataclass(frozen=True)
class Hints:
    # The mapping has the flags. If it has no tables, inference fills in a copy.
    mapping: Mapping = field(default_factory=Mapping)
    columns: Any = None  # What `--columns` says to that inference.
    strict: bool = False
    is_checked: bool = False  # Whether the user gave the mapping, and so has seen what it takes for granted.
    joining: Shop | None = None  # The shop of a plan, if the file holds jobs to add to it.
    known_roles: dict[str, Any] = field(default_factory=dict)  # Those that headers had for a plan, or their entries.

    @classmethod
    def of(cls, mapping: Any = None, columns: Any = None, strict: bool = False, **flags: Any) -> "Hints":
        """The hints of a Mapping or its file, and of flags that are named as a mapping's fields are."""
        if not isinstance(mapping, Mapping | str | os.PathLike | None):
            raise InputError(f"expected a Mapping or its file, not a {type(mapping).__name__}")
        own = edited(
            mapping if isinstance(mapping, Mapping) else Mapping.load(mapping) if mapping else Mapping(), **flags
        )
        if own.format is not None:
            one_of("format", own.format, FORMATS + CONTAINERS)
        if not (table := own_table(own)):
            return cls(own, dict(pairs_given(columns)) or own.lists, strict, mapping is not None)
        if own.transpose and table.transposed is None:
            raise InputError("--transpose: the mapping's table has a row for each job; leave out one of the two")
        table.holds = own.format if own.format in LAYOUTS else table.holds  # type: ignore[assignment]
        own.format, own.transpose, own.pick = None, False, None
        edit_columns(own, columns)
        return cls(own, None, strict, True)

    def for_jobs_joining(self, shop: Shop) -> "Hints":
        """The hints for a file of new jobs. They take the plan's clock and its plant, whatever their mapping has."""
        plant: dict[str, Any] = dict.fromkeys(("begin", "shifts", "counts", *SIDE_FILES))
        tables = [each for each in self.mapping.tables if not each.file]
        return replace(self, mapping=replace(self.mapping, tables=tables, **plant), joining=shop)

    @property
    def is_settled(self) -> bool:
        """Whether the mapping says how the shop's sheet is read, so that nothing is inferred of it."""
        return own_table(self.mapping) is not None

    @property
    def layout(self) -> str | None:
        return self.mapping.format if self.mapping.format in FORMATS else None

    @property
    def clock(self) -> Clock:
        """The clock for the dates of a file that names none itself."""
        return clock_of(self.mapping) if self.joining is None else core(self.joining).known_clock

    @property
    def overtaking(self) -> bool:
        """Whether the flags make a flexible shop of a flow shop."""
        return any(each is not None for each in (self.mapping.breaks, self.mapping.counts, self.mapping.shifts))
