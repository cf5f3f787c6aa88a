"""Explains what is wrong with a user's encoding.

An encoding lists a job for each operation, where the k-th mention of a job stands for its k-th operation. Then it lists
a machine for each operation, job by job. In a shop that is `by_option` it lists the number of an option instead.
"""

import numpy as np

from sched_gpu.flexible.model.data import FlexibleData
from sched_gpu.flexible.model.rules.open_rules import possible_options


def fault_in(shop: FlexibleData, row: np.ndarray, base: int) -> str:
    if row.size != 2 * shop.operations:
        return f"expected {shop.operations} jobs and then {shop.operations} machines, not {row.size} values"
    order, machines = row[: shop.operations], row[shop.operations :]
    fault = shop.stray_job(order, base) or _surplus(shop, order, base)
    return fault or _wrong_choice(shop, machines, base) or _premature(shop, order, base, order.size)


def fault_in_part(shop: FlexibleData, row: np.ndarray, length: int) -> str:
    """What is wrong with the first items of the order, or with their machines."""
    part, wanted = row[:length], np.diff(shop.first_operation)
    if fault := shop.stray_job(part, 0) or _surplus(shop, part, 0):
        return fault
    counts, (job, step) = np.bincount(part.astype(np.int64), minlength=shop.jobs), shop.jobs_and_steps()
    first = np.minimum.reduceat(
        np.where(possible_options(shop), np.arange(shop.ticks.size), shop.ticks.size - 1), shop.first_option[:-1]
    )
    first_choices = first - shop.first_option[:-1] if shop.by_option else shop.option_machine[first]
    machines = np.where(step < counts[job], row[shop.operations :], first_choices)
    order = np.r_[part, np.repeat(np.arange(shop.jobs), wanted - counts)]
    return _wrong_choice(shop, machines, 0) or _premature(shop, order, 0, length)


def _surplus(shop: FlexibleData, order: np.ndarray, base: int) -> str:
    counts, wanted = np.bincount(order.astype(np.int64), minlength=shop.jobs), np.diff(shop.first_operation)
    job = int((counts - wanted).argmax())
    if counts[job] <= wanted[job]:
        return ""
    return f"job {job + base} appears {counts[job]} times, but has {wanted[job]} operations"


def _wrong_choice(shop: FlexibleData, choices: np.ndarray, base: int) -> str:
    if not shop.by_option:
        return unable(shop, choices, base) or _ruled_out(shop, shop.options_on(choices), base)
    counts = np.diff(shop.first_option)
    if not (wrong := (choices < 0) | (choices >= counts)).any():
        return _ruled_out(shop, np.isin(np.arange(shop.ticks.size), shop.first_option[:-1] + choices), base)
    at = int(wrong.argmax())
    job, step = (int(each[at]) + base for each in shop.jobs_and_steps())
    return (
        f"job {job}, operation {step} has no option {int(choices[at]) + base}, only {base} to {counts[at] - 1 + base}"
    )


def _ruled_out(shop: FlexibleData, taken: np.ndarray, base: int) -> str:
    """`taken` flags one option of each operation."""
    if (possible := possible_options(shop)[taken]).all():
        return ""
    at = int(possible.argmin())
    job, step = (int(each[at]) + base for each in shop.jobs_and_steps())
    k = shop.option_machine[taken][at]
    cause = "is too large for" if shop.constraint("pins").allows(at, k) else "is pinned to another machine than"
    return f"job {job}, operation {step} {cause} machine {k + base}"


def unable(shop: FlexibleData, machines: np.ndarray, base: int) -> str:
    first = shop.first_option
    able = np.logical_or.reduceat(shop.options_on(machines), first[:-1])
    if able.all():
        return ""
    at = int(able.argmin())
    job, step = (int(each[at]) + base for each in shop.jobs_and_steps())
    choices = ", ".join(map(str, np.unique(shop.option_machine[first[at] : first[at + 1]]) + base))
    return f"job {job}, operation {step} cannot run on machine {int(machines[at]) + base}, only on {choices}"


def _premature(shop: FlexibleData, order: np.ndarray, base: int, length: int) -> str:
    after, place = shop.constraint("after"), np.argsort(order, kind="stable")
    early = place[shop.first_operation[after.assembly]] < place[shop.first_operation[after.part + 1] - 1].clip(
        0, length
    )
    if not early.any():
        return ""
    job, part = after.assembly[early][0] + base, after.part[early][0] + base
    return f"job {job} is after job {part}, but stands before that one's last operation"
