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


def by_rules(shop, **parameters):
    return solve(shop, algorithm="ensemble", parameters=parameters, backend="cpu")


@pytest.mark.parametrize(("rule", "machines"), [(1, [0, 0, 0]), (2, [0, 1, 1]), (3, [0, 1, 0]), (4, [0, 0, 1])])
def test_each_machine_rule_alone(rule, machines):
    shop = FlexibleShop([[{0: 4, 1: 9}, {0: 2, 1: 3}], [{0: 3, 1: 3.5}]])
    result = by_rules(shop, machine_rule=rule, order_rule=1)
    assert (result.encoding[3:].tolist(), result.parameters["population"]) == (machines, 1)


@pytest.mark.parametrize(("rule", "first"), [(1, 0), (2, 1), (3, 2), (4, 3)])
def test_each_order_rule_alone(rule, first):
    shop = FlexibleShop([[{0: 20}], [{0: 3}] * 3, [{0: 1}], [{0: 5}]], due=[90, 90, 90, 6])
    assert by_rules(shop, machine_rule=1, order_rule=rule).encoding[0] == first


@pytest.mark.parametrize(
    ("ensemble", "machine_rules", "order_rules"),
    [(1, (2, 3, 4), (1, 2, 3)), (2, (1, 2, 3), (1, 2, 3)), (3, (1,), (1, 2, 3)), (4, (2, 4), (1, 2, 3, 4))],
)
def test_an_ensemble_alone_is_the_best_of_its_rules(ensemble, machine_rules, order_rules):
    for seed in range(1, 5):
        shop, pairs = flexible_shop(10, 4, 5, seed), product(machine_rules, order_rules)
        alone = [by_rules(shop, machine_rule=machine, order_rule=order).value for machine, order in pairs]
        result = by_rules(shop, ensemble=ensemble)
        assert (result.value, result.parameters["population"]) == (min(alone), len(alone))


def test_mig_as_in_the_paper(gpu):
    shop = flexible_shop(12, 4, 6)
    assert len({tuple(quickly(shop, "mig", on, parameters={"focus": 0}).operations) for on in ("cpu", gpu)}) == 1
    theirs, ours = (quickly(shop, "mig", iterations=300, parameters={"focus": focus}) for focus in (0, 1))
    assert theirs.operations != ours.operations and theirs.value < theirs.history[0][2]


def test_warm_start():
    shop = flexible_shop(10, 4, 5)
    good = quickly(shop, iterations=10)
    assert quickly(shop, "ensemble", start=good).value == good.value < quickly(shop, "ensemble").value
    with pytest.raises(InputError, match="warm start"):
        quickly(flexible_shop(10, 4, 5, seed=2), start=good)


@pytest.mark.parametrize(("name", "best"), [("flexible/brandimarte/mk01.fjs", 40), ("layouts/jsp_plain.txt", 55)])
def test_public_optima(shared, name, best):
    assert solve(read(shared / "data" / name), iterations=10, target=best, backend="cpu").value == best
