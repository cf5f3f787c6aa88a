"""A table as columns, each of which knows what its header says, what its cells look like, and where they stand."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from sched_gpu.files.numbers import whole_number
from sched_gpu.files.table import Row, Table, text_of
from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.headings import Heading, heading
from sched_gpu.instances.sheets.mapping.entries import ColumnMapping, TableMapping
from sched_gpu.model.errors import InputError

HEADER = -1  # as the number of a row
LIKE_NAMES = frozenset(("x", "X", "NA", "Na", "Nan", "INF"))


def key_of(cell: str) -> str:
    """Spellings that differ in case, spacing, width or a full stop alone are one name, and so are 3 and 3.0."""
    number = whole_number(cell) if "." in cell or "E+" in cell else None
    text = text_of(cell) if cell.isascii() else unicodedata.normalize("NFKC", text_of(cell))
    return " ".join(text.casefold().split()).rstrip(".") or text if number is None else str(number)


@dataclass(eq=False)
class Column:
    title: str
    cells: Sequence[str]
    place: Callable[[int], str]  # of the cell in a row
    letter: str
    context: str = ""  # a caption, a header above its own, or a unit below it
    # These three say where the column stands in a mapping: its table's title, its key there, and its entry.
    owner: str = ""
    key: str = ""
    use: ColumnMapping = field(default_factory=ColumnMapping)
    # The rest is what inference has found out.
    given: str = ""  # the role that the user, a rule or another table has settled
    told: ColumnMapping | None = None  # the user's word on it
    is_a_machine: bool = False  # whether its header is only a machine's name, whatever its words
    filled: bool = False  # whether its empty cells were taken to repeat those above them
    parts: tuple["Column", ...] = ()  # the columns that it was put together from

    @property
    def label(self) -> str:
        """By which `--columns` finds it."""
        return self.title or self.letter

    @property
    def role(self) -> str:
        return self.use.role

    @cached_property
    def heading(self) -> Heading:
        own, around = heading(self.title), heading(self.context)
        if self.is_a_machine:
            return Heading(unit=own.unit or around.unit, numbered=own.numbered, subject=self.title.casefold())
        if own.role not in ("", "time", "machine", "step", "operation") and "stage" not in own.meanings:
            return own._replace(unit=own.unit or around.unit) if around.plain == "time" and not around.subject else own
        return own._replace(unit=own.unit or around.unit, pieces=around.pieces if own.pieces is None else own.pieces)

    @cached_property
    def distinct(self) -> list[str]:
        """The cells that hold anything. Among names, X is one too."""
        named = self.form == "text" and not self.heading.numbered
        return [
            cell for cell in dict.fromkeys(self.cells) if form_of(cell) != "nothing" or named and cell in LIKE_NAMES
        ]

    @cached_property
    def form(self) -> str:
        """That of most cells, so that a stray one is refused in its place and does not change the column's role."""
        forms: Counter[str] = Counter()
        for cell, count in Counter(self.cells).items():
            forms[form_of(cell)] += count
        del forms["nothing"]
        if not forms and self.heading.plain in ("job", "machine", "family") and not LIKE_NAMES.isdisjoint(self.cells):
            return "text"
        if 2 * (forms["number"] + forms["duration"]) >= forms.total() > 0 and not forms["numbers"]:
            return "duration" if forms["duration"] else "number"
        if forms["numbers"] and 2 * (forms["number"] + forms["numbers"]) >= forms.total():
            return "numbers" if 4 * forms["numbers"] >= forms["number"] else "number"
        return max(forms, key=forms.__getitem__, default="nothing")

    @property
    def timed(self) -> bool:
        return self.form in ("number", "duration")

    @property
    def is_crossed(self) -> bool:
        """Whether it marks some rows with an x, which in a column of times stands for nothing."""
        return not self.distinct and {cell.casefold() for cell in set(self.cells)} == {"x", ""}

    @cached_property
    def keys(self) -> list[str]:
        known = {cell: key_of(cell) for cell in set(self.cells)}
        return [known[cell] for cell in self.cells]

    @cached_property
    def names(self) -> list[str]:
        """Each cell as its name was first spelled."""
        first: dict[str, str] = {}
        return [first.setdefault(key, text_of(cell)) for key, cell in zip(self.keys, self.cells)]

    @cached_property
    def unique(self) -> bool:
        return len(set(self.keys)) == len(self.cells)

    @cached_property
    def wholes(self) -> dict[str, int]:
        """By cell, if all are whole numbers."""
        numbers = {cell: whole_number(cell) for cell in self.distinct} if self.form == "number" else {}
        return {} if None in numbers.values() else numbers  # type: ignore[return-value]

    def fault(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.place(row)}: {cause}")

    def where(self, cell: str) -> str:
        return self.place(self.cells.index(cell))

    def taken(self, rows: Sequence[int | None]) -> "Column":
        """With these rows, in this order. None is an empty one."""

        def place(row: int) -> str:
            source = HEADER if row == HEADER else rows[row]
            return self.place(HEADER if source is None else source)

        return replace(self, cells=["" if row is None else self.cells[row] for row in rows], place=place)


