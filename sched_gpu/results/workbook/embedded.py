"""A workbook carries its whole result file in a hidden sheet, so that it serves as a plan."""

import base64
import zlib
from collections.abc import Iterable

from sched_gpu.files.workbook import hidden_cells
from sched_gpu.files.workbook_writing import Sheet, sheet_of
from sched_gpu.model.errors import InputError
from sched_gpu.model.values import limits

NAME, HEADER = "sched-gpu plan", "The result file, in gzip and Base64"
CELL = 30_000  # characters
GZIP = 31  # This is zlib's word for that format.


def sheet_with(pieces: Iterable[str]) -> Sheet:
    packer = zlib.compressobj(wbits=GZIP)
    text = base64.b64encode(b"".join(packer.compress(each.encode()) for each in pieces) + packer.flush()).decode()
    rows = [(f":{text[first : first + CELL]}",) for first in range(0, len(text), CELL)]  # No cell looks like a formula.
    return sheet_of(NAME, [(HEADER,), *rows])._replace(is_hidden=True)


def result_file_in(workbook: bytes) -> str | None:
    if (cells := hidden_cells(workbook, NAME))[:1] != [HEADER]:
        return None
    try:
        unpacker = zlib.decompressobj(GZIP)
        data = unpacker.decompress(base64.b64decode("".join(cells[1:])), limits.RESULT_BYTES)
        if unpacker.eof:
            return data.decode()
    except (ValueError, zlib.error):
        pass
    raise InputError(f"its hidden sheet {NAME!r} has been changed; use the plan's JSON file")
