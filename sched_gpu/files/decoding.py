"""From bytes to text, whatever saved them."""

import codecs
import logging
import re
import unicodedata

from sched_gpu.model.errors import InputError

log = logging.getLogger("sched_gpu")

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old .xls or an encrypted workbook; save it as a plain .xlsx or as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"%PDF": "a PDF; save the table as .xlsx or CSV",
}


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text with plain line ends. A byte-order mark outranks `encoding`."""
    for magic, what in FOREIGN.items():
        if data.startswith(magic):
            raise InputError(f"this file is {what}")
    named = next((name for mark, name in MARKS.items() if data.startswith(mark)), encoding or _wide(data[:4096]))
    guessed = False
    try:
        text = data.decode(named or "utf-8")
    except UnicodeDecodeError as error:
        if named:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"line {line}: the bytes are not valid {named}") from None
        text, guessed = data.decode("cp1252", "replace"), True
    except (LookupError, ValueError):
        raise InputError(f"there is no encoding {encoding!r}; try utf-8, cp1250, cp1251 or shift_jis") from None
    text = text.rstrip("\x1a\0")
    for ending in ("\r\r\n", "\r\n", "\r", "\x85", "\u2028"):
        text = text.replace(ending, "\n")
    if (nul := text.find("\0")) >= 0:
        raise InputError(f"line {text.count(chr(10), 0, nul) + 1}: this is binary data, not text")
    if guessed and (word := re.search(r"\w{0,20}[^\x00-\x7f\xa0]\w{0,20}", text[:100_000])):
        log.warning("The file is not UTF-8 and was read as Windows-1252. If %r is wrong, give --encoding.", word[0])
    text = normalised(text)
    if fenced := re.fullmatch(r"(\s*)```\w*( *\n.*)```\s*", text, re.DOTALL):  # pasted from a chat or a wiki
        text = fenced[1] + fenced[2]
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


def normalised(text: str) -> str:
    """Names that look the same are the same."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\u200b", ""))


def _wide(head: bytes) -> str | None:
    """UTF-16 without a mark shows by the zeros in every other byte."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 2 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
