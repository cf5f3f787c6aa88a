"""Finds out from its content what a file holds, and reads it."""

import hashlib
import os
from collections import abc
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from sched_gpu.files import archive
from sched_gpu.files.collector import uncollected
from sched_gpu.files.json_document import Node
from sched_gpu.files.numbers import whole_number
from sched_gpu.files.paths import Location, read_bytes
from sched_gpu.files.table import Table
from sched_gpu.files.workbook import is_workbook
from sched_gpu.instances.benchmarks import detect, recognise
from sched_gpu.instances.benchmarks.lekin import is_lekin, read_lekin
from sched_gpu.instances.benchmarks.minizinc import is_foreign, read_json_lists, read_lists
from sched_gpu.instances.benchmarks.split import blocks_of
from sched_gpu.instances.catalogue import names as catalogue_names
from sched_gpu.instances.catalogue.best_known import remember_source
from sched_gpu.instances.catalogue.fetch import fetched
from sched_gpu.instances.hints import FORMATS, Hints
from sched_gpu.instances.json_shop import from_json
from sched_gpu.instances.loading import Loader, sheet_loaders
from sched_gpu.instances.sheets.extract.code_pages import code_page_of
from sched_gpu.instances.sheets.mapping.mapping import Mapping
from sched_gpu.instances.sources import Content, SideFiles, Source, files_in, opened, side_files, tables_in
from sched_gpu.instances.template.cells import is_template
from sched_gpu.instances.template.reading import read_template
from sched_gpu.model.errors import InputError, blamed_on
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values import limits
from sched_gpu.model.values.validation import one_of


class Entry(NamedTuple):
    """One instance of a source."""

    name: str
    loader: abc.Callable[[], Loader]
    where: str = ""  # what messages call it
    digest: str = ""  # of its file
    is_listed: bool = False  # whether it is of the catalogue, so that the user has seen our plans and not its file

    def load(self, loader: Loader | None = None) -> tuple[Shop, str]:
        """The shop and the name of its layout."""
        with uncollected():
            with blamed_on(self.where):
                loader = loader or self.loader()
            shop, layout = loader.load(self.name, self.where)
        if self.is_listed and core(shop).machines_from == 0:
            core(shop).machines_from = 1
        if self.digest:
            core(shop).source = self.where
            remember_source(shop, self.digest)
        return shop, layout


def read(
    source: Source,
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
    columns: str | abc.Mapping[str, str] | None = None,
    mapping: Mapping | Location | None = None,
    strict: bool = False,
) -> Shop:
    """Read a shop from a file in any layout, or from the catalogue.

    The layout is recognised from the content. The options settle what the content cannot, and add to what it says.

    Args:
        source: A file, or a name in the catalogue, such as "ta051" or "mk01". A folder or a list of files is one shop,
            whose files are read like the sheets of one workbook.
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
        mapping: A Mapping or its file, which says how a sheet is read. Nothing is then inferred or guessed, and the
            other options are edits to it.
        strict: Whether to refuse a file whose reading takes a guess.

    Returns:
        A FlowShop or a FlexibleShop.

    Raises:
        InputError: The file cannot be read. The message names the file, the line and the cause.

    Examples:
        >>> from sched_gpu import read
        >>> read("ta051")
        <ta051: flow shop, 50 jobs x 20 machines>
    """
    options = dict(locals())
    return shop_in(options.pop("source"), _hints(options))


def infer_mapping(source: Source, **options: Any) -> Mapping:
    """Propose a mapping for a file, which can be checked, edited and saved, and which `read` then follows.

    Args:
        source: A file, a folder or a list of files.
        **options: Any of the options of `read`, which become a part of the mapping.

    Returns:
        A Mapping with its `guesses`. If it gives no shop, it is the best draft, and has `questions`.

    Raises:
        InputError: The file cannot be opened, it holds several shops and none is picked, or an option is wrong.

    Examples:
        >>> from pathlib import Path
        >>> from sched_gpu import infer_mapping
        >>> _ = Path("shop.csv").write_text("Order,Op,Machine,Hours\\nA,10,Saw,5\\n")
        >>> infer_mapping("shop.csv").tables[0].columns["Hours"].unit
        'h'
    """
    for name in options:
        one_of("option", name, list(read.__kwdefaults__ or ()))
    hints = _hints(options)
    return mapping_of(picked(source, entries(source, hints), hints))[0]


