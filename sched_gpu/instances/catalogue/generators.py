"""Instances made from a seed."""

from collections.abc import Collection

import numpy as np

from sched_gpu.flexible.shop import FlexibleShop
from sched_gpu.flow.shop import FlowShop
from sched_gpu.instances.catalogue.random_fields import FIELDS, with_random_fields
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop
from sched_gpu.model.values import limits
from sched_gpu.model.values.validation import whole

MODULUS = 2**31 - 1


def random_shop(
    kind: str, fields: Collection[str] = (), jobs: int = 20, machines: int = 5, seed: int = 1, **more: int
) -> Shop:
    """A `plant` is a flexible shop that has all of FIELDS, unless some are named."""
    for name, value in {"jobs": jobs, "machines": machines, "seed": seed, **more}.items():
        whole(name, value, 1, MODULUS - 1)
    if kind != "flow":
        shop = random_flexible_shop(jobs, machines, **{"operations": machines, "choices": 3} | more, seed=seed)
        return with_random_fields(shop, fields or FIELDS, seed) if fields or kind == "plant" else shop
    if unfit := more.keys() - {"longest"}:
        raise InputError(f"--{min(unfit)} is for `generate flexible`")
    line = random_flow_shop(jobs, machines, seed, **more)
    return with_random_fields(line, fields, seed) if fields else line


def taillard_times(jobs: int, machines: int, seed: int, longest: int = 99) -> np.ndarray:
    """Taillard's (1993) generator, which fills the matrix machine by machine."""
    states = np.array([seed * 16807 % MODULUS])
    while states.size < jobs * machines:
        states = np.r_[states, states * pow(16807, states.size, MODULUS) % MODULUS]
    return (1 + states[: jobs * machines] * longest // MODULUS).reshape(machines, jobs).T


def random_flow_shop(jobs: int, machines: int, seed: int, longest: int = 99) -> FlowShop:
    limits.check_flow_size(jobs, machines)
    return FlowShop(taillard_times(jobs, machines, seed, longest), name=f"flow-{jobs}x{machines}-{seed}")


def random_flexible_shop(
    jobs: int, machines: int, operations: int, choices: int, seed: int, longest: int = 99
) -> FlexibleShop:
    """Jobs of `operations` operations, each on 1 to `choices` machines whose times differ by up to a half."""
    limits.at_most(machines, limits.MACHINES, "machines")
    limits.at_most(jobs * operations, limits.OPERATIONS, "operations")
    limits.at_most(jobs * operations * min(choices, machines), limits.OPTIONS, "machine options")
    random = np.random.default_rng(seed)

    def operation() -> dict[int, int]:
        able = random.choice(machines, random.integers(min(choices, machines)) + 1, replace=False)
        usual = int(random.integers(longest)) + 1
        return dict(zip(able.tolist(), random.integers((usual + 1) // 2, usual + 1, able.size).tolist()))

    routes = [[operation() for _ in range(operations)] for _ in range(jobs)]
    return FlexibleShop(routes, machines, name=f"flexible-{jobs}x{machines}-{seed}")
