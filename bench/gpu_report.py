"""What softgpu counts of the GPU kernels: registers, spills, PTX instructions and lane use. These are no timings.

python bench/gpu_report.py [mk10.fjs]     # about five minutes; needs the `test` extra
"""

import os
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "softgpu"))
os.environ.setdefault("SOFTGPU_CHECKS", "0")

import numpy as np
from cupy import device

import sched_gpu


def report(title: str, action, cells: int = 0) -> None:
    for kernel in device.kernels:
        kernel.launches = kernel.work[0] = kernel.work[1] = 0
    device.transfers.clear()
    action()
    counted = device.report()
    rows = [row for row in counted["kernels"] if row["warp_instructions"]]
    total, moved = sum(row["warp_instructions"] for row in rows), counted["transfers"]
    print(
        f"\n{title}: {moved.get('to_host', 0)} copies to the host, of {moved.get('to_host_bytes', 0):,} bytes in all\n"
    )
    print("| Kernel | Launches | Registers | Spills | Lane use | Work |" + " Per cell |" * bool(cells))
    print("|---" + "|--:" * (5 + bool(cells)) + "|")
    for row in rows:
        use = row["thread_instructions"] / (32 * row["warp_instructions"])
        share = row["warp_instructions"] / total
        counts = f"{row['launches']} | {row['registers']} | {row['spills']} | {use:.0%} | {share:.0%}"
        each = f" {row['thread_instructions'] / cells:.2f} |" if cells else ""
        print(f"| `{row['kernel'].rpartition('.')[0]}` | {counts} |{each}", flush=True)


def kernels(name: str) -> None:
    shop = sched_gpu.read(name)
    orders, size = np.random.default_rng(1).permuted(np.tile(np.arange(shop.jobs), (256, 1)), axis=1), f"{shop.jobs}x20"
    report(f"`evaluate` at {size}", lambda: sched_gpu.evaluate(shop, orders, "gpu"), 256 * shop.operations)
    cells = 32 * (shop.jobs - 1) * shop.operations
    report(f"`best_insertions` at {size}", lambda: sched_gpu.best_insertions(shop, orders[:32], "gpu"), cells)


if __name__ == "__main__":
    kernels("ta081")
    kernels("ta111")
    flow, flexible = sched_gpu.read("ta111"), sched_gpu.read(sys.argv[1] if sys.argv[1:] else "mk10")
    options = {"backend": "gpu", "population": 4, "iterations": 3}
    report("`auto` at 500x20", lambda: sched_gpu.solve(flow, parameters={"width": 16}, **options))
    report("`auto` on mk10", lambda: sched_gpu.solve(flexible, **options))
