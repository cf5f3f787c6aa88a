"""Finds out from its content what a file holds, and reads it."""

import hashlib
import os
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from sched_gpu.files import archive
from sched_gpu.files.collector import uncollected
from sched_gpu.files.decoding import decode
from sched_gpu.files.json_document import Node
from sched_gpu.files.numbers import MARKS, is_number, whole_number
from sched_gpu.files.paths import Location, read_bytes
from sched_gpu.files.source import open_bytes, open_text
from sched_gpu.files.table import SPACES, Table
from sched_gpu.files.workbook import is_workbook
from sched_gpu.instances.benchmarks import detect
from sched_gpu.instances.benchmarks.lekin import is_lekin, read_lekin
from sched_gpu.instances.benchmarks.minizinc import read_lists
from sched_gpu.instances.benchmarks.minizinc_parser import has_literals
from sched_gpu.instances.benchmarks.split import OPENING, blocks_of, values_of
from sched_gpu.instances.catalogue import names as catalogue_names
from sched_gpu.instances.catalogue.best_known import remember_source
from sched_gpu.instances.catalogue.fetch import fetched
from sched_gpu.instances.json_shop import from_json
from sched_gpu.instances.sheet_shops import sheet_shops
from sched_gpu.instances.sheets.extract.code_pages import code_page_of
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.extract.table_detection import counts_up
from sched_gpu.instances.sheets.infer.roles import KEYS, LAYOUTS
from sched_gpu.instances.side_files.additions import Additions
from sched_gpu.instances.side_files.transport import with_transport
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values import limits
from sched_gpu.model.values.dates import Clock
from sched_gpu.model.values.validation import one_of

FORMATS = (*LAYOUTS, *detect.LAYOUTS)
CONTAINERS = ("auto", "csv", "tsv", "xlsx", "json")  # accepted as formats, though the content always tells


@dataclass(frozen=True)
class Hints:
    """What the user may say about a file."""

    format: str | None = None
    transpose: bool = False
    encoding: str | None = None
    decimal: str | None = None
    additions: Additions = Additions()
    joining: Shop | None = None  # The shop of a plan, if the file holds jobs to add to it.
    columns: Any = None

    @property
    def clock(self) -> Clock:
        """The clock for the dates of a file that names none itself."""
        return self.additions.clock if self.joining is None else core(self.joining).known_clock


class Entry(NamedTuple):
    """One instance of a source. `load` gives the shop and the name of its layout."""

    name: str
    load: Callable[[], tuple[Shop, str]]


def read(
    source: Location,
    *,
    format: str | None = None,
    pick: str | int | None = None,
    transpose: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    transport: Location | None = None,
    setups: Location | None = None,
    breaks: Location | None = None,
    counts: Any = None,
    shifts: str | None = None,
    begin: Any = None,
    unit: str | None = None,
    columns: str | Mapping[str, str] | None = None,
) -> Shop:
    """Read a shop from a file in any layout, or from the catalogue.

    The layout is recognised from the content. The options settle what the content cannot, and add to what it says.

    Args:
        source: A file, or a name in the catalogue, such as "ta051" or "mk01".
        format: The name of the layout, such as "matrix" or "fjs": see docs/files.md.
        pick: One of the file's instances or sheets, by name or by an index from 0.
        transpose: Whether to exchange a flow shop's jobs and machines.
        encoding: The file's code page, such as "cp1250".
        decimal: The file's decimal mark, "point" or "comma".
        transport: A file of transport times between the machines.
        setups: A file of setup times.
        breaks: A file of the machines' breaks.
        counts: How many identical machines there are of each kind, as a mapping, a list, or text such as
            "Bake=3,Pack=2".
        shifts: The weekly working hours, such as "Mon-Fri 06:00-22:00".
        begin: The date of time 0.
        unit: The unit of time: "s", "min", "h" or "d".
        columns: The roles of a sheet's columns, by header: see docs/sheets.md.

    Returns:
        A FlowShop or a FlexibleShop.

    Raises:
        InputError: The file cannot be read. The message names the file, the line and the cause.

    Example:
        >>> from sched_gpu import read
        >>> read("ta051")
        <ta051: flow shop, 50 jobs x 20 machines>
    """
    choice = str(pick + 1) if isinstance(pick, int) else pick
    hints = Hints(
        format, transpose, encoding, decimal, Additions(setups, breaks, counts, shifts, begin, unit), columns=columns
    )
    shop = shop_in(source, hints, choice)
    return shop if transport is None else with_transport(shop, transport, encoding, decimal)


