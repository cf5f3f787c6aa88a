"""The flow shop's algorithms."""

from itertools import permutations

import numpy as np
import pytest
from helpers import FLOW, by_enumeration, each_flow_problem, flow_shop, hard_shop, on_plain_kernels, reference

from sched_gpu import FlowShop, read, solve

no_wait_kernels = pytest.mark.xdist_group("no-wait-makespan")


@each_flow_problem
@pytest.mark.parametrize("algorithm", FLOW)
def test_same_schedule_on_both_back_ends_and_any_threads(gpu, variant, objective, algorithm):
    options = {"objective": objective, "algorithm": algorithm, "iterations": 2, "population": 4, "seed": 5}
    shop = hard_shop(33, variant)
    results = [
        solve(shop, backend=b, threads=t, cross_check=True, **options) for b, t in (("cpu", 1), ("cpu", 3), (gpu, 1))
    ]
    assert results[0].operations == results[1].operations == results[2].operations
    assert results[0].value == reference(shop, [results[0].permutation], objective)[0]


@each_flow_problem
@pytest.mark.parametrize("algorithm", FLOW)
def test_tiny_shops(variant, objective, algorithm):
    for jobs in (1, 2, 3):
        shop = flow_shop(jobs, variant, seed=jobs)
        result = solve(shop, objective=objective, algorithm=algorithm, iterations=30, backend="cpu", cross_check=True)
        assert result.value == reference(shop, list(permutations(range(jobs))), objective).min()


@each_flow_problem
def test_auto_finds_and_beam_proves_the_optimum(variant, objective):
    for seed in range(6):
        shop = flow_shop(7, variant, seed=seed)
        best = reference(shop, list(permutations(range(7))), objective).min()
        assert solve(shop, objective=objective, iterations=100, backend="cpu").value == best
        proved = solve(shop, objective=objective, algorithm="beam", iterations=15, backend="cpu")
        assert (proved.value, proved.optimal, proved.stop_reason) == (best, True, "lower bound")


@no_wait_kernels
def test_pure_no_wait_is_solved_as_a_tour(gpu):
    shop = flow_shop(45).replace(no_wait=True)
    cpu, other = (solve(shop, iterations=40, population=3, backend=b, cross_check=True) for b in ("cpu", gpu))
    assert cpu.operations == other.operations
    for seed in range(8):
        shop = flow_shop(7, seed=seed).replace(no_wait=True)
        result = solve(shop, iterations=300, backend="cpu")
        assert result.lower_bound <= result.value == reference(shop, list(permutations(range(7)))).min()


@no_wait_kernels
def test_wang_three_jobs():
    shop = FlowShop(np.array([[3, 5, 6], [6, 3, 2], [1, 3, 3], [4, 2, 4]]).T, no_wait="2-4")
    assert solve(shop, algorithm="neh", start=[0, 1, 2], time_limit=0, backend="cpu").value == 23


@no_wait_kernels
@pytest.mark.parametrize("algorithm", ["auto", "mig"])
def test_wang_canned_fruit(shared, algorithm):
    lines = (shared / "papers/wang-2018-mig-mixed-no-wait.txt").read_text().splitlines()[358:373]
    shop = FlowShop([list(map(int, line.split()[1:])) for line in lines], no_wait="4-8")
    assert solve(shop, algorithm=algorithm, iterations=300, backend="cpu").value == 6034


@no_wait_kernels
@pytest.mark.parametrize("vnd", range(7))
def test_each_descent_of_mig_improves_on_its_start(vnd):
    shop = hard_shop(30, "no-wait")
    result = solve(shop, algorithm="mig", parameters={"vnd": vnd}, iterations=20, backend="cpu", cross_check=True)
    assert result.value < solve(shop, algorithm="mneh", backend="cpu").value


@on_plain_kernels
def test_ig_descends_from_neh_to_a_local_optimum_and_leaves_it():
    shop = read("ta021")
    first, later = (solve(shop, algorithm="ig", iterations=count, backend="cpu") for count in (0, 200))
    assert first.history[0][2] == 2410 > first.value > later.value
    for result in (first, later):
        moves = [by_enumeration(shop, result.permutation.tolist(), origin, "makespan")[0] for origin in range(20)]
        assert min(moves) >= result.value


@no_wait_kernels
@pytest.mark.parametrize("algorithm", ["tmiig", "iiga", "dpso-vnd", "hdpso"])
def test_each_rival_of_mig_goes_on_gaining_and_ends_near_it(algorithm):
    shop = hard_shop(30, "no-wait")
    first, later = (solve(shop, algorithm=algorithm, iterations=count, backend="cpu").value for count in (1, 500))
    assert later < first and later < 1.02 * solve(shop, algorithm="mig", iterations=200, backend="cpu").value


@on_plain_kernels
def test_tmiig_puts_no_job_back_behind_the_one_that_it_followed(monkeypatch):
    """Without its descents, an iteration shows the reconstruction itself. A job would like to return."""
    seen, shop = [], flow_shop(7)
    monkeypatch.setattr("sched_gpu.flow.search.papers.tmiig.descend", lambda *given: seen.append(given[2].tolist()))
    monkeypatch.setattr("sched_gpu.search.run.Run.prove", lambda *_: None)
    best = min(permutations(range(7)), key=lambda order: reference(shop, [order])[0])
    for seed in range(20):
        solve(shop, algorithm="tmiig", parameters={"d": 1}, start=best, iterations=1, seed=seed, backend="cpu")
        assert seen[-2] == [list(best)] != seen[-1]


@on_plain_kernels
def test_neh_is_neh():
    shop, order = flow_shop(25), []
    for job in np.argsort(-shop.times.sum(axis=1), kind="stable"):
        trials = [[*order[:place], job, *order[place:]] for place in range(len(order) + 1)]
        order = min(trials, key=lambda trial: reference(FlowShop(shop.times[trial]), [range(len(trial))])[0])
    assert solve(shop, algorithm="neh", backend="cpu").permutation.tolist() == order


@on_plain_kernels
@pytest.mark.parametrize("algorithm", FLOW)
def test_parameters_in_force_repeat_the_run(algorithm):
    first = solve(read("ta051"), algorithm=algorithm, iterations=3, backend="cpu")
    again = solve(read("ta051"), algorithm=algorithm, iterations=3, backend="cpu", parameters=first.parameters)
    assert "population" in first.parameters and first.operations == again.operations
