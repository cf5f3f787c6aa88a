"""Shaving and branching against enumeration and an independent model. They get no good cutoff to lean on."""

from itertools import combinations, permutations, product

import numpy as np
import pytest
from helpers import exact_search, flexible_shop, on_flexible_kernels, planned
from scipy.optimize import Bounds, LinearConstraint, milp

from sched_gpu import FlexibleShop, evaluate, read, solve
from sched_gpu.flexible.search.exact import kernel, proof
from sched_gpu.model.shop import core
from sched_gpu.results.solution import schedule_of

pytestmark = on_flexible_kernels
each_objective = pytest.mark.parametrize("objective", ["makespan", "max-workload"])


def by_enumeration(shop, objective):
    orders = list(set(permutations(job for job, route in enumerate(shop.routes) for _ in route)))
    choices = list(product(*(step for route in shop.routes for step in route)))
    rows = np.c_[np.repeat(orders, len(choices), axis=0), np.tile(choices, (len(orders), 1))]
    return int(evaluate(shop, rows, "cpu", objective=objective).min())


def by_integer_programme(routes):
    """A classic job shop's makespan. The columns are the starts, the makespan, and the order of each pair."""
    steps = [(job, k, time) for job, route in enumerate(routes) for step in route for k, time in step.items()]
    n, big = len(steps), sum(time for *_, time in steps)
    pairs = [(a, b) for a, b in combinations(range(n), 2) if steps[a][1] == steps[b][1]]
    unit, rows = np.eye(n + 1 + len(pairs)), []
    for a, (job, _, time) in enumerate(steps):
        rows.append((unit[a + 1 if a + 1 < n and steps[a + 1][0] == job else n] - unit[a], time))
    for order, (a, b) in zip(unit[n + 1 :], pairs):
        rows += [(unit[b] - unit[a] - big * order, steps[a][2] - big), (unit[a] - unit[b] + big * order, steps[b][2])]
    limits, most = LinearConstraint(*map(np.array, zip(*rows))), [big] * (n + 1) + [1] * len(pairs)
    return round(milp(unit[n], constraints=limits, integrality=1, bounds=Bounds(0, most)).fun)


def job_shop(jobs, machines, seed):
    random = np.random.default_rng(seed)
    times = random.integers(30, size=(jobs, machines)).tolist()
    return FlexibleShop([[{int(k): t} for k, t in zip(random.permutation(machines), row)] for row in times])


def assert_exact(shop, objective, best, problem=None):
    for cutoff in (2 * best + 1, best + 1, best):
        assert not cutoff or exact_search(proof, shop, objective, cutoff, problem=problem).value == best


@each_objective
def test_tiny_shops_with_every_delay_and_zero_times(objective):
    for seed in range(1, 150):
        jobs, operations = ((3, 2), (2, 3), (5, 1), (1, 3))[seed % 4]
        shop = flexible_shop(jobs, 1 + seed // 4 % 4, operations, seed, delays=seed % 3 > 0)
        best = by_enumeration(shop, objective)
        assert core(shop).lower_bound(objective) <= best
        assert_exact(shop, objective, best)


def test_job_shops_against_an_integer_programme():
    for seed in range(12):
        shop = job_shop(5, 4, seed)
        best = by_integer_programme(shop.routes)
        assert core(shop).lower_bound("makespan") <= best
        assert_exact(shop, "makespan", best)


@each_objective
def test_a_plan_that_is_under_way(objective):
    for seed in range(1, 25):
        shop = flexible_shop(3, 3, 2, seed, delays=seed % 2)
        plan = schedule_of(planned(shop))
        problem, _ = core(shop).problem_after(objective, plan, int(np.median(plan.start)))
        b = problem.residual
        orders = [np.argsort(np.argsort(jobs, kind="stable")) for jobs in set(permutations(b.job_of))]
        genes = product(orders, product(*map(range, b.first_option, b.first_option[1:])))
        best = min(problem.reference_value(np.r_[order, options]) for order, options in genes)
        if best > problem.lower_bound():  # or else no search begins
            assert_exact(shop, objective, best, problem)


@each_objective
def test_subtrees_that_pause_lose_no_branch_on_either_back_end(gpu, objective, monkeypatch):
    shop = flexible_shop(5, 4, 3, seed=3)
    whole = exact_search(proof, shop, objective, 1000)
    monkeypatch.setattr(proof, "INSTRUCTIONS", 0)
    cpu, other = (exact_search(proof, shop, objective, 1000, backend) for backend in ("cpu", gpu))
    assert cpu.iterations == other.iterations > whole.iterations and cpu.best.tolist() == other.best.tolist()
    assert cpu.value == whole.value


def test_a_tree_deeper_than_one_launch_goes():
    shop = FlexibleShop([[{2 * job: 1, 2 * job + 1: 1}] for job in range(kernel.DEEPER + 20)])
    assert exact_search(proof, shop, "makespan", 2).value == 1


def test_one_machine_with_heads_and_tails_bounds_the_makespan():
    """Only the two jobs that arrive late and have long tails show it: 10 + 2 x 5 + 10."""
    shop = FlexibleShop([[{1: 10}, {0: 5}, {2: 10}], [{3: 10}, {0: 5}, {4: 10}], [{0: 1}]])
    assert core(shop).lower_bound("makespan") == 30


def test_public_optima_are_proved(shared):
    files = [*(shared / "data/flexible/fattahi").glob("sfjs*"), *(shared / "data/flexible/fattahi").glob("mfjs0[1-7]*")]
    for path in [*files, shared / "data/layouts/jsp_plain.txt", shared / "data/job_shop/la16.txt"]:
        result = solve(read(path), iterations=1, parameters={"steps": 1, "proof": 10**5}, backend="cpu")
        assert result.optimal and result.gap == 0, path


def test_auto_proves_a_small_shop_by_itself():
    shop = job_shop(6, 5, 0)
    result = solve(shop, time_limit=60, backend="cpu")
    assert core(shop).lower_bound("makespan") < result.value == by_integer_programme(shop.routes) and result.optimal