def mapping_of(entry: Entry) -> tuple[Mapping, tuple[Shop, str] | InputError]:
    """The mapping by which an entry is read, and the shop with its layout; or a draft, and why it gives no shop."""
    with blamed_on(entry.where):
        loader = entry.loader()
    try:
        shop, layout = entry.load(loader)
    except InputError as error:
        mapping = loader.mapping if loader.mapping.tables else replace(loader.hints.mapping)
        mapping.questions = mapping.questions or [error.args[0].removeprefix(f"{entry.where}: ")]
        return mapping, error
    mapping = loader.mapping
    if loader.made:
        mapping.format, mapping.lists = (
            layout if layout in FORMATS else None,
            loader.hints.columns if layout == "lists" else None,
        )
    if not isinstance(mapping.counts, str | None):
        mapping.counts = core(shop).constraint("counts").of_kind.tolist()
    return mapping, (shop, layout)


def _hints(options: dict[str, Any]) -> Hints:
    pick = options.get("pick")
    options["pick"] = pick + 1 if isinstance(pick, int) else pick
    return Hints.of(**options)


def shop_in(source: Source, hints: Hints) -> Shop:
    return picked(source, entries(source, hints), hints).load()[0]


def picked(source: Source, found: list[Entry], hints: Hints) -> Entry:
    """The entry with the name that the hints pick, or with that number from 1."""
    if (pick := hints.mapping.pick) is None and len(found) == 1:
        return found[0]
    for entry in found:
        if entry.name.casefold() == str(pick).casefold():
            return entry
    if 1 <= (whole_number(str(pick)) or 0) <= len(found):
        return found[int(str(pick)) - 1]
    listing = ", ".join(f"{number} {entry.name}" for number, entry in enumerate(found[:200], 1))
    fault = f"holds {len(found)} instances" if pick is None else f"has no instance {pick!r}"
    raise InputError(f"{title_of(source)}: {fault}; choose with --pick, by number or name: {listing}")


def title_of(source: Source) -> str:
    return " + ".join(map(str, source)) if isinstance(source, list | tuple) else str(source)


def entries(source: Source, hints: Hints) -> list[Entry]:
    given = list(source) if isinstance(source, list | tuple) and source else [source]
    for each in (each for each in given if not isinstance(each, str | os.PathLike)):
        raise InputError(f"expected a path or a catalogue name, not a {type(each).__name__}")
    sides, where, item = side_files(hints.mapping), title_of(source), None
    path = Path(os.path.expanduser(given[0]))  # type: ignore[arg-type]
    if len(given) == 1 and (not os.path.exists(path) or os.path.isdir(path) and catalogue_names.matches(where)):
        if (item := catalogue_names.find(where)).set == "taillard":
            shop = partial(catalogue_names.taillard, item, hints.mapping.transpose)
            return [Entry(item.name, lambda: Loader(hints, sides, lambda: (shop(), "built in")), where)]
    paths = [fetched(item)] if item else files_in(given)  # type: ignore[arg-type]
    name = item.label if item else path.resolve().name if os.path.isdir(path) else path.stem
    if len(paths) == 1 and not item and os.path.isdir(path):  # Messages name a folder's only file.
        where = str(paths[0])
    with blamed_on(where), uncollected():
        if len(paths) > 1:
            data = b""
            found = _entries_of(tables_in(paths, hints.mapping.encoding, hints.mapping.decimal), name, hints, sides)
        else:
            data = read_bytes(paths[0], limits.FILE_BYTES)
            found = _entries_in_archive(data, name, hints, sides, paths[0]) or entries_in(
                data, name, hints, sides, paths[0]
            )
    digest = hashlib.sha256(data).hexdigest()
    return [
        entry._replace(
            where=where if len(found) == 1 else f"{where}, {entry.name}", digest=digest, is_listed=bool(item)
        )
        for entry in found
    ]


def _entries_in_archive(data: bytes, name: str, hints: Hints, sides: SideFiles, path: Path) -> list[Entry]:
    """A zip archive of one file reads as that file. In any other, each file is one instance, unpacked when needed."""

    def inside(member: PurePosixPath) -> list[Entry]:
        return entries_in(files[member](), member.stem or name, hints, sides, suffix=member.suffix)

    def loader(member: PurePosixPath) -> Loader:
        if len(found := inside(member)) > 1:
            raise InputError(f"this file holds {len(found)} instances; unpack the archive to choose one")
        return found[0].loader()

    if len(files := archive.members(data, path.suffix)) == 1:
        return inside(*files)
    return [Entry(member.stem, partial(loader, member)) for member in files]


