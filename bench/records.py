"""Searches public instances for makespans below our tables of best known values, and keeps each one that it finds.

    python bench/records.py FILE_OR_FOLDER... [--seconds S | --factor MS] [--seed N] [--runs DIR] [--keep DIR]

Each instance has a checkpoint in the folder of runs, so the same command goes on where it was stopped. A schedule below
the table is evaluated again by the plain reference, and then written as bench/below-table/README.md describes, unless a
better one is there. Later tables exist, so such a value is no record.
"""

import argparse
import hashlib
import json
import sys
from pathlib import Path

import numpy as np

from sched_gpu import Result, read, solve
from sched_gpu.files.paths import write_text
from sched_gpu.instances.catalogue.best_known import known
from sched_gpu.instances.catalogue.names import table
from sched_gpu.model.shop import core
from sched_gpu.results.solution import schedule_of

# What is known of the age of each table: see sched_gpu/instances/catalogue/data/CREDITS.md.
DATES = {
    "vrf": "before October 2026",
    "taillard": "before October 2026",
    "job_shop": "November 2026",
    "flexible": "August 2026",
    "setups": "2023",
}
UNFINISHED = ("checkpoint", "interrupted", "device failed")


def date_of_table(result: Result, name: str) -> str:
    if core(result.shop).factories > 1:
        return "2023"
    listing = (each for each in core(result.shop).published_in if any(row["name"] == name for row in table(each)))
    return DATES.get(next(listing, ""), "an unknown date")


def sequences_of(result: Result) -> dict[str, list]:
    """What determines the schedule, counted from 1: each factory's jobs, or each machine's operations."""
    schedule, shop = schedule_of(result), core(result.shop)
    if shop.sequenced:
        return {"orders": [order.tolist() for order in schedule.by_factory(result.permutation + 1, shop.factories)]}
    in_time, pairs = np.argsort(schedule.ranks), np.c_[shop.jobs_and_steps()] + 1
    return {"machines": [pairs[in_time[schedule.machine[in_time] == k]].tolist() for k in range(shop.machines)]}


def keep(result: Result, source: Path, folder: Path) -> str:
    """Write the schedule if it is below the table, and below any that is kept already. Returns what to say of it."""
    shop, public = result.shop, known(result.shop, "makespan")
    if result.value >= public.best:
        return ""
    problem = core(shop).problem_for("makespan")
    plain = problem.reference_value(problem.individual_like(shop, shop, schedule_of(result)))
    if plain != result.value:
        raise SystemExit(f"{source}: the search gave {result.value}, and the plain reference gives {plain}")
    date, path = date_of_table(result, public.name), folder / f"{public.name.replace('/', '-')}.json"
    if not path.exists() or result.value < json.loads(path.read_text(encoding="utf-8"))["makespan"]:
        fields = {
            "instance": public.name,
            "file": source.name,
            "sha256": hashlib.sha256(source.read_bytes()).hexdigest(),
        }
        fields |= {"makespan": result.value, "table": public.best, "table_from": date, **sequences_of(result)}
        folder.mkdir(parents=True, exist_ok=True)
        write_text(path, "{\n" + ",\n".join(f' "{key}": {json.dumps(own)}' for key, own in fields.items()) + "\n}\n")
    return f"below the table from {date}"


def searched(shop, seconds: float, given: argparse.Namespace) -> Result:
    """The run's result. A run that has ended is not made again."""
    given.runs.mkdir(parents=True, exist_ok=True)
    checkpoint = given.runs / f"{shop.name}-{seconds:g}s-seed{given.seed}.json"
    if checkpoint.exists() and (earlier := Result.load(checkpoint)).stop_reason not in UNFINISHED:
        return earlier
    return solve(shop, time_limit=seconds, seed=given.seed, backend=given.backend, checkpoint=checkpoint)


def main(words: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sources", nargs="+", type=Path)
    budget = parser.add_mutually_exclusive_group()
    budget.add_argument("--seconds", type=float, help="for each instance")
    budget.add_argument("--factor", type=float, default=1.5, help="milliseconds for each operation; the default is 1.5")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--backend", default="auto")
    parser.add_argument("--runs", type=Path, default=Path("sched-gpu-results/records"))
    parser.add_argument("--keep", type=Path, default=Path(__file__).parent / "below-table")
    given = parser.parse_args(words)
    for source in [path for each in given.sources for path in (sorted(each.iterdir()) if each.is_dir() else [each])]:
        shop = read(source)
        if known(shop, "makespan").best is None:
            print(f"{source.name}: no table has it")
            continue
        result = searched(
            shop, given.factor * shop.operations / 1000 if given.seconds is None else given.seconds, given
        )
        remark = keep(result, source, given.keep)
        print(
            f"{source.name}: {result.value}, table {result.best_known}, {result.gap:+.2f}% {remark}".strip(), flush=True
        )
        if result.stop_reason in UNFINISHED:
            raise SystemExit("Stopped. The same command goes on from here.")


if __name__ == "__main__":
    main(sys.argv[1:])
