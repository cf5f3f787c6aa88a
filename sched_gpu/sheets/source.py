"""Opens a user's file as JSON or as tables, by its content."""

from sched_gpu.model.options import one_of
from sched_gpu.sheets import document, workbook
from sched_gpu.sheets.decoding import decode
from sched_gpu.sheets.numbers import MARKS
from sched_gpu.sheets.table import Table, from_text


def open_bytes(data: bytes, encoding: str | None = None, decimal: str | None = None) -> document.Node | list[Table]:
    if decimal is not None:
        one_of("decimal mark", decimal, MARKS)
    if workbook.is_workbook(data):
        return workbook.worksheets(data, decimal)
    return open_text(decode(data, encoding), decimal)


def open_text(text: str, decimal: str | None) -> document.Node | list[Table]:
    return document.parse(text) if document.is_json(text) else [from_text(text, decimal)]