def shop_in(source: Location, hints: Hints, pick: str | None = None) -> Shop:
    return picked(source, entries(source, hints), pick).load()[0]


def picked(source: Location, found: list[Entry], pick: str | None) -> Entry:
    """The entry with this name, or this number from 1."""
    if pick is None and len(found) == 1:
        return found[0]
    for entry in found:
        if entry.name.casefold() == str(pick).casefold():
            return entry
    if 1 <= (whole_number(str(pick)) or 0) <= len(found):
        return found[int(str(pick)) - 1]
    listing = ", ".join(f"{number} {entry.name}" for number, entry in enumerate(found[:200], 1))
    fault = f"holds {len(found)} instances" if pick is None else f"has no instance {pick!r}"
    raise InputError(f"{source}: {fault}; choose with --pick, by number or name: {listing}")


def entries(source: Location, hints: Hints) -> list[Entry]:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or a catalogue name, not a {type(source).__name__}")
    if hints.format is not None:
        one_of("format", hints.format, FORMATS + CONTAINERS)
    if hints.decimal is not None:
        one_of("decimal mark", hints.decimal, MARKS)
    path = Path(os.path.expanduser(source))
    name, item = path.stem, None
    if not os.path.exists(path) or os.path.isdir(path) and catalogue_names.matches(str(source)):
        item = catalogue_names.find(str(source))
        if item.set == "taillard":
            return [
                Entry(
                    item.name, lambda: (completed(catalogue_names.taillard(item, hints.transpose), hints), "built in")
                )
            ]
        name, path = item.label, fetched(item)
    with blamed_on(source), uncollected():
        data = read_bytes(path, limits.FILE_BYTES)
        found = _entries_in_archive(data, name, hints, path) or entries_in(data, name, hints, path)

    def load(entry: Entry) -> tuple[Shop, str]:
        where = str(source) if len(found) == 1 else f"{source}, {entry.name}"
        with blamed_on(where), uncollected():
            shop, layout = entry.load()
            if hints.transpose and "matrix" not in (layout, core(shop).sheet_layout):
                raise InputError(f"only a flow shop can be transposed, and this is a {shop.problem}")
        if item and core(shop).machines_from == 0:  # the user has seen only our plans, and not the file
            core(shop).machines_from = 1
        shop = completed(shop, hints)
        core(shop).source = where
        remember_source(shop, hashlib.sha256(data).hexdigest())
        return shop, layout

    return [Entry(entry.name, partial(load, entry)) for entry in found]


def completed(shop: Shop, hints: Hints) -> Shop:
    return hints.additions.applied_to(shop, hints.encoding, hints.decimal)


def _entries_in_archive(data: bytes, name: str, hints: Hints, path: Path) -> list[Entry]:
    """A zip archive of one file reads as that file. In any other, each file is one instance, unpacked when needed."""

    def inside(member: PurePosixPath) -> list[Entry]:
        return entries_in(files[member](), member.stem or name, hints, suffix=member.suffix)

    def load(member: PurePosixPath) -> tuple[Shop, str]:
        if len(found := inside(member)) > 1:
            raise InputError(f"this file holds {len(found)} instances; unpack the archive to choose one")
        return found[0].load()

    if len(files := archive.members(data, path.suffix)) == 1:
        return inside(*files)
    return [Entry(member.stem, partial(load, member)) for member in files]


