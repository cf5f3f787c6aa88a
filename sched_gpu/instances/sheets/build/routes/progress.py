"""Work that is done or partly done. What is complete is left out, and the rest takes what is left of its time."""

import re
from dataclasses import replace
from decimal import Decimal

from sched_gpu.files.numbers import Exact
from sched_gpu.instances.sheets.build.routes.steps import Job
from sched_gpu.instances.sheets.build.tables import MappedTable, blamed_on_entry
from sched_gpu.instances.sheets.build.values.amounts import Amounts
from sched_gpu.instances.sheets.build.values.words import ADVICE, is_over, ticks_of
from sched_gpu.instances.sheets.extract.cells import form_of
from sched_gpu.instances.sheets.extract.grid import HEADER, Column
from sched_gpu.instances.sheets.mapping.roles import OF_PROGRESS
from sched_gpu.model.errors import InputError
from sched_gpu.model.values.names import counted

NO_DATE = re.compile(r"\b(0000|0001|1[789]\d\d|9999)\b")  # Databases write such years for none.


def shares_left(amounts: Amounts, quantities: list[Exact] | None) -> list[Exact] | None:
    """The share of each row's work that is left, or None if nothing has begun. Of several columns, the least counts."""
    table, shares = amounts.table, list[Exact]([1] * amounts.table.grid.size)
    for column in table.having(*OF_PROGRESS):
        with blamed_on_entry(column.use):
            shares = list(map(min, shares, _shares(amounts, column, quantities)))
            if shares and not any(shares):
                raise column.fault(HEADER, "all the work is done, and nothing is left to plan")
    return None if all(share == 1 for share in shares) else shares


def _shares(amounts: Amounts, column: Column, quantities: list[Exact] | None) -> list[Exact]:
    if column.role == "finished":  # The date at which it ended is a tick too.
        said = [("no" if NO_DATE.search(cell) else "yes") if form_of(cell) == "date" else cell for cell in column.cells]
        return [int(not tick) for tick in ticks_of(replace(column, cells=said))]
    if column.role == "status":
        states = {cell: is_over(cell) for cell in dict.fromkeys(column.cells)}
        for cell in (cell for cell, over in states.items() if over is None):
            raise InputError(f"{column.where(cell)}: {cell[:40]!r} is not known to be open or complete{ADVICE}")
        return [int(not states[cell]) for cell in column.cells]
    if column.role == "remaining-time":
        return [int(time != 0) for time in amounts.spans(column)]
    numbers = amounts.numbers(column)
    if column.role == "percent-done":
        whole = 100 if column.use.per is None else column.use.per or 1
        return [max(1 - Decimal(done or 0) / whole, Decimal(0)) for done in numbers]
    if quantities is None:
        raise column.fault(HEADER, "it counts pieces, but no column has the order's quantity")
    if column.role == "done":
        numbers = [max(whole - (done or 0), 0) for whole, done in zip(quantities, numbers)]
    return [
        1 if left is None or not whole else min(Decimal(left) / whole, Decimal(1))
        for whole, left in zip(quantities, numbers)
    ]


def without_finished(table: MappedTable, jobs: list[Job], shares: list[Exact] | None) -> list[Job]:
    """The jobs that have steps left, with only those."""
    if shares is None:
        return jobs
    before = sum(len(job.steps) for job in jobs)
    for job in jobs:
        job.steps = [step for step in job.steps if all(shares[row] for row in step.rows)]
    for job in jobs:
        job.after = [other for other in job.after if other.steps]
    if done := before - sum(len(job.steps) for job in jobs):
        table.remarks.notes.append(f"what is complete or cancelled is left out: {counted(done, 'operation')}")
    return [job for job in jobs if job.steps]
