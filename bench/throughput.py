"""Kernel throughput through the public functions, as ratios to the C baseline in the same run. About two minutes.

python bench/throughput.py            # this processor's widest vectors
python bench/throughput.py --avx2     # both sides limited to AVX2
"""

import os
import sys
import time

if AVX2 := "--avx2" in sys.argv:
    os.environ |= {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2"}

import numpy as np
from baselines import c_baseline

import sched_gpu
from sched_gpu.cpu.processor import processor
from sched_gpu.engine.hardware import cores
from sched_gpu.instances.catalogue.generators import random_flow_shop

ROUNDS, SECONDS = 10, 0.15  # many short rounds, for a machine whose neighbours come and go


def calls_per_second(function, shop, orders, threads: int) -> float:
    function(shop, orders, backend="cpu", threads=threads)
    began, calls = time.perf_counter(), 0
    while time.perf_counter() - began < SECONDS:
        function(shop, orders, backend="cpu", threads=threads)
        calls += 1
    return calls / (time.perf_counter() - began)


def main() -> None:
    print(f"{processor()}{', AVX2' * AVX2}; the best of {ROUNDS} rounds on each side\n")
    print(
        "| Work | Shop | Times | C baseline | One thread | Ratio | Two threads over one |"
        "\n|---|---|---|--:|--:|--:|--:|"
    )
    for function, mode in ((sched_gpu.best_insertions, "insert"), (sched_gpu.evaluate, "evaluate")):
        for longest in (99, 9999):
            for jobs in (100, 500):
                shop = random_flow_shop(jobs, 20, 1, longest)
                count, each = (4096, 1) if mode == "evaluate" else (25_600 // jobs, jobs * (jobs - 1))
                orders = np.random.default_rng(1).permuted(np.tile(np.arange(jobs), (count, 1)), axis=1)
                rounds = [
                    [c_baseline(shop, mode, SECONDS, processor="haswell" if AVX2 else "native")]
                    + [count * each * calls_per_second(function, shop, orders, t) for t in (1, min(2, cores()))]
                    for _ in range(ROUNDS)
                ]
                theirs, one, two = np.max(rounds, axis=0)
                rates = f"{theirs / 1e6:.3g} M/s | {one / 1e6:.3g} M/s | {one / theirs:.1f}x | {two / one:.2f}x"
                print(f"| `{function.__name__}` | {jobs}x20 | 1-{longest} | {rates} |", flush=True)


if __name__ == "__main__":
    main()
