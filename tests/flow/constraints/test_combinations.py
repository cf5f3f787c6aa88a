"""Flow shops that are not basic: their timetable, kernels and searches against obvious twins, on both back ends."""

import itertools

import flow_shops
import numpy as np
import pytest
from flow_shops import (
    COMBINATIONS,
    FREE,
    constrained_shop,
    each_sample,
    earliest_starts,
    on_kernels,
    outcome,
    value_and_makespan,
)
from helpers import FLOW, by_enumeration, moved, permutations, reference

from sched_gpu import FlowShop, InputError, best_insertions, evaluate, solve
from sched_gpu.flow.operators.population import FlowOperators
from sched_gpu.model.checker import check
from sched_gpu.model.shop import core

ON_A_GPU = ("setups", "blocking", "all", "all-costs", "mixed-costs")


@pytest.mark.parametrize("fields", COMBINATIONS, ids=lambda fields: "+".join(fields) or "plain")
def test_timetable_reference_checker_and_bounds_agree_with_the_twin(fields):
    for seed in range(12):
        shop = constrained_shop(1 + seed % 5, fields, machines=1 + seed % 4, seed=seed, longest=3 + 2 * seed)
        orders, (order,) = np.array(list(itertools.permutations(range(shop.jobs)))), permutations(1, shop.jobs, seed)
        check(shop, schedule := core(shop).timetable(order))
        assert schedule.start.tolist() == (starts := earliest_starts(shop, order)).ravel().tolist()
        assert reference(shop, orders).max() <= core(shop).horizon
        for objective in shop.objectives:
            value = value_and_makespan(shop, starts, objective)[0]
            assert value == core(shop).value(schedule, objective) == reference(shop, [order], objective)[0]
            assert core(shop).lower_bound(objective) <= reference(shop, orders, objective).min()


def agrees(shop, backend, objective):
    orders = permutations(3, shop.jobs)
    assert evaluate(shop, orders, backend, objective=objective).tolist() == reference(shop, orders, objective).tolist()
    values, positions = best_insertions(shop, orders[:1], backend, objective=objective)
    for origin in range(shop.jobs):
        assert (values[0, origin], positions[0, origin]) == by_enumeration(shop, orders[0], origin, objective)


@each_sample()
def test_evaluate_and_best_insertions(fields, objective):
    for seed, jobs in enumerate((2, 3, 6, 7, 32, 33, 70)):
        agrees(constrained_shop(jobs, fields, seed=seed), "cpu", objective)
    for machines in (2, 3, 7):
        agrees(constrained_shop(9, fields, machines), "cpu", objective)


@each_sample(*ON_A_GPU)
def test_evaluate_and_best_insertions_on_a_gpu(gpu, fields, objective):
    for seed, jobs in enumerate((2, 6, 35)):
        agrees(constrained_shop(jobs, fields, seed=seed), gpu, objective)


@on_kernels("setups")
@pytest.mark.parametrize(("machines", "longest"), [(1, 20), (9, 250), (17, 300), (37, 20), (5, 2**16 + 9), (5, 2**33)])
def test_setups_of_each_width(machines, longest):
    agrees(constrained_shop(8, ["setups", "initial_setups"], machines, longest=longest), "cpu", "makespan")


@on_kernels("setups")
@pytest.mark.parametrize("fields", [["setups", "initial_setups"], ["initial_setups"], ["setups", "blocking"]])
def test_blocks_of_jobs_give_what_the_scan_of_neighbours_does(fields, monkeypatch):
    for seed, (jobs, count, threads) in enumerate([(70, 131, 2), (5, 7, 3), (33, 1, 3), (64, 65, 1), (2, 1, 2)]):
        shop, orders = constrained_shop(jobs, fields, seed=seed), permutations(count, jobs)
        found = best_insertions(shop, orders, "cpu", threads)
        with monkeypatch.context() as patch:
            patch.setattr("sched_gpu.flow.operators.setups_cpu.MOST_BYTES", 0)
            assert np.array_equal(found, best_insertions(shop, orders, "cpu", threads))


@on_kernels("setups")
def test_one_long_setup_widens_the_lanes_only_of_an_order_that_has_it():
    shop = constrained_shop(40, ["setups"])
    for longest in (3_000, 20_000, 70_000):
        setups = shop.setups.copy()
        setups[2, *permutations(1, 40)[0, :2]] = longest
        agrees(shop.replace(setups=setups), "cpu", "makespan")


