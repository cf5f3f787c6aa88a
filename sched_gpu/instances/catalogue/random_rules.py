"""Gives a flexible shop hard rules at random. Its pins, deadlines and longest waits are those of a planted schedule."""

from collections.abc import Collection
from typing import Any

import numpy as np

from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.units import in_units

RULES = ("capacities", "transfer_lots", "interruptible", "blocking", "pins", "deadline", "longest_waits")
PINNED, DATED, LIMITED = 0.04, 0.3, 0.2  # These shares of the operations, the jobs and the waits get a rule.


def with_random_rules(shop: Shop, rules: Collection[str], seed: int) -> Shop:
    def stream(name: str) -> np.random.Generator:
        return np.random.default_rng([seed, 100 + RULES.index(name)])

    changes: dict[str, Any] = {"blocking": "blocking" in rules}
    kinds = core(shop).constraint("counts").kinds.count
    if "capacities" in rules:
        ovens = stream("capacities").permutation(kinds)[: 1 + kinds // 4].tolist()
        changes |= {"capacities": dict.fromkeys(ovens, 4), "size": stream("capacities").choice([1, 1, 2], shop.jobs)}
    if "transfer_lots" in rules:
        changes["transfer_lots"] = stream("transfer_lots").choice([1, 2, 5], shop.jobs)
    if "interruptible" in rules:
        changes["interruptible"] = dict.fromkeys(
            stream("interruptible").permutation(kinds)[: 1 + kinds // 3].tolist(), False
        )
    shop = shop.replace(**changes)
    if not {"pins", "deadline", "longest_waits"} & {*rules}:
        return shop
    problem = core(shop).problem_for("makespan")
    planted = planted_in(shop, problem.timetable(problem.plain_individual()), stream("pins"), slack=0.2)
    return shop.replace(**{name: planted[name] for name in rules if name in planted})


def planted_in(
    shop: Shop, schedule: Schedule, random: np.random.Generator, slack: float, more: float = 1
) -> dict[str, Any]:
    """Pins, deadlines and longest waits that the schedule keeps, as arguments of the constructor.

    The limits are loose by up to `slack` x an operation's mean time, and `more` scales how many there are.
    """
    data, n = core(shop), shop.operations
    (job, step), kind_of = data.jobs_and_steps(), data.constraint("counts").kind_of

    def loosened(ticks: np.ndarray, share: float) -> np.ndarray:
        ticks = ticks + random.integers(1 + slack * data.ticks.mean() / data.scale, size=ticks.size) * data.scale
        limits = in_units(ticks, data.scale).astype(object)
        limits[random.random(ticks.size) >= more * share] = None
        return limits

    pins = []
    for i in np.sort(random.choice(n, max(1, round(more * PINNED * n)), replace=False)).tolist():
        both = {"machine": int(kind_of[schedule.machine[i]]), "start": in_units(int(schedule.start[i]), data.scale)}
        fixed = [both, both, {"start": both["start"]}, {"machine": both["machine"]}][random.integers(4)]
        pins.append({"job": int(job[i]), "operation": int(step[i])} | fixed)
    waits = loosened(np.maximum(np.roll(schedule.start, -1) - schedule.end, 0), LIMITED)
    return {
        "pins": pins,
        "deadline": loosened(data.completions(schedule), DATED).tolist(),
        "longest_waits": [own.tolist() for own in np.split(waits, data.first_operation[1:-1])],
    }