def entries_in(data: bytes, name: str, hints: Hints, path: Path | None = None, suffix: str = "") -> list[Entry]:
    content = opened(data, hints)
    if isinstance(content, Node):
        return [Entry(name, partial(_from_json, content, name, hints))]
    if isinstance(content, str):
        if is_lekin(content):
            return [Entry(name, lambda: (read_lekin(content, name, path, hints.encoding), "LEKIN"))]
        return [Entry(name, lambda: (read_lists(content, name, hints.columns, hints.transpose), "lists"))]
    if not all(table.head for table in content):
        raise InputError("the file holds nothing but comments and separators")
    layout = hints.format if hints.format in FORMATS else None
    numeric = [table for table in content if len(content) == 1 or _may_be_counted(table)]
    blocked = [
        table
        for table in numeric
        if layout in detect.LAYOUTS or not layout and not hints.columns and _is_counted(table)
    ]
    rest = [table for table in content if table not in blocked]
    shops = (
        sheet_shops(rest, layout if layout in LAYOUTS else None, hints.transpose, hints.columns, not blocked)
        if rest
        else []
    )
    found = []
    for table in content:
        title = table.sheet if len(blocked) + len(shops) > 1 and table.sheet else name
        own = [shop for shop in shops if shop.grid.table is table]
        for number, shop in enumerate(own, 1):
            label = (
                title
                if len(own) == 1
                else shop.grid.caption
                if shop.grid.caption != table.sheet
                else f"{title}#{number}"
            )
            found.append(Entry(label, partial(shop.load, label, hints.clock)))
        if table in blocked:
            found += _counted_entries(table, title, layout, hints, (path.suffix if path else suffix).lower())
    return found


def opened(data: bytes, hints: Hints) -> Node | list[Table] | str:
    """It is text only in the layouts that are neither JSON nor tables."""
    if is_workbook(data):
        return open_bytes(data, decimal=hints.decimal)
    text = decode(data, hints.encoding or code_page_of(data))
    return text if is_lekin(text) or has_literals(text) else open_text(text, hints.decimal)


def _counted_entries(table: Table, title: str, layout: str | None, hints: Hints, suffix: str) -> list[Entry]:
    if not (blocks := blocks_of(table)):
        raise table.fault(table.head[0].line, None, "expected the numbers of jobs and machines")
    names = [title if len(blocks) == 1 else block.name or f"{title}#{number}" for number, block in enumerate(blocks, 1)]
    return [
        Entry(name, partial(detect.read_block, table, block, name, layout, hints.transpose, suffix))
        for name, block in zip(names, blocks)
    ]


def _from_json(node: Node, name: str, hints: Hints) -> tuple[Shop, str]:
    if hints.transpose:
        raise InputError("JSON names its jobs and machines, so it cannot be transposed")
    return from_json(node, name, hints.clock, hints.additions.overtaking, hints.joining), "json"


def _may_be_counted(table: Table) -> bool:
    """Whether a workbook's sheet may hold a benchmark layout."""
    beside = heading(table.sheet).role in ("wait", "setup", "downtime", "note")
    return not beside and sum(is_number(c) for row in table.head for c in row.cells[:9]) > 1


def _is_counted(table: Table) -> bool:
    """Whether the numbers of jobs and machines come first, rather than a header or a row of times."""
    rows = [values_of(row) for row in table.head if not row.cells[0].startswith(("#", "//"))]
    if any(OPENING.fullmatch(" ".join(row.cells)) and row.cells[0].lower() != "instance" for row in rows):
        return True
    numeric = [row for row in rows if all(map(is_number, row.cells))]
    if not numeric:
        return table.delimiter == SPACES and not any(is_number(row.cells[-1]) for row in rows[-3:])
    first, width = numeric[0], len(numeric[0].cells)
    below = [row.cells for row in table.head if row.line >= first.line][:2]
    if len(below) == 2 and not below[0][0] and below[1][0] and len(below[1]) == width + 1 and counts_up(below[0][1:]):
        return False  # a header of numbers, with an empty corner
    titles = rows if table.delimiter == SPACES else table.head  # in a spreadsheet, "#" may head the jobs
    above = [row for row in titles if row.line < first.line]
    if (
        width > 6
        or above
        and (heading(above[-1].cells[0]).plain in KEYS and "machines" not in above[-1].cells[-1].lower())
    ):
        return False
    usual = Counter(len(row.cells) for row in numeric[1:]).most_common(1)
    if table.delimiter != SPACES and any(len(row.cells) >= max(2, width) and is_number(row.cells[-1]) for row in above):
        return False
    if above and len(above[-1].cells) >= max(2, width) and table.delimiter != SPACES:
        return False
    if not usual or usual[0][0] != width:
        return True
    headed = bool(above) and len(above[-1].cells) == width and whole_number(first.cells[0]) != len(numeric) - 1
    return not headed and (table.delimiter == SPACES or width == 1 or "2" in first.cells and width == 2)
