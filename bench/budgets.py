"""What more time buys, and what the second core does, on one hard shop of each kind.

    python bench/budgets.py time cores --data DIR [--seconds 1 10 100 1000] [--kinds flow job flexible plant]

DIR has the published files, in the folders vrf, job_shop and flexible. The default limits take 80 minutes. A limit of
up to 10 s gets three seeds, and a longer one gets one. The table of cores takes six minutes: it needs many seeds, as
the gain is no larger than the difference between two runs. The plant has no published value, so its row has values in
place of gaps.
"""

import argparse
from pathlib import Path

import numpy as np
from gpu_shops import factory_shop
from quality import header, row

from sched_gpu import read, solve
from sched_gpu.cpu.processor import processor

FILES = {"flow": "vrf/VFR100_60_2_Gap.txt", "job": "job_shop/dmu76.txt", "flexible": "flexible/dauzere/10a.fjs"}
KINDS = (*FILES, "plant")
CORE_SEEDS = 20


def outcome(kind: str, seconds: float, seeds: int, threads: int = 2, with_error: bool = False) -> str:
    """The mean gap in per cent, or the plant's mean weighted tardiness, and perhaps its standard error."""
    if kind == "plant":
        shop, objective, measure, form = factory_shop(150, 1), "tardiness", "value", "{:,.0f}"
    else:
        shop, objective, measure, form = read(given.data / FILES[kind]), "makespan", "gap", "{:.2f}%"
    options = {"objective": objective, "time_limit": seconds, "backend": "cpu", "threads": threads}
    values = [getattr(solve(shop, seed=seed, **options), measure) for seed in range(1, seeds + 1)]
    figures = [np.mean(values), np.std(values, ddof=1) / seeds**0.5] if with_error else [np.mean(values)]
    return " ± ".join(map(form.format, figures))


def by_time() -> None:
    header("Shop", *(f"{seconds:,g} s" for seconds in given.seconds))
    for kind in given.kinds:
        row(kind, *(outcome(kind, seconds, 3 if seconds <= 10 else 1) for seconds in given.seconds))


def by_cores() -> None:
    """At best, the second core is worth as much as twice the time."""
    header("Shop", "One core, 1 s", "Two cores, 1 s", "One core, 2 s")
    for kind in given.kinds:
        runs = ((1, 1), (1, 2), (2, 1))
        row(kind, *(outcome(kind, seconds, CORE_SEEDS, threads, with_error=True) for seconds, threads in runs))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="+", choices=("time", "cores"))
    parser.add_argument("--data", type=Path, default=Path(), metavar="DIR")
    parser.add_argument("--seconds", type=float, nargs="+", default=[1, 10, 100, 1000])
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    given = parser.parse_args()
    for table in given.tables:
        print(f"\n## {table} ({processor()})\n")
        {"time": by_time, "cores": by_cores}[table]()
