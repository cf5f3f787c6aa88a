"""Plants with any combination of fields, against a simulation, under every algorithm and on both back ends."""

import os

import numpy as np
import pytest
from helpers import FLEXIBLE, on_plant_kernels, plant, quickly
from plants import FIELDS, REGULAR, Simulation, combination, tiny_plant

from sched_gpu import FlexibleShop, InputError, Result, evaluate, solve
from sched_gpu.model.shop import core

pytestmark = on_plant_kernels

STRIDE = int(os.environ.get("PLANT_STRIDE", 29))  # 1 tries all 2,048 combinations


@pytest.mark.slow
def test_auto_finds_the_optimum_and_the_shortest_makespan_among_its_equals():
    for number in range(2 ** len(FIELDS) - 1, -1, -STRIDE):
        given = tiny_plant(combination(number), number)
        for objective, best in Simulation(given).optima().items():
            result = solve(FlexibleShop(**given), objective=objective, iterations=12, backend="cpu", threads=1)
            assert result.lower_bound <= best[0], (objective, given)
            assert (result.value, result.makespan)[: len(best)] == best, (objective, given)


def test_every_encoding_has_the_value_of_the_simulation(backend):
    for seed in range(12 if backend == "cpu" else 2):
        given = tiny_plant(FIELDS, seed)
        shop, (rows, values) = FlexibleShop(**given), zip(*Simulation(given).encodings()[::7])
        for objective in REGULAR:
            assert evaluate(shop, rows, backend, objective=objective).tolist() == [
                each[objective][0] for each in values
            ]
            filled = evaluate(shop, rows, backend, objective=objective, fill_gaps=True)
            assert filled.min() >= min(each[objective][0] for _, each in Simulation(given).encodings())


def test_filling_gaps_finds_room_between_setups():
    given = {"job_families": [0, 1], "release": [9, 0], "setups": [[0, 0], [4, 0]]}
    row, shop = [[0, 1, 0, 0]], FlexibleShop([[{0: 2}], [{0: 5}]], **given)
    assert [evaluate(shop, row, "cpu", fill_gaps=fill)[0] for fill in (False, True)] == [16, 11]
    assert evaluate(shop.replace(setups=[[0, 0], [5, 0]]), row, "cpu", fill_gaps=True)[0] == 16


def test_an_assembly_before_its_part_is_refused(backend):
    shop = FlexibleShop([[{0: 1}, {0: 1}], [{0: 1}]], after=[[], [0]])
    with pytest.raises(InputError, match="row 1: job 1 is after job 0, but stands before"):
        evaluate(shop, [[0, 0, 1, 0, 0, 0], [0, 1, 0, 0, 0, 0]], backend)


@pytest.mark.parametrize("algorithm", FLEXIBLE)
def test_any_plant_is_scheduled_feasibly_and_opens_again(algorithm):
    for seed in range(1, 65):
        fields = combination(seed * 733 % 2048 | 128 * (seed % 2) | 32 * (1 - seed % 2))
        shop = FlexibleShop(
            **tiny_plant(fields, seed, [1 + (seed + job) % 4 for job in range(2 + seed % 9)], 2 + seed % 3)
        )
        result = quickly(shop, algorithm, objective=shop.objectives[seed // 2 % 8], seed=seed)
        result.save("plan.json")
        assert Result.load("plan.json").operations == result.operations


@pytest.mark.parametrize(
    ("algorithm", "objective"),
    [("auto", objective) for objective in ("makespan", "tardiness", "late-jobs", "max-tardiness", "flowtime")]
    + [("mig", "tardiness"), ("hga", "late-jobs"), ("ga", "makespan"), ("auto", "earliness-tardiness")],
)
def test_same_schedule_on_both_back_ends_and_any_threads(gpu, algorithm, objective):
    options = {"objective": objective, "iterations": 5 if algorithm == "auto" else 2}
    one, three, other = (
        quickly(plant(10, 4), algorithm, b, threads=t, **options) for b, t in (("cpu", 1), ("cpu", 3), (gpu, 1))
    )
    assert one.operations == three.operations == other.operations


def test_same_schedule_with_only_due_dates_and_waits(gpu):
    shop = plant(10, 4, ["weight", "waits"]).replace(due=[300] * 10)
    cpu, other = (quickly(shop, backend=each, objective="tardiness") for each in ("cpu", gpu))
    assert cpu.operations == other.operations and cpu.value > cpu.lower_bound


def test_a_pause_changes_nothing(monkeypatch):
    whole = quickly(plant(30, 4), objective="tardiness")
    monkeypatch.setattr("sched_gpu.cpu.device.CpuBackend.slice_instructions", 20_000)
    assert quickly(plant(30, 4), objective="tardiness").operations == whole.operations


def test_a_large_population_selects_among_its_chains():
    options = {"objective": "tardiness", "iterations": 6, "parameters": {"steps": 100}, "cross_check": False}
    few, many = (quickly(plant(20, 4), population=size, **options) for size in (1, 128))
    assert many.value < few.value


def test_annealing_gains_on_the_rules():
    start, later = (solve(plant(40, 5), objective="tardiness", iterations=count, backend="cpu") for count in (0, 9))
    assert later.value < 0.9 * start.value < quickly(plant(40, 5), "ensemble", objective="tardiness").value


def test_a_target_is_a_value_whatever_the_makespan():
    result = solve(plant(40, 5), objective="tardiness", iterations=9, backend="cpu")
    stopped = solve(plant(40, 5), objective="tardiness", iterations=9, target=result.value + 50, backend="cpu")
    assert stopped.stop_reason == "target" and result.value <= stopped.value <= result.value + 50
    assert [value for *_, value in result.history][-1] == result.value


def test_with_nothing_late_the_makespan_is_sought():
    shop = plant(12, 4, ["setups"]).replace(due=[10**6] * 12)
    relaxed, direct = (solve(shop, objective=name, iterations=30, backend="cpu") for name in ("tardiness", "makespan"))
    assert (relaxed.value, relaxed.optimal) == (0, True) and relaxed.makespan <= 1.03 * direct.value


@pytest.mark.slow
def test_scores_too_large_for_both_parts_keep_the_value_exact():
    shop = plant(8, 3)
    large = shop.replace(
        routes=[[{k: t * 10**9 + 0.5 for k, t in step.items()} for step in route] for route in shop.routes]
    )
    assert core(large).problem_for("tardiness").residual.scoring("tardiness").grain > 1
    assert quickly(large, objective="tardiness").value > 10**9


def test_early_jobs_wait_through_setups_and_not_inside_breaks():
    shop = FlexibleShop([[{0: 2}]] * 3, due=[10, 10, 10], setups=np.ones((3, 3), int))
    assert quickly(shop, objective="earliness-tardiness").value == (3 + 0 + 3) / 3
    alone = FlexibleShop([[{0: 4}]], due=[12], breaks=[[[6, 7], [9, 20]]])
    assert quickly(alone, objective="earliness-tardiness").operations[0][3:] == (4, 9)
