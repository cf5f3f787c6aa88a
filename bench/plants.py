"""Plants: shops with setups, breaks, assemblies and due dates. Name the tables to make; together about 20 minutes.

    python bench/plants.py factories large
    python bench/plants.py hybrid job-shops --data DIR

The baselines need a C compiler and the extra `bench`. DIR has hybrid/NAME.txt and job_shop/NAME.txt.
"""

import argparse
import json
import os
import tempfile
from pathlib import Path

import numpy as np
from baselines import annealer_tardiness, cp_sat_tardiness, in_pairs
from quality import THREADS, header, row, run
from scale import command
from yardstick.factory import factory, flat

from sched_gpu import read
from sched_gpu.cpu.processor import processor

SEEDS = (1, 2, 3)
# CP Optimizer's values after an hour, from Naderi, Ruiz and Roshanaei (2023).
CP_HOUR = {
    "hfs0091": 691, "hfs0183": 1319, "hfs0271": 945, "hfs0412": 1930, "hfs0549": 2236, "hfs0631": 1386,
    "hfs1098": 3443, "hfs1268": 3885, "hfs1352": 2461,
}  # fmt: skip
# Weighted tardiness at factor 1.3: Bierwirth and Kuhpfahl (2017) and schweminOPT (2026), as the latter lists them.
BEST = {"la16": 1169, "la21": 3560, "la26": 8753, "la36": 2957}


def shop_of(made: dict):
    Path("factory.json").write_text(json.dumps(made))
    return read("factory.json")


def factories() -> None:
    header("Orders", "Seed", "`auto`, 10 s", "Annealer, 100 s", "% above it", "CP-SAT, 10 s")
    gaps, cases = [], [(orders, seed, factory(orders, seed)) for orders in (25, 60, 150, 500) for seed in SEEDS]
    annealed = in_pairs(annealer_tardiness, [(flat(made), 100) for *_, made in cases], "annealer")
    for (orders, seed, made), theirs in zip(cases, annealed):
        ours = run(shop_of(made), 10, objective="tardiness").value
        gaps.append(100 * (ours / theirs - 1))
        row(orders, seed, ours, theirs, gaps[-1], cp_sat_tardiness(made, 10) or "none" if seed == 1 else "")
    row("mean; worst", "", "", "", f"{np.mean(gaps):.2f}; {max(gaps):.2f}", "")


def gaps_to(references: dict[str, int], shop_called, title: str, seeds, **options) -> None:
    header("Instance", "Size", title, "`auto`, 10 s", "% above it")
    gaps = []
    for name, reference in references.items():
        shop = shop_called(name)
        values = [run(shop, 10, seed, **options).value for seed in seeds]
        gaps.append(100 * (np.mean(values) / reference - 1))
        row(name, f"{shop.jobs}x{shop.machines}", reference, ", ".join(map(str, values)), gaps[-1])
    row("mean", "", "", "", np.mean(gaps))


def with_due_dates(name: str):
    """Due at 1.3 times its own work. The first fifth of the jobs weigh 4, the last fifth 1, and the rest 2."""
    shop = read(DATA / "job_shop" / f"{name}.txt")
    due, fifth = [13 * sum(min(step.values()) for step in route) // 10 for route in shop.routes], shop.jobs // 5
    return shop.replace(due=due, weight=[4] * fifth + [2] * (shop.jobs - 2 * fifth) + [1] * fifth)


def large() -> None:
    """Its breaks as the generator lists them, and then as shifts."""
    made = factory(5_000, 1)
    weekly = {"breaks": None, "begin": "2027-01-11 06:00", "shifts": "Mon-Fri 06:00-14:00,14:30-22:00; Sat 06:00-12:00"}
    header(
        "5,000 orders, `--time-limit 10`", "Search", "Whole process", "Peak MB", "Tardiness over the first schedule's"
    )
    for name, shop in (("breaks", made), ("shifts", made | weekly)):
        Path("large.json").write_text(json.dumps(shop))
        seconds, _, peak, _ = command(
            "solve large.json --objective tardiness --time-limit 10 --backend cpu -o plan.json"
        )
        result = json.loads(Path("plan.json").read_text())
        row(name, result["seconds"], seconds, round(peak), result["value"] / result["history"][0]["value"])


TABLES = {
    "factories": factories,
    "hybrid": lambda: gaps_to(
        CP_HOUR, lambda name: read(DATA / "hybrid" / f"{name}.txt"), "CP Optimizer, 1 h", SEEDS[:1]
    ),
    "job-shops": lambda: gaps_to(BEST, with_due_dates, "Best known", SEEDS, objective="tardiness"),
    "large": large,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="+", choices=TABLES)
    parser.add_argument("--data", type=Path, default=Path())
    arguments = parser.parse_args()
    DATA = arguments.data.resolve()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for table in arguments.tables:
            print(f"\n## {table} ({processor()}, {THREADS} threads)\n")
            TABLES[table]()
