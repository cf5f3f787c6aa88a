"""Names that differ in a number, and the size and order of the numbers in cells."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

from sched_gpu.files.numbers import WIDE_DIGITS


def rough(cell: str) -> float:
    """A number's size, before the file's decimal mark is known."""
    found = re.fullmatch(r"(\d{1,3}(?:[ ,.]\d{3})+)|(\d{1,15})(?:[.,](\d{1,15}))?", cell, re.ASCII)
    if found and found[1] and not re.fullmatch(r"\d+\.\d+|0,.*", cell):
        return float(re.sub(r"\D", "", cell))
    return float(cell.replace(",", ".")) if found else 0.0


@lru_cache(maxsize=8192)
def stem_of(text: str) -> str:
    """What the names of a series have in common: M1 and M2, 1st and 2nd, A and B, or Lathe A and Lathe B."""
    if re.search(r"\d", text):
        return re.sub(r"\d+(\.\d+|st|nd|rd|th)?", "0", "".join(text.casefold().split()))
    return (
        re.sub(r"(^|[ _-])([A-Z]|[IVX]+)$|^[a-z]$", "A", text)
        if re.search(r"(^|[ _-])([A-Z]|[IVX]+)$|^[a-z]$", text)
        else ""
    )


@lru_cache(maxsize=8192)
def rank_of(cell: str) -> tuple[Decimal, ...]:
    """For sorting steps: 2.5 lies between 2 and 3, and Op 9 before Op 10."""
    cell = cell.translate(WIDE_DIGITS)
    if re.fullmatch(r"\d{1,30}[.,]\d{1,30}", cell, re.ASCII):
        return (Decimal(cell.replace(",", ".")),)
    return tuple(map(Decimal, re.findall(r"[0-9]{1,30}", cell)))


def is_series(cells: Iterable[str]) -> bool:
    """Whether they differ in their numbers alone."""
    cells = list(cells)
    stems = {re.sub(r"\d+([.,]\d+)?|\s", "", cell.casefold()) for cell in cells}
    return len(stems) == 1 and all(map(rank_of, cells))
