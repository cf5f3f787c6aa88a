"""Reads and spells weekly hours, such as "Mon-Fri 06:00-14:00,14:30-22:00; Sat 06:00-12:00"."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from sched_gpu.model.errors import InputError

DAY, WEEK = 86_400, 604_800
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
EVERY_DAY = tuple(range(7))
HOURS = re.compile(r"(\d\d?)(?:[:.](\d\d))?-(\d\d?)(?:[:.](\d\d))?", re.ASCII)
PATTERN = "Mon-Fri 06:00-14:00,14:30-22:00; Sat 06:00-12:00"
ALWAYS = "00:00-24:00"
LONGEST_NIGHT = 14 * 3600  # Spans that reach further from the evening's start are shifts of their own.


class Part(NamedTuple):
    """Some days, counted from Monday, and the spans that begin on each, in seconds from its midnight."""

    days: tuple[int, ...]
    spans: tuple[tuple[int, int], ...]


def working_hours(text: str) -> np.ndarray:
    """The shifts as rows of seconds from Monday 00:00. One that ends before it starts runs into the next day."""
    return seconds_of(parts_in(text))


def seconds_of(parts: Iterable[Part]) -> np.ndarray:
    rows = [(day * DAY + start, day * DAY + end) for days, spans in parts for start, end in spans for day in days]
    return np.array(rows, np.int64).reshape(-1, 2)


def parts_in(text: str) -> list[Part]:
    parts = []
    for part in filter(str.strip, re.sub(r"\s*[-–—]\s*", "-", text[:10_000]).split(";")):
        words = re.split(r"[\s,]+", part.strip(" ,\t\n"))
        named = next((index for index, word in enumerate(words) if word[:1].isdigit()), len(words))
        if named == len(words):
            raise InputError(f"the shifts {part.strip()[:40]!r} have no hours, and leave no time; write {PATTERN!r}")
        days = tuple(day for word in words[:named] for day in _days(word)) or EVERY_DAY
        parts.append(Part(days, tuple(map(_hours, words[named:]))))
    if not parts:
        raise InputError(f"the shifts leave no time to work; write them as {PATTERN!r}")
    return parts


def by_nights(text: str) -> str:
    """The shifts as a planner means them, in a spelling that leaves no doubt.

    In "Mon-Fri 22:00-02:00,02:30-06:00" the second span belongs to the same night, and so to Tuesday to Saturday.
    """
    parts = parts_in(text)
    return text if (meant := nights_apart(parts)) == parts else spelled(meant)


def nights_apart(parts: Iterable[Part]) -> list[Part]:
    """The parts, with the spans that go on after midnight moved to the next days."""
    found = []
    for days, spans in parts:
        evening, reach = spans[0]
        own, later = [spans[0]], []
        for start, end in spans[1:]:
            goes_on = start < evening and reach <= start + DAY and end + DAY - evening <= LONGEST_NIGHT
            if goes_on and len(set(days)) < 7:
                later.append((start, end))
            else:
                own.append((start, end))
            reach = end + DAY * goes_on
        found.append(Part(days, tuple(own)))
        found += [Part(tuple((day + 1) % 7 for day in days), tuple(later))] * bool(later)
    return found


def spelled(parts: Iterable[Part]) -> str:
    def clock(seconds: int) -> str:
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}"

    def hours(spans: Sequence[tuple[int, int]]) -> str:
        return ",".join(f"{clock(start)}-{clock(end - DAY * (end > DAY))}" for start, end in spans)

    return "; ".join(f"{_spelled_days(days)} {hours(spans)}".strip() for days, spans in parts)


def parts_of(seconds: np.ndarray) -> list[Part]:
    """Sorted rows of seconds within one week, as parts. Days with the same hours share one."""
    alike: dict[tuple[tuple[int, int], ...], list[int]] = {}
    for day in EVERY_DAY:
        own = (seconds - day * DAY).clip(0, DAY).tolist()
        if spans := tuple((start, end) for start, end in own if start < end):
            alike.setdefault(spans, []).append(day)
    return [Part(tuple(days), spans) for spans, days in alike.items()]


def days_from(first: int, last: int) -> list[int]:
    return [(first + step) % 7 for step in range((last - first) % 7 + 1)]


def _spelled_days(days: Sequence[int]) -> str:
    if len(set(days)) == 7:
        return ""
    runs: list[list[int]] = []
    for day in days:
        if not runs or (runs[-1][-1] + 1) % 7 != day:
            runs.append([])
        runs[-1].append(day)
    return ",".join("-".join(DAYS[day][:3].title() for day in dict.fromkeys((run[0], run[-1]))) for run in runs)


def _days(word: str) -> Sequence[int]:
    ends = word.lower().rstrip(":").split("-")
    if ends == ["daily"]:
        return EVERY_DAY
    found = [next((k for k, day in enumerate(DAYS) if len(end) > 1 and day.startswith(end)), -1) for end in ends]
    if -1 in found or len(found) > 2:
        raise InputError(f"{word[:40]!r} in the shifts is no day or range of days, such as Sat or Mon-Fri")
    return days_from(found[0], found[-1])


def _hours(word: str) -> tuple[int, int]:
    found = HOURS.fullmatch(word)
    parts = [int(part or 0) for part in found.groups()] if found else [99] * 4
    start, end = (hour * 3600 + minute * 60 for hour, minute in (parts[:2], parts[2:]))
    if max(parts[1::2]) > 59 or start >= DAY or end > DAY:
        raise InputError(f"{word[:40]!r} in the shifts is not hours such as 06:00-14:00; a semicolon parts the days")
    if start == end:
        raise InputError(f"the shift {word} has no length, and leaves no time to work; a whole day is 00:00-24:00")
    return start, end + DAY * (end < start)
