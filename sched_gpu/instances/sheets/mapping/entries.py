"""A mapping's entries for a table and for a column, and the checks of what a person has written into them."""

import re
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import Any

from sched_gpu.files.numbers import MARKS
from sched_gpu.instances.sheets.mapping import roles
from sched_gpu.model.errors import InputError
from sched_gpu.model.values.dates import SECONDS


@dataclass
class ColumnMapping:
    """How one column is read. docs/mappings.md explains the fields."""

    role: str = "ignore"
    unit: str | None = None
    per: int | None = None
    dates: str | None = None
    reads: str | None = None
    of: str | None = None
    name: str | None = None
    count: int | None = None
    stage: str | None = None
    fill_down: bool = False
    values: dict[str, str] = field(default_factory=dict)
    unsplit: list[str] = field(default_factory=list)
    source: str | None = None
    pattern: str | None = None
    constant: str | None = None
    ignores: str | None = None

    @property
    def is_in_the_file(self) -> bool:
        return self.source is None and self.constant is None


@dataclass
class TableMapping:
    """How one table is read. docs/mappings.md explains the fields."""

    holds: str = "ignore"
    sheet: str | None = None
    file: str | None = None
    number: int | None = None
    name: str | None = None
    half: int | None = None
    transposed: str | None = None
    skip: dict[str, str] = field(default_factory=dict)
    matrix: bool = False
    keep: dict[str, list[str]] = field(default_factory=dict)
    drop: dict[str, list[str]] = field(default_factory=dict)
    rows: dict[str, str] = field(default_factory=dict)
    join: dict[str, str] = field(default_factory=dict)
    unmatched: str | None = None
    repeats: str | None = None
    zero: str | None = None
    decimal: str | None = None
    ignores: str | None = None
    columns: dict[str, ColumnMapping] = field(default_factory=dict)

    @property
    def title(self) -> str:
        """What other entries call it, as in TITLE!HEADER."""
        return self.name or self.sheet or self.file or ""


class EntryError(InputError):
    """A value of a mapping is wrong. `path` has the keys that lead to it, so that its line can be found."""

    path: tuple[Any, ...] = ()


CHOICES = {
    "role": roles.ROLES, "unit": tuple(SECONDS), "dates": roles.DATES, "reads": roles.READS, "holds": roles.KINDS,
    "file": tuple(roles.SIDE_FILES), "half": (1, 2), "unmatched": ("skip",), "repeats": ("skip",), "zero": ("cannot",),
    "decimal": tuple(MARKS), "skip": roles.UNUSED, "rows": roles.ROW_ROLES,
}  # fmt: skip
LEAST = {"per": 0, "count": 1, "number": 1, "half": 1}  # These fields are whole numbers.
OPTIONS = (*SECONDS, "piece", "dmy", "mdy")  # These may follow a role, as in time:min.


def entry_error(path: tuple[Any, ...], cause: str) -> EntryError:
    error = EntryError(cause)
    error.path = path
    return error


def role_in(text: Any) -> ColumnMapping:
    """The entry for a role with its options, such as "time:h" or "due:dmy"."""
    role, *options = (part.strip().lower() for part in str(text).split(":"))
    if role == "time-per-piece":
        role, options = "time", [*options, "piece"]
    if role not in roles.ROLES or set(options) - set(OPTIONS):
        raise InputError(
            f"{str(text)[:40]!r} is no role; choose from {', '.join(roles.ROLES)}, time-per-piece, "
            f"perhaps followed by :{' or :'.join(OPTIONS)}"
        )
    unit, dates = (next((each for each in options if each in among), None) for among in (SECONDS, roles.DATES))
    return ColumnMapping(role, unit, 1 if "piece" in options else None, dates)


