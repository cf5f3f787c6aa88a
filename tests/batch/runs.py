"""Folders of stored runs with values of a test's choice."""

import csv
import json
from itertools import count
from pathlib import Path

NUMBERS = count()


def store_run(instance, algorithm, value, best=None, folder="runs", seed=1, factor=1.0, parameters=None, **more):
    about = {"name": instance, "size": "20x5", "flow": True, "variant": "plain", "problem": instance}
    about |= {key: more.pop(key) for key in [*about, "source"] if key in more}
    about["settings"] = {"parameters": parameters or {}, "time_factor": factor, "time_limit": None, "iterations": None}
    run = {"format": 1, "objective": "makespan", "value": value, "best_known": best, "backend": "cpu", "threads": 2}
    run |= {"hardware": "x", "version": "0.1.0", "algorithm": algorithm, "seed": seed, "seconds": 1.0, "batch": about}
    run["history"] = [{"seconds": 0.1, "value": value + 5}, {"seconds": 0.5, "value": value}]
    Path(folder).mkdir(exist_ok=True)
    Path(folder, f"{next(NUMBERS)}.json").write_text(json.dumps(run | more))


def rows_of(name, folder="runs"):
    with Path(folder, "report", name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def figures():
    return {
        (row["table"], row["subject"], row["against"], row["quantity"]): float(row["value"] or "nan")
        for row in rows_of("statistics.csv")
    }
