"""Dispatching passes and time windows."""

import numpy as np
import pytest
from helpers import flexible_shop, on_flexible_kernels, planned, quickly

from sched_gpu import FlexibleShop, solve
from sched_gpu.cpu.device import CpuBackend
from sched_gpu.flexible.search.tabu.host import TabuSearch
from sched_gpu.flexible.search.time_windows import host
from sched_gpu.flexible.search.time_windows.host import TimeWindows
from sched_gpu.model.shop import core
from sched_gpu.results.solution import schedule_of

pytestmark = on_flexible_kernels


@pytest.mark.slow
def test_no_round_of_windows_lengthens_a_schedule(monkeypatch):
    monkeypatch.setattr(host, "AT_ONCE", 3)
    gained = 0
    for seed in range(1, 80):
        shop = flexible_shop(2 + seed % 9, 1 + seed % 6, 1 + seed % 7, seed, delays=seed % 3 > 0)
        plan = schedule_of(planned(shop))
        problem, _ = core(shop).problem_after("makespan", plan, int(plan.start.mean()) * (seed % 2) // 2)
        ops, genes = problem.operators(CpuBackend(2), seed), problem.plain_individual()
        parts = ops.shared(TimeWindows, 1 + seed * 7 % 25)
        parts.genes[0], values = genes, [problem.reference_value(genes)]
        for _ in range(6):
            parts.improve(1 + seed % 5 * 2, ops.shared(TabuSearch).settings(20))
            values.append(problem.reference_value(parts.genes[0]))
        assert values == sorted(values, reverse=True)
        gained += values[-1] < values[0]
    assert gained > 50


@pytest.mark.parametrize("delays", [False, True])
def test_windows_and_passes_give_the_same_schedule_on_both_back_ends_and_any_threads(gpu, delays):
    shop, parameters = flexible_shop(14, 6, 8, delays=delays), {"window": 40, "passes": 3, "steps": 30}
    one, three, other = (
        quickly(shop, backend=b, threads=t, parameters=parameters) for b, t in (("cpu", 1), ("cpu", 3), (gpu, 1))
    )
    assert one.operations == three.operations == other.operations
    assert one.value < quickly(shop, iterations=0, parameters=parameters).value


def test_passes_keep_the_value_of_any_shop():
    for seed in range(1, 100):
        shop = flexible_shop(1 + seed % 23, 1 + seed % 5, 1 + seed % 4, seed, delays=seed % 3 > 0)
        with_them, without = (quickly(shop, iterations=0, parameters={"passes": count}).value for count in (4, 0))
        assert with_them <= without


def test_passes_find_the_order_of_a_shop_in_two_stages():
    random = np.random.default_rng(1)
    routes = [np.r_[random.permutation(4), 4 + random.permutation(4)].tolist() for _ in range(40)]
    shop = FlexibleShop([[{k: int(random.integers(1, 100))} for k in route] for route in routes])
    with_them, without = (quickly(shop, iterations=0, parameters={"passes": count}).value for count in (300, 0))
    assert with_them < 0.85 * without


def test_a_large_shop_gets_windows_and_passes():
    result = solve(flexible_shop(52, 50, 50, delays=False), iterations=1, parameters={"steps": 20}, backend="cpu")
    assert (result.parameters["window"], result.parameters["passes"]) == (2000, 10)


def test_tabu_search_ends_when_its_work_budget_does(monkeypatch):
    shop = flexible_shop(12, 4, 6)
    one_step = quickly(shop, parameters={"steps": 1})
    monkeypatch.setattr("sched_gpu.flexible.search.tabu.host.WORK_BUDGET", 1)
    assert quickly(shop, parameters={"steps": 10**9}).operations == one_step.operations


def test_the_order_by_middles_keeps_each_job_in_order_and_centres_it():
    shop = FlexibleShop([[{0: 2}, {1: 0}, {0: 0}, {1: 2}], [{0: 9}, {1: 9}]])
    residual = core(shop).problem_for("makespan").residual
    assert residual.by_middles(residual.plain_genes())[:6].tolist() == [4, 0, 1, 2, 3, 5]


def test_of_two_starts_the_better_one_goes_on(monkeypatch):
    shop, options = flexible_shop(8, 8, 12, delays=False), {"parameters": {"window": 30, "steps": 30}, "iterations": 12}
    monkeypatch.setattr("sched_gpu.flexible.search.time_windows.algorithm.SECOND_START_LIMIT", 10)
    begun, improve = [], host.TimeWindows.improve

    def noting(parts, *arguments):
        begun.append(core(shop).problem_for("makespan").reference_value(parts.genes[0]))
        improve(parts, *arguments)

    monkeypatch.setattr(host.TimeWindows, "improve", noting)
    quickly(shop, **options)
    assert begun[0] != begun[1] and begun[8] <= min(begun[:8])
