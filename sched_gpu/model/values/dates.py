"""Converts between calendar dates and a shop's times. Dates are local and have no zones, so every day has 24 hours."""

import re
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits
from sched_gpu.model.values.units import exact
from sched_gpu.model.values.validation import one_of

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}
SPELLED = {"second": "s", "sec": "s", "minute": "min", "min": "min", "hour": "h", "day": "d"}
DAYS = (r"(?P<y>\d{4})[-/](?P<m>\d\d?)[-/](?P<d>\d\d?)", r"(?P<d>\d\d?)\.(?P<m>\d\d?)\.(?P<y>\d{4})")
DATES = [re.compile(day + r"(?:(?:T|\s+)(?P<h>\d\d?):(?P<n>\d\d)(?::(?P<s>\d\d)(?:\.\d+)?)?)?") for day in DAYS]
SERIAL_ZERO = datetime(1899, 12, 30)  # Spreadsheets count their days from here.
EXAMPLE = "2027-01-11 06:00"


def is_date(value: Any) -> bool:
    """Whether the value is meant as a date, valid or not."""
    return isinstance(value, date) or isinstance(value, str) and bool(re.match(r"\s*\d+[-/.]\d+[-/.]\d", value))


def date_in(value: Any) -> datetime:
    """The date in a text or a date object. A day without an hour means its midnight."""
    if isinstance(value, date):
        value = value.isoformat()
    text = str(value).strip()
    if found := next(filter(None, (pattern.fullmatch(text) for pattern in DATES)), None):
        try:
            return datetime(*(int(found[part] or 0) for part in "ymdhns"))  # type: ignore[arg-type]
        except ValueError as error:
            raise InputError(f"{text!r} is no date: {error}") from None
    raise InputError(f"{text[:40]!r} is not a date such as {EXAMPLE}, in local time and with no zone")


def text_of_date(moment: datetime) -> str:
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def texts_of_dates(moments: np.ndarray) -> list[str]:
    return [text.replace("T", " ").removesuffix(":00") for text in np.datetime_as_string(moments)]


class Clock(NamedTuple):
    """The date of time 0 and the unit of time, as far as the user has given them."""

    begin: datetime | None = None
    unit: str | None = None

    @classmethod
    def of(cls, begin: Any, unit: Any) -> "Clock":
        unit = SPELLED.get(unit.strip().lower().removesuffix("s"), unit) if isinstance(unit, str) else unit
        return cls(None if begin is None else date_in(begin), None if unit is None else one_of("unit", unit, SECONDS))

    @property
    def seconds(self) -> int:
        """The seconds in one unit, which is a minute by default."""
        return SECONDS[self.unit or "min"]

    def span(self, seconds: float) -> int | Decimal:
        """So many seconds in the shop's unit, rounded to the finest time that a shop can have."""
        return exact(round(Decimal(int(seconds)) / self.seconds, limits.DECIMALS))

    def time_of(self, value: Any, from_begin: bool = False) -> Any:
        """Convert a date to a time, and leave any other value as it is.

        With `from_begin`, an earlier date is time 0.
        """
        if not is_date(value):
            return value
        moment = date_in(value)
        if self.begin is None:
            raise InputError(f"the date {text_of_date(moment)} needs a `begin`, which says what time 0 is")
        if moment < self.begin and not from_begin:
            raise InputError(f"{text_of_date(moment)} lies before the begin, {text_of_date(self.begin)}")
        return self.span(max(0, (moment - self.begin).total_seconds()))

    def signed_time_of(self, value: Any) -> Any:
        """The same as `time_of`, but a date before the begin is a negative time."""
        if is_date(value) and self.begin and (moment := date_in(value)) < self.begin:
            return -self.span((self.begin - moment).total_seconds())
        return self.time_of(value)

    def read(self, value: Any, from_begin: bool = False) -> int | Decimal:
        """Read a time or a date, which may be text."""
        if isinstance(value, str) and re.fullmatch(
            r"\s*[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d{1,3})?\s*", value, re.ASCII
        ):
            return exact(Decimal(value.replace(",", ".")))
        return exact(self.time_of(value, from_begin))

    def length(self, value: Any) -> int | Decimal:
        """Read a length of time: a number in the shop's unit, a text such as "4h" or "90 min", or a timedelta."""
        if isinstance(value, timedelta):
            return self.span(value.total_seconds())
        if isinstance(value, str) and (found := re.fullmatch(r"\s*([\d.,]+)\s*([a-zA-Z]+)\s*", value)):
            unit = Clock.of(None, found[2] if len(found[2]) > 1 else found[2].lower())
            return self.span(float(unit.read(found[1])) * unit.seconds + 0.5)
        if is_date(value):
            raise InputError("expected a length of time, such as 4h, and not a date")
        return self.read(value)

    def dates_of(self, times: Any) -> np.ndarray:
        """The dates of these times, to the second."""
        seconds = np.rint(np.minimum(np.asarray(times, float) * self.seconds, 2.0**55))
        return np.datetime64(self.begin, "s") + seconds.astype("timedelta64[s]")

    def texts_of(self, times: Any) -> list[str]:
        return texts_of_dates(self.dates_of(times))
