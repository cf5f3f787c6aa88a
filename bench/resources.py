"""Shops with operators. Name the tables to make; together about 13 minutes.

    python bench/resources.py factories large
    python bench/resources.py workers operators --data DIR [--instances NAME ...]

`factories` needs the extra `bench`. DIR has workers/NAME.fjs and job_shop/NAME.txt, and their best known values in
tables/workers.csv and tables/operators.csv.
"""

import argparse
import csv
import json
import os
import random
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from baselines import cp_sat_tardiness
from plants import shop_of
from quality import THREADS, header, row, run
from scale import command
from yardstick.factory import factory

from sched_gpu import FlexibleShop, read
from sched_gpu.cpu.processor import processor

SECONDS = 30
WITH_OPERATORS = ("ft10_p5", "swv06_p9", "swv11_p8", "dmu46_p9")
SHIFTS = ("06:00-14:00", "14:00-22:00")  # Together they are a factory's day.


def staffed(made: dict, operators: int, skills: int, in_shifts: bool = False) -> dict:
    """A factory in which each operation needs one of the operators who know its machine.

    Each knows so many machines at random, and each machine is known by at least two.
    """
    draw, machines = random.Random(operators), range(made["machines"])
    names = [f"Operator {who + 1}" for who in range(operators)]
    known = [{*draw.sample(machines, skills)} for _ in names]
    able = [[name for who, name in enumerate(names) if k in known[who] or (who - k) % operators < 2] for k in machines]
    for option in (option for job in made["jobs"] for step in job["operations"] for option in step):
        option["needs"] = [able[option["machine"] - 1]]
    if not in_shifts:
        return made | {"resources": names}
    resources = [{"name": name, "shifts": SHIFTS[who % 2]} for who, name in enumerate(names)]
    return made | {"resources": resources, "begin": "2027-01-11 06:00"}


def with_a_pool(name: str) -> FlexibleShop:
    """swv06_p9 is the job shop swv06, in which each operation also holds one of 9 identical operators."""
    plain, count = name.split("_p")
    options = read(GIVEN.data / "job_shop" / f"{plain}.txt").options
    routes = [[[option | {"needs": ["Operators"]} for option in step] for step in route] for route in options]
    return FlexibleShop(routes, resources=[{"name": "Operators", "count": int(count)}])


def gaps(table: str, names: list[str], shop_called: Callable[[str], FlexibleShop]) -> None:
    with open(GIVEN.data / "tables" / f"{table}.csv") as file:
        best = {own["name"]: int(own["best"]) for own in csv.DictReader(file)}
    header("Instance", "Operations", "Best known", f"`auto`, {SECONDS} s", "Gap %")
    found = []
    for name in GIVEN.instances or names:
        value = run(shop := shop_called(name), SECONDS).value
        found.append(100 * (value / best[name] - 1))
        row(name, shop.operations, best[name], value, found[-1])
    row("mean", "", "", "", np.mean(found))


def workers() -> None:
    folder = GIVEN.data / "workers"
    gaps("workers", sorted(path.stem for path in folder.glob("*.fjs")), lambda name: read(folder / f"{name}.fjs"))


def factories() -> None:
    """150 orders, with two operators for three machines."""
    header("Seed", "Machines", "Operators", "`auto`, first schedule", "`auto`, 10 s", "CP-SAT, 100 s")
    for seed in (1, 2):
        made = factory(150, seed)
        made = staffed(made, 2 * made["machines"] // 3, 3)
        ours = run(shop_of(made), 10, objective="tardiness")
        theirs = cp_sat_tardiness(made, 100) or "no schedule"
        row(seed, made["machines"], len(made["resources"]), ours.history[0][-1], ours.value, theirs)


def large() -> None:
    header("5,000 orders, 200 operators, 10 s", "Search", "Whole process", "Peak MB", "Value over the first schedule's")
    for objective in ("tardiness", "makespan"):
        for orders, seconds in ((600, 1), (5_000, 10)):  # The first run leaves the kernels in the cache.
            Path("large.json").write_text(json.dumps(staffed(factory(orders, 1), 200, 2, in_shifts=True)))
            words = f"solve large.json --objective {objective} --time-limit {seconds} --backend cpu -o plan.json"
            whole, _, peak, _ = command(words)
        result = json.loads(Path("plan.json").read_text())
        row(objective, result["seconds"], whole, round(peak), result["value"] / result["history"][0]["value"])


TABLES = {
    "workers": workers,
    "operators": lambda: gaps("operators", list(WITH_OPERATORS), with_a_pool),
    "factories": factories,
    "large": large,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="+", choices=TABLES)
    parser.add_argument("--data", type=lambda text: Path(text).resolve(), default=Path.cwd())
    parser.add_argument("--instances", nargs="+", help="others than the usual ones")
    GIVEN = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for table in GIVEN.tables:
            print(f"\n## {table} ({processor()}, {THREADS} threads)\n")
            TABLES[table]()
