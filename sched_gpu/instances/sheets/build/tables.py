"""Finds each table of a mapping among a file's, and brings it into the shape that its entry describes."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate

from sched_gpu.instances.sheets.extract.grid import HEADER, Column, Grid, key_of, mapping_keys
from sched_gpu.instances.sheets.extract.totals import without_totals
from sched_gpu.instances.sheets.mapping.entries import ColumnMapping, TableMapping
from sched_gpu.instances.sheets.mapping.roles import OTHERS, UNUSED
from sched_gpu.model.errors import InputError


class Unreadable(InputError):
    """A column or a table cannot be read as its `entry` says."""

    entry: ColumnMapping | TableMapping | None = None
    cause = ""  # This is the message without the file's name.

    @classmethod
    def about(cls, entry: ColumnMapping | TableMapping | None, cause: str, file: str = "") -> "Unreadable":
        error = cls(file + cause)
        error.entry, error.cause = entry, cause
        return error


@contextmanager
def blamed_on_entry(entry: ColumnMapping | TableMapping) -> Iterator[None]:
    """Say which entry an error is about, so that whoever proposed the mapping can leave that entry aside."""
    try:
        yield
    except InputError as error:
        raise Unreadable.about(getattr(error, "entry", None) or entry, error.args[0]) from None


@dataclass
class Remarks:
    """What building has to tell the user."""

    notes: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)  # What the file says, and the shop does not hold.


@dataclass(eq=False)
class MappedTable:
    grid: Grid
    entry: TableMapping
    remarks: Remarks
    is_lent: bool = False  # Whether it is not in the file, but remembered by the plan that the file's jobs join.

    @property
    def by_operation(self) -> bool:
        """Whether a job has a row for each operation, and not one row in all."""
        return self.entry.holds in ("operations", "alternatives")

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for at, column in enumerate(self.grid.columns):
            places.setdefault(column.role, []).append(at)
        return places

    def having(self, *roles: str) -> list[Column]:
        return [self.grid.columns[at] for at in sorted(at for role in roles for at in self._places.get(role, ()))]

    def one(self, *roles: str) -> Column | None:
        first = [self._places[role][0] for role in roles if role in self._places]
        return self.grid.columns[min(first)] if first else None

    def only(self, *roles: str) -> Column | None:
        """The column with such a role. Two are an error."""
        if len(found := self.having(*roles)) > 1:
            both = f"{found[1].label!r} and {found[0].label!r} both give the {roles[0]}"
            with blamed_on_entry(found[1].use):
                raise found[1].fault(HEADER, f'{both}; give --columns "{found[0].label}=ignore", or the other')
        return found[0] if found else None

    def needed(self, *roles: str) -> Column:
        if not (column := self.one(*roles)):
            raise self.fault(f"a table of {self.entry.holds} needs a column with the role {' or '.join(roles)}")
        return column

    @cached_property
    def _named(self) -> dict[tuple[str, str], Column]:
        return {(key_of(each.owner), key_of(each.key)): each for each in reversed(self.grid.columns)}

    def called(self, name: str, beside: Column | None = None) -> Column:
        """The column that an entry speaks of, as HEADER or as TABLE!HEADER."""
        spellings = [(beside.owner if beside else "", name), name.partition("!")[::2]]
        found = [self._named.get((key_of(owner), key_of(key))) for owner, key in spellings]
        for column in filter(None, found) if any(found) else self.grid.columns:
            if any(found) or key_of(column.key) in (key_of(name), key_of(name.partition("!")[2])):
                return column
        raise self.fault(f"the mapping speaks of a column {name[:60]!r}, which it does not have")

    def taken(self, rows: Sequence[int]) -> "MappedTable":
        return replace(self, grid=self.grid.taken(rows))

    def fault(self, cause: str) -> InputError:
        return self.grid.table.fault(self.grid.rows[0].line, None, cause)


def table_for(entry: TableMapping, grids: Sequence[Grid]) -> Grid:
    """The table with the entry's headers. Its sheet may have been renamed, as a daily export's often is."""
    own = [grid for grid in grids if grid.flag == (entry.file or "")]
    own = [grid for grid in own if key_of(grid.table.sheet) == key_of(entry.sheet or "")] or own
    if not own:
        raise InputError(f"the mapping has a table in a file of {entry.file}; give --{entry.file}")
    wanted = {key_of(key) for key, column in entry.columns.items() if column.is_in_the_file} - {OTHERS}
    headers = [(grid, _headers(grid, entry)) for grid in own]
    fitting = [
        grid for grid, has in headers if has.keys() == wanted or OTHERS in entry.columns and has.keys() >= wanted
    ]
    if len(fitting) >= (entry.number or 1):
        return fitting[(entry.number or 1) - 1]
    grid, has = max(headers, key=lambda pair: len(pair[1].keys() & wanted))
    lost = [repr(key) for key in entry.columns if key_of(key) in wanted - has.keys()]
    new = [repr(label) for key, label in has.items() if key not in wanted]
    if (
        entry.sheet
        and key_of(grid.table.sheet) != key_of(entry.sheet)
        and 2 * len(lost) > len(wanted)
        or not lost + new
    ):
        raise InputError(
            f"the mapping has a table {entry.title!r} with {', '.join(lost[:6])}, which is not in the file"
        )
    causes = [f"the mapping's column {', '.join(lost[:6])} is not in the header"] * bool(lost)
    causes += [f"the column {', '.join(new[:6])} is not in the mapping"] * bool(new)
    raise grid.table.fault(grid.rows[0].line, None, ", and ".join(causes) + "; change the file or the mapping")


def _headers(grid: Grid, entry: TableMapping) -> dict[str, str]:
    columns = grid.columns if entry.transposed is None else turned(without_totals(grid), entry).columns
    return {key_of(key): key for key in mapping_keys(columns)}


def turned(grid: Grid, entry: TableMapping) -> Grid:
    """The table of a file that has a column for each job, with a row for each."""
    keys, skipped = list(map(key_of, mapping_keys(grid.columns))), set(map(key_of, entry.skip))
    names = next((each for each, key in zip(grid.columns, keys) if key == key_of(entry.transposed or "")), None)
    jobs = [each for each, key in zip(grid.columns, keys) if each is not names and key not in skipped]
    return grid.transposed(names, jobs) if jobs else grid


def bound(grid: Grid, entry: TableMapping) -> Grid:
    """The table without its totals, in which each column knows its entry. The columns stand in the mapping's order."""
    grid = without_totals(grid)
    if entry.half:
        grid = grid.taken(range(grid.size // 2) if entry.half == 1 else range(grid.size // 2, grid.size))
    grid = grid if entry.transposed is None else turned(grid, entry)
    uses = {key_of(key): (at, key, use) for at, (key, use) in enumerate(entry.columns.items())}
    placed = []
    for column, key in zip(grid.columns, mapping_keys(grid.columns)):
        at, own_key, use = uses.get(key_of(key)) or uses[OTHERS]
        column.distinct  # noqa: B018  # It is worked out once, for all copies.
        placed.append((at, own := copy(column)))
        own.owner, own.key, own.use = entry.title, key if own_key == OTHERS else own_key, use
    return replace(
        grid, columns=[column for _, column in sorted(placed, key=lambda pair: pair[0])], entry=entry, tidied=None
    )


def mapped(grid: Grid, entry: TableMapping, remarks: Remarks) -> MappedTable:
    """The table with the rows and the cells that its entry makes of it."""
    table = MappedTable(_filled_down(bound(grid, entry)), entry, remarks)
    table = replace(table, grid=_with_derived(table))
    table = _filtered(table)
    columns = [_with_values(column) for column in table.grid.columns]
    remarks.notes += table.grid.notes
    return replace(table, grid=outlined(replace(table.grid, columns=columns)))


def _filled_down(grid: Grid) -> Grid:
    """A row that holds nothing but the name above some others is a heading, and is left out."""
    if not (own := [each for each in grid.columns if each.use.fill_down]):
        return grid
    filled = {each: replace(each, cells=list(accumulate(each.cells, _or_above))) for each in own}
    others = [each.cells for each in grid.columns if each not in filled and each.role not in ("job", *UNUSED)]
    opens = [cell and not below for cell, below in zip(own[0].cells, [*own[0].cells[1:], "end"])]
    rows = [row for row in range(grid.size) if not opens[row] or any(cells[row] for cells in others)]
    grid = replace(grid, columns=[filled.get(each, each) for each in grid.columns])
    return grid if len(rows) == grid.size else grid.taken(rows)


def _or_above(above: str, cell: str) -> str:
    return cell or above


def _with_derived(table: MappedTable) -> Grid:
    """Add the columns that the file does not have: constants, and parts of other columns."""
    made = []
    for key, use in table.entry.columns.items():
        if not use.is_in_the_file:
            source = table.grid.columns[0] if use.source is None else table.called(use.source)
            made.append(replace(derived(source, key, use), owner=table.entry.title))
    return replace(table.grid, columns=table.grid.columns + made)


def derived(source: Column, key: str, use: ColumnMapping) -> Column:
    known = {cell: cell if use.constant is None else use.constant for cell in dict.fromkeys(source.cells)}
    for cell in filter(None, known) if use.pattern else ():
        if not (found := re.search(use.pattern or "", cell[:1000])):
            raise InputError(f"{source.where(cell)}: {cell[:40]!r} does not fit the pattern of {key!r}, {use.pattern}")
        known[cell] = (found[1] or "").strip()
    return Column(key, [known[cell] for cell in source.cells], source.place, "", "", source.owner, key, use)


def _filtered(table: MappedTable) -> MappedTable:
    rows: Sequence[int] = range(table.grid.size)
    for wanted, filters in ((True, table.entry.keep), (False, table.entry.drop)):
        for name, values in filters.items():
            keys, listed = table.called(name).keys, set(map(key_of, values))
            rows = [row for row in rows if (keys[row] in listed) == wanted]
    return table if len(rows) == table.grid.size else table.taken(rows)


def _with_values(column: Column) -> Column:
    values = {key_of(cell): value for cell, value in column.use.values.items()}
    return replace(column, cells=list(map(values.get, column.keys, column.cells))) if values else column


def outlined(grid: Grid) -> Grid:
    """In an outline, a row without a machine and a time opens a job, and its steps follow in the same column."""
    if not (first := next((each for each in grid.columns if each.role == "outline"), None)):
        return grid
    work = [each for each in grid.columns if each.role in ("machine", "machines", "time")]
    opens = [not any(each.cells[row] for each in work) for row in range(grid.size)]
    if opens and (not opens[0] or opens[-1]):
        raise first.fault(opens[0] * (grid.size - 1), "an outline begins with a job's row, and each job has a step")
    heads = list(accumulate((row * own for row, own in enumerate(opens)), max))
    columns = [
        replace(each, cells=[cell or each.cells[head] for cell, head in zip(each.cells, heads)])
        for each in grid.columns
        if each is not first
    ]
    job = replace(first, cells=[first.cells[head] for head in heads], given="job", use=ColumnMapping("job"))
    steps = replace(first, given="operation", use=ColumnMapping("operation"))
    return replace(grid, columns=[job, steps, *columns]).taken([row for row, own in enumerate(opens) if not own])
