"""Gaps on the hard and the large public sets. Name the tables to make; together they take about 20 minutes.

    python bench/sets.py dmu large-job-shops vrf parallel-machines distributed --data DIR [--seconds S] [--seed N]

DIR has the published files, in the folders job_shop, vrf, parallel_setups and distributed. `--seconds` replaces each
table's own time limit. Every run is a process of its own, so that its peak memory can be told.
"""

import argparse
import multiprocessing
import resource
import time
from pathlib import Path

import numpy as np
from quality import header, row, run

from sched_gpu import read
from sched_gpu.cpu.processor import processor

# For each table, patterns of files with their limits: in seconds, or in seconds for each operation.
TABLES = {
    "dmu": [("job_shop/dmu[4-8]*", 60, 0)],
    "large-job-shops": [
        ("job_shop/dct-*", 60, 0),
        ("job_shop/tai_100_100_*", 60, 0),
        ("job_shop/tai_100_1000_*", 40, 0),
        ("job_shop/tai_1000_1000_*", 300, 0),
    ],
    "vrf": [("vrf/VFR100_[46]0_*", 0, 0.0015)],
    "parallel-machines": [("parallel_setups/I_50_*", 10, 0), ("parallel_setups/I_[12]??_*", 10, 0)],
    "distributed": [("distributed/*", 0, 0.006)],
}


def measured(path: Path, seconds: float, per_operation: float, seed: int) -> list:
    began, shop = time.perf_counter(), read(path)
    result = run(shop, limit := seconds + per_operation * shop.operations, seed)
    whole, peak = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    size = f"{shop.jobs}x{shop.machines}"
    return [shop.name, size, f"{limit:g}", result.best_known, result.value, result.gap, f"{whole:.0f}", peak]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="+", choices=TABLES)
    parser.add_argument("--data", type=Path, default=Path(), metavar="DIR")
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    for name in given.tables:
        print(f"\n## {name} ({processor()})\n")
        header("Instance", "Size", "Limit, s", "Table", "`auto`", "Gap %", "With reading and checking, s", "Peak, MB")
        gaps = []
        for pattern, *limit in TABLES[name]:
            for path in sorted(given.data.glob(pattern)):
                with multiprocessing.get_context("spawn").Pool(1) as pool:
                    cells = pool.apply(measured, (path, *((given.seconds, 0) if given.seconds else limit), given.seed))
                gaps.append(cells[5])
                row(*cells)
        row("mean", "", "", "", "", np.mean(gaps), "", "")
