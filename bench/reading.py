"""How the time to read a file grows with its rows, columns, sheets and machines, and the time to write a workbook.

It takes about three minutes.

python bench/reading.py
"""

import logging
import os
import random
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from openpyxl import Workbook

from sched_gpu import read, solve
from sched_gpu.files.workbook_writing import sheet_of, write_workbook
from sched_gpu.files.writing import write_csv
from sched_gpu.instances.catalogue.generators import random_flow_shop
from sched_gpu.instances.sheets.extract.cells import form_of

Rows = Iterator[list[Any]]
FEW, MANY, STEPS = 5_000, 50_000, 10
pick = random.Random(1).randint


def operations(size: int, header: str = "job,operation,machine,time") -> Rows:
    yield header.split(",")
    yield from ([f"J{row // STEPS}", row % STEPS + 1, f"M{pick(1, 30)}", pick(1, 99)] for row in range(size))


def export(size: int) -> Rows:
    yield "Row id,Order,Op,Description,Work centre,Setup (h),Min per piece,Qty,Due date,After job,Operator".split(",")
    for row in range(size):
        job, step = divmod(row, STEPS)
        route = [f"R{row}", f"SO-{job}", 10 * step + 10, f"Task {step}", f"WC{pick(1, 9)};WC{pick(10, 30)}"]
        after = f"SO-{job - 1}" if job % 5 and not step else ""
        yield [*route, pick(0, 8) / 4, pick(1, 999) / 100, job % 90 + 1, f"2027-02-{job % 28 + 1:02}", after, "Ana"]


def plan(size: int) -> Rows:
    yield ["Job", "Machine", "Start", "End"]
    yield from ([f"J{row // STEPS}", f"M{pick(1, 30)}", 10 * row, 10 * row + pick(1, 9)] for row in range(size))


def routes(size: int) -> Rows:
    yield ["Job", "Route"]
    yield from ([f"J{row}", " ".join(f"M{pick(1, 30)}({pick(1, 99)})" for _ in range(3))] for row in range(size))


def with_subtotals(size: int) -> Rows:
    header, *rows = operations(size)
    yield header
    for first in range(0, size, STEPS):
        yield from (own := rows[first : first + STEPS])
        yield [f"{own[0][0]} Total", "", "", sum(row[3] for row in own)]


def orders(size: int) -> dict[str, Rows]:
    asked = ([f"SO-{row}", f"J{pick(0, 99)}", pick(1, 50)] for row in range(size))
    routings = operations(100 * STEPS, "Product,Step,Machine,Minutes per piece")
    three_steps = (row for row in routings if row[1] in ("Step", 1, 2, 3))
    return {"Orders": iter([["Order", "Product", "Quantity"], *asked]), "Routings": three_steps}


def plant(size: int, machines: int = 30) -> dict[str, Rows]:
    """Orders, routings, work in progress, machines with their shifts, changeovers, downtime and operators."""
    orders, parts, centres = size // STEPS, size // 100 + 1, machines // 2
    asked = ([f"SO-{row}", f"P{row % parts}", pick(2, 50), "2027-02-01", "RGB"[row % 3]] for row in range(orders))
    steps = [(f"P{part}", step + 1, (part * STEPS + step) % centres) for part in range(parts) for step in range(STEPS)]
    changes = ([f"C{k}", a, b, 10] for k in range(centres) for a in "RGB" for b in "RGB" if a != b)
    tables = {
        "Orders": ("Order,Part,Qty,Due,Colour", asked),
        "Routings": ("Part,Op,Work centre,Min per piece,Skill", ([p, op, f"C{k}", 2, f"S{k}"] for p, op, k in steps)),
        "WIP": ("Order,Op,Qty done", ([f"SO-{row}", 1, 1] for row in range(0, orders, 2))),
        "Machines": ("Machine,Work centre,Shift", ([f"M{k}", f"C{k // 2}", "Day"] for k in range(machines))),
        "Shifts": ("Shift,Days,From,To", [["Day", "Mon-Fri", "06:00", "14:00"]]),
        "Changeovers": ("Work centre,From,To,Changeover (min)", changes),
        "Downtime": ("Machine,From,To", ([f"M{k}", "2027-01-12", "2027-01-13"] for k in range(machines))),
        "Operators": ("Operator,Skills", ([f"O{k}", f"S{k // 2}"] for k in range(machines))),
    }
    return {name: iter([header.split(","), *rows]) for name, (header, rows) in tables.items()}