def entries_in(
    data: bytes, name: str, hints: Hints, sides: SideFiles, path: Path | None = None, suffix: str = ""
) -> list[Entry]:
    """The mapping keeps a code page that was guessed, unless it would then hold for side files too."""
    mapping = hints.mapping
    if not (mapping.encoding or is_workbook(data) or sides.grids or sides.documents):
        hints = replace(hints, mapping=replace(mapping, encoding=code_page_of(data)))
    content = opened(data, hints.mapping.encoding, mapping.decimal)
    return _entries_of(content, name, hints, sides, path, (path.suffix if path else suffix).lower())


def _entries_of(
    content: Content, name: str, hints: Hints, sides: SideFiles, path: Path | None = None, suffix: str = ""
) -> list[Entry]:
    if isinstance(content, list) and not (content and all(table.head for table in content)):
        raise InputError("the file holds nothing but comments and separators")
    if not isinstance(content, list) or is_template(content):
        if hints.is_settled:
            raise InputError("the mapping is for a sheet of other tables, and this file has a layout of its own")
        return [Entry(name, lambda: Loader(hints, sides, partial(_of_fixed_layout, content, name, hints, path)))]
    is_named, is_open = hints.layout in detect.LAYOUTS, not (hints.layout or hints.columns or hints.is_settled)
    numeric = [table for table in content if len(content) == 1 or recognise.may_be_counted(table)]
    is_open |= hints.layout == "alternatives" and len(content) == 1 and recognise.is_counted(content[0])
    counted = {id(table) for table in numeric if is_named or is_open and recognise.is_counted(table)}
    rest = [table for table in content if id(table) not in counted]
    loaders = sheet_loaders(rest, hints, sides, alone=not counted) if rest else []
    found = []
    for table in content:
        title = table.sheet if len(counted) + len(loaders) > 1 and table.sheet else name
        own = [each for each in loaders if (each.own.table if each.own else rest[0]) is table]
        for number, loader in enumerate(own, 1):
            caption = loader.own.caption if loader.own else table.sheet
            label = title if len(own) == 1 else caption if caption != table.sheet else f"{title}#{number}"
            found.append(Entry(label, partial(replace, loader)))
        if id(table) in counted:
            found += _counted_entries(table, title, hints, sides, suffix)
    return found


def _counted_entries(table: Table, title: str, hints: Hints, sides: SideFiles, suffix: str) -> list[Entry]:
    if not (blocks := blocks_of(table)):
        raise table.fault(table.head[0].line, None, "expected the numbers of jobs and machines")
    if hints.layout is None:
        recognise.refuse_open_shops(table, suffix)
    names = [title if len(blocks) == 1 else block.name or f"{title}#{number}" for number, block in enumerate(blocks, 1)]
    readers = [
        partial(detect.read_block, table, block, name, hints.layout, hints.mapping.transpose, suffix)
        for name, block in zip(names, blocks)
    ]
    return [Entry(name, partial(Loader, hints, sides, reader)) for name, reader in zip(names, readers)]


def _of_fixed_layout(content: Content, name: str, hints: Hints, path: Path | None) -> tuple[Shop, str]:
    """The shop in JSON, in our template, in LEKIN's files or in named lists."""
    mapping = hints.mapping
    if isinstance(content, str) and is_lekin(content):
        return read_lekin(content, name, path, mapping.encoding), "LEKIN"
    if isinstance(content, str):
        return read_lists(content, name, hints.columns, mapping.transpose), "lists"
    if isinstance(content, Node) and is_foreign(content):
        return read_json_lists(content, name, hints.columns, mapping.transpose), "lists"
    if mapping.transpose:
        kind = "JSON" if isinstance(content, Node) else "a template"
        raise InputError(f"{kind} names its jobs and machines, so it cannot be transposed")
    if isinstance(content, Node):
        return from_json(content, name, hints.clock, hints.overtaking, hints.joining), "json"
    return read_template(content, name, hints), "template"
