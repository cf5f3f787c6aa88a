"""Several machines in one cell, told from one machine with a slash or a comma in its name."""

import logging
import re
from collections import Counter

from sched_gpu.files.numbers import Typed
from sched_gpu.files.table import text_of
from sched_gpu.instances.sheets.extract.cells import form_of, is_either
from sched_gpu.instances.sheets.extract.grid import Column, key_of
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.infer.column_features import stem_of
from sched_gpu.model.errors import InputError

log = logging.getLogger("sched_gpu")

SURE = re.compile(r"\s*[;|]\s*")
LIKELY = re.compile(r"\s*[,/，、；\n]\s*")
TOGETHER = re.compile(r"\s*[+&]\s*")


def machines_by_cell(columns: list[Column]) -> dict[str, list[str]]:
    cells = {cell: column for column in reversed(columns) for cell in column.distinct}
    split = {cell: _parts(text_of(cell) if type(cell) is not Typed else cell) for cell in cells}
    uses = Counter(key for parts, _ in split.values() for key in set(map(key_of, parts)))
    found: dict[str, list[str]] = {}
    for cell, column in cells.items():
        if not column.given and (cell == "*" or heading(cell).meanings == {"any"} and cell.isalpha()):
            raise InputError(f"{column.where(cell)}: {cell!r} does not say which machines; list them, as in M1;M2")
        parts, sure = split[cell]
        listed = column.given == "machines" or "alternative" in column.heading.meanings
        alike = len({stem_of(part) for part in parts} - {""}) == 1 and all(map(stem_of, parts))
        known = (all if "\n" in cell else any)(uses[key_of(part)] > 1 for part in parts) or alike
        if len(parts) > 1 and (
            column.given == "machine"
            and column.heading.role == "machine"
            and len(columns) == 1
            or not (sure or listed or known)
        ):
            if not column.given:
                flag = f'--columns "{column.label}=machines"'
                log.warning("%r was read as one machine. If it lists alternatives, give %s.", cell[:60], flag)
            parts = [text_of(cell)]
        together = TOGETHER.split(cell)
        if (
            len(together) > 1
            and form_of(cell) != "number"
            and not column.given
            and all(uses[key_of(each)] or stem_of(each) for each in together)
        ):
            if any(uses[key_of(each)] or re.search(r"\d", each) for each in together):
                raise InputError(
                    f"{column.where(cell)}: {cell[:60]!r} may need two machines at once, which is not supported; part "
                    f'alternatives with a semicolon, or give --columns "{column.label}=machine" if it is one name'
                )
        found[cell] = parts
    return found


def _parts(text: str) -> tuple[list[str], bool]:
    """And whether they surely are a list."""
    bracketed = bool(re.fullmatch(r"[\[({][^\[\](){}]*[\])}]", text))
    bare = text[1:-1].strip() if bracketed else text
    sure = bracketed or bool(SURE.search(bare))
    words = re.split(r"\s+(\w{1,6})\s+", bare)
    if len(words) > 2 and not SURE.search(bare):
        bare = re.sub(r"(?<=\s)(\w{1,6})(?=\s)", lambda word: "," if is_either(word[1]) else word[1], bare)
    if form_of(bare) == "number" and "," not in bare and " " not in bare or re.match(r"\w/\w\b(?<!\d)", bare) and len(
        bare.split("/")) == 2 and (" " in bare or "-" in bare):  # fmt: skip
        return [bare], sure
    parts = [part.strip("'\" ") for part in (SURE if SURE.search(bare) else LIKELY).split(bare) if part]
    spaced = bare.split()
    if len(parts) == 1 < len(spaced) and len({stem_of(each) for each in spaced}) == 1 and re.search(r"\d", spaced[0]):
        return spaced, True
    if len(parts) < 2 - bracketed:
        return [text], False
    if lead := re.fullmatch(r"(.*?[^\W\d]{2}.*?[ _-]?)(\d+|(?<=[ _-])[A-Z])", parts[0]):  # Lathe 1/2
        if all(re.fullmatch(r"\d+|[A-Z]", part) and part.isdigit() == lead[2].isdigit() for part in parts[1:]):
            return parts[:1] + [lead[1] + part for part in parts[1:]], sure
    return parts, sure
