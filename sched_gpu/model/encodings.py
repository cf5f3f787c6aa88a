"""Says what is wrong with a user's encoding.

A flow shop's is a permutation. A flexible shop's lists a job for each operation, the k-th mention of a job standing
for its k-th operation, and then a machine for each operation, job by job.
"""

import numpy as np

from sched_gpu.model.flow_shop import FlowShop
from sched_gpu.model.schedule import Shop, jobs_and_steps


def length_of(shop: Shop) -> int:
    return shop.jobs if isinstance(shop, FlowShop) else 2 * shop.operations


def fault_in(shop: Shop, row: np.ndarray, base: int = 0) -> str:
    """Nothing for a valid row. The row counts from 0, and the message from `base`."""
    flow = isinstance(shop, FlowShop)
    if row.size != length_of(shop):
        wanted = f"{shop.jobs} jobs" if flow else f"{shop.operations} jobs and then {shop.operations} machines"
        return f"expected {wanted}, not {row.size} values"
    order = row if flow else row[: shop.operations]
    if (outside := (order < 0) | (order >= shop.jobs)).any():
        return f"job {int(order[outside][0]) + base} is not between {base} and {shop.jobs - 1 + base}"
    counts = np.bincount(order.astype(np.int64), minlength=shop.jobs)
    excess = counts - (1 if flow else np.diff(shop._first_operation))
    job = int(excess.argmax())
    if isinstance(shop, FlowShop):
        repeated = f"job {job + base} appears {counts[job]} times, and job {counts.argmin() + base} is missing"
        return f"not a permutation: {repeated}" if excess.any() else ""
    if excess.any():
        return f"job {job + base} appears {counts[job]} times, but has {counts[job] - excess[job]} operations"
    machines, first = row[shop.operations :], shop._first_option
    able = np.logical_or.reduceat(shop._option_machine == np.repeat(machines, np.diff(first)), first[:-1])
    if able.all():
        return ""
    at = int(able.argmin())
    job, step = (int(each[at]) + base for each in jobs_and_steps(shop))
    choices = ", ".join(map(str, shop._option_machine[first[at] : first[at + 1]] + base))
    return f"job {job}, operation {step} cannot run on machine {int(machines[at]) + base}, only on {choices}"
