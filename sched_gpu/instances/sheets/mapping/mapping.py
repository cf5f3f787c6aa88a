"""The public class of mappings."""

import os
from collections import abc
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any, ClassVar

from sched_gpu.files.numbers import MARKS
from sched_gpu.files.paths import Location
from sched_gpu.instances.sheets.mapping import toml_file
from sched_gpu.instances.sheets.mapping.entries import TableMapping, checked_table, entry_error, pairs_given, role_in
from sched_gpu.instances.sheets.mapping.roles import LAYOUTS, MEANINGS, OTHERS, SIDE_FILES
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.values.dates import Clock, text_of_date
from sched_gpu.model.values.validation import one_of

SETTINGS = (
    "format", "pick", "transpose", "encoding", "decimal", "begin", "unit", "shifts", "counts", *SIDE_FILES, "lists",
)  # fmt: skip


@dataclass
class Mapping:
    """A mapping says everything about how a file is read, so that its reading cannot change.

    `infer_mapping` proposes one. Each argument is an attribute that may be changed, and `read` takes it.
    docs/mappings.md describes its file, and the fields of its tables and columns.

    Args:
        tables: An entry for each table. It has `holds`, `sheet` and `columns`, which gives an entry with a `role` for
            each header. A role such as "time:min", or a dict, may stand for an entry.
        format: The layout of a file that is no sheet, such as "fjs".
        pick: Which of that file's instances is read.
        transpose: Whether that file's jobs and machines are exchanged.
        lists: The roles of that file's named lists.
        encoding: The code page.
        decimal: The decimal mark, "point" or "comma".
        begin: The date of time 0.
        unit: The unit of time: "s", "min", "h" or "d".
        shifts: The weekly hours of the machines that have none of their own.
        counts: How many identical machines there are of each kind.
        setups: A file of setup times.
        breaks: A file of the machines' breaks.
        transport: A file of transport times.
        guesses: The choices of the proposal that the file's own words did not settle, each as a sentence.
        questions: What kept the proposal from giving a shop. A mapping with questions is only a draft.

    Raises:
        InputError: A field is wrong. That shows when the mapping is used or saved.

    Examples:
        >>> from pathlib import Path
        >>> from sched_gpu import infer_mapping, read
        >>> _ = Path("shop.csv").write_text("Order,Machine,Time\\nA,Saw,5\\nA,Mill,7\\n")
        >>> mapping = infer_mapping("shop.csv")
        >>> len(mapping.guesses)
        1
        >>> mapping.tables[0].holds = "alternatives"
        >>> read("shop.csv", mapping=mapping).routes
        [[{0: 5, 1: 7}]]
    """

    ROLES: ClassVar[abc.Mapping[str, str]] = MappingProxyType(MEANINGS)
    """The roles that a column may have, each with a few words on what it holds."""

    tables: list[TableMapping] = field(default_factory=list)
    format: str | None = None
    pick: str | None = None
    transpose: bool = False
    lists: dict[str, str] | None = None
    encoding: str | None = None
    decimal: str | None = None
    begin: Any = None
    unit: str | None = None
    shifts: Any = None
    counts: Any = None
    setups: Location | None = None
    breaks: Location | None = None
    transport: Location | None = None
    guesses: list[str] = field(default_factory=list, compare=False)
    questions: list[str] = field(default_factory=list, compare=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the mapping as a TOML file, with its guesses and questions as comments.

        Args:
            path: The file's name. The files of setups, breaks and transport times are named from its folder.

        Raises:
            InputError: A field is wrong, or the file cannot be made.

        Examples:
            >>> from sched_gpu import Mapping
            >>> Mapping(begin="2027-01-11 06:00").save("erp.toml")
        """
        own = edited(self)
        settings = {name: value for name in SETTINGS if (value := getattr(own, name))}
        toml_file.save(path, settings, own.tables, self.guesses, self.questions)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Mapping":
        """Read a mapping's file. What it says is taken as checked, so it has no guesses.

        Args:
            path: A file that `save` or `info --save-mapping` wrote.

        Returns:
            The Mapping.

        Raises:
            InputError: The file is no mapping. The message names the line and the cause.

        Examples:
            >>> from sched_gpu import Mapping
            >>> Mapping(unit="h").save("erp.toml")
            >>> Mapping.load("erp.toml").unit
            'h'
        """
        with toml_file.opened(path) as document:
            for key in document.keys() - {*SETTINGS, "tables"}:
                raise entry_error((key,), f"{key!r} is not a field of a mapping; choose from {', '.join(SETTINGS)}")
            for key, value in document.items():
                try:
                    edited(Mapping(**{key: value} if key != "tables" else {}))
                except InputError as error:
                    raise entry_error((key,), str(error)) from None
            return edited(Mapping(**document))


def edited(mapping: Mapping, **flags: Any) -> Mapping:
    """A checked copy without guesses, in which the flags that are set take the place of its own values."""
    own = replace(
        mapping, guesses=[], questions=[], **{k: v for k, v in flags.items() if v is not None and v is not False}
    )
    if not isinstance(own.tables, list | tuple):
        raise entry_error(("tables",), "`tables` is a list, with [[tables]] above each")
    own.tables = [checked_table(each, ("tables", at)) for at, each in enumerate(own.tables)]
    begin, own.unit = Clock.of(own.begin, own.unit)
    own.begin, own.pick = begin and text_of_date(begin), None if own.pick is None else str(own.pick)
    if own.decimal is not None:
        one_of("decimal mark", own.decimal, MARKS)
    for name, kinds in (
        ("format", str), ("encoding", str), ("transpose", int), ("lists", abc.Mapping),
        *((name, str | os.PathLike) for name in SIDE_FILES),
    ):  # fmt: skip
        if not isinstance(value := getattr(own, name), kinds | None):  # type: ignore[arg-type,operator]
            raise InputError(f"{str(value)[:40]!r} is no value for `{name}`")
    return own


def clock_of(mapping: Mapping) -> Clock:
    return Clock.of(mapping.begin, mapping.unit)


def own_table(mapping: Mapping) -> TableMapping | None:
    """The entry for the table with the times, if the shop's file is a sheet."""
    found = [each for each in mapping.tables if each.holds in LAYOUTS]
    if len(found) > 1:
        raise InputError(f"the mapping has {len(found)} tables of times; let all but one hold `details` or `ignore`")
    return found[0] if found else None


def edit_columns(mapping: Mapping, columns: Any) -> None:
    """Apply `--columns` to a mapping. A column keeps the fields that the flag does not speak of."""
    for label, text in pairs_given(columns):
        with blamed_on("--columns"):
            new, wanted = role_in(text), label.casefold()
        named = [
            (table, entry)
            for table in mapping.tables
            for header, entry in table.columns.items()
            if wanted in (header.casefold(), f"{table.title}!{header}".casefold())
        ]
        whole = [each for each in mapping.tables if each.title.casefold() == wanted and new.role == "ignore"]
        if not named and not whole:
            known = ", ".join(dict.fromkeys(h for each in mapping.tables for h in each.columns if h != OTHERS))
            raise InputError(f"--columns: there is no column {label[:40]!r}; the mapping has {known[:400]}")
        for table in () if named else whole:
            table.holds = "ignore"
        for table, entry in named:
            has_columns = table.holds == "matrix" or entry.role == "times"
            entry.role = "times" if has_columns and new.role in ("machine", "time") else new.role
            entry.unit, entry.dates, entry.ignores = new.unit or entry.unit, new.dates or entry.dates, None
            entry.per = new.per or entry.per
