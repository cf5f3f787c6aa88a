"""For a GPU's owner: the GPU against all the CPU's cores, in throughput and in gap at equal time. About ten minutes.

python bench/gpu_vs_cpu.py [SECONDS [INSTANCE...]]

Without a GPU, this tries it on one modelled multiprocessor:

SOFTDRIVER_MODEL=1 SOFTDRIVER_CHECKS=none tests/softdriver/run python bench/gpu_vs_cpu.py 0.2 ta051
"""

import sys

import sched_gpu
from sched_gpu.backends import open_backend
from sched_gpu.instances.generators import random_flow_shop
from sched_gpu.self_test import throughput


def main(seconds: str = "10", *names: str) -> None:
    cpu, gpu = open_backend("cpu"), open_backend("gpu")
    if "softdriver" in gpu.hardware:
        print("EMULATED: the GPU columns are emulated or modelled, and are no GPU times.")
    print(f"{gpu.hardware} against {cpu.threads} cores of {cpu.hardware}\n")
    print("| Per second | CPU | GPU | Ratio |\n|---|--:|--:|--:|")
    for jobs in (100, 500):
        rates = (throughput(backend, random_flow_shop(jobs, 20, 1)) for backend in (cpu, gpu))
        for work, on_cpu, on_gpu in zip(("makespans", "insertion moves"), *rates):
            print(f"| {work}, {jobs}x20 | {on_cpu:.3g} | {on_gpu:.3g} | {on_gpu / on_cpu:.2g}x |", flush=True)
    print(f"\n| Gap % of `auto` in {seconds} s, seeds 1 to 3 | CPU | GPU |\n|---|--:|--:|")
    for name in names or ("ta051", "ta081", "ta101", "ta111", "mk10", "18a"):
        shop = sched_gpu.read(name)
        runs = [
            [sched_gpu.solve(shop, time_limit=float(seconds), seed=s, backend=b) for s in (1, 2, 3)]
            for b in ("cpu", "gpu")
        ]
        best = runs[0][0].best_known or min(result.value for own in runs for result in own)
        gaps = (100 * (sum(result.value for result in own) / 3 / best - 1) for own in runs)
        print("| {} | {:.2f} | {:.2f} |".format(shop.name, *gaps), flush=True)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except sched_gpu.InputError as error:
        sys.exit(f"Error: {error}")
