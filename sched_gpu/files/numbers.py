"""Numbers as people write them. The decimal mark is decided once for a file, from the evidence in all its cells."""

import logging
import re
from collections.abc import Callable, Iterable
from decimal import Decimal

from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits
from sched_gpu.model.values.units import exact

log = logging.getLogger("sched_gpu")

Exact = int | Decimal
MARKS = {"point": ".", "comma": ","}
UNSAVED = "=(no saved value)"  # stands for such a formula's cell
WIDE_DIGITS = str.maketrans("０１２３４５６７８９．", "0123456789.")


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{group} '’\xa0\u202f\u2009]\d{{3}})+|\d+)"
    return re.compile(rf"[-+−]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d{{1,3}})?", re.ASCII)


READINGS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


class Typed(str):
    """A worksheet's number or moment. A number has a decimal point, whatever the sheet's text cells have."""


def is_number(cell: str) -> bool:
    return len(cell) < 60 and any(pattern.fullmatch(_bare(cell)) for pattern in READINGS.values())


def whole_number(cell: str) -> int | None:
    """A count or an index, which a spreadsheet may have saved as 3.0."""
    if cell.isascii() and cell.isdigit() and len(cell) < 60:
        return int(cell)
    if re.fullmatch(r"\d(\.\d{1,15})?E\+0\d", cell, re.ASCII):
        return int(Decimal(cell)) if Decimal(cell) % 1 == 0 else None
    found = re.fullmatch(r"\+?(-?\d{1,50})(?:[.,]0{1,2}|[.,]0{4,})?", _bare(cell), re.ASCII)
    return int(found[1]) if found else None


def read_times(
    cells: Iterable[str], where: Callable[[str], str], delimiter: str, decimal: str | None
) -> dict[str, Exact]:
    """The value of each distinct cell. `where` names the first place that holds a text."""
    values: dict[str, Exact] = {}
    distinct = list(dict.fromkeys(cells))
    mark = decimal_mark(distinct, where, delimiter, decimal)
    for cell in distinct:
        try:
            values[cell] = exact(number_in(cell, mark))
        except InputError as error:
            raise InputError(f"{where(cell)}: {error}") from None
    return values


def number_in(cell: str, mark: str) -> Exact:
    """The number in a cell. It may have more decimal places than a time may."""
    if cell.isascii() and cell.isdigit() and len(cell) < 16:
        return int(cell)
    mark = "." if isinstance(cell, Typed) else mark
    if not cell:
        raise InputError("the cell is empty")
    if cell == UNSAVED:
        raise InputError("the formula has no saved value; open the workbook in a spreadsheet program, and save it")
    if not is_number(cell):
        clock = re.search(r"\d[:/-]\d", cell)
        advice = "; give dates and clock times as plain numbers in one unit, such as minutes" if clock else ""
        raise InputError(f"{cell[:40]!r} is not a number{advice}")
    if not READINGS[mark].fullmatch(_bare(cell)):
        raise InputError(f"{cell!r} does not have the file's decimal mark, {mark!r}")
    value = Decimal(re.sub(rf"[^\d{mark}eE+-]", "", _bare(cell).replace("−", "-")).replace(",", "."))
    return value if 0 < value < limits.TOTAL_TICKS and value != int(value) else exact(value)


def decimal_mark(cells: Iterable[str], where: Callable[[str], str], delimiter: str, decimal: str | None) -> str:
    if decimal:
        return MARKS[decimal]
    marked = [cell for cell in cells if ("." in cell or "," in cell) and type(cell) is str and is_number(cell)]
    for cell in marked:
        fitting = [mark for mark, pattern in READINGS.items() if pattern.fullmatch(_bare(cell))]
        if len(fitting) == 1:
            return fitting[0]
    usual = "," if delimiter == ";" else "."
    for cell in marked:
        if usual not in cell:
            raise InputError(
                f"{where(cell)}: {cell!r} may have a decimal mark or a thousands separator; "
                "give --decimal point or --decimal comma"
            )
    if marked and delimiter not in (",", " "):
        log.warning("%r was read as a decimal number. If it is in the thousands, give --decimal.", marked[0])
    return usual


def _bare(cell: str) -> str:
    """The cell without the marks by which a spreadsheet keeps digits as text."""
    cell = cell if cell.isascii() else cell.translate(WIDE_DIGITS)
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.removeprefix("'")
