"""Puts a shop together from all the tables of a mapping."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from functools import cached_property, partial, reduce
from typing import Any

from sched_gpu.instances.sheets.build.builder import Builder
from sched_gpu.instances.sheets.build.description import described, ignored_in, log_notes
from sched_gpu.instances.sheets.build.fields.machines import Park
from sched_gpu.instances.sheets.build.joins import joined
from sched_gpu.instances.sheets.build.plant.calendars import calendar_arguments
from sched_gpu.instances.sheets.build.plant.changes import setup_arguments, transport_arguments
from sched_gpu.instances.sheets.build.plant.lookup import Lookup
from sched_gpu.instances.sheets.build.stored_tables import lent_tables
from sched_gpu.instances.sheets.build.tables import MappedTable, Remarks, blamed_on_entry, mapped, table_for
from sched_gpu.instances.sheets.build.values.amounts import Amounts
from sched_gpu.instances.sheets.build.values.moments import Moments
from sched_gpu.instances.sheets.extract.grid import Column, Grid, key_of
from sched_gpu.instances.sheets.extract.headings import unit_named
from sched_gpu.instances.sheets.mapping.entries import ColumnMapping
from sched_gpu.instances.sheets.mapping.mapping import Mapping, clock_of, own_table
from sched_gpu.instances.sheets.mapping.roles import CALENDARS, JOINED, OTHERS, RESOURCES, UNUSED
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core, note_ignored
from sched_gpu.model.values.dates import Clock
from sched_gpu.model.values.names import labels


class Assembly:
    """A file's tables as a mapping reads them. `clock` serves where the mapping and the tables give none.

    Jobs that are `joining` a plan may come after its jobs, and use its machines and operators unless they list any.
    """

    def __init__(self, grids: Sequence[Grid], mapping: Mapping, clock: Clock, joining: Shop | None = None) -> None:
        self._mapping, self._given, self._remarks, self._joining = mapping, clock, Remarks(), joining
        self.tables, found = list[MappedTable](), list[Grid]()
        for entry in (each for each in mapping.tables if each.holds not in UNUSED):
            with blamed_on_entry(entry):
                found.append(grid := table_for(entry, grids))
                self.tables.append((MappedTable if entry.matrix else mapped)(grid, entry, self._remarks))
        self._remarks.ignored += _unread(grids, set(found), mapping)

    def _holding(self, *kinds: str) -> list[MappedTable]:
        return [table for table in self.tables if table.entry.holds in kinds]

    def _own_or_lent(self, *kinds: str) -> list[MappedTable]:
        return self._holding(*kinds) or (lent_tables(self._joining, *kinds) if self._joining else [])

    @cached_property
    def _park(self) -> Park:
        return Park(self._own_or_lent("machines"))

    @cached_property
    def builder(self) -> Builder:
        if not (entry := own_table(self._mapping)):
            raise InputError("the mapping has no table of times, which holds `operations`, `matrix` or the like")
        table = reduce(joined, self._holding(*JOINED), self._holding(entry.holds)[0])
        planned = labels(self._joining.job_names, self._joining.jobs, "") if self._joining else ()
        return Builder(table, self._park, self._own_or_lent(*RESOURCES), self._clock(), planned)

    def _clock(self) -> Clock:
        """The mapping's begin and unit go before those in a table of settings."""
        begin, unit = (own or given for own, given in zip(clock_of(self._mapping), self._given))
        for table in self._holding("settings"):
            for role, cell in _settings(table):
                if role == "unit" and not (unit := unit or unit_named(cell.cells[0])):
                    raise cell.fault(0, "expected a unit: s, min, h or d")
                if role == "begin" and not begin:
                    if not (date := Moments(Amounts(table, {}, Clock()), Clock()).dates(cell)[0]):
                        raise cell.fault(0, "expected the date at which the plan begins")
                    begin = date.moment
        return Clock(begin, unit)  # type: ignore[arg-type]

    def own_shop(self, name: str) -> Shop:
        """The shop of the table with the times, without what `with_plant` adds."""
        shop, table = self.builder.shop(name), self.builder.table
        beside = [each for each in self.tables if each.entry is not table.entry and each.entry.holds not in JOINED]
        core(shop).provenance = described(self.builder, [each for each in beside if not each.entry.file])
        self._remarks.ignored[:0] = ignored_in(table)
        return shop

    @property
    def _calendars(self) -> list[MappedTable]:
        with_hours = [each for each in self._holding("machines", *RESOURCES) if each.one("pattern", "hours", "from")]
        return self._holding(*CALENDARS) + with_hours

    @property
    def needs_a_flexible_shop(self) -> bool:
        return bool(self._calendars) or any(not each.entry.file for each in self._holding("transport"))

    @property
    def has_own_changeovers(self) -> bool:
        return any(not each.entry.file for each in self._holding("changeovers"))

    def with_plant(self, shop: Shop) -> Shop:
        """Any shop with the mapping's calendars, changeovers and transport times."""
        lookup, changes = Lookup(shop, self._park), dict[str, Any]()
        for kind, arguments in (("changeovers", setup_arguments), ("transport", transport_arguments)):
            tables = [each for each in self._holding(kind) if each.entry.file] or self._holding(kind)
            if tables:
                with (
                    blamed_on_entry(tables[0].entry),
                    nullcontext() if tables[0].entry.file else blamed_on(tables[0].grid.name),
                ):
                    changes |= arguments(shop, tables, lookup)
        if self._calendars:
            changes |= calendar_arguments(shop, self._calendars, lookup)
        return shop.replace(**changes) if changes else shop

    def report(self, shop: Shop) -> None:
        """Log the notes, and give the shop the list of what it ignores."""
        beside = [each for each in self.tables if each.entry.holds not in JOINED and not each.entry.matrix]
        ignored = [what for each in beside if each.entry is not own_table(self._mapping) for what in ignored_in(each)]
        note_ignored(shop, self._remarks.ignored + ignored)
        log_notes(self._remarks.notes)


def _settings(table: MappedTable) -> Iterator[tuple[str, Column]]:
    """The role of each row that the entry names, and the cell beside that name. The header is a row like any other."""
    roles = {key_of(label): role for label, role in table.entry.rows.items()}
    for row in table.grid.rows:
        filled = [k for k, cell in enumerate(row.cells) if cell]
        if len(filled) > 1 and (role := roles.get(key_of(row.cells[filled[0]]))):
            place = table.grid.table.place(row.line, filled[1])
            yield role, Column("", [row.cells[filled[1]]], partial(_same_place, place), "", use=ColumnMapping("start"))


def _same_place(place: str, row: int) -> str:
    return place


def _unread(grids: Sequence[Grid], used: set[Grid], mapping: Mapping) -> list[str]:
    """The tables that the mapping calls unknown, and those with values of which it says nothing."""
    unused = [entry for entry in mapping.tables if entry.holds in UNUSED]
    sheets = {key_of(entry.sheet or "") for entry in unused}
    found = [
        entry.ignores or f"the table {entry.title!r}"
        for entry in mapping.tables
        if entry.holds == "unknown" or entry.ignores
    ]
    return found + [
        f"{grid.name}, which the mapping does not name"
        for grid in (grids if OTHERS not in sheets else ())
        if grid not in used and grid.headed and grid.size and key_of(grid.table.sheet) not in sheets
    ]
