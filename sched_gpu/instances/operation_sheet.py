"""A flexible shop as a spreadsheet: a row for each job, operation, machine and time.

Without an operation column, each row is its job's next operation. Without a machine column, each machine has a column
of times, empty where it cannot do the operation.
"""

import logging
import re
from collections.abc import Iterable

from sched_gpu.flexible.shop import FlexibleShop
from sched_gpu.instances.columns import DASHES, meaning, refuse_totals, report_unused, times_in
from sched_gpu.model import limits
from sched_gpu.sheets.numbers import Exact, is_number, whole_number
from sched_gpu.sheets.table import Row, Table, text_of

log = logging.getLogger("sched_gpu")

DATES = {"release": "job", "due": "job", "weight": "job", "ready": "machine"}  # and whom each belongs to


def operation_header(table: Table) -> Row | None:
    for row in table.head:
        found = set(map(meaning, row.cells[: limits.MACHINES]))
        if {"machine", "time"} <= found or {"job", "operation"} <= found or {"job", "machine"} <= found:
            return row
    return None


def read_operations(table: Table, header: Row, name: str) -> FlexibleShop:
    column, wide = _columns(table, header)
    rows = [row for row in table.rows() if row.line > header.line and row.cells != header.cells]
    if not rows:
        raise table.fault(header.line, None, "there are no operations below this header")
    limits.at_most(len(rows), limits.OPTIONS, "machine options")
    for row in rows:
        if len(row.cells) > len(header.cells):
            raise table.fault(row.line, len(row.cells) - 1, f"{row.cells[-1][:40]!r} stands in a column with no header")
        refuse_totals(table, row, column["job"])
        for k in wide:
            if row.at(k) in DASHES[1:]:
                row.cells[k] = ""
    for key in _doubtful(rows, column):
        log.warning("Column %r is not used: it does not give each job its %s.", header.cells[column.pop(key)], key)
    dated = [column[key] for key in DATES if key in column]
    values = times_in(table, rows, [] if wide else [column["time"]], wide + dated)

    spellings: dict[tuple[str, str], str] = {}

    def label(row: Row, what: str) -> str:
        """Spellings that differ in case or spacing alone are one name."""
        text = text_of(row.at(column[what]))
        if not text:
            raise table.fault(row.line, column[what], f"the {what} is missing; fill it in on every row")
        number = whole_number(text) if "." in text else None
        return spellings.setdefault((what, " ".join(text.casefold().split()) if number is None else str(number)), text)

    jobs: dict[str, dict[str, dict[str, Exact]]] = {}
    dates: dict[str, dict[str, Exact]] = {key: {} for key in DATES}
    machines = dict.fromkeys(text_of(header.cells[k]) for k in wide)
    first_lines: dict[str, int] = {}
    families: dict[tuple[str, str], str] = {}
    operations = 0
    for row in rows:
        job, step = label(row, "job"), label(row, "operation") if "operation" in column else str(row.line)
        route = jobs.setdefault(job, {})
        first_lines.setdefault(job, row.line)
        operations += step not in route
        limits.at_most(operations, limits.OPERATIONS, "or more operations")
        choices = route.setdefault(step, {})
        offered = [(text_of(header.cells[k]), k) for k in wide if row.at(k)]
        if wide and not offered:
            raise table.fault(row.line, None, f"job {job}, operation {step} has no machine")
        for machine, k in offered or [(label(row, "machine"), column["time"])]:
            if machine in choices:
                raise table.fault(row.line, k, f"job {job}, operation {step} has a duplicate time for {machine!r}")
            choices[machine], machines[machine] = values[row.cells[k]], None
        if "family" in column and row.at(column["family"]):
            if families.setdefault((job, step), family := label(row, "family")) != family:
                raise table.fault(row.line, column["family"], f"job {job}, operation {step} has another family above")
        for key in DATES.keys() & column.keys():
            if cell := row.at(column[key]):
                owner = label(row, DATES[key])
                if dates[key].setdefault(owner, values[cell]) != values[cell]:
                    raise table.fault(
                        row.line,
                        column[key],
                        f"{owner!r} has another {key}{' time' * (key != 'weight')} on an earlier row",
                    )
    if dates["due"] and (undated := next((job for job in jobs if job not in dates["due"]), None)):
        place = table.place(first_lines[undated], column["due"]).capitalize()
        log.warning("%s: job %r has no due date. It is never late, nor is any other such job.", place, undated)

    names = list(machines) if wide else _machine_order(list(machines))
    index = {machine: k for k, machine in enumerate(names)}
    return FlexibleShop(
        [[{index[k]: t for k, t in route[step].items()} for step in _in_order(route)] for route in jobs.values()],
        release=[dates["release"].get(job, 0) for job in jobs],
        due=[dates["due"].get(job) for job in jobs],
        weight=[dates["weight"].get(job, 1) for job in jobs],
        job_families=[_families(job, _in_order(route), families) for job, route in jobs.items()] if families else None,
        ready=[dates["ready"].get(machine, 0) for machine in names],
        name=name,
        job_names=None if all(job == str(i) for i, job in enumerate(jobs, 1)) else list(jobs),
        machine_names=names,
    )


