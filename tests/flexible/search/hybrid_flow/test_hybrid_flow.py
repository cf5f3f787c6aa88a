"""Hybrid flow shops, as a search among orders of their jobs."""

import numpy as np
import pytest
from helpers import on_flexible_kernels, quickly

from sched_gpu import FlexibleShop, read, solve
from sched_gpu.engine.language.team import NEVER
from sched_gpu.flexible.search.hybrid_flow.host import hybrid_search
from sched_gpu.model.shop import core
from sched_gpu.solving.backends import open_backend

pytestmark = on_flexible_kernels


def hybrid(jobs, counts, longest=99, seed=1):
    return FlexibleShop(np.random.default_rng(seed).integers(longest + 1, size=(jobs, len(counts))), counts=counts)


def first_come_first_served(times, counts, order):
    arrivals = [(0, job) for job in order]
    for stage, count in enumerate(counts):
        free, ends = [0] * count, []
        for arrival, job in arrivals:
            free[free.index(min(free))] = end = max(arrival, min(free)) + times[job][stage]
            ends.append((end, job))
        arrivals = sorted(ends)
    return max(free), sum(free)


@pytest.mark.parametrize(("counts", "scale"), [([3, 1, 2, 4], 1), ([2, 5], 10**7)])
def test_the_lanes_decode_as_a_sort_would(backend, counts, scale):
    times = np.random.default_rng(2).permutation(12 * len(counts)).reshape(12, -1) * scale + 1
    with (device := open_backend(backend)).active():
        ops = core(FlexibleShop(times, counts=counts)).problem_for("makespan").operators(device, 1)
        chains = ops.chains(device.to_device([range(12)] * 2, np.int32), device.to_device([NEVER] * 2, np.int64))
        ops.shared(hybrid_search).advance(chains, device.to_device([0, 1], np.int64), 0.5, share=0.001)
        orders, values = device.to_host(chains.best), device.to_host(chains.best_values)
        genes = device.to_device(
            [ops.shared(hybrid_search).genes_of(order, side) for side, order in enumerate(orders)], np.int32
        )
        makespans = device.to_host(ops.evaluate(genes))
    for step, order, value, found in zip((1, -1), orders, values, makespans):
        makespan, total = first_come_first_served(times[:, ::step].tolist(), counts[::step], order)
        assert value == 8 * makespan + 8 * total // counts[::step][-1] and found <= makespan


def test_same_schedule_on_both_back_ends(gpu, monkeypatch):
    monkeypatch.setattr("sched_gpu.flexible.search.hybrid_flow.host.CELLS", 1000)
    cpu, other = (quickly(hybrid(30, [3, 3, 3, 3]), backend=each, iterations=4, population=2) for each in ("cpu", gpu))
    assert cpu.operations == other.operations and cpu.iterations == 4


def test_stages_with_more_machines_than_jobs_and_times_of_zero():
    for seed in range(8):
        result = quickly(hybrid(9, [40, 2, 12, 3], longest=3, seed=seed), iterations=4)
        assert result.value >= result.lower_bound


def test_a_stage_bounds_the_makespan():
    assert core(FlexibleShop([[1, 10, 2]] * 4, counts=[4, 2, 4])).lower_bound("makespan") == 1 + 20 + 2


def test_a_public_shop_ends_below_the_published_baseline(shared):
    assert solve(read(shared / "data/hybrid/hfs0549.txt"), iterations=30, population=2, backend="cpu").value < 2236
