"""Opens a user's file as JSON or as tables, by its content."""

from sched_gpu.files import json_document, workbook
from sched_gpu.files.decoding import decode
from sched_gpu.files.numbers import MARKS
from sched_gpu.files.table import Table, from_text
from sched_gpu.model.values.validation import one_of


def open_bytes(
    data: bytes, encoding: str | None = None, decimal: str | None = None
) -> json_document.Node | list[Table]:
    if decimal is not None:
        one_of("decimal mark", decimal, MARKS)
    if workbook.is_workbook(data):
        return workbook.worksheets(data, decimal)
    return open_text(decode(data, encoding), decimal)


def open_text(text: str, decimal: str | None) -> json_document.Node | list[Table]:
    return json_document.parse(text) if json_document.is_json(text) else [from_text(text, decimal)]
