"""The forms that a cell may have: a number, a duration, a date, a list, or machines with their times."""

import re
from functools import lru_cache
from typing import NamedTuple

from sched_gpu.files.numbers import UNSAVED, is_number
from sched_gpu.instances.sheets.extract.headings import unit_named
from sched_gpu.instances.sheets.extract.words import meanings_of, tokens

DASHES = ("", "-", "–", "—", "--", "−")  # what people write for nothing
NOTHING = {*DASHES, "x", "×", "/", "n/a", "na", "nan", "none", "null", "inf", "∞"}
BROKEN = re.compile(rf"#(REF!|N/A|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|##+)|{re.escape(UNSAVED)}")
CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,6})?))?(?:\s*([ap])\.?m\.?|\s*(?:h|uhr))?", re.IGNORECASE)
AMOUNT = re.compile(r"(\d[\d.,]{0,20})\s*([^\W\d_]{1,10})?\.?\s*")
ISO = re.compile(r"P(\d+D)?T(?=\d)([\d.]+H)?([\d.]+M)?([\d.]+S)?")
DATE = re.compile(
    r"(?:[^\W\d_]{2,10}\.?,? )?(?:\d{1,4}[-/.年]\d\d?[-/.月]\d{1,4}日?|\d\d?\.?[ -][^\W\d_]{3,12}\.?[ -]\d{2,4}"
    r"|[^\W\d_]{3,12}\.? \d\d?,? \d{4})(?:[T,\s]+\d\d?:\d\d.{0,16})?"
)
NUMBER = r"\d{1,20}(?:[.,]\d{1,20})?"
NAME = r"[^\s()\[\]{},;:=|/>→-][^()\[\]{},;:=|/>→]{0,60}?"
TIME = rf"\d{{1,6}}:\d\d(?::\d\d)?|{NUMBER}(?: ?[^\W\d_]{{1,8}})?"
PAIRS = [  # (M1, 5), M1(5) and M1:5
    re.compile(rf"[(\[]\s*['\"]?({NAME})['\"]?\s*[,;]\s*({TIME})\s*[)\]]"),
    re.compile(rf"({NAME})\s*[(\[]\s*({TIME})\s*[)\]]"),
    re.compile(rf"['\"]?({NAME})['\"]?\s*[:=]\s*(\d{{1,20}}(?:\.\d{{1,20}})?(?: ?min| ?h)?)(?![\w.])"),
]
LONE_PAIR = re.compile(rf"([^\W\d_][^,/]{{0,60}}?)\s*[,/]\s*({NUMBER})")
TURNED_PAIR = re.compile(rf"\(?({NUMBER})\s*[(,]\s*([^\W\d_]{{1,20}}[ _-]?\d{{1,6}})\)?")  # 5 (M2)
BETWEEN = re.compile(r"[\s,;>→\-–\[\]{}]*(?:([/|])|([^\W\d_]{1,6})\s)?[\s\[{]*")
STEPS = re.compile(r"\s*(?:-+>|=>|[>→;,|]|\s[-–]\s)\s*")


class Pair(NamedTuple):
    machine: str
    time: str
    instead: bool = False  # of the one before it


@lru_cache(maxsize=65536)
def form_of(cell: str) -> str:
    """One of nothing, number, duration, date, numbers, pairs and text. A formula's error stands for a number."""
    if cell.isdigit() and cell.isascii() or is_number(cell) or BROKEN.fullmatch(cell):
        return "number"
    if cell.casefold() in NOTHING:
        return "nothing"
    if len(cell) > 20_000 or not re.search(r"\d", cell):
        return "text"
    if CLOCK.fullmatch(cell) or amounts_in(cell):
        return "duration"
    if DATE.fullmatch(cell) and not re.fullmatch(r"\d\d?-\d\d?-\d\d?", cell):
        return "date"
    if re.fullmatch(r"[\[({]?\s*\d[\d.\s,;/|>→-]*[\])}]?", cell):
        return "numbers"
    return "pairs" if pairs_in(cell) else "text"


def is_value(cell: str) -> bool:
    return form_of(cell) not in ("text", "nothing")


def amounts_in(cell: str) -> list[tuple[str, str]]:
    """The numbers and units of "90 min", "1 h 30 min", "1h30" or "PT1H30M"; or nothing."""
    if ISO.fullmatch(cell):
        cell = re.sub("[PT]", "", cell).lower()
    found, at = list[tuple[str, str]](), 0
    while at < len(cell) and len(found) < 4 and (part := AMOUNT.match(cell, at)):
        if part[2]:
            unit = "min" if part[2] == "m" else unit_named(part[2])
        else:
            unit = "min" if found and found[-1][1] == "h" else None
        if not unit or not is_number(part[1]):
            return []
        found.append((part[1], unit))
        at = part.end()
    return found if at == len(cell) else []


def is_either(word: str) -> bool:
    return "either" in meanings_of("".join(tokens(word)), stems=False)


def pairs_in(cell: str) -> list[Pair]:
    """Nothing, unless they take up the whole cell."""
    for pattern in PAIRS:
        found, at = list[Pair](), 0
        while gap := BETWEEN.match(cell, at):
            word = gap[2] and not (found and is_either(gap[2]))  # it begins the machine's name
            at = gap.start(2) if word else gap.end()
            if not (pair := pattern.match(cell, at) or at and pattern.match(cell, at - 1)):
                break
            found.append(Pair(pair[1].strip(), pair[2], bool(found and (gap[1] or gap[2] and not word))))
            at = pair.end()
        if found and at == len(cell):
            return found
    if turned := TURNED_PAIR.fullmatch(cell):
        return [Pair(turned[2], turned[1])]
    return [Pair(lone[1], lone[2])] if (lone := LONE_PAIR.fullmatch(cell)) else []


def items_in(cell: str) -> list[str]:
    """Of a list in order, such as Saw > Mill, M1-M2-M3 or [4 7 2]."""
    bare = cell.strip("[](){} ")
    for separator in (r"\s*;\s*", STEPS, r"\s*[-–]\s*", r"\s+(?=\S*\d)(?<=\d )"):
        if len(items := re.split(separator, bare)) > 1:
            break
    return [item.strip("'\" ") for item in items if item]
