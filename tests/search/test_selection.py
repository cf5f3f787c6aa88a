"""Selection among many individuals."""

from types import SimpleNamespace

import numpy as np
import pytest
from helpers import (
    flexible_shop,
    hard_shop,
    on_flexible_kernels,
    on_plain_kernels,
)

from sched_gpu import solve
from sched_gpu.search.selection import LARGE_POPULATION, replace_worst


def test_the_best_replace_the_worst(device):
    values, ties = (device.to_device(each, np.int64) for each in ([5, 1, 9, 1, 7, 8, 3, 4], [0, 2, 0, 1, 0, 0, 0, 0]))
    rows = device.to_device(np.arange(8)[:, None], np.int32)
    replace_worst(SimpleNamespace(backend=device), 4, [values, ties], rows, values)
    assert (rows[:, 0].tolist(), values.tolist()) == ([0, 1, 1, 3, 4, 3, 6, 7], [5, 1, 1, 1, 7, 1, 3, 4])


@on_plain_kernels
@pytest.mark.slow
def test_a_large_population_of_chains_gives_the_same_schedule(gpu):
    shop = hard_shop(11, "plain")
    cpu, other = (solve(shop, iterations=52, population=LARGE_POPULATION, backend=backend) for backend in ("cpu", gpu))
    assert cpu.operations == other.operations and cpu.iterations == 52 and cpu.parameters["temperature"] == 1.1


@on_flexible_kernels
def test_a_large_flexible_population_gives_the_same_schedule(gpu):
    options = {"iterations": 3, "population": LARGE_POPULATION, "parameters": {"steps": 3}, "cross_check": True}
    cpu, other = (solve(flexible_shop(12, 4, 4), backend=backend, **options) for backend in ("cpu", gpu))
    assert cpu.operations == other.operations and cpu.iterations == 3
