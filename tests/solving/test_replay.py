"""A run that the clock stopped gives the same schedule again, from its parameters and iterations."""

import json
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from flow_shops import FREE, constrained_shop, on_kernels
from helpers import flexible_shop, hard_shop, on_flexible_kernels, on_plain_kernels, on_plant_kernels, planned, plant

from sched_gpu import FlexibleShop, InputError, Result, replay, reschedule, solve
from sched_gpu.cpu.device import CpuBackend
from sched_gpu.instances.catalogue.generators import random_flexible_shop
from sched_gpu.search.run import Run
from sched_gpu.search.tape import TOLERANCE, Tape

FLOW, FLEXIBLE = hard_shop(60, "plain"), flexible_shop(20, 6, 8)
CASES = [
    pytest.param(FLOW, "makespan", "auto", marks=on_plain_kernels, id="beam"),
    pytest.param(hard_shop(24, "plain"), "makespan", "auto", marks=on_plain_kernels, id="proof"),
    pytest.param(FLOW, "makespan", "mig", marks=on_plain_kernels, id="mig"),
    pytest.param(FLOW.replace(factories=3), "makespan", "auto", marks=on_plain_kernels, id="factories"),
    pytest.param(constrained_shop(40, FREE), "tardiness", "auto", marks=on_kernels("all-costs"), id="annealing"),
    pytest.param(FLEXIBLE, "makespan", "auto", marks=on_flexible_kernels, id="tabu"),
    pytest.param(random_flexible_shop(20, 15, 15, 1, 1), "makespan", "auto", marks=pytest.mark.slow, id="sweeps"),
    pytest.param(plant(15, 4), "tardiness", "auto", marks=on_plant_kernels, id="plant"),
]


@pytest.fixture
def jerky_clock(monkeypatch):
    """Each look at the clock takes a random time, so a limit of one second falls anywhere, on any machine."""

    def install(looks, seed=0):
        random, now = np.random.default_rng(seed), [0.0]

        def seconds(run):
            now[0] += random.exponential(1 / looks)
            return now[0]

        monkeypatch.setattr(Run, "seconds", property(seconds))

    return install


@pytest.mark.parametrize(("shop", "objective", "algorithm"), CASES)
def test_wherever_the_time_ends_the_file_repeats_the_run(jerky_clock, shop, objective, algorithm):
    for seed, looks in enumerate((3, 15, 40, 120, 400)):
        jerky_clock(looks, seed)
        result = solve(shop, objective=objective, algorithm=algorithm, time_limit=1, seed=seed, backend="cpu")
        result.save("plan.json")
        jerky_clock(7 * looks, seed + 1)
        again = replay("plan.json")
        assert (again.iterations, again.parameters, again.stop_reason) == (
            result.iterations,
            result.parameters,
            result.stop_reason,
        )


@on_flexible_kernels
def test_a_gpu_is_stopped_in_the_same_time_slice(gpu, jerky_clock, monkeypatch):
    monkeypatch.setattr("sched_gpu.gpu.device.GpuBackend.slice_instructions", 30_000)
    options = {"population": 2, "parameters": {"passes": 0, "proof": 0, "steps": 10**6}, "backend": gpu}
    jerky_clock(60)
    result = solve(flexible_shop(12, 4, 6), time_limit=1, **options)
    assert (result.iterations, result.history[-1][1]) == (1, 1)  # The gain is from the launch that was cut short.
    assert replay(result).value == result.value


@on_plain_kernels
def test_the_command_line_takes_the_parameters_back(cli):
    assert cli("solve ta051 --time-limit 0.2 --seed 4 --output plan.json").status == 0
    stored = json.loads(Path("plan.json").read_text())
    given = " ".join(f"--param {name}={value}" for name, value in stored["parameters"].items())
    again = json.loads(cli(f"solve ta051 --seed 4 --iterations {stored['iterations']} {given} --json").out)
    assert again["permutation"] == stored["permutation"]
    assert "plan.json: the same schedule" in cli("replay plan.json").out
    Path("plan.json").write_text(json.dumps(stored | {"seed": 5, "iterations": 0, "parameters": {"width": 0}}))
    done = cli("replay plan.json")
    assert done.status == 1 and "the replay gave another schedule" in done.err


