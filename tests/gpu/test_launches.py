"""How searches are cut into launches, and how they fill a device. The checks are counts, never times."""

import numpy as np
import pytest
from helpers import (
    dispatch,
    each_flow_problem,
    encodings,
    flexible_shop,
    flow_shop,
    hard_shop,
    on_flexible_kernels,
    on_plain_kernels,
    on_plant_kernels,
    over_softdriver,
    plant,
)

from sched_gpu import FlexibleShop, evaluate, solve
from sched_gpu.flexible.search.local_search import local_search
from sched_gpu.model.shop import core
from sched_gpu.search.run import Stop
from sched_gpu.solving.backends import open_backend


@pytest.fixture
def pauses(gpu, monkeypatch):
    """Makes time slices short, and lists the kernels of the launches that go on from a pause."""
    from sched_gpu.gpu.device import GpuBackend

    resumed, start_slice = [], GpuBackend._start_slice

    def noting(backend, launch, items, again, *rest):
        resumed.extend([launch.kernel.__name__] * (again > 0))
        return start_slice(backend, launch, items, again, *rest)

    monkeypatch.setattr(GpuBackend, "slice_instructions", 3000)
    monkeypatch.setattr(GpuBackend, "_start_slice", noting)
    return resumed


@each_flow_problem
@pytest.mark.parametrize(("algorithm", "kernel"), [("auto", "iterate"), ("mig", "make_best_move")])
def test_pauses_change_no_flow_schedule(pauses, variant, objective, algorithm, kernel):
    shop, options = hard_shop(34, variant), {"objective": objective, "algorithm": algorithm, "population": 3}
    cpu, gpu = (solve(shop, iterations=2, backend=backend, **options) for backend in ("cpu", "gpu"))
    assert cpu.operations == gpu.operations and kernel in pauses


LOCAL_SEARCHES = [
    ("makespan", "search"),
    ("max-workload", "anneal_workload"),
    ("earliness-tardiness", "anneal_earliness_tardiness"),
]


@on_flexible_kernels
@pytest.mark.parametrize(("objective", "kernel"), LOCAL_SEARCHES)
def test_pauses_change_no_flexible_schedule(pauses, objective, kernel):
    shop, options = flexible_shop(12, 4, 6), {"objective": objective, "population": 3, "parameters": {"steps": 20}}
    cpu, gpu = (solve(shop, iterations=2, backend=backend, **options) for backend in ("cpu", "gpu"))
    assert cpu.operations == gpu.operations and {"construct", kernel} <= set(pauses)
    assert ("evaluate_large" in pauses) == (objective != "earliness-tardiness")


@on_flexible_kernels
def test_pauses_change_no_passes_and_no_windows(pauses):
    options = {"iterations": 2, "population": 5, "parameters": {"window": 25, "passes": 2, "steps": 10}}
    cpu, gpu = (solve(flexible_shop(12, 4, 6), backend=backend, **options) for backend in ("cpu", "gpu"))
    assert cpu.operations == gpu.operations and {"dispatch", "find_heads_and_tails", "search", "merge_windows"} <= set(
        pauses
    )


@on_plain_kernels
def test_pauses_change_no_first_order(pauses, monkeypatch):
    monkeypatch.setattr("sched_gpu.flow.search.auto.SLOW_NEH", 0)
    options = {"iterations": 0, "population": 2, "parameters": {"width": 1, "rounds": 0}}
    cpu, gpu = (solve(hard_shop(70, "plain"), backend=backend, **options) for backend in ("cpu", "gpu"))
    assert cpu.operations == gpu.operations and "arrange" in pauses


@on_flexible_kernels
@pytest.mark.parametrize("time_slice", [1, 500, 10_000])
@pytest.mark.parametrize("size", [(1, 1, 1), (2, 2, 1), (8, 3, 4), (11, 3, 3)])
def test_gaps_are_filled_alike_wherever_the_pauses_fall(gpu, monkeypatch, time_slice, size):
    monkeypatch.setattr("sched_gpu.gpu.device.GpuBackend.slice_instructions", time_slice)
    shop = flexible_shop(*size)
    rows = encodings(shop, 5)
    expected = [dispatch(shop, *row, fill_gaps=True)[0] for row in zip(*rows)]
    assert evaluate(shop, rows, gpu, fill_gaps=True).tolist() == expected
    options = {"objective": "max-workload", "population": 3, "iterations": 2, "parameters": {"steps": 1}}
    assert solve(shop, backend=gpu, **options).operations == solve(shop, backend="cpu", **options).operations


