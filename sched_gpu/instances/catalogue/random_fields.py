"""Gives a shop the fields of a plant, at random and in proportion to its times."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from sched_gpu.instances.catalogue.random_rules import RULES, with_random_rules
from sched_gpu.model.shop import Shop, core, one_for
from sched_gpu.model.values import limits

FIELDS = (
    "release", "ready", "due", "weight", "transport", "setups", "initial_setups", "breaks", "after", "waits", "counts",
)  # fmt: skip
# A `plant` has FIELDS. These are drawn only on request, so that a seed's plant stays the same.
FURTHER = ("operation_release", "tail", "shifts", "holidays", "overtime", "resources")
FAMILIES = 6
BEGIN = datetime(2027, 1, 11, 6)  # This is a Monday.
EARLY, LATE = "Mon-Fri 06:00-14:00", "Mon-Fri 14:00-22:00"
PATTERNS = ("Mon-Fri 06:00-22:00", "Mon-Fri 06:00-10:00,10:30-22:00; Sat 06:00-12:00", "Mon-Sat 00:00-24:00")


def with_random_fields(shop: Shop, fields: Collection[str], seed: int) -> Shop:
    """Each field has a stream of its own, so that it is the same whatever others are wanted, but for `counts`."""
    known = [*filter(core(shop).takes, FIELDS), *FURTHER * core(shop).takes("resources")]
    rules = [*RULES, "rules"] * core(shop).takes("pins")
    named = [one_for(shop, "field", name.replace("-", "_"), [*known, "all", *rules]) for name in fields]
    wanted = [name for name in known if name in named or "all" in named]
    n, m, steps = shop.jobs, shop.machines, np.diff(core(shop).first_operation).tolist()
    usual, families = max(2, round(core(shop).ticks.mean())), min(FAMILIES, n)
    counts = np.random.default_rng([seed, len(FIELDS)]).integers(1, min(3, limits.MACHINES // m) + 1, m)
    load = usual * shop.operations // int(counts.sum() if "counts" in wanted else m) + 1

    def drawn(name: str) -> Any:
        draw = np.random.default_rng([seed, FIELDS.index(name)]).integers
        day = max(8 * usual, load // 500)
        days = range(0, 3 * (load + usual * max(steps)), day)
        return {
            "release": lambda: draw(load // 2 + 1, size=n) * (draw(3, size=n) == 0),
            "ready": lambda: draw(2 * usual, size=m),
            "due": lambda: 3 * usual * np.array(steps) // 2 + draw(3 * load // 2 + 1, size=n),
            "weight": lambda: np.array([1, 1, 2, 4])[draw(4, size=n)],
            "transport": lambda: draw(usual // 4 + 2, size=(m, m)) * (1 - np.eye(m, dtype=int)),
            "setups": lambda: draw(1, usual // 2 + 2, (m, families, families)) * (1 - np.eye(families, dtype=int)),
            "initial_setups": lambda: draw(1, usual // 2 + 2, (m, families)),
            "breaks": lambda: [
                [[at + day - length, at + day] for at in days] for length in draw(1, day // 3, m).tolist()
            ],
            "after": lambda: [sorted(set(draw(max(0, j - 3), j, 2).tolist())) if j % 4 == 3 else [] for j in range(n)],
            "waits": lambda: [
                (draw(usual, size=count - 1) * (draw(3, size=count - 1) == 0)).tolist() for count in steps
            ],
            "counts": lambda: counts.tolist(),
        }[name]()

    changes = {name: drawn(name) for name in wanted if name in FIELDS}
    if changes.keys() & {"setups", "initial_setups"}:
        members = np.random.default_rng([seed, len(FIELDS) + 1]).integers(families, size=n)
        changes |= {"families": families, "job_families": members.tolist()}
    for name in filter(wanted.__contains__, FURTHER):
        random = np.random.default_rng([seed, len(FIELDS) + 2 + FURTHER.index(name)])
        changes |= _further(name, shop, changes, random, usual, load)
    if changes.keys() & {"shifts", "holidays", "overtime"}:
        changes["begin"] = BEGIN
    shop = shop.replace(**changes, name=shop.name.replace("flexible", "plant"))
    rules = [name for name in RULES if name in named or "rules" in named and name != "blocking"]
    return with_random_rules(shop, rules, seed) if rules else shop


def _further(
    name: str, shop: Shop, changes: dict[str, Any], random: np.random.Generator, usual: int, load: int
) -> dict[str, Any]:
    """The changes for one of the FURTHER fields. `usual` is an operation's time, and `load` that of a machine."""
    draw, steps, m = random.integers, np.diff(core(shop).first_operation).tolist(), shop.machines
    if name == "operation_release":
        later = [(draw(load + 1, size=count - 1) * (draw(4, size=count - 1) == 0)).tolist() for count in steps]
        return {"release": [[int(first), *own] for first, own in zip(changes.get("release", [0] * shop.jobs), later)]}
    if name == "tail":
        return {name: draw(1, 3 * usual, shop.jobs) * (draw(2, size=shop.jobs) == 0)}
    if name == "shifts":
        return {name: dict(enumerate(PATTERNS[each] for each in draw(len(PATTERNS), size=m)))}
    if name == "holidays":
        return {name: [BEGIN.date() + timedelta(int(day)) for day in draw(1, 3 + load // 480, 1 + load // 20_000)]}
    if name == "overtime":  # It lies in the first night, or on the first Sunday.
        starts = np.array([960, 6 * 1440])[draw(2, size=m)].tolist()
        return {name: [[[start, start + 60 * int(draw(1, 5))]] for start in starts]}
    return _operators_and_tools(shop, random, int(np.sum(changes.get("counts", m))), "shifts" in changes)


def _operators_and_tools(shop: Shop, random: np.random.Generator, machines: int, in_shifts: bool) -> dict[str, Any]:
    """Two operators for three machines, who know about half of them; a pool of setters; and a die for some jobs."""
    draw, count, dies = random.integers, max(2, 2 * machines // 3), max(1, min(shop.jobs // 4, 100))
    hours = [{"shifts": each} for each in (EARLY, LATE)] if in_shifts else [{}]
    operators = [{"name": f"Operator {k + 1}"} | hours[k % len(hours)] for k in range(count * len(hours))]
    able = [random.choice(len(operators), min(8, 1 + len(operators) // 2), replace=False) for _ in range(shop.machines)]
    skilled = [[operators[who]["name"] for who in sorted(own)] for own in able]

    def options(step: dict[int, Any], die: int) -> list[dict[str, Any]]:
        attended, tools = draw(4) > 0, [f"Die {die + 1}"] * bool(die < dies and draw(2))
        setter = {"any": "Setters", "for": max(1, int(min(step.values())) // 4)}
        return [
            {"machine": k, "time": t, "needs": [skilled[k] if attended else setter, *tools]} for k, t in step.items()
        ]

    routes = [
        [options(step, die) for step in route] for route, die in zip(core(shop).routes, draw(2 * dies, size=shop.jobs))
    ]
    pools = [{"name": "Setters", "count": 1 + machines // 8}, *({"name": f"Die {k + 1}"} for k in range(dies))]
    return {"routes": routes, "resources": [*operators, *pools]}
