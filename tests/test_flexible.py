"""The flexible job shop: decoding, search and rescheduling."""

from itertools import permutations, product

import numpy as np
import pytest
from helpers import dispatch, encodings, flexible_shop, on_flexible_kernels

from sched_gpu import FlexibleShop, FlowShop, InputError, Result, evaluate, read, reschedule, solve
from sched_gpu.search.catalogue import FLEXIBLE

pytestmark = on_flexible_kernels


def quickly(shop, algorithm="auto", backend="cpu", **options):
    steps = {"steps": 60} if "steps" in FLEXIBLE[algorithm].parameters else {}
    defaults = {"iterations": 3, "population": 6, "parameters": steps, "cross_check": True}
    return solve(shop, algorithm=algorithm, backend=backend, **defaults | options)


@pytest.mark.parametrize("fill_gaps", [False, True])
def test_decoding(backend, fill_gaps):
    for seed, rows in enumerate((1, 31, 33, 65), 1):
        shop = flexible_shop(seed=seed, delays=seed > 1)
        orders, machines = encodings(shop, rows)
        expected = [dispatch(shop, *row, fill_gaps) for row in zip(orders, machines)]
        found = [
            evaluate(shop, (orders, machines), backend, objective=o, fill_gaps=fill_gaps) for o in shop.objectives[:3]
        ]
        assert np.transpose(found).tolist() == [[end, max(loads), sum(loads)] for end, loads in expected]


def test_early_jobs_wait_for_their_due_dates(backend):
    shop = FlexibleShop([[{0: 2}], [{0: 3}], [{1: 9}]], due=[10, 11, 5])
    assert evaluate(shop, [[0, 1, 2, 0, 0, 1]], backend, objective="earliness-tardiness").tolist() == [(2 + 0 + 4) / 3]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([0, 1, 1, 0, 1, 0], "row 0: job 1 appears 2 times, but has 1 operations"),
        ([0, 0, 2, 0, 1, 0], "job 2 is not between 0 and 1"),
        ([0, 0, 1, 0, 0, 0], "job 0, operation 1 cannot run on machine 0, only on 1"),
        ([0, 0, 1], r"shape \(P, 6\)"),
    ],
)
def test_invalid_encodings(backend, row, message):
    with pytest.raises(InputError, match=message):
        evaluate(FlexibleShop([[{0: 1, 1: 2}, {1: 3}], [{0: 4}]]), [row], backend)


@pytest.mark.parametrize("objective", FlexibleShop.objectives)
@pytest.mark.parametrize("algorithm", FLEXIBLE)
def test_same_schedule_on_both_back_ends_and_any_threads(gpu, algorithm, objective):
    shop = flexible_shop(12, 4, 6)
    one, three, other = (
        quickly(shop, algorithm, b, objective=objective, threads=t) for b, t in (("cpu", 1), ("cpu", 3), (gpu, 1))
    )
    assert one.operations == three.operations == other.operations


def test_same_schedule_without_delays(gpu):
    shop = flexible_shop(35, 33, 8, delays=False)
    assert quickly(shop).operations == quickly(shop, backend=gpu).operations


@pytest.mark.parametrize("algorithm", FLEXIBLE)
def test_any_shop_is_scheduled_feasibly(algorithm):
    for seed in range(1, 120):
        shop = flexible_shop(1 + seed % 7, 1 + seed % 5, 1 + seed % 4, seed, delays=seed % 3 > 0)
        result = quickly(shop, algorithm, objective=shop.objectives[seed // 3 % 4 if seed % 2 else 0], seed=seed)
        assert result.value >= result.lower_bound and len(result.operations) == shop.operations


def test_auto_finds_the_optimum_of_small_shops():
    for seed in range(1, 7):
        shop = flexible_shop(3, 3, 2, seed, delays=seed % 2)
        choices = product(*(step for route in shop.routes for step in route))
        rows = [[*order, *machines] for order, machines in product(set(permutations([0, 0, 1, 1, 2, 2])), choices)]
        for objective in shop.objectives:
            result = quickly(shop, objective=objective, iterations=20)
            assert result.lower_bound <= result.value == evaluate(shop, rows, "cpu", objective=objective).min()


def test_default_due_dates_are_announced(caplog):
    shop = FlexibleShop([[{0: 10, 1: 30}, {1: 20}], [{0: 10}]], release=[5, 0])
    assert quickly(shop, objective="earliness-tardiness").shop.due.tolist() == [5 + 52, 13]
    assert "release + (1 + 0.3 n/m)" in caplog.text


def test_warm_start():
    shop = flexible_shop(10, 4, 5)
    good = quickly(shop, iterations=10)
    assert quickly(shop, "ensemble", start=good).value == good.value < quickly(shop, "ensemble").value
    with pytest.raises(InputError, match="warm start"):
        quickly(flexible_shop(10, 4, 5, seed=2), start=good)


@pytest.mark.parametrize(("name", "best"), [("flexible/brandimarte/mk01.fjs", 40), ("layouts/jsp_plain.txt", 55)])
def test_public_optima(shared, name, best):
    assert solve(read(shared / "data" / name), iterations=10, target=best, backend="cpu").value == best


@pytest.mark.parametrize("objective", FlexibleShop.objectives)
@pytest.mark.parametrize("algorithm", FLEXIBLE)
def test_rescheduling_keeps_the_past(backend, algorithm, objective):
    result = quickly(flexible_shop(), objective=objective)
    for turn, at in enumerate((0, 25, 40.5, 30, 500)):
        result.save("plan.json")
        new, old = flexible_shop(2, seed=turn + 2, delays=False), result.operations
        steps = {"steps": 20} if "steps" in FLEXIBLE[algorithm].parameters else {}
        options = {"algorithm": algorithm, "iterations": 2, "population": 4, "parameters": steps, "cross_check": True}
        result = reschedule(Result.load("plan.json"), new, at, backend=backend, **options)
        kept = [operation for operation in old if operation.start < at]
        assert [operation for operation in result.operations if operation.start < at] == kept
        assert result.objective == objective and result.shop.routes[-2:] == new.routes
        assert result.shop.jobs == 8 + 2 * turn


def test_new_jobs_find_machines_by_name():
    old = quickly(FlexibleShop([[{0: 4}, {1: 4}]], job_names=["A"], machine_names=["Saw", "Drill"]))
    new = FlexibleShop([[{0: 1.5}]], job_names=["A"], machine_names=["drill"])
    result = reschedule(old, new, 1, iterations=2, backend="cpu")
    assert (result.shop.job_names, result.makespan, result.operations[-1]) == (("A", "A (2)"), 8, (1, 0, 1, 1, 2.5))
    with pytest.raises(
        InputError, match="new job 1, operation 1: machine 'Lathe' is not one of the shop's: Saw, Drill"
    ):
        reschedule(old, new.replace(machine_names=["Lathe"]), 1)
    with pytest.raises(InputError, match="insertion: the time -1 is negative"):
        reschedule(old, new, -1)
    with pytest.raises(InputError, match="only a flexible job shop"):
        reschedule(solve(FlowShop([[1]]), time_limit=0, backend="cpu"), new, 1)
