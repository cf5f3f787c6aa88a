"""Annealing by sweeps, in whole schedules and in time windows."""

import numpy as np
import pytest
from helpers import flexible_shop, on_flexible_kernels, planned, quickly

from sched_gpu import FlexibleShop, solve
from sched_gpu.cpu.device import CpuBackend
from sched_gpu.engine.language.team import NEVER
from sched_gpu.flexible.search.sweeps import algorithm, slack_jobs
from sched_gpu.flexible.search.sweeps.host import Sweeps, SweptWindows
from sched_gpu.model.shop import core
from sched_gpu.results.solution import schedule_of
from sched_gpu.search.run import Budget, Run

pytestmark = on_flexible_kernels


def job_shop(jobs, machines, stages=1):
    """Each job visits the machines of one stage after another, in a random order within each."""
    random, each = np.random.default_rng(1), machines // stages
    routes = [np.concatenate([at * each + random.permutation(each) for at in range(stages)]) for _ in range(jobs)]
    return FlexibleShop([[{k: int(random.integers(1, 100))} for k in route.tolist()] for route in routes])


def any_problem(seed):
    """A small shop with zero times, recirculation and mostly delays. Every other one is a reschedule."""
    shop = flexible_shop(2 + seed % 9, 1 + seed % 6, 1 + seed % 7, seed, delays=seed % 3 > 0)
    plan = schedule_of(planned(shop))
    return core(shop).problem_after("makespan", plan, int(plan.start.mean()) * (seed % 2) // 2)[0]


def chains_of(problem, ops, count):
    genes = np.tile(problem.plain_individual(), (count, 1)).astype(np.int32)
    return ops.chains(genes, np.full(count, NEVER))


def test_sweeps_keep_any_schedule_feasible_and_know_its_makespan():
    changed = 0
    for seed in range(1, 120):
        problem = any_problem(seed)
        ops = problem.operators(CpuBackend(2), seed)
        chains = chains_of(problem, ops, 3)
        ops.shared(Sweeps).advance(chains, 1 + seed % 6, 2, 0.1)
        for genes, values in ((chains.current, chains.values), (chains.best, chains.best_values)):
            assert list(map(problem.reference_value, genes)) == values.tolist()
        changed += chains.values[0] != problem.reference_value(problem.plain_individual())
    assert changed > 50


def test_a_pause_does_not_change_the_result():
    problem, found = any_problem(26), []
    for instructions in (1, 10**8):
        backend = CpuBackend(1)
        backend.slice_instructions = instructions
        ops = problem.operators(backend, 1)
        ops.shared(Sweeps).advance(chains := chains_of(problem, ops, 2), 9, 1, 0.1)
        found.append([each.tolist() for each in chains])
    assert found[0] == found[1]


def test_sweeping_windows_keeps_any_schedule_feasible():
    gained = 0
    for seed in range(1, 60):
        problem = any_problem(seed)
        ops = problem.operators(CpuBackend(2), seed)
        swept = SweptWindows(ops, 1 + seed * 7 % 25)
        swept.windows.genes[0] = problem.plain_individual()
        for _ in range(4):
            swept.advance(1 + seed % 5, 3, 0.05, 0.01)
        gained += problem.reference_value(swept.windows.genes[0]) < problem.reference_value(problem.plain_individual())
    assert gained > 20


@pytest.mark.parametrize("window", [0, 40])
def test_same_schedule_on_both_back_ends_and_any_threads(gpu, window, monkeypatch):
    """There are more machines than a warp has lanes."""
    monkeypatch.setattr(algorithm, "SMALLEST_WINDOW", 2)
    shop, parameters = flexible_shop(36, 34, 6), {"window": window, "passes": 0, "steps": 1, "sweeps": 4}
    one, three, other = (
        quickly(shop, backend=b, threads=t, parameters=parameters, population=3)
        for b, t in (("cpu", 1), ("cpu", 3), (gpu, 1))
    )
    assert one.operations == three.operations == other.operations
    assert one.value < quickly(shop, parameters=parameters | {"sweeps": 0}, population=3).value


def test_a_job_shop_gets_sweeps_and_ends_far_nearer_its_bound_for_them():
    shop, options = job_shop(60, 10, stages=2), {"iterations": 10, "population": 2, "backend": "cpu"}
    swept = solve(shop, parameters={"passes": 0, "steps": 2000}, **options)
    assert swept.parameters["sweeps"] == 125
    alone = solve(shop, parameters={"passes": 0, "steps": 4000, "sweeps": 0}, **options)
    assert 2 * (swept.value - swept.lower_bound) < alone.value - alone.lower_bound


def test_a_shop_with_many_choices_gets_none():
    assert quickly(flexible_shop(30, 6, 8)).parameters["sweeps"] == 0


def test_a_longer_limit_brings_a_larger_population_and_deeper_searches():
    shop, names = job_shop(30, 20), ("population", "steps", "sweeps")
    runs = (solve(shop, time_limit=seconds, target=10**6, threads=2, backend="cpu") for seconds in (1, 100, 10_000))
    short, long, night = np.array([[run.parameters[name] for name in names] for run in runs])
    assert short.tolist() == [8, 5000, 312] and (long > 2 * short).all() and (night > 2 * long).all()


def test_a_long_cooling_comes_after_ever_longer_trials():
    backend = CpuBackend(2)
    ops = core(job_shop(30, 20)).problem_for("makespan").operators(backend, 1)
    budgets = Budget(seconds=1), Budget(seconds=1000), Budget(seconds=1000, iterations=10**6)
    short, long, counted = (algorithm._ends_of_coolings(ops, Run(backend, each), 0.32, 8) for each in budgets)
    assert short == counted == [0.32] and long == pytest.approx([0.00125, 0.02, 0.32], abs=0.001)


def packed_shop():
    """Three long jobs leave holes in four machines, which a short job fills exactly. So the optimum is 100."""
    long = [[(0, 40), (1, 30), (2, 30)], [(1, 40), (2, 30), (0, 30)], [(2, 30), (3, 70)]]
    short = [(3, 30), (2, 10), (0, 30), (1, 30)]
    return FlexibleShop([[dict([step]) for step in route] for route in [*long, short[:2], short[2:]]])


def test_short_jobs_are_set_aside_only_beside_long_jobs_on_busy_machines():
    for shop, expected in ((packed_shop(), [3, 4]), (job_shop(10, 10), None), (job_shop(3, 30), None)):
        problem = core(shop).problem_for("makespan")
        found = slack_jobs.short_jobs(problem.residual, problem.plain_individual(), problem.lower_bound())
        assert (found if found is None else found.tolist()) == expected


def test_short_jobs_are_fitted_into_the_gaps_that_the_long_ones_leave():
    problem, short = core(packed_shop()).problem_for("makespan"), np.array([3, 4])
    genes = slack_jobs.without(problem.residual, short).by_middles(problem.plain_individual())
    fitted = slack_jobs.fitted_in(problem.residual, genes, short, lambda: None)
    assert problem.reference_value(fitted) == 100 < problem.reference_value(genes)


def cut_from_a_full_schedule(machines, each, length=60_000):
    """As in Da Col and Teppan's shops of long jobs, each operation is followed by the soonest one that is free."""
    random = np.random.default_rng(1)
    cuts = [np.r_[0, np.sort(random.choice(length - 1, each - 1, replace=False)) + 1, length] for _ in range(machines)]
    start, end, machine = np.array(sorted((a, b, k) for k, own in enumerate(cuts) for a, b in zip(own, own[1:]))).T
    free, following = np.ones(start.size, bool), {}
    for i in random.permutation(start.size):
        for later in np.flatnonzero(free & (start >= end[i]) & (machine != machine[i]))[:1]:
            following[i], free[later] = later, False

    def route(i):
        return [{int(machine[i]): int(end[i] - start[i])}, *(route(following[i]) if i in following else ())]

    return FlexibleShop([route(i) for i in np.flatnonzero(free)])


@pytest.mark.slow
def test_a_large_shop_of_long_jobs_ends_near_its_optimum_only_if_the_short_ones_are_set_aside(monkeypatch):
    shop, parameters = cut_from_a_full_schedule(80, 60), {"sweeps": 200, "steps": 1, "passes": 0}
    options = {"iterations": 100, "population": 2, "parameters": parameters, "backend": "cpu"}
    assert solve(shop, **options).value < 1.02 * 60_000
    monkeypatch.setattr(slack_jobs, "MOST_SHARE", -1)
    assert solve(shop, **options).value > 1.05 * 60_000
