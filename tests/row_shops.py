"""Small shops with every constraint, for the tests of the building blocks, and a slow twin of their measures."""

import numpy as np
import pytest
from flow_shops import FREE, constrained_shop, on_kernels
from helpers import flexible_shop, flow_shop, on_flexible_kernels, on_plain_kernels, on_plant_kernels, plant

from sched_gpu import FlexibleShop, FlowShop
from sched_gpu.model.checker import check
from sched_gpu.model.shop import core, ready_for
from sched_gpu.model.values.units import in_units

SHOPS = {
    "plain": (flow_shop(9), "makespan", on_plain_kernels),
    "factories": (flow_shop(7).replace(factories=3), "makespan", on_plain_kernels),
    "all": (constrained_shop(7, FREE), "tardiness", on_kernels("all-costs")),
    "all-factories": (constrained_shop(6, FREE, seed=1).replace(factories=2), "late-jobs", on_kernels("all-costs")),
    "mixed": (constrained_shop(7, ("mixed", "release")), "flowtime", on_kernels("mixed-costs")),
    "flexible": (flexible_shop(4), "makespan", on_flexible_kernels),
    "workload": (flexible_shop(4), "max-workload", on_flexible_kernels),
    "early": (flexible_shop(4), "earliness-tardiness", on_flexible_kernels),
    "plant": (plant(5, 3), "tardiness", on_plant_kernels),
}


def each_shop(*names):
    cases = [pytest.param(*SHOPS[name][:2], marks=SHOPS[name][2], id=name) for name in names or SHOPS]
    return pytest.mark.parametrize(("shop", "objective"), cases)


def on_host(array):
    return array.get() if hasattr(array, "get") else array


def timetable(shop, row, objective="makespan"):
    """The host's schedule of a row, which has passed the checker."""
    problem = core(shop := ready_for(shop, objective)).problem_for(objective)
    check(shop, schedule := problem.timetable(problem.individual_of(np.asarray(row, np.int64))))
    return schedule


def value_of(shop, row, objective):
    shop = ready_for(shop, objective)
    return in_units(core(shop).value(timetable(shop, row, objective), objective), core(shop).divisor(objective))


def values_of(shop, rows, objective):
    return [value_of(shop, row, objective) for row in on_host(rows)]


def times_of(shop):
    """The shop's own times as a scenario, with NaN where a machine cannot do an operation."""
    if isinstance(shop, FlowShop):
        return shop.times.astype(float)
    return np.array([[step.get(k, np.nan) for k in range(shop.machines)] for route in shop.routes for step in route])


def with_times(shop, times):
    if isinstance(shop, FlexibleShop):
        own = iter(times)
        return shop.replace(
            routes=[[{k: row[k] for k in step} for step, row in zip(route, own)] for route in shop.routes]
        )
    return shop.replace(times=times)