@on_flexible_kernels
@pytest.mark.parametrize(("objective", "kernel"), LOCAL_SEARCHES)
def test_a_search_that_ends_in_a_pause_has_true_values(pauses, monkeypatch, objective, kernel):
    def checkpoint(run):
        assert len(pauses) < 10_000, f"{kernel} does not pause, and nothing else would end the search"
        if pauses.count(kernel) >= 7:
            raise Stop("time limit")

    monkeypatch.setattr("sched_gpu.search.run.Run.checkpoint", checkpoint)
    result = solve(flexible_shop(12, 4, 6), objective=objective, population=3, backend="gpu", cross_check=True)
    assert (result.stop_reason, pauses.count(kernel)) == ("time limit", 7)


@on_plant_kernels
def test_a_long_order_is_appended_in_time_slices(pauses, monkeypatch):
    monkeypatch.setattr("sched_gpu.flexible.operators.population.LONG_ORDER", 10)
    shop = plant(12, 4, ("due", "setups", "breaks"))
    cpu, gpu = (evaluate(shop, encodings(shop, 3), on, objective="tardiness").tolist() for on in ("cpu", "gpu"))
    assert cpu == gpu and "evaluate_large" in pauses


@on_plant_kernels
def test_the_annealer_pauses_before_its_first_move(pauses, monkeypatch):
    """The plant has more operations than are built or surveyed in one piece."""
    monkeypatch.setattr("sched_gpu.gpu.device.GpuBackend.slice_instructions", 600_000)
    monkeypatch.setattr("sched_gpu.flexible.search.annealing.algorithm.BATCH", 1)
    options = {"objective": "tardiness", "population": 1, "iterations": 1, "parameters": {"steps": 1, "window": 0}}
    cpu, gpu = (
        solve(plant(210, 20, ("due", "setups", "after")), backend=backend, **options) for backend in ("cpu", "gpu")
    )
    assert cpu.operations == gpu.operations and pauses.count("anneal") >= 4


@pytest.mark.xdist_group("resources")
@pytest.mark.parametrize(
    ("objective", "kernels"),
    [("makespan", {"anneal"}), ("tardiness+0.5*setup-time", {"anneal_window", "survey_windows", "dispatch"})],
)
def test_stretches_and_windows_pause(pauses, objective, kernels):
    options = {"objective": objective, "population": 1, "iterations": 2}
    options["parameters"] = {"steps": 1, "window": 16, "sweeps": 1}
    cpu, gpu = (solve(plant(10, 4, ["all"]), backend=backend, **options) for backend in ("cpu", "gpu"))
    assert cpu.operations == gpu.operations and kernels <= set(pauses)


def long_blocks(scale):
    """Seventy jobs on three machines, so that a critical path's blocks are longer than a warp."""
    times = hard_shop(70, "plain").times[:, :3] * scale
    routes = [[{(k + job) % 3: time} for k, time in enumerate(own)] for job, own in enumerate(times.tolist())]
    return FlexibleShop(routes, release=[scale * 300 * (job % 2) + 50 * scale for job in range(70)])


@on_flexible_kernels
@pytest.mark.parametrize(
    ("scale", "on_chip", "bits"), [(1, True, 16), (1, False, 16), (100, True, 32), (10**7, True, 64)], ids=str
)
def test_tabu_search_in_each_kind_of_memory(pauses, monkeypatch, scale, on_chip, bits):
    """It makes more steps than a tabu list's byte counts."""
    from sched_gpu.flexible.operators.population import FlexibleOperators

    monkeypatch.setattr("sched_gpu.gpu.device.GpuBackend.slice_instructions", 1_000_000)
    monkeypatch.setattr("sched_gpu.gpu.device.FULL_SPEED_WARPS", 4 if on_chip else 32)
    shop, found = long_blocks(scale), []
    for backend in map(open_backend, ("cpu", "gpu")):
        with backend.active():
            ops = FlexibleOperators(backend, core(shop).problem_for("makespan").residual, "makespan")
            genes, values = ops.construct([(0, 0)], 2)
            before = values.tolist()
            local_search(ops).improve(genes, values, 140)
            found.append((genes.tolist(), values.tolist()))
    end = local_search(ops).kernel.spaces.end
    assert found[0] == found[1] and found[0][1] < before and "search" in pauses
    assert (end.on_chip, 8 * np.dtype(end.dtype).itemsize) == (on_chip, bits)


