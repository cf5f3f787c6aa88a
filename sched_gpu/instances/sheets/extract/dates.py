"""Dates in the world's spellings."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

from sched_gpu.instances.sheets.extract.words import lexicon, tokens
from sched_gpu.model.errors import InputError

HOUR = re.compile(
    r"[T,\s]+(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?|h|uhr)?"
    r"\s*(?P<zone>Z|(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?|UTC|GMT|[A-Z]{1,3}[TZ])?$",
    re.IGNORECASE,
)


def order_shown(cells: Iterable[str]) -> str | None:
    """It is "dmy" or "mdy" if some of these dates fit only that order, and none fits only the other."""
    pairs = [re.search(r"(?<![\d/-])(\d\d?)[/-](\d\d?)[/-]\d", cell) for cell in cells]
    orders = {"dmy" if int(pair[1]) > 12 else "mdy" for pair in pairs if pair and max(map(int, pair.groups())) > 12}
    return orders.pop() if len(orders) == 1 else None


def has_hour(cell: str) -> bool:
    return bool(HOUR.search(cell))


def zone_of(cell: str) -> str:
    """The zone that a date carries, in one spelling for each offset, or an empty text."""
    zone = ((hour := HOUR.search(cell)) and hour["zone"] or "").upper()
    if offset := re.search(r"([+-])(\d\d?):?(\d\d)?$", zone):
        zone = f"{offset[1]}{int(offset[2]):02}:{offset[3] or '00'}"
    return "UTC" if zone in ("Z", "GMT", "+00:00", "-00:00") else zone


def date_in_cell(cell: str, order: str | None) -> datetime:
    """The date and time that a cell spells, as its own zone's clock shows it. `order` is "dmy", "mdy" or None.

    python-dateutil misreads or wrongly accepts some of the cells in bench/plumbing.py, all of which this gets right. It
    swaps day and month silently where the stated order does not fit.

    Raises an InputError if it takes an order that is not given, and a ValueError if it is no date.
    """
    hour = HOUR.search(cell)
    day = cell[: hour.start()] if hour else cell
    numbers = re.findall(r"\d+", day)
    months = lexicon().months
    named = [months[word[:end]] for word in tokens(day) for end in (4, 3) if word[:end] in months]
    if len(numbers) == 2 and named:
        y, m, d = int(numbers[1]), named[-1], int(numbers[0])
    elif len(numbers) != 3:
        raise ValueError("write it as 2027-01-11 06:00")
    elif len(numbers[0]) == 4:
        y, m, d = map(int, numbers)
    else:
        d, m, y = map(int, numbers)
        if not order and d != m and not re.search(r"\d\.\d", day):
            raise InputError(f"{cell!r} may have the day or the month first")
        d, m = (m, d) if order == "mdy" else (d, m)
    hours, minutes, seconds = (int(part or 0) for part in hour.groups()[:3]) if hour else (0, 0, 0)
    hours = hours % 12 + 12 * (hour[4].lower() == "p") if hour and hour[4] else hours
    return datetime(y + 2000 * (y < 100), m, d, hours % 24, minutes, seconds) + timedelta(hours // 24)
