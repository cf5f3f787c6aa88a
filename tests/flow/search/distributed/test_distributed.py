"""The search and the evaluation of flow shops with several factories."""

import itertools

import numpy as np
import pytest
from flow_shops import COSTS, constrained_shop, each_sample, earliest_starts, on_kernels, outcome, value_and_makespan
from helpers import flow_shop, hard_shop, on_plain_kernels, permutations, planned

from sched_gpu import FlowShop, InputError, best_insertions, evaluate, read, solve
from sched_gpu.model.shop import core


def by_the_manual(shop, row, objective):
    """A row's value and makespan, where each factory is the same shop by itself."""
    start = np.zeros_like(shop.times)
    for is_job, jobs in itertools.groupby(row, lambda item: item < shop.jobs):
        if is_job:
            order = list(jobs)
            start[order] = earliest_starts(shop, order)[order]
    return value_and_makespan(shop, start, objective)


def by_enumeration(shop, objective):
    rows = itertools.permutations(range(shop.jobs + shop.factories - 1))
    best = min(by_the_manual(shop, row, objective) for row in rows)
    return best if objective in COSTS[1:] else best[:1]


def briefly(shop, backend="cpu", steps=10, **options):
    options = {"iterations": 3, "population": 4, "cross_check": True} | options
    return solve(shop, backend=backend, parameters={"steps": steps}, **options)


def assert_it_is_right(fields, objective, seeds):
    for seed in range(seeds):
        shop = constrained_shop(4, fields, seed=seed).replace(factories=2)
        found = briefly(shop, objective=objective, iterations=40)
        assert outcome(found) == by_enumeration(shop, objective), seed
        shop = constrained_shop(3 + 4 * seed, fields, seed=seed).replace(factories=2 + seed)
        rows = permutations(6, shop.jobs + shop.factories - 1, seed)
        expected = [by_the_manual(shop, row.tolist(), objective)[0] for row in rows]
        assert evaluate(shop, rows, "cpu", objective=objective).tolist() == expected
        assert briefly(shop, objective=objective).lower_bound <= min(expected)


@on_plain_kernels
def test_plain_shops_are_evaluated_and_solved_as_the_manual_says():
    assert_it_is_right((), "makespan", 5)


@each_sample("all", "all-costs", "mixed-costs")
def test_so_are_shops_with_constraints_under_every_objective(fields, objective):
    assert_it_is_right(fields, objective, 3)


def test_no_lower_bound_is_above_the_optimum():
    met = 0
    for seed, objective in itertools.product(range(12), FlowShop.objectives):
        shop = constrained_shop(2 + seed % 3, ["release"] * (seed % 2), 1 + seed % 3, seed).replace(
            factories=2 + seed % 2
        )
        best, bound = by_enumeration(shop, objective)[0], core(shop).lower_bound(objective)
        assert bound <= best
        met += bound == best
    assert met > 30


@pytest.mark.parametrize(
    ("shop", "objective"),
    [
        pytest.param(hard_shop(45, "plain"), "makespan", marks=[on_plain_kernels, pytest.mark.slow], id="plain"),
        pytest.param(
            constrained_shop(14, ["mixed", "release"]), "flowtime", marks=on_kernels("mixed-costs"), id="costs"
        ),
    ],
)
def test_same_schedule_on_both_back_ends_and_any_threads(gpu, shop, objective):
    shop = shop.replace(factories=3)
    one, three, other = (
        briefly(shop, b, 4, objective=objective, threads=t) for b, t in (("cpu", 1), ("cpu", 3), (gpu, 1))
    )
    assert one.operations == three.operations == other.operations
    assert one.value < briefly(shop, objective=objective, iterations=0).value


@on_plain_kernels
class TestPlainShops:
    @pytest.mark.parametrize(("name", "factories"), [("ta001", 2), ("ta011", 3), ("ta022", 4), ("ta023", 7)])
    def test_public_optima(self, name, factories):
        """With many machines, emptying a factory would lower the sum of the makespans most."""
        shop = read(name).replace(factories=factories)
        best = planned(shop).best_known
        assert solve(shop, iterations=60, target=best, backend="cpu").value == best

    def test_any_numbers_of_jobs_and_factories(self):
        for jobs, factories in itertools.product((1, 2, 3, 40, 80), (2, 3, 50)):
            found = briefly(flow_shop(jobs).replace(factories=factories))
            assert found.optimal or jobs > factories

    def test_neh_deals_the_jobs_out_evenly(self):
        found = solve(hard_shop(12, "plain").replace(factories=3), algorithm="neh", backend="cpu", cross_check=True)
        assert np.bincount([each.factory for each in found.operations]).tolist() == [20] * 3

    def test_a_warm_start_may_be_for_fewer_factories(self):
        shop = hard_shop(12, "plain")
        good = briefly(shop.replace(factories=2), iterations=20)
        for start in (good, planned(shop)):
            assert briefly(shop.replace(factories=3), start=start, iterations=0).value == start.value
        with pytest.raises(InputError, match="the warm start is for 3 factories, and this shop has 2"):
            briefly(good.shop, start=planned(shop.replace(factories=3)))

    def test_what_it_lacks_is_refused_by_name(self):
        shop = flow_shop(3).replace(factories=2)
        with pytest.raises(InputError, match="'ig' for a distributed flow shop.*auto, neh"):
            solve(shop, algorithm="ig")
        with pytest.raises(InputError, match="one factory"):
            best_insertions(shop, [[0, 1, 3, 2]], "cpu")
        with pytest.raises(InputError, match="row 1: 3 is missing; a row has each of the jobs 0 to 2, and 3"):
            evaluate(shop, [[0, 1, 3, 2], [0, 1, 2, 2]], "cpu")
