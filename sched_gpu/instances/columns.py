"""What the header of a spreadsheet's column means."""

import logging
import re
from functools import lru_cache

from sched_gpu.sheets.numbers import Exact, read_times
from sched_gpu.sheets.table import Row, Table

log = logging.getLogger("sched_gpu")

DASHES = ("", "-", "–", "—", "x", "X")  # what people write for nothing
LABEL = "s?(id|name|no|nr|num|number|code|index)?"
WHEN = "(date|time|day|at|by)?s?"
TOTAL = "(grand|sub|row|job)?(total|sum|summe|gesamt|somme|suma|totale|average|avg|mean|σ)s?(processing)?(time)?"
MEANINGS = {
    "job": f"(job|order|workorder|product|part|item|lot|batch|sku|article|auftrag|j){LABEL}|id|name|no|nr|number|index"
    r"|jobs?machines?|unnamed\d*",
    "operation": f"(operation|op|step|task|stage|sequence|seq|arbeitsgang){LABEL}",
    "machine": f"(machine|resource|workcenter|workcentre|station|workstation|maschine){LABEL}|machines?jobs?",
    "time": "(processing|process|proc|run|operation|op)?(time|duration)s?(min|minutes|h|hours|s|sec|seconds)?"
    "|p|pt|minutes|hours|seconds|dauer|zeit",
    "release": f"(job)?(release|released|arrival|earlieststart){WHEN}|rj",
    "due": f"(job)?(due|deadline){WHEN}|deliverydate|dd|dj|termin|liefertermin",
    "ready": f"(machine)?(ready|available|availablefrom){WHEN}",
    "total": TOTAL,
    "weight": "(job|tardiness)?weights?|wj",
    "family": "(job|product|setup)?family",
    "other": "priority|prio|quantity|qty|amount|note|comment|remark|customer|client|description|status|date"
    "|cost|price|notes|comments|remarks|(start|end|finish|completion)(time|date)?|setup(time|cost)s?",
}


@lru_cache(maxsize=4096)
def meaning(header: str) -> str:
    """One of MEANINGS, or nothing. Case, punctuation and a unit in brackets do not count."""
    if re.match(r"weights?\W+(k?g|t|lbs?|tons?|tonnes?)\b", header, re.IGNORECASE):
        return "other"
    key = re.sub(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]", "", header[:80].casefold())
    if header == "#":
        return "job"
    return next((name for name, pattern in MEANINGS.items() if re.fullmatch(pattern, key)), "")


def report_unused(headers: list[str], problem: str) -> None:
    if headers:
        names = ", ".join(repr(header or "(no header)") for header in headers)
        log.warning("Column%s %s: not used by a %s.", "s" * (len(headers) > 1), names, problem)


def refuse_totals(table: Table, row: Row, column: int) -> None:
    if meaning(row.at(column)) == "total":
        raise table.fault(row.line, column, f"{row.at(column)!r} looks like a totals row; delete it, or rename the job")


def times_in(table: Table, rows: list[Row], columns: list[int], optional: list[int] | None = None) -> dict[str, Exact]:
    """The value of each distinct cell in these columns. The `optional` columns may have empty cells."""

    def where(text: str) -> str:
        searched = sorted(columns + (optional or [])) if text else columns
        return next(table.place(row.line, k) for row in rows for k in searched if row.at(k) == text)

    cells = [row.at(k) for row in rows for k in columns]
    cells += [cell for row in rows for k in optional or () if (cell := row.at(k))]
    return read_times(cells, where, table.delimiter, table.decimal)
