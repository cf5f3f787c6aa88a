"""The timing of given sequences under earliness and tardiness."""

import numpy as np
from helpers import encodings, flexible_shop, on_flexible_kernels, quickly

from sched_gpu import FlexibleShop, evaluate, read, solve
from sched_gpu.flexible.model import optimal_timing
from sched_gpu.model.shop import core

pytestmark = on_flexible_kernels
OBJECTIVE = "earliness-tardiness"


def test_one_job_is_made_late_so_that_two_are_less_early(backend):
    shop = FlexibleShop([[{0: 2}]] * 3, due=[10, 10, 10])
    assert evaluate(shop, [[0, 1, 2, 0, 0, 0]], backend, objective=OBJECTIVE).tolist() == [(2 + 0 + 2) / 3]
    assert sorted(end for *_, end in quickly(shop, backend=backend, objective=OBJECTIVE).operations) == [8, 10, 12]


def test_kernels_and_timetable_equal_a_linear_programme(backend):
    for seed in range(1, 60):
        shop = flexible_shop(2 + seed % 9, 1 + seed % 4, 1 + seed % 3, seed)
        shop = shop.replace(due=shop.due // (1 + seed % 3) + 30 * (seed % 5))
        rows, problem = np.hstack(encodings(shop, 5, seed)), core(shop).problem_for(OBJECTIVE)
        genes = [problem.individual_of(row) for row in rows]
        expected = [problem.reference_value(each) for each in genes]
        assert np.rint(evaluate(shop, rows, backend, objective=OBJECTIVE) * shop.jobs).tolist() == expected
        assert [core(shop).value(problem.timetable(each), OBJECTIVE) for each in genes] == expected


def test_a_large_shop_only_holds_jobs_back(monkeypatch):
    monkeypatch.setattr(optimal_timing, "MOST_OPERATIONS", 2)
    assert quickly(FlexibleShop([[{0: 2}]] * 3, due=[10, 10, 10]), objective=OBJECTIVE).value == (4 + 2 + 0) / 3


def test_the_plan_that_holding_back_misses(shared):
    shop = read(shared / "data/sheets/et-miss.json")
    assert solve(shop, objective=OBJECTIVE, iterations=2, backend="cpu").value == 2 / 3
