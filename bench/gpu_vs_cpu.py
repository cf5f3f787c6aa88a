"""The GPU beside the host's cores in equal time, for each kind of default search. It needs a real GPU.

    python bench/gpu_vs_cpu.py [SHOP...] [--seconds 3] [--seeds 3] [--data DIR]

The two sides run at once, and the cores leave one of theirs to feed the GPU, as under `--backend auto`. But here they
share nothing. A SHOP is a part of a row's title. DIR has the published files, in the folders vrf, job_shop and
flexible; without it, their rows are left out. With the kernels in the cache, the defaults take four minutes.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
from gpu_shops import generated
from gpu_timing import timed_launches
from quality import header, row

from sched_gpu import Result, read, solve
from sched_gpu.cpu.processor import processor
from sched_gpu.engine.hardware import cores

# Each shop is a name in the catalogue, a file under DIR, or the arguments of `generated`.
SHOPS: dict[str, str | Path | tuple[str, int]] = {
    "flow shop, 100x20: ta081": "ta081",
    "flow shop, 500x20: ta111": "ta111",
    "flow shop, 100x60: VFR100_60_2": Path("vrf/VFR100_60_2_Gap.txt"),
    "no-idle flow shop, 100x20": ("no-idle", 100),
    "flow shop with no-wait groups, 100x20": ("no-wait groups", 100),
    "no-wait flow shop, 500x20": ("no-wait", 500),
    "flow shop with setups, 100x20": ("setups", 100),
    "blocking flow shop, 100x20": ("blocking", 100),
    "flow shop under flow time, 100x20": ("flow time", 100),
    "flow shop of four factories, 100x20": ("distributed", 100),
    "job shop, 30x20: ta41": Path("job_shop/ta41.txt"),
    "job shop, 50x20: dmu76": Path("job_shop/dmu76.txt"),
    "job shop, 100x100: tai_100_100_2": Path("job_shop/tai_100_100_2.txt"),
    "flexible shop: Brandimarte mk10": Path("flexible/brandimarte/mk10.fjs"),
    "flexible shop: Dauzère-Pérès 10a": Path("flexible/dauzere/10a.fjs"),
    "flexible shop, 5,000 operations": ("flexible", 500),
    "maximum workload, 1,000 operations": ("maximum workload", 100),
    "earliness and tardiness, 1,000 operations": ("earliness and tardiness", 100),
    "hybrid flow shop, 100 jobs": ("hybrid", 100),
    "parallel machines, 100 jobs": ("parallel machines", 100),
    "flexible shop with resources, 100 jobs": ("resources", 100),
    "blocking job shop, 20x20": ("blocking job shop", 20),
    "factory, 60 orders": ("plant", 60),
    "factory, 500 orders": ("plant", 500),
    "factory, 5,000 orders": ("plant", 5000),
}


def solved(source: str | Path | tuple[str, int], **options: Any) -> Result:
    shop, objective = generated(*source) if isinstance(source, tuple) else (read(source), "makespan")
    return solve(shop, objective=objective, **options)


def values_on_cores(source: str | Path | tuple[str, int], seconds: float, seeds: range) -> list[float]:
    options = {"backend": "cpu", "threads": max(1, cores() - 1), "time_limit": seconds}
    return [solved(source, seed=seed, **options).value for seed in seeds]


def compare(shops: dict[str, Any], seconds: float, seeds: range) -> None:
    """The values are means over the seeds, so below zero the GPU is better."""
    header("Shop", "GPU", "Cores", "GPU above the cores", "Longest launch, ms", "Each seed, GPU", "Each seed, cores")
    with ProcessPoolExecutor(1, get_context("spawn")) as other_process:
        for title, source in shops.items():
            pending = other_process.submit(values_on_cores, source, seconds, seeds)
            with timed_launches(0) as launches:
                results = [solved(source, backend="gpu", time_limit=seconds, seed=seed) for seed in seeds]
            if "softdriver" in results[0].hardware:
                print("EMULATED: this ran over softdriver, and none of its times is a GPU's.", file=sys.stderr)
            on_gpu, on_cores = [result.value for result in results], pending.result()
            gpu, cpu, longest = np.mean(on_gpu), np.mean(on_cores), max(map(max, launches.values()))
            row(title, f"{gpu:,.0f}", f"{cpu:,.0f}", f"{gpu / cpu - 1:+.2%}", round(1000 * longest), on_gpu, on_cores)
    print(f"\n{results[0].hardware}, beside {cores()} cores: {processor()}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shops", nargs="*", metavar="SHOP")
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--data", type=Path, metavar="DIR")
    given = parser.parse_args()
    shops = {
        title: given.data / source if isinstance(source, Path) else source
        for title, source in SHOPS.items()
        if any(part in title for part in given.shops or [""]) and (given.data or not isinstance(source, Path))
    }
    if not shops:
        parser.error("no row has such a title, or it needs --data")
    compare(shops, given.seconds, range(1, given.seeds + 1))


if __name__ == "__main__":
    main()
