"""Rows of cells, from delimited text or from a worksheet."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, pairwise
from typing import NamedTuple

from sched_gpu.files.numbers import is_number
from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits

HEAD = 60  # the rows that a layout is recognised by
SPACES = " "
FORMULA = re.compile(r"'*[=+\-@\t\r]")  # what a spreadsheet would evaluate, behind any guarding apostrophes


class Row(NamedTuple):
    """A row that is not blank. Its cells are trimmed, and the last one is not empty."""

    line: int
    cells: list[str]

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class Table:
    source: Callable[[], Iterator[tuple[int, list[str]]]]
    delimiter: str = ""  # none in a worksheet
    decimal: str | None = None  # the mark, where the user has named it
    sheet: str = ""
    least_rows: int = 0  # known without reading them
    among_others: bool = False  # whether a message must name the sheet
    file: str = ""  # Messages name it where a shop has several files.
    padded: set[int] = field(default_factory=set)  # the lines of a text that have been seen to end in a delimiter

    def rows(self, with_comments: bool = False) -> Iterator[Row]:
        total = 0
        for line, cells in self.source():
            while cells and not cells[-1]:
                cells.pop()
                self.padded.add(line)
            if cells and (with_comments or not _is_comment(cells)):
                total += len(cells)
                limits.at_most(total, limits.CELLS, "cells")
                yield Row(line, cells)

    @cached_property
    def head(self) -> list[Row]:
        return list(islice(self.rows(), HEAD))

    def place(self, line: int, column: int | None = None) -> str:
        if column is None:
            own = f"line {line}" if self.delimiter else f"sheet {self.sheet!r}, " * self.among_others + f"row {line}"
            return f"{self.file}: {own}" if self.file else own
        if self.delimiter == SPACES:
            return f"{self.place(line)}, value {column + 1}"
        return f"{self.place(line)}, cell {letters(column)}{line}"

    def fault(self, line: int, column: int | None, cause: str) -> InputError:
        return InputError(f"{self.place(line, column)}: {cause}")


def letters(column: int) -> str:
    """A column's name in a spreadsheet, such as A or AB."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def text_of(cell: str) -> str:
    """A name, without the apostrophe that kept a spreadsheet from evaluating it."""
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else str(cell)


def from_text(text: str, decimal: str | None = None) -> Table:
    limits.at_most(text.count("\n"), limits.LINES, "lines")
    declared = re.match(r'\s*"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    if declared:
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    delimiter = declared[1] if declared else _delimiter(text)
    filled = sum(1 for _ in islice(re.finditer(r"^[^#\n\d]*\d", text, re.MULTILINE), limits.FLOW_JOBS + 2 * HEAD))
    return Table(lambda: _split(text, delimiter), delimiter, decimal, least_rows=0 if '"' in text else filled)


def _lines(text: str) -> Iterator[str]:
    for number, match in enumerate(re.finditer(r"[^\n]*\n|[^\n]+", text), 1):
        if match.end() - match.start() > limits.LINE_CHARACTERS:
            raise InputError(f"line {number} is past the limit of {limits.LINE_CHARACTERS:,} characters")
        yield match[0]


def _split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == SPACES:
        headers = _aligned_headers(text)
        for line, content in enumerate(_lines(text), 1):
            cells = headers.get(line) or content.partition(" #")[0].split()
            yield line, [cell.strip('"') for cell in cells] if '"' in content else cells
        return
    line = 1
    try:
        reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
        for cells in reader:
            if reader.line_num > line and any(delimiter in cell.partition("\n")[2] for cell in cells):
                raise InputError(f"line {line}: a quotation mark opens a cell that takes in the rows below it")
            yield line, list(map(str.strip, cells))
            line = reader.line_num + 1
    except (csv.Error, TypeError, ValueError) as error:
        cause = str(error).removeprefix(f"line {line}: ")
        raise InputError(cause if cause.startswith("line ") else f"line {line}: {cause}") from None


def _aligned_headers(text: str) -> dict[int, list[str]]:
    """In a printed table, a header such as "job id" is one cell if the wider gaps part as many as the row below has."""
    lines = [(at, line) for at, line in enumerate(islice(_lines(text), HEAD), 1) if re.search(r"\w", line[:2000])]
    cut = (
        (at, re.split(r"\s{2,}", line[:2000].strip()), below[:2000].split())
        for (at, line), (_, below) in pairwise(lines)
    )
    return {
        at: cells
        for at, cells, below in cut
        if len(cells) == len(below) > 1
        and is_number(below[-1])
        and not any(is_number(c.partition(" ")[0]) for c in cells)
    }


def _delimiter(text: str) -> str:
    """The delimiter that cuts out the most numbers, if it serves half of the lines, and otherwise spaces.

    `csv.Sniffer` is thrown by a title above the table. It missed 227 of the 484 sheets in bench/plumbing.py.
    """
    if even := _even_delimiter(text):
        return even
    lines = (line[:2000] for line in islice(_lines(text), 20 * HEAD) if re.search(r"\d", line))
    sample = list(islice((line for line in lines if not line.startswith("# ")), HEAD))
    best, most = SPACES, 0
    for delimiter in "\t;,|":
        scores = []
        for line in sample:
            cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
            runs = sum(bool(re.fullmatch(r"[\d.,]+(\s+[\d.,]+)+", cell)) and not is_number(cell) for cell in cells)
            scores.append(sum(map(is_number, cells)) - 2 * runs if len(cells) > 1 else 0)
        if 2 * sum(score > 0 for score in scores) >= min(len(sample), 2 * len(sample) - 6) and sum(scores) > most:
            best, most = delimiter, sum(scores)
    if best == SPACES and not any(all(map(is_number, line.split())) for line in sample):  # no cell is a number
        lines = (line[:2000] for line in islice(_lines(text), HEAD) if line.strip())
        sample = list(lines)
        return next((mark for mark in "\t;,|" if 2 * sum(mark in line for line in sample) > len(sample)), SPACES)
    return best


def _even_delimiter(text: str) -> str:
    """The delimiter that cuts a header and the rows below it into equally many cells, if exactly one does."""
    sample = [line for line in islice(_lines(text[:100_000]), HEAD) if line.strip()][: HEAD - 1]
    if len(sample) < 2 or sample[0].startswith("# ") or sample[0].lstrip()[:1].isdigit():
        return ""
    try:
        widths = {mark: set(map(len, csv.reader(sample, delimiter=mark, skipinitialspace=True))) for mark in "\t;,|"}
    except csv.Error:
        return ""
    even = [mark for mark, own in widths.items() if len(own) == 1 and min(own) > 1]
    return even[0] if len(even) == 1 else ""


def _is_comment(cells: list[str]) -> bool:
    """Whether a line is a comment. A row of several cells is none, as a header or a job's name may begin with "#"."""
    return cells[0].startswith(("#", "//")) and len(cells) == 1
