"""Cells that hold words: ticks, grades, states of work, days of the week, and working hours."""

import re
from collections.abc import Iterable

from sched_gpu.flexible.constraints.breaks.weekly_hours import DAY, EVERY_DAY, Part, days_from
from sched_gpu.instances.sheets.extract.cells import DASHES
from sched_gpu.instances.sheets.extract.grid import Column
from sched_gpu.instances.sheets.extract.words import lexicon, meanings_of, qualifiers_in, tokens, words_in
from sched_gpu.model.errors import InputError

TICKS, CROSSES = ("x", "×", "1", "✓", "✔", "●", "•", "*", "+"), ("0", *DASHES)
GRADES = {"highest": 4, "high": 3, "medium": 2, "low": 1}  # as weights
GROUPS = {"weekend": (5, 6), "workdays": (0, 1, 2, 3, 4), "every_day": EVERY_DAY}
TIME = r"(\d\d?)(?:[:.h](\d\d)(?::00)?|h)?\s*(?:([ap])\.?m\b\.?)?"
SPAN = re.compile(rf"{TIME}\s*(?:[-–—~]|[^\W\d_]{{1,5}}\s)\s*{TIME}(?:\s*(?:uhr|h)\b)?", re.IGNORECASE)
ADVICE = "; the mapping's `values` can say what it stands for"


def tick_in(cell: str) -> bool | None:
    """Whether a cell says yes or no. An empty one says no, and any other word gives None."""
    if cell.casefold() in TICKS + CROSSES:
        return cell.casefold() in TICKS
    meanings = meanings_of("".join(tokens(cell)), stems=False) if len(cell) < 8 else frozenset()
    return "yes" in meanings if meanings & {"yes", "no"} else None


def ticks_of(column: Column) -> list[bool]:
    known = {cell: tick_in(cell) for cell in dict.fromkeys(column.cells)}
    for cell in (cell for cell, tick in known.items() if tick is None):
        raise InputError(f"{column.where(cell)}: {cell[:40]!r} is neither yes nor no{ADVICE}")
    return [bool(known[cell]) for cell in column.cells]


def grade_in(text: str) -> int:
    """The weight of a word such as "high", or 0."""
    meanings = frozenset().union(*(word.meanings for word in words_in(text)))
    return next((weight for word, weight in GRADES.items() if word in meanings), 0)


def is_over(status: str) -> bool | None:
    """Whether work in this state needs no planning any more. An unknown word gives None."""
    said = qualifiers_in(status)
    if "confirmed" in said:
        return True
    if "open" in said or status in DASHES or "not" in said and "done" in said:
        return False
    return True if said & {"done", "cancelled"} else None


def days_in(text: str, beside: Iterable[str] = ()) -> tuple[int, ...]:
    """The days of a text such as "Mon-Fri" or "Mo, Mi". The texts `beside` it help to tell its language."""
    if re.fullmatch(r"[01]{7}", text):
        return tuple(day for day in EVERY_DAY if text[day] == "1")
    readings: dict[tuple[int, ...], int] = {}
    for language in lexicon().weekdays:
        if days := _days_by(language, text):
            readings[days] = max(readings.get(days, 0), sum(bool(_days_by(language, other)) for other in beside))
    best = [days for days, support in readings.items() if support == max(readings.values())]
    best = best or [days for word, days in GROUPS.items() if word in qualifiers_in(text)][:1]
    if len(best) != 1:
        raise InputError(f"{text[:40]!r} is no clear day or range of days, such as Sat or Mon-Fri{ADVICE}")
    return best[0]


def _days_by(language: list[list[str]], text: str) -> tuple[int, ...]:
    days, is_range = list[int](), False
    for piece in re.findall(r"[-–—~至到]|[^\W\d_至到]+|\d+", re.sub("(?i)-feira", "", text[:200].replace("t/m", "-"))):
        word = "".join(tokens(piece))
        fits = [day for day, names in enumerate(language) if word in names]
        fits = fits or [day for day, names in enumerate(language) if len(word) > 1 and names[0].startswith(word)]
        if len(fits) == 1:
            days += days_from(days.pop(), fits[0]) if is_range and days else fits
        elif word and not meanings_of(word, stems=False) & {"to", "from", "filler"}:
            return ()
        is_range = len(fits) != 1 and (not word or "to" in meanings_of(word, stems=False))
    return () if is_range else tuple(dict.fromkeys(days))


def span_of(start: int, end: int) -> tuple[int, int]:
    """Two times of day as a span. One that does not end after its start runs into the next day."""
    end += 60 * (end == DAY - 60) + (end == DAY - 1)  # A day that ends at 23:59 is whole.
    start, end = (round(each / 60) * 60 % DAY for each in (start, end))
    return start, end + DAY * (end <= start)


def hours_in(text: str, days: tuple[int, ...] = EVERY_DAY) -> list[Part]:
    """The parts of a text such as "Mo-Fr 6-14; Sa 6:00-12:00". Hours that name no day are on these `days`."""
    parts = []
    for piece in filter(str.strip, re.split(r"[;\n]", text[:1000])):
        found = list(SPAN.finditer(piece))
        if not found or re.search(r"\w\w", SPAN.sub("", piece[found[0].start() :])):
            raise InputError(f"{piece.strip()[:40]!r} is not hours such as 06:00-14:00{ADVICE}")
        named = piece[: found[0].start()].strip(" :,")
        spans = [span_of(_seconds(*each.groups()[:3]), _seconds(*each.groups()[3:])) for each in found]
        parts.append(Part(days_in(named) if named else days, tuple(spans)))
    return parts


def _seconds(hours: str, minutes: str | None, half: str | None) -> int:
    if int(hours) > 24 or int(minutes or 0) > 59:
        raise InputError(f"{hours}:{minutes or '00'} is no time of day")
    return 3600 * (int(hours) % 12 + 12 * (half.lower() == "p") if half else int(hours)) + 60 * int(minutes or 0)
