"""Children that take the mean order of three parents."""

import numpy as np
from helpers import flexible_shop, on_flexible_kernels

from sched_gpu import FlexibleShop, solve
from sched_gpu.cpu.device import CpuBackend
from sched_gpu.flexible.search.dispatching.ensemble import AT_RANDOM
from sched_gpu.flexible.search.evolution import consensus
from sched_gpu.flexible.search.evolution.consensus import mean_orders
from sched_gpu.model.shop import core

pytestmark = on_flexible_kernels


def operators_of(shop):
    return core(shop).problem_for("makespan").operators(CpuBackend(1), 1)


def test_the_mean_order_mends_what_each_parent_alone_has_out_of_place():
    ops = operators_of(FlexibleShop([[{0: 5}]] * 6))
    orders = [[1, 0, 2, 3, 4, 5], [0, 1, 3, 2, 4, 5], [0, 1, 2, 3, 5, 4]]
    genes = np.array([order + list(range(6)) for order in orders], np.int32)
    assert mean_orders(ops, genes, np.array([[0, 1, 2], [0, 0, 2]])).tolist() == [[0, 1, 2, 3, 4, 5], orders[0]]


def test_a_mean_order_keeps_each_jobs_steps_in_order_and_leaves_the_parents_alone():
    for seed in range(1, 30):
        shop = flexible_shop(2 + seed % 9, 1 + seed % 6, 2 + seed % 5, seed, delays=seed % 3 > 0)
        ops = operators_of(shop)
        genes, _ = ops.construct(AT_RANDOM, 6)
        before, job = genes.copy(), ops.residual.job_of
        for order in mean_orders(ops, genes, ops.draw(6, 3, 6)):
            assert order[np.argsort(job[order], kind="stable")].tolist() == list(range(shop.operations))
        assert np.array_equal(genes, before)


def test_means_give_the_same_schedule_on_both_back_ends(gpu, monkeypatch):
    taken = []
    monkeypatch.setattr(consensus, "mean_orders", lambda *given: taken.append(mean_orders(*given)) or taken[-1])
    shop, parameters = flexible_shop(12, 6, 6), {"passes": 0, "steps": 1, "sweeps": 2, "proof": 0}
    here, there = (solve(shop, backend=b, iterations=6, population=4, parameters=parameters) for b in ("cpu", gpu))
    assert here.operations == there.operations
    orders = [each.tolist() for each in taken]
    assert len(orders) >= 4 and orders[: len(orders) // 2] == orders[len(orders) // 2 :]