def mapping_keys(columns: Sequence[Column]) -> list[str]:
    """What a mapping calls each column: its header, or else its letter. A header that comes again is numbered."""
    seen: Counter[str] = Counter()
    keys = []
    for label in (str(column.label) for column in columns):
        seen[key_of(label)] += 1
        keys.append(label if seen[key_of(label)] == 1 and label != "*" else f"{label}#{seen[key_of(label)]}")
    return keys


@dataclass(eq=False)
class Grid:
    table: Table
    caption: str  # the line above it, or else its sheet's name
    columns: list[Column]
    headed: bool
    rows: list[Row] = field(default_factory=list)  # as they stand in the file, from the header on
    notes: list[str] = field(default_factory=list)
    row_roles: dict[str, ColumnMapping] = field(default_factory=dict)  # the user's, if it is turned
    routed: bool = False  # whether orders were joined to the routings of their products
    entry: TableMapping = field(default_factory=TableMapping)  # in a mapping
    joined: tuple[TableMapping, ...] = ()  # the entries of the tables that inference has joined to it
    flag: str = ""  # that of the side file which it is in
    tidied: "Grid | None" = None  # the same without its totals, once that is known

    @property
    def size(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    @property
    def name(self) -> str:
        """In messages."""
        if self.table.delimiter and self.table.file and self.caption == self.table.sheet:
            return f"the file {self.table.file!r}"
        if self.caption:
            return f"the {'sheet' if self.caption == self.table.sheet else 'table'} {self.caption[:60]!r}"
        return f"the table at {self.table.place(self.rows[0].line)}"

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if (column.given or column.heading.role) in roles]

    def taken(self, rows: Sequence[int]) -> "Grid":
        lines = self.rows[: self.headed] + [self.rows[self.headed + row] for row in rows]
        return replace(self, columns=[column.taken(rows) for column in self.columns], rows=lines, tidied=None)

    def transposed(self, names: Column | None, columns: list[Column]) -> "Grid":
        """These columns become the rows, and the cells of `names` the header."""

        def turned(row: int) -> Column:
            def place(at: int) -> str:
                return (names or columns[0]).place(row) if at == HEADER else columns[at].place(row)

            title, cells = names.cells[row] if names else "", [column.cells[row] for column in columns]
            context = names.title if names and names.heading.unit else columns[0].context
            return Column(title, cells, place, str(row + 1), context)

        titles = Column("", [each.title for each in columns], lambda at: columns[max(at, 0)].place(HEADER), "header")
        titles.given = "job"
        every = [titles] * self.headed + list(map(turned, range(self.size)))
        return replace(self, columns=every, headed=bool(names), rows=self.rows[:1] * (len(columns) + bool(names)))