def _doubtful(rows: list[Row], column: dict[str, int]) -> list[str]:
    """Weights that are not one number for each job may be the pieces'. Families are of no use if a job lacks one."""
    cells: dict[str, dict[str, set[str]]] = {key: {} for key in ("weight", "family") if key in column}
    for key, by_job in cells.items():
        for row in rows:
            by_job.setdefault(row.at(column["job"]).casefold(), set()).add(row.at(column[key]).casefold())
    fits = {
        "weight": lambda own: len(own - {""}) < 2 and all(is_number(cell) and cell[0] != "-" for cell in own - {""}),
        "family": lambda own: "" not in own or len(own) == 2,
    }
    return [key for key, by_job in cells.items() if not all(map(fits[key], by_job.values()))]


def _families(job: str, steps: list[str], given: dict[tuple[str, str], str]) -> list[str]:
    """An operation without one has its job's."""
    own = [given.get((job, step), "") for step in steps]
    return [family or max(own) for family in own]


def _columns(table: Table, header: Row) -> tuple[dict[str, int], list[int]]:
    """Where each meaning stands, and the machines' own columns if they have them."""
    column: dict[str, int] = {}
    for k, title in enumerate(header.cells):
        what = meaning(title)
        if what in column and (what not in ("job", "operation", "machine", "family", "other", "total", "")):
            raise table.fault(header.line, k, f"{title!r} and {header.cells[column[what]]!r} both give the {what}")
        if (
            what not in column
            or what == "job"
            and title.lower().startswith("job") > header.cells[column[what]].lower().startswith("job")
        ):
            column[what] = k
    if "job" not in column and "operation" in column and not meaning(header.cells[0]):
        column["job"] = 0
    wide = [] if "machine" in column else [k for k, title in enumerate(header.cells) if title and not meaning(title)]
    for what in ("job",) if wide else ("job", "machine", "time"):
        if what not in column:
            raise table.fault(
                header.line, None, f"the header has no {what!r} column; a row needs job, operation, machine and time"
            )
    if wide and "time" in column:
        raise table.fault(header.line, None, "the header has a time column but no 'machine' column")
    used = ("job", "operation", "release", "due", "weight", "family") + (() if wide else ("machine", "time", "ready"))
    column = {what: k for what, k in column.items() if what in used}
    taken = {*column.values(), *wide}
    report_unused([title for k, title in enumerate(header.cells) if title and k not in taken], "flexible job shop")
    return column, wide


def _in_order(labels: Iterable[str]) -> list[str]:
    """By number where they are one word with numbers, as in Op 10, Op 20. Otherwise as they came."""
    labels = list(labels)
    if len({re.sub(r"\d+|\s", "", label.casefold()) for label in labels}) > 1:
        return labels
    return sorted(labels, key=lambda label: [int(digits) for digits in re.findall(r"\d{1,30}", label)])


def _machine_order(machines: list[str]) -> list[str]:
    """Machines that are numbered from 1 keep their numbers, even if a few are unused."""
    numbers = [int(name) if re.fullmatch(r"[1-9][0-9]{0,3}", name) else 0 for name in machines]
    if min(numbers) > 0 and max(numbers) <= 2 * len(numbers):
        return [str(k + 1) for k in range(max(numbers))]
    return _in_order(machines)
