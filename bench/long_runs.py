"""Adds the best runs of results folders to our table of references, for variants that have no published values.

sched-gpu bench --family 1-6 --no-idle --time-factor 70 --threads 1 --seed 2001 --results long
python bench/long_runs.py long
"""

import csv
import sys
from pathlib import Path

from sched_gpu.batch.store import records_in
from sched_gpu.instances.catalogue.names import DATA, table

rows = {(row["problem"], row["objective"]): row for row in table("long_runs")}
for run in records_in(map(Path, sys.argv[1:])):
    key = run.problem, run.objective
    if not run.best_known and (key not in rows or run.value < float(rows[key]["best"])):
        found = run.instance, run.variant, *key, f"{run.seconds:.1f}", f"{run.value:.15g}"
        rows[key] = dict(zip(("name", "variant", "problem", "objective", "seconds", "best"), found))
with (DATA / "long_runs.csv").open("w", newline="") as file:
    ordered = sorted(tuple(row.values()) for row in rows.values())
    csv.writer(file, lineterminator="\n").writerows([next(iter(rows.values())).keys(), *ordered])
