"""Plants with any mix of resources, hours, tails and the earlier fields, against a simulation and on both back ends."""

import os

import numpy as np
import pytest
from helpers import FLEXIBLE, on_plant_kernels, plant, quickly
from plants import FIELDS as EARLIER
from staffed_plants import FIELDS, OBJECTIVES, SUMS, Simulation, mix, staffed_plant

from sched_gpu import FlexibleShop, Result, evaluate, solve
from sched_gpu.model.checker import check
from sched_gpu.model.shop import core, ready_for

pytestmark = pytest.mark.xdist_group("resources")

STRIDE = int(os.environ.get("PLANT_STRIDE", 3))  # 1 tries all 128 mixes of the later fields, under all objectives
ALL = (*EARLIER, *FIELDS)


def test_auto_finds_the_optimum_and_no_bound_exceeds_it():
    for seed in range(0, 2 ** len(FIELDS), STRIDE):
        given = staffed_plant(mix(seed), seed)
        for objective, best in list(Simulation(given).optima().items())[seed // STRIDE % STRIDE :: STRIDE]:
            result = solve(FlexibleShop(**given), objective=objective, iterations=12, backend="cpu", threads=1)
            assert result.lower_bound <= best == result.value, (objective, seed)


def test_every_encoding_has_the_value_of_the_simulation(backend):
    for seed in range(12 if backend == "cpu" else 2):
        given = staffed_plant(ALL, seed)
        rows, values = zip(*list(Simulation(given).encodings())[::5])
        found = evaluate(FlexibleShop(**given), rows, backend, objective=list(OBJECTIVES))
        assert np.allclose(found, [[each[objective] for objective in OBJECTIVES] for each in values])


@on_plant_kernels
def test_the_reference_and_the_checker_agree_with_the_timetable():
    for seed in range(0, 128, 3):
        given = staffed_plant(mix(seed), seed)
        rows, objective = [row for row, _ in Simulation(given).encodings()], OBJECTIVES[seed % len(OBJECTIVES)]
        shop = ready_for(FlexibleShop(**given), objective)
        problem = core(shop).problem_for(objective)
        for individual in map(problem.individual_of, np.array(rows[:: len(rows) // 4 + 1])):
            check(shop, schedule := problem.timetable(individual))
            assert problem.score(shop, schedule) == problem.reference_value(individual)


@pytest.mark.parametrize("algorithm", FLEXIBLE)
def test_any_plant_is_scheduled_feasibly_and_opens_again(algorithm):
    objectives = ("makespan", "tardiness", SUMS[0], *["earliness-tardiness", "setup-time"] * (algorithm == "auto"))
    for seed in range(1, 25):
        steps = [1 + (seed + job) % 4 for job in range(2 + seed % 9)]
        shop = FlexibleShop(**staffed_plant([*mix(seed), "resources", "due"], seed, steps, 2 + seed % 3))
        result = quickly(shop, algorithm, objective=objectives[seed % len(objectives)], seed=seed)
        result.save("plan.json")
        assert Result.load("plan.json").operations == result.operations


@pytest.mark.parametrize(
    ("objective", "parameters"),
    [
        pytest.param("makespan", {"sweeps": 1}, id="stretches"),
        pytest.param("tardiness", {"steps": 60}, id="whole"),
        pytest.param(SUMS[0], {"steps": 60, "window": 16, "sweeps": 2}, id="windows"),
    ],
)
def test_same_schedule_on_both_back_ends_and_any_threads(gpu, objective, parameters):
    shop, options = plant(10, 4, ["all"]), {"objective": objective, "parameters": parameters, "iterations": 4}
    one, three, other = (quickly(shop, "auto", b, threads=t, **options) for b, t in (("cpu", 1), ("cpu", 3), (gpu, 1)))
    assert one.operations == three.operations == other.operations


@pytest.mark.parametrize(("objective", "parameters"), [("makespan", {"sweeps": 2}), (SUMS[0], {"window": 40})])
def test_a_pause_changes_nothing(monkeypatch, objective, parameters):
    whole = quickly(plant(30, 4, ["all"]), objective=objective, parameters=parameters)
    monkeypatch.setattr("sched_gpu.cpu.device.CpuBackend.slice_instructions", 20_000)
    assert quickly(plant(30, 4, ["all"]), objective=objective, parameters=parameters).operations == whole.operations


@pytest.mark.parametrize("objective", ["makespan", "tardiness", "weighted-flowtime", "setup-time", SUMS[0]])
@pytest.mark.parametrize("window", [0, 60])
def test_annealing_gains_on_the_rules(objective, window):
    shop, options = plant(40, 5, ["all"]), {"objective": objective, "backend": "cpu", "population": 2}
    start, later = (solve(shop, iterations=count, parameters={"window": window}, **options) for count in (0, 9))
    assert later.value < start.value
