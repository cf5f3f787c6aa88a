"""Cuts a cell into the names that it may list, such as M1;M2, [0 2] or Lathe A or Lathe B."""

import re
from functools import lru_cache

from sched_gpu.files.numbers import Typed
from sched_gpu.files.table import text_of
from sched_gpu.instances.sheets.extract.cells import form_of, is_either
from sched_gpu.instances.sheets.extract.series import stem_of

SURE = re.compile(r"\s*[;|]\s*")
LIKELY = re.compile(r"\s*[,/，、；\n]\s*")
TOGETHER = re.compile(r"\s*[+&]\s*")


@lru_cache(maxsize=8192, typed=True)
def names_in(cell: str) -> tuple[list[str], bool]:
    """The names, and whether they surely are a list rather than one name with a slash or a comma in it."""
    text = cell if type(cell) is Typed else text_of(cell)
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