def matrix(machines: int, name: Callable[[int], str] = "M{}".format) -> Rows:
    yield ["Job", *map(name, range(machines))]
    yield from ([f"J{row}", *(pick(1, 99) for _ in range(machines))] for row in range(20))


def word(number: int) -> str:
    return "Q" + "".join("bcdfghjklm"[int(digit)] for digit in str(number))


def choices(machines: int) -> Rows:
    yield ["Job", "Op", *map(word, range(machines))]
    yield from ([f"J{row // 2}", row % 2 + 1, 5, *(pick(0, 3) or "" for _ in range(machines - 1))] for row in range(20))


def pairs(steps: int) -> Rows:
    yield ["Job", *(f"{what} {k + 1}" for k in range(steps) for what in ("Machine", "Time"))]
    yield from ([f"J{row}", *(each for k in range(steps) for each in (f"M{k}", pick(1, 99)))] for row in range(20))


def remarks(columns: int) -> Rows:
    header, *rows = operations(200)
    yield [*header, *map(word, range(columns))]
    yield from ([*row, *(pick(1, 99) for _ in range(columns))] for row in rows)


def details(sheets: int) -> dict[str, Rows]:
    def own(k: int) -> Rows:
        return iter([["job", f"Note {word(k)}"], *([f"J{row}", f"text {row}"] for row in range(20))])

    return {"Shop": operations(200)} | {word(k): own(k) for k in range(sheets)}


Make = Callable[[int], Rows | dict[str, Rows]]
GROWING: dict[str, tuple[Make, int]] = {  # Each has the smaller of two sizes.
    "columns: a matrix": (matrix, 100),
    "columns: a matrix under unknown words": (lambda size: matrix(size, word), 100),
    "columns: a choice of machines": (choices, 100),
    "columns: a machine and a time for each step": (pairs, 100),
    "columns: of unknown meaning": (remarks, 100),
    "sheets: each joined to the jobs": (details, 19),
    "sheets: each a shop, of which one is picked": (lambda size: {word(k): operations(200) for k in range(size)}, 20),
    "machines: a plant's export": (lambda size: plant(10 * size, size), 100),
}
SHEETS: dict[str, Make] = {
    "job, operation, machine, time": operations,
    "the same under unknown headers": lambda size: operations(size, "kazi,hatua,mashine,muda"),
    "the same with subtotals": with_subtotals,
    "the same as a workbook": lambda size: {"Shop": operations(size)},
    "an export of 11 columns": export,
    "a plan": plan,
    "a route in each cell": routes,
    "orders and routings, as a workbook": orders,
    "a plant's export of eight sheets": plant,
}


def seconds(action: Callable[[], object]) -> float:
    """The best of three."""
    times = []
    for _ in range(3):
        form_of.cache_clear()  # which would hold all of a small sheet, and only part of a large one
        began = time.perf_counter()
        action()
        times.append(time.perf_counter() - began)
    return min(times)


def reading(rows: Rows | dict[str, Rows]) -> float:
    if isinstance(rows, dict):
        write_workbook(Path("shop"), [sheet_of(name, own) for name, own in rows.items()])
    else:
        write_csv(Path("shop"), rows)
    return seconds(lambda: read("shop", begin="2027-01-11", pick=0))


def writing() -> None:
    result = solve(random_flow_shop(5000, 20, 1), time_limit=0, backend="cpu")

    def one_sheet() -> None:
        sheet = (book := Workbook(write_only=True)).create_sheet()
        for operation in result.operations:
            sheet.append(operation)
        book.save("plain.xlsx")

    ours, plain = seconds(lambda: result.save("plan.xlsx")), seconds(one_sheet)
    print(f"\nThe workbook of 5,000x20: {ours:.2f} s, {ours / plain:.2f} times openpyxl's for its first sheet alone.")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        print(f"| Sheet | {MANY:,} rows | Over {FEW:,} rows |\n|---|--:|--:|")
        for title, make in SHEETS.items():
            few, many = reading(make(FEW)), reading(make(MANY))
            print(f"| {title} | {many:.2f} s | {many / few:.1f}x |", flush=True)
        print("\n| Ten times the | Larger size | Time | Over the smaller |\n|---|--:|--:|--:|")
        for title, (make, size) in GROWING.items():
            few, many = reading(make(size)), reading(make(10 * size))
            print(f"| {title} | {10 * size:,} | {many:.2f} s | {many / few:.1f}x |", flush=True)
        writing()
