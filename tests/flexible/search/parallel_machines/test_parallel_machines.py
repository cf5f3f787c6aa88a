"""The search for flexible shops whose jobs have one operation each."""

import numpy as np
import pytest
from helpers import on_plant_kernels, planned
from plants import Simulation, tiny_plant

from sched_gpu import FlexibleShop, read, reschedule, solve
from sched_gpu.cpu.device import CpuBackend
from sched_gpu.flexible.search import defaults
from sched_gpu.flexible.search.parallel_machines import host
from sched_gpu.model.shop import core

pytestmark = on_plant_kernels
FIELDS = ("setups", "initial_setups", "ready", "due", "weight")
OBJECTIVES = ("makespan", "tardiness", "late-jobs", "max-tardiness", "flowtime")


def unrelated(jobs, machines, seed=1, timed=False):
    """As Vallada and Ruiz make them. With `timed`, the jobs have release times, due dates and weights too."""
    draw = np.random.default_rng(seed).integers
    routes = [[dict(enumerate(times))] for times in draw(1, 100, (jobs, machines)).tolist()]
    shop, span = FlexibleShop(routes, setups=draw(1, 50, (machines, jobs, jobs))), 30 * jobs // machines + 1
    release = draw(span // 2 + 1, size=jobs)
    return (
        shop.replace(release=release, due=release + draw(span, size=jobs), weight=draw(4, size=jobs)) if timed else shop
    )


def briefly(shop, backend="cpu", steps=200, **options):
    options = {"iterations": 4, "population": 4, "cross_check": True} | options
    return solve(shop, backend=backend, parameters={"steps": steps}, **options)


def is_parallel(shop, objective="makespan"):
    return defaults.is_parallel(core(shop).problem_for(objective).operators(CpuBackend(1), 0))


def test_auto_picks_it_wherever_it_applies():
    shop = unrelated(8, 3, timed=True)
    assert all(is_parallel(shop, objective) for objective in OBJECTIVES)
    assert is_parallel(unrelated(200, 4).replace(setups=None))
    assert not is_parallel(shop.replace(setups=None))  # It gets a proof instead.
    assert not is_parallel(shop, "earliness-tardiness")
    assert not is_parallel(shop.replace(breaks={0: [[5, 9]]}))
    assert not is_parallel(shop.replace(after=[[1], *[[]] * 7]))
    assert not is_parallel(shop.replace(routes=[[{0: 1}, {1: 2}], *shop.routes[1:]]))


@pytest.mark.parametrize("more", [(), ("release", "counts")])
def test_it_finds_the_optimum_of_tiny_shops(more):
    for seed in range(6):
        given = tiny_plant(FIELDS + more, seed, steps=(1,) * 5)
        best = Simulation(given).optima()
        for objective in OBJECTIVES:
            found = briefly(FlexibleShop(**given), objective=objective, iterations=50)
            assert (found.value, found.makespan)[: len(best[objective])] == best[objective], (seed, objective)


def test_its_values_are_those_of_the_plain_reference_in_any_shop():
    """Some shops have more machines than a job looks at, and some more jobs on a machine than a move does."""
    for seed in range(60):
        shop = unrelated(1 + seed * 7 % 64, (1, 2, 3, 14, 70)[seed % 5], seed, timed=seed % 3 > 0)
        objective = OBJECTIVES[seed // 5 % 5] if seed % 3 else "makespan"
        found = briefly(shop, objective=objective, seed=seed)
        assert found.lower_bound <= found.value <= briefly(shop, objective=objective, seed=seed, iterations=0).value


@pytest.mark.parametrize(("timed", "objective"), [(False, "makespan"), (True, "makespan"), (True, "tardiness")])
def test_same_schedule_on_both_back_ends_and_any_threads(gpu, timed, objective):
    shop = unrelated(24, 4, timed=timed)
    one, three, other = (
        briefly(shop, b, objective=objective, threads=t) for b, t in (("cpu", 1), ("cpu", 3), (gpu, 1))
    )
    assert one.operations == three.operations == other.operations
    assert one.value < briefly(shop, objective=objective, iterations=0).value


@pytest.mark.parametrize(("timed", "objective"), [(False, "makespan"), (True, "flowtime")])
def test_it_ends_below_the_annealing_of_plants(timed, objective, monkeypatch):
    shop = unrelated(80, 8, timed=timed)
    own = briefly(shop, steps=1500, objective=objective, iterations=20).value
    monkeypatch.setattr(host, "LARGEST_COST", 0)
    assert own < briefly(shop, steps=1500, objective=objective, iterations=20).value


def test_jobs_leave_slow_machines_even_where_all_setups_are_equal():
    draw = np.random.default_rng(1).integers
    times = draw(10, 100, (300, 1)) * draw(8, 16, (300, 6)) // 10
    shop = FlexibleShop([[dict(enumerate(own))] for own in times.tolist()])
    for seed in range(4):
        found = briefly(shop, steps=2000, iterations=100, population=1, seed=seed, cross_check=False)
        assert found.value < 1.03 * found.lower_bound


def test_a_plan_is_rescheduled_by_it():
    plan = planned(unrelated(20, 3, timed=True), objective="tardiness")
    later = reschedule(
        plan, at=40, cancel=[19], iterations=6, parameters={"steps": 300}, cross_check=True, backend="cpu"
    )
    assert later.value < plan.value


@pytest.mark.parametrize("name", ["I_8_3_S_1-49_1", "I_12_5_S_1-124_1"])
def test_public_best_values(shared, name):
    assert solve(read(shared / "data/parallel_setups" / f"{name}.txt"), iterations=10, backend="cpu").gap == 0
