"""A mapping while it is being proposed, with what was guessed, what is asked, and what may be left aside."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sched_gpu.instances.sheets.build.tables import Unreadable, bound
from sched_gpu.instances.sheets.extract.grid import Column, Grid, key_of, mapping_keys
from sched_gpu.instances.sheets.mapping.entries import ColumnMapping, TableMapping
from sched_gpu.instances.sheets.mapping.mapping import Mapping
from sched_gpu.model.errors import InputError


class Draft:
    """`grids` are all the tables that were extracted. `has_begin` also counts a begin that a table gives."""

    def __init__(self, mapping: Mapping, grids: Sequence[Grid], begin: datetime | None) -> None:
        self.mapping, self.begin, self.has_begin, self.notes = mapping, begin, bool(begin), list[str]()
        self.entries: list[TableMapping] = []
        self.sources: dict[int, Grid] = {}  # the extracted table of each entry, by the entry's id
        self.further: list[TableMapping] = []  # entries that read a table a second time
        self.questions: list[InputError] = []
        self._optional: dict[int, str] = {}
        self._titles: Counter[str] = Counter()
        # Which of the tables of its sheet with the same headers each is.
        self.numbers, alike = dict[Grid, int](), Counter[Any]()
        for grid in grids:
            key = grid.flag, key_of(grid.table.sheet), frozenset(map(key_of, mapping_keys(grid.columns)))
            alike[key] += 1
            self.numbers[grid] = alike[key]

    def entry_for(self, grid: Grid, **fields: Any) -> Grid:
        """An extracted table, bound to a new entry that has all its columns and as yet uses none."""
        entry = TableMapping(sheet=grid.table.sheet or None, file=grid.flag or None, **fields)
        entry.number = self.numbers[grid] if self.numbers.get(grid, 1) > 1 else None
        entry.columns = {key: ColumnMapping() for key in mapping_keys(grid.columns)}
        self._titles[title := entry.title] += 1
        entry.name = f"{title or 'table'} {self._titles[title]}" if self._titles[title] > 1 else None
        self.entries.append(entry)
        self.sources[id(entry)] = grid
        return bound(grid, entry)

    def entry_of(self, column: Column) -> TableMapping:
        """The entry of the table that a column comes from."""
        return next(entry for entry in self.entries if entry.title == column.owner)

    def withdraw(self, entry: TableMapping) -> Grid:
        """Drop an entry in favour of others, and give its extracted table."""
        self.entries = [each for each in self.entries if each is not entry]
        self._titles[entry.sheet or entry.file or ""] -= 1
        return self.sources[id(entry)]

    def guess(self, text: str) -> None:
        self.mapping.guesses += [text] * (text not in self.mapping.guesses)

    def ask(self, question: InputError, flag: str = "") -> None:
        """The proposal goes on, so that its draft can be saved. A question may be about the side file of a `flag`."""
        self.questions.append(Unreadable.about(TableMapping(file=flag or None), question.args[0]))

    def finish(self, first: Sequence[TableMapping], beside: Sequence[TableMapping]) -> None:
        """Give the mapping its tables: the shop's own with those joined to it, those beside it, and the rest."""
        used = {id(each): each for each in (*first, *beside, *self.further)}
        rest = [each for each in self.entries if id(each) not in used]
        for entry in rest:
            entry.holds, entry.join = "unknown" if entry.ignores else "ignore", {}
            entry.columns = entry.columns if entry.ignores else {}
        self.mapping.tables = [*used.values(), *rest]

    def may_leave(self, entry: ColumnMapping | TableMapping, what: str) -> None:
        """Allow an entry to be left aside if it cannot be read. A plan then says that it ignores `what`."""
        self._optional[id(entry)] = what

    def left_aside(self, error: Unreadable) -> bool:
        """Whether the entry that an error is about has been left aside, so that building can be tried again."""
        entry = error.entry
        if not entry or (what := self._optional.pop(id(entry), None)) is None:
            return False
        keys = [key for table in self.entries for key, each in table.columns.items() if each is entry]
        self.notes.append(
            f"column {keys[0]!r} is not used: {error.cause}" if keys else f"a table is not used: {error.cause}"
        )
        was = entry.holds if isinstance(entry, TableMapping) else entry.role
        leave(entry, what)
        for end in (each for table in self.entries for each in table.columns.values() if was == "start"):
            if end.role in ("start", "end"):
                leave(end, self._optional.pop(id(end), None))
        self.mapping.guesses[:] = [each for each in self.mapping.guesses if not _is_about(each, what)]
        self.guess(f"{keys[0] if keys else getattr(entry, 'title', '')!r} could not be used, and was left aside")
        return True


def _is_about(guess: str, what: str) -> bool:
    """Whether a guess begins with the quoted name of a column that `what` names too."""
    return guess.startswith("'") and guess[: guess.find("'", 1) + 1] in what


def leave(entry: ColumnMapping | TableMapping, what: str | None) -> None:
    entry.ignores = what
    if isinstance(entry, TableMapping):
        entry.holds = "unknown"
    else:
        entry.role = "unknown"


def reference(column: Column, beside: Column | None = None) -> str:
    """What another entry calls a column."""
    return column.key if not column.owner or beside and beside.owner == column.owner else f"{column.owner}!{column.key}"
