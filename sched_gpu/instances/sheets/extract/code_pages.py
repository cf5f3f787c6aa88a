"""Guesses the code page of a text that is not Unicode, by the words of the vocabulary that each page finds in its
header.

Planners' sheets are too short for a statistical guess. Given the same list of PAGES, charset-normalizer 3.5 misread 10
of the 38 sheets that this reads rightly: see bench/plumbing.py.
"""

import logging

from sched_gpu.files.decoding import MARKS
from sched_gpu.instances.sheets.extract.words import tokens, words_in

log = logging.getLogger("sched_gpu")

PAGES = ("cp1252", "cp1250", "cp1251", "gb18030", "big5", "cp932", "cp949", "cp1254")


def code_page_of(data: bytes) -> str | None:
    """The likeliest code page, or None if the text is Unicode or Windows-1252."""
    if data.isascii() or data.startswith(tuple(MARKS)) or b"\0" in data[:4096] or _decodes(data, "utf-8"):
        return None
    head = b"\n".join(data[:4096].splitlines()[:12])
    best = max(PAGES, key=lambda page: _known_words(head.decode(page, "replace")))
    if best == PAGES[0] or not _decodes(data, best):
        return None
    log.warning("The file is not UTF-8 and was read as %s. If its names look wrong, give --encoding.", best)
    return best


def _decodes(data: bytes, page: str) -> bool:
    try:
        data.decode(page)
    except UnicodeDecodeError:
        return False
    return True


def _known_words(text: str) -> int:
    """The letters of the words that are in the vocabulary and not in ASCII."""
    words = [word for word in "".join(c if c.isalpha() else " " for c in text).split() if not word.isascii()]
    return sum(
        len(each.text)
        for word in words
        if tokens(word)
        for each in words_in(word)
        if each.meanings and len(each.text) > 1
    )
