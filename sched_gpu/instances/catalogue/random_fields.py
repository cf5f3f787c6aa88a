"""Gives a shop the fields of a plant, at random and in proportion to its times."""

from collections.abc import Collection
from typing import Any

import numpy as np

from sched_gpu.model.shop import Shop, core, one_for
from sched_gpu.model.values import limits

FIELDS = (
    "release", "ready", "due", "weight", "transport", "setups", "initial_setups", "breaks", "after", "waits", "counts",
)  # fmt: skip
FAMILIES = 6


def with_random_fields(shop: Shop, fields: Collection[str], seed: int) -> Shop:
    """Each field has a stream of its own, so that it is the same whatever others are wanted, but for `counts`."""
    known = list(filter(core(shop).takes, FIELDS))
    wanted = [one_for(shop, "field", name.replace("-", "_"), known) for name in fields]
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

    changes = {name: drawn(name) for name in wanted}
    if changes.keys() & {"setups", "initial_setups"}:
        members = np.random.default_rng([seed, len(FIELDS) + 1]).integers(families, size=n)
        changes |= {"families": families, "job_families": members.tolist()}
    return shop.replace(**changes, name=shop.name.replace("flexible", "plant"))
