"""Measures the reader's own guesses beside the libraries that could replace them.

    python bench/plumbing.py [FOLDER]...

The corpus is every text sheet under tests/instances and under the folders given. A library takes over once it reads
rightly all that the reader does, as a file that one release has read must not be misread by the next.
"""

import csv
import logging
import sys
from collections import Counter
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import charset_normalizer
import dateutil.parser

from sched_gpu import InputError, read
from sched_gpu.files.decoding import decode
from sched_gpu.files.table import from_text
from sched_gpu.instances.sheets.extract.code_pages import PAGES, code_page_of
from sched_gpu.instances.sheets.extract.dates import date_in_cell
from sched_gpu.instances.sheets.extract.words import lexicon

ROOT = Path(__file__).resolve().parents[1]
SPELLINGS = {
    "dmy": ("%d/%m/%Y", "%d.%m.%Y %H:%M", "%d.%m.%y", "%d-%m-%Y %H:%M:%S", "%d.%m.%Y %H:%M Uhr", "%d/%m/%Y %H:%Mh"),
    "mdy": ("%m/%d/%Y", "%m/%d/%y %I:%M %p", "%b %d, %Y", "%m/%d/%Y %I:%M:%S %p"),
    "": ("%Y-%m-%d", "%Y-%m-%dT%H:%M", "%Y/%m/%d %H:%M", "%d %b %Y", "%d-%b-%y", "%Y年%m月%d日"),
}


def sheets_in(folders: list[Path]) -> dict[Path, str]:
    """The text of each sheet that the reader takes for a shop."""
    texts = {}
    for path in (path for folder in folders for path in folder.rglob("*") if path.suffix in (".csv", ".tsv")):
        with suppress(InputError):
            read(path)
            data = path.read_bytes()
            texts[path] = decode(data, code_page_of(data))
    return texts


def encodings(texts: dict[Path, str]) -> Counter:
    """Each sheet that is not ASCII, saved in the first likely code page that can hold it."""
    counts: Counter = Counter()
    for text in (text for text in texts.values() if not text.isascii()):
        for page in PAGES:
            with suppress(UnicodeEncodeError):
                data = text.encode(page)
                theirs = charset_normalizer.from_bytes(data, cp_isolation=["utf_8", *PAGES]).best()
                counts[decode(data, code_page_of(data)) == text, str(theirs) == text] += 1
                break
    return counts


def delimiters(texts: dict[Path, str]) -> Counter:
    """Each sheet, also under a title. The reader's delimiter counts as right, as the tests check those shops."""
    counts: Counter = Counter()
    for text in (title + text for text in texts.values() for title in ("", "Plan for week 12\n\n")):
        if (ours := from_text(text).delimiter) != " ":
            try:
                counts[True, csv.Sniffer().sniff(text[:20_000], "\t;,|").delimiter == ours] += 1
            except csv.Error:
                counts[True, False] += 1
    return counts


def dates() -> Counter:
    """Usual spellings of a few moments; the vocabulary's months; and cells that must be refused, as None."""
    moments = [datetime(2027, month, day, 14, 30) for month, day in ((1, 11), (3, 25), (12, 3))]
    cases: list = [
        (moment.strftime(form), order, datetime.strptime(moment.strftime(form), form))
        for order, forms in SPELLINGS.items()
        for form in forms
        for moment in moments
    ]
    cases += [("11. Januar 2027", "", datetime(2027, 1, 11)), ("3 de marzo de 2027", "", datetime(2027, 3, 3))]
    cases += [("11.01.2027 24:00", "dmy", datetime(2027, 1, 12)), ("25/03/2027", "mdy", None), ("03/04/2027", "", None)]

    class Months(dateutil.parser.parserinfo):
        MONTHS = [
            (*english, *(name for name, number in lexicon().months.items() if number == month))
            for month, english in enumerate(dateutil.parser.parserinfo.MONTHS, 1)
        ]

    def outcome(parse, *arguments, **options):
        with suppress(ValueError):
            return parse(*arguments, **options)

    counts: Counter = Counter()
    for cell, order, expected in cases:
        ours = outcome(date_in_cell, cell, order)
        theirs = outcome(dateutil.parser.parse, cell, Months(), dayfirst=order == "dmy", fuzzy=True)
        counts[ours == expected, theirs == expected] += 1
    return counts


if __name__ == "__main__":
    logging.disable()
    corpus = sheets_in([ROOT / "tests" / "instances", *map(Path, sys.argv[1:])])
    print("| Library | Cases | Right by the reader | Right by the library | Lost with it |\n|---|--:|--:|--:|--:|")
    for name, found in (
        ("charset-normalizer", encodings(corpus)),
        ("csv.Sniffer", delimiters(corpus)),
        ("dateutil", dates()),
    ):
        ours, theirs = (sum(count for key, count in found.items() if key[side]) for side in range(2))
        print(f"| {name} | {found.total()} | {ours} | {theirs} | {found[True, False]} |")