@each_sample("setups", "blocking", "mixed", "all")
def test_the_best_move_of_a_run(fields, objective):
    from sched_gpu.solving.backends import open_backend

    shop, (order,), device = constrained_shop(35, fields), permutations(1, 35).tolist(), open_backend("cpu")
    for size in (1, 2) if "mixed" in fields else (1, 2, 3, 4):
        places = itertools.product(range(36 - size), repeat=2)
        best = reference(shop, [moved(order, a, b, size) for a, b in places]).min()
        ops, orders = FlowOperators(device, core(shop), objective), np.array([order], np.int32)
        ops.make_best_move(orders, values := ops.evaluate(orders), np.ones(1, bool), size, swap=False)
        assert values[0] == best == reference(shop, orders)[0]


@each_sample()
def test_auto_finds_and_proves_what_enumeration_does(fields, objective):
    for seed in range(4):
        shop, options = (
            constrained_shop(5, fields, seed=seed),
            {"objective": objective, "backend": "cpu", "cross_check": True},
        )
        best = flow_shops.by_enumeration(shop, objective)
        assert outcome(solve(shop, iterations=40, parameters={"proof": 0}, **options)) == best
        proved = solve(shop, algorithm="beam", iterations=9, **options)
        assert (outcome(proved), proved.optimal, proved.stop_reason) == (best, True, "lower bound")
    shop = constrained_shop(8, fields)
    proved = solve(shop, iterations=400, **options)
    assert proved.optimal and proved.value == reference(shop, list(itertools.permutations(range(8))), objective).min()


@each_sample("setups", "all-costs")
@pytest.mark.parametrize("algorithm", FLOW)
def test_every_algorithm_on_any_threads(fields, objective, algorithm):
    options = {"objective": objective, "algorithm": algorithm, "iterations": 2, "population": 4, "backend": "cpu"}
    for jobs in (1, 2, 33):
        one, other = (
            solve(constrained_shop(jobs, fields), threads=count, cross_check=True, **options) for count in (1, 3)
        )
        assert one.operations == other.operations


@each_sample(*ON_A_GPU)
def test_same_schedule_on_both_back_ends(gpu, fields, objective, monkeypatch):
    monkeypatch.setattr("sched_gpu.flow.search.annealing.host.WORK_BUDGET", 5_000)
    options = {"objective": objective, "iterations": 2, "population": 2, "cross_check": True}
    options["parameters"] = {"width": 4 * (len(fields) > 1 or "blocking" in fields), "rounds": 1}
    cpu, other = (solve(constrained_shop(33, fields), backend=backend, **options) for backend in ("cpu", gpu))
    assert cpu.operations == other.operations and other.iterations == 2


@on_kernels("all-costs")
def test_a_large_shop_is_searched_in_parts(monkeypatch):
    shop, options = constrained_shop(50, FREE), {"objective": "flowtime", "backend": "cpu", "cross_check": True}
    for module in ("host", "algorithm", "rounds"):
        monkeypatch.setattr(f"sched_gpu.flow.search.beam.{module}.PRICED_JOBS", 20)
    found = solve(shop, algorithm="beam", iterations=8, **options)
    assert found.value < solve(shop, algorithm="neh", **options).value and not found.optimal


@on_kernels("all-costs")
def test_scores_too_large_for_a_tick_of_makespan():
    shop = constrained_shop(6, FREE, longest=2**36)
    assert core(shop).scoring("tardiness").grain > 1
    found = solve(shop, objective="tardiness", iterations=20, backend="cpu", cross_check=True)
    assert found.value == flow_shops.by_enumeration(shop, "tardiness")[0]


@on_kernels("all-costs")
def test_with_nothing_late_the_makespan_is_sought():
    shop = constrained_shop(20, FREE).replace(due=[10**6] * 20)
    found = solve(shop, objective="tardiness", iterations=300, backend="cpu")
    first = solve(shop, objective="tardiness", algorithm="neh", backend="cpu")
    assert found.value == 0 and found.optimal and found.makespan < first.makespan


@pytest.mark.parametrize("other", ["setups", "initial_setups", "blocking", "no_wait"])
@pytest.mark.parametrize("no_idle", ["no_idle", "mixed"])
def test_any_other_combination_is_refused_by_name(no_idle, other):
    with pytest.raises(InputError, match=f"no-idle machines cannot be combined with {other.replace('_', '.')}"):
        constrained_shop(4, [no_idle, other])


def test_fields_that_rule_nothing_out_leave_the_shop_basic():
    plain = FlowShop(constrained_shop(9, []).times)
    dated = plain.replace(due=range(9), weight=range(9), job_families=[0] * 9, begin="2027-01-11", release=[0] * 9)
    assert core(dated).is_basic("makespan") and core(dated).least_format("makespan") == 1
    assert dated.problem == plain.problem == "flow shop"