@on_plain_kernels
def test_under_another_budget_the_record_is_ignored_and_a_broken_one_is_refused(jerky_clock):
    jerky_clock(50)
    result = solve(FLOW, algorithm="ig", time_limit=1, backend="cpu")
    longer = solve(FLOW, algorithm="ig", iterations=result.iterations + 5, parameters=result.parameters, backend="cpu")
    assert (longer.iterations, list(longer.parameters)) == (result.iterations + 5, ["population", "d", "temperature"])
    with pytest.raises(InputError, match="replay1, replay2 and so on are not whole"):
        solve(FLOW, algorithm="ig", iterations=1, parameters={"replay1": result.parameters["replay1"]})


@on_plain_kernels
def test_a_clusters_only_worker_is_one_island():
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with pytest.importorskip("distributed").LocalCluster(n_workers=1, processes=False, **local) as cluster:
        result = solve(FLOW, time_limit=1, scheduler=cluster.scheduler_address, backend="cpu")
    assert replay(result).operations == result.operations


@on_plain_kernels
def test_a_warm_start_is_stored(jerky_clock):
    jerky_clock(50)
    solve(FLOW, algorithm="ig", time_limit=1, start=[range(60), range(59, -1, -1)], population=2, backend="cpu").save(
        "a.json"
    )
    assert replay("a.json").value == Result.load("a.json").value


@on_kernels("ties")
def test_the_search_that_breaks_a_proved_makespans_ties_is_replayed_too():
    shop = FlexibleShop([[{0: 1 + job % 7}] for job in range(30)], due=range(30, 0, -1))
    result = solve(shop, time_limit=1, backend="cpu")
    assert result.optimal and result.values["tardiness"] < solve(shop, iterations=0, backend="cpu").values["tardiness"]
    assert replay(result).values == result.values


@on_flexible_kernels
def test_a_reschedule_is_repeated_by_the_same_call(jerky_clock):
    plan, event = planned(FLEXIBLE), {"at": 30, "cancel": [3], "backend": "cpu"}
    for looks in (40, 200):
        jerky_clock(looks)
        result = reschedule(plan, time_limit=1, **event)
        again = reschedule(plan, parameters=result.parameters, iterations=result.iterations, **event)
        assert again.operations == result.operations


@on_flexible_kernels
def test_a_result_says_so_if_its_best_comes_from_a_launch_that_was_halted(monkeypatch):
    monkeypatch.setattr("sched_gpu.flexible.search.tabu.host.WORK_BUDGET", 2**60)
    monkeypatch.setattr(CpuBackend, "slice_instructions", 10**6)
    looks = count()
    monkeypatch.setattr(Run, "seconds", property(lambda run: next(looks) / 20 * run.iterations))
    parameters = {"steps": 10**9, "proof": 0, "passes": 0}
    solve(FLEXIBLE, time_limit=9, parameters=parameters, backend="cpu").save("plan.json")
    with pytest.raises(InputError, match="cannot be replayed: the search was halted in the middle of a launch"):
        replay("plan.json")


def test_the_progress_on_a_tape_stays_near_the_clocks_and_needs_few_numbers():
    shares, tape = np.random.default_rng(1).exponential(size=5000).cumsum(), Tape()
    shares = (shares / shares[-1]) ** 1.5
    seen = [tape.progress(iteration, share) for iteration, share in enumerate(shares)]
    assert np.abs(seen - shares).max() <= TOLERANCE and sum(map(len, tape.tracks)) < 60
    again = Tape(tape.tracks)
    assert [again.progress(iteration, 0) for iteration in range(5000)] == seen
