"""Small files in several layouts."""

import csv
import io
from pathlib import Path

import numpy as np
from openpyxl import Workbook

from sched_gpu import read
from sched_gpu.model.shop import core

MATRIX = "job,Säge,Drill,Pack\nTür,1.5,2,3\nLid,4,0,6.25\nBox,7,8,2\nLeg,1,9,4\n"
OPERATIONS = "job,operation,machine,time,due\nTür,1,Säge,1.5,9\nTür,1,Drill,2,9\nTür,2,Drill,3,9\nLid,1,Säge,4,12\n"
FJS = "2 2 1.5\n2 2 1 3 2 4 1 2 5\n1 1 1 7\n"
TAILLARD = "number of jobs, number of machines, seed, bounds :\n4 2 1 0 0\nprocessing times :\n1 2 3 4\n5 6 7 8\n"
JSON = '{"machines": ["Säge", "D"],\n"jobs": [{"name": "Tür", "times": [1.5, 2]},\n {"name": "L", "times": [3, 4]}]}'
SAMPLES = [MATRIX, OPERATIONS, FJS, TAILLARD, JSON]


def load(content, **options):
    Path("shop.dat").write_bytes(content.encode() if isinstance(content, str) else content)
    return read("shop.dat", **options)


def workbook(**sheets):
    book = Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def lines(text):
    return text.replace("|", "\n") + "\n"


def book(**sheets):
    """A workbook from CSV texts, whose lines are parted by bars."""
    return workbook(**{title.replace("_", " "): list(csv.reader(text.split("|"))) for title, text in sheets.items()})


def work(shop):
    """As in "Saw=5 Mill=7/Lathe=9; ...", with a semicolon between jobs."""
    names = shop.machine_names or range(1, shop.machines + 1)
    routes = [
        ["/".join(f"{names[k]}={time:g}" for k, time in step.items()) for step in own] for own in core(shop).routes
    ]
    return "; ".join(map(" ".join, routes))


def facts(shop, names):
    """Some attributes of a shop, as plain lists."""
    special = {"work": work, "needs": lambda shop: [step[0].get("needs", []) for job in shop.options for step in job]}
    found = {name: special[name](shop) if name in special else getattr(shop, name) for name in names}
    return {name: value.tolist() if isinstance(value, np.ndarray) else value for name, value in found.items()}
