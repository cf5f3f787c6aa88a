"""What softdriver counts of the GPU kernels: registers, spills, PTX instructions and lane use. These are no timings.

python bench/gpu_report.py [mk10.fjs]     # a few minutes; needs the `test` extra
"""

import sys
from typing import Any

import numpy as np
from emulation import emulated, kernels, waits
from quality import header, row

import sched_gpu
from sched_gpu.solving.backends import open_backend

FEW = {"backend": "gpu", "population": 4, "iterations": 3}


def counted(work: str, name: str) -> tuple[int, list[list[Any]]]:
    """The waits for the device, and the cells of a row for each kernel that does 1% of the work or more."""
    open_backend("gpu")
    probed, waited = set(kernels()), waits()
    shop, cells = sched_gpu.read(name), 0
    orders = np.random.default_rng(1).permuted(np.tile(np.arange(shop.jobs), (256, 1)), axis=1)
    if work == "evaluate":
        sched_gpu.evaluate(shop, orders, "gpu")
        cells = 256 * shop.operations
    elif work == "best_insertions":
        sched_gpu.best_insertions(shop, orders[:32], "gpu")
        cells = 32 * (shop.jobs - 1) * shop.operations
    else:
        sched_gpu.solve(shop, parameters={"width": 16} if isinstance(shop, sched_gpu.FlowShop) else {}, **FEW)
    launched = {step: kernel for step, kernel in kernels().items() if step not in probed}
    total, rows = sum(kernel.instructions[1] for kernel in launched.values()), []
    for step, kernel in launched.items():
        (of_threads, of_warps), needs = kernel.instructions[:2], kernel.needs
        if 100 * of_warps >= total:
            shares = f"{of_threads / (32 * of_warps):.0%}", f"{of_warps / total:.0%}"
            each = of_threads / cells if cells else ""
            rows.append([f"`{step}`", kernel.launches, needs.registers, needs.local_bytes, *shares, each])
    return waits() - waited, rows


def main(flexible: str = "mk10") -> None:
    print("EMULATED: counts for sm_90, and no times.\n")
    columns = "Launches", "Registers", "Local bytes", "Lane use", "Share of instructions", "PTX instructions per cell"
    header("Work", "Waits", "Kernel", *columns)
    batches = [(work, name) for name in ("ta081", "ta111") for work in ("evaluate", "best_insertions")]
    for work, name in [*batches, ("auto", "ta111"), ("auto", flexible)]:
        waited, rows = emulated(counted, work, name)
        title = f"`{work}` on {sched_gpu.read(name).name}"
        for cells in rows:
            row(title, waited, *cells)


if __name__ == "__main__":
    main(*sys.argv[1:])
