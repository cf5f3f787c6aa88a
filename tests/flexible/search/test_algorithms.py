"""The flexible shop's algorithms."""

from itertools import permutations, product

import pytest
from helpers import CLASSIC, FLEXIBLE, flexible_shop, on_flexible_kernels, quickly

from sched_gpu import FlexibleShop, InputError, evaluate, read, solve

pytestmark = on_flexible_kernels


@pytest.mark.parametrize("objective", CLASSIC)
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
        for objective in CLASSIC:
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
