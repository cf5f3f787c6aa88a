"""Whether the time limit holds at the largest sizes, and how good the first schedules are. About six minutes.

python bench/limits.py overrun first
"""

import sys

import numpy as np
from gpu_shops import CONSTRAINED, constrained_flow_shop
from quality import header, row, run

from sched_gpu import FlexibleShop
from sched_gpu.instances.catalogue.generators import random_flexible_shop, random_flow_shop
from sched_gpu.instances.catalogue.random_fields import with_random_fields

FLOW_SIZES = (20_000, 125), (2_500, 1_000), (2_500, 15)
VARIANTS = {"plain": {}, "no-wait groups": {"family": 5}, "no-wait": {"no_wait": True}, "no-idle": {"no_idle": True}}
FLEXIBLE_SIZES = (6_000, 10, 10, 3), (20_000, 10, 10, 10), (200, 1_000, 1_000, 1), (200_000, 2, 1, 2), (200, 10, 10, 3)
LIMIT = 2


def over(shop, **options) -> float:
    return max(0.0, run(shop, LIMIT, **options).seconds - LIMIT)


def overrun() -> None:
    header("Seconds over the limit", *(f"{jobs:,}x{machines:,}" for jobs, machines in FLOW_SIZES))
    shops = [random_flow_shop(jobs, machines, 1) for jobs, machines in FLOW_SIZES]
    for name, changes in VARIANTS.items():
        for objective in ("makespan", "flowtime"):
            row(f"{name}, {objective}", *(over(shop.replace(**changes), objective=objective) for shop in shops))
    for name in CONSTRAINED:
        cases = (constrained_flow_shop(name, *size) for size in FLOW_SIZES)
        row(name, *(over(shop, objective=objective) for shop, objective in cases))
    print()
    header("Jobs x operations, machines, choices", *FlexibleShop.objectives, "makespan, with all delays", "a plant")
    for jobs, machines, operations, choices in FLEXIBLE_SIZES:
        shop, random = random_flexible_shop(jobs, machines, operations, choices, 1), np.random.default_rng(1)
        dated = shop.replace(due=random.integers(100 * shop.operations // machines, size=jobs))
        delayed = shop.replace(release=dated.due // 4, transport=random.integers(20, size=(machines, machines)))
        seconds = [over(dated, objective=objective) for objective in shop.objectives] + [over(delayed)]
        plant = with_random_fields(shop, ("due", "setups", "breaks", "after", "waits"), 1)
        row(f"{jobs:,}x{operations:,}, {machines:,}, {choices}", *seconds, over(plant, objective="tardiness"))


def first() -> None:
    header("15,000x20", "Makespan at 2 s", "At 20 s", "% above")
    shop = random_flow_shop(15_000, 20, 1).replace(no_wait=True)
    soon, late = (run(shop, seconds).value for seconds in (2, 20))
    row("no-wait", soon, late, 100 * (soon / late - 1))


if __name__ == "__main__":
    for name in sys.argv[1:]:
        {"overrun": overrun, "first": first}[name]()
