"""What more time buys, and what the second core does, on one hard shop of each kind.

    python bench/budgets.py time cores --data DIR [--seconds 1 10 100 1000] [--kinds flow job flexible plant]

DIR has the published files, in the folders vrf, job_shop and flexible. The default limits take 80 minutes. A limit of
up to 10 s gets three seeds, and a longer one gets one. The plant has no published value, so its row has values in place
of gaps.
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


def outcome(kind: str, seconds: float, threads: int = 2) -> str:
    """The mean gap in per cent, or the plant's mean weighted tardiness."""
    shop, objective = (
        (factory_shop(150, 1), "tardiness") if kind == "plant" else (read(given.data / FILES[kind]), "makespan")
    )
    options = {"objective": objective, "time_limit": seconds, "backend": "cpu", "threads": threads}
    results = [solve(shop, seed=seed, **options) for seed in ((1, 2, 3) if seconds <= 10 else (1,))]
    if kind == "plant":
        return f"{np.mean([each.value for each in results]):,.0f}"
    return f"{np.mean([each.gap for each in results]):.2f}%"


def by_time() -> None:
    header("Shop", *(f"{seconds:,g} s" for seconds in given.seconds))
    for kind in given.kinds:
        row(kind, *(outcome(kind, seconds) for seconds in given.seconds))


def by_cores() -> None:
    header("Shop", "One core, 10 s", "Two cores, 10 s")
    for kind in given.kinds:
        row(kind, outcome(kind, 10, 1), outcome(kind, 10, 2))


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