@on_flexible_kernels
@over_softdriver()
def test_scratch_memory_is_interleaved_over_the_lanes_in_use():
    from sched_gpu.gpu.loading import _loaded

    shop, seen = flexible_shop(), []
    for count in (16, 17, 64, 65, 3):
        rows = encodings(shop, count)
        assert evaluate(shop, rows, "gpu").tolist() == evaluate(shop, rows, "cpu").tolist()
        builds = (build for _, build in _loaded if build.title == "flexible.decoder.decode.evaluate")
        seen.append([dict(build.constants).get("SHARING", 1) for build in builds])
    assert seen == [[1], [1, 4], [1, 4], [1, 4, 32], [1, 4, 32]]


def test_time_slices_follow_the_times_that_the_device_reports(gpu):
    from sched_gpu.gpu.time_slices import SLICE_SECONDS, SliceLengths

    for seconds_each in (1e-9, 2e-8, 2e-7):
        slices = SliceLengths()
        for _ in range(4):
            instructions = slices.instructions(4_000_000)
            slices.learn(instructions, instructions * seconds_each)
            slices.note_pause()
        assert instructions == pytest.approx(min(4_000_000, SLICE_SECONDS / seconds_each), rel=0.3)


@on_plain_kernels
def test_the_first_sort_is_made_while_the_clock_stands(gpu, monkeypatch):
    import cupy

    now, sort, delays = [0.0], cupy.cuda.thrust.sort, [60]

    def slow_at_first(*arguments):
        now[0] += delays.pop() if delays else 0
        sort(*arguments)

    monkeypatch.setattr(cupy.cuda.thrust, "sort", slow_at_first)
    monkeypatch.setattr("sched_gpu.gpu.device._sorted_on", set())
    monkeypatch.setattr("time.perf_counter", lambda: now[0])
    result = solve(hard_shop(12, "plain"), algorithm="beam", population=4, iterations=1, backend=gpu)
    assert (now[0], result.seconds) == (60, 0)


@on_plain_kernels
def test_a_beam_does_not_wait_at_each_level(gpu, monkeypatch):
    from sched_gpu.gpu.device import GpuBackend

    copies, to_host = [], GpuBackend.to_host
    monkeypatch.setattr(GpuBackend, "to_host", lambda *arguments: copies.append(1) or to_host(*arguments))
    counts = []
    for jobs in (40, 120):
        copies.clear()
        solve(hard_shop(jobs, "plain"), algorithm="beam", population=4, iterations=1, backend=gpu)
        counts.append(len(copies))
    assert 0 < counts[0] and counts[1] <= counts[0] + 2


@on_plain_kernels
@over_softdriver(MULTIPROCESSORS=3)
def test_defaults_and_grids_fill_the_device():
    import cupy  # noqa: F401
    from softdriver import driver, occupancy

    from sched_gpu.gpu.driver import Launcher
    from sched_gpu.gpu.loading import _loaded

    population = solve(flow_shop(9), iterations=0, backend="gpu").parameters["population"]
    (function,) = (
        function
        for (_, build), function in _loaded.items()
        if build.title == "flow.search.iterated_greedy.kernel.iterate"
    )
    warps = occupancy.blocks_per_multiprocessor(driver.kernels[int(function.handle)].needs, 32, 0)
    assert population == 3 * warps >= 3 * 16

    from sched_gpu.engine.operators import Operators

    backend, grids, launch = open_backend("gpu"), [], Launcher.launch
    Launcher.launch = lambda *arguments: grids.append(arguments[2]) or launch(*arguments)
    with backend.active():
        Operators(backend, "", frozenset(), 0).draw(24, 1, 10)
    assert grids[-1] == 24  # one thread to an item, and yet a warp for each