def pairs_given(given: Any) -> list[tuple[str, Any]]:
    """The headers and roles of `--columns`. A header may have commas and equals signs in it."""
    if isinstance(given, Mapping | None):
        return [(str(label), role) for label, role in (given or {}).items()]
    if not isinstance(given, str) or not re.fullmatch(r"[^=].*=[\s\w:-]+,?\s*", given, re.DOTALL):
        raise InputError(
            f"--columns takes HEADER=ROLE,..., such as Pieces=quantity,Ref=ignore, not {str(given)[:40]!r}"
        )
    return [(label.strip(), role) for label, role in re.findall(r"(.+?)=([\s\w:-]+)(?:,|$)", given, re.DOTALL)]


def stated(entry: Any) -> dict[str, Any]:
    """The fields of an entry that differ from their defaults. Its first field is always there."""
    found = {}
    for at, each in enumerate(fields(entry)):
        default = each.default if each.default_factory is MISSING else each.default_factory()
        if (value := getattr(entry, each.name)) != default or not at:
            found[each.name] = value
    return found


def checked_table(given: Any, path: tuple[Any, ...]) -> TableMapping:
    """A new entry, from one that may have been edited or from the TOML for one."""
    own = _checked_fields(TableMapping, given, path)
    own["columns"] = {
        label: _checked_column(each, (*path, "columns", label)) for label, each in own.get("columns", {}).items()
    }
    return TableMapping(**own)


def _checked_column(given: Any, path: tuple[Any, ...]) -> ColumnMapping:
    if isinstance(given, str):
        try:
            return role_in(given)
        except InputError as error:
            raise entry_error(path, str(error)) from None
    entry = ColumnMapping(**_checked_fields(ColumnMapping, given, path))
    try:
        if entry.pattern is not None and (re.compile(entry.pattern).groups != 1 or entry.source is None):
            raise entry_error(path, "a `pattern` needs a `source`, and one group in brackets")
    except re.error as error:
        raise entry_error(path, f"the pattern is no regular expression: {error}") from None
    return entry


def _checked_fields(kind: type, given: Any, path: tuple[Any, ...]) -> dict[str, Any]:
    own, empty = stated(given) if isinstance(given, kind) else given, kind()
    if not isinstance(own, Mapping):
        raise entry_error(path, f"expected fields with their values, not {str(given)[:40]!r}")
    for key in own.keys() - vars(empty).keys():
        raise entry_error((*path, key), f"{key!r} is not a field here; choose from {', '.join(vars(empty))}")
    return {key: _checked_value(key, value, getattr(empty, key), (*path, key)) for key, value in own.items()}


def _checked_value(key: str, value: Any, default: Any, path: tuple[Any, ...]) -> Any:
    """The default shows the type. Where text is expected, a number stands for its digits."""

    def text(each: Any) -> Any:
        if isinstance(each, bool | Mapping | list) or each is None:
            raise entry_error(path, f"`{key}` takes text, not {str(each)[:40]}")
        if str(each) not in map(str, CHOICES.get(key, [each])):
            raise entry_error(
                path, f"{str(each)[:40]!r} is no `{key}`; choose from {', '.join(map(str, CHOICES[key]))}"
            )
        return str(each)

    def texts(each: Any) -> list[str]:
        return list(map(text, each if isinstance(each, list | tuple) else [each]))

    if isinstance(default, bool):
        if not isinstance(value, bool):
            raise entry_error(path, f"`{key}` is true or false")
        return value
    if key in LEAST:
        if type(value) is not int or value < LEAST[key] or not text(value):
            raise entry_error(path, f"`{key}` is a whole number from {LEAST[key]} up")
        return value
    if not isinstance(default, dict):
        return texts(value) if isinstance(default, list) else text(value)
    if not isinstance(value, Mapping):
        raise entry_error(path, f'`{key}` takes pairs, as in {{ "Header" = "value" }}')
    read = (lambda each: each) if key == "columns" else texts if key in ("keep", "drop") else text
    return {str(label): read(each) for label, each in value.items()}
