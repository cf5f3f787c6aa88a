"""How searches are cut into launches, and how they fill a device. The checks are counts, never times."""

from types import SimpleNamespace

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
    over_softdriver,
)

from sched_gpu import evaluate, read, solve
from sched_gpu.search.flow.beam_start import Timing, affordable_width
from sched_gpu.search.run import Stop
from sched_gpu.search.selection import CROWD, cull


@pytest.fixture
def pauses(gpu, monkeypatch):
    """Makes stints short, and lists the kernels of the launches that go on from a pause."""
    from sched_gpu.gpu.device import GpuBackend

    resumed, pausing = [], GpuBackend._pausing

    def noting(backend, launch, again=0, effort=0):
        resumed.extend([launch.kernel.__name__] * (again > 0))
        return pausing(backend, launch, again, effort)

    monkeypatch.setattr(GpuBackend, "stint", 3000)
    monkeypatch.setattr(GpuBackend, "_pausing", noting)
    return resumed


@each_flow_problem
@pytest.mark.parametrize(("algorithm", "kernel"), [("auto", "iterate"), ("mig", "make_best_move")])
def test_pauses_change_no_flow_schedule(pauses, variant, objective, algorithm, kernel):
    shop, options = hard_shop(34, variant), {"objective": objective, "algorithm": algorithm, "population": 3}
    cpu, gpu = (solve(shop, iterations=2, backend=backend, **options) for backend in ("cpu", "gpu"))
    assert cpu.operations == gpu.operations and kernel in pauses


LOCAL_SEARCHES = [("makespan", "search"), ("max-workload", "balance"), ("earliness-tardiness", "punctuate")]


@on_flexible_kernels
@pytest.mark.parametrize(("objective", "kernel"), LOCAL_SEARCHES)
def test_pauses_change_no_flexible_schedule(pauses, objective, kernel):
    shop, options = flexible_shop(12, 4, 6), {"objective": objective, "population": 3, "parameters": {"steps": 20}}
    cpu, gpu = (solve(shop, iterations=2, backend=backend, **options) for backend in ("cpu", "gpu"))
    assert cpu.operations == gpu.operations and {"construct", kernel} <= set(pauses)
    assert ("evaluate_large" in pauses) == (objective != "earliness-tardiness")


@on_flexible_kernels
@pytest.mark.parametrize("stint", [1, 500, 10_000])
@pytest.mark.parametrize("size", [(1, 1, 1), (2, 2, 1), (8, 3, 4), (11, 3, 3)])
def test_gaps_are_filled_alike_wherever_the_pauses_fall(gpu, monkeypatch, stint, size):
    monkeypatch.setattr("sched_gpu.gpu.device.GpuBackend.stint", stint)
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
        if pauses.count(kernel) >= 7:
            raise Stop("time limit")

    monkeypatch.setattr("sched_gpu.search.run.Run.checkpoint", checkpoint)
    result = solve(flexible_shop(12, 4, 6), objective=objective, population=3, backend="gpu", cross_check=True)
    assert (result.stop_reason, pauses.count(kernel)) == ("time limit", 7)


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
    (function,) = (function for (_, step, *_), function in _loaded.items() if step.__name__ == "iterate")
    warps = occupancy.blocks_per_multiprocessor(driver.kernels[int(function.handle)].needs, 32, 0)
    assert population == 3 * warps >= 3 * 16

    from sched_gpu.backend.operations import Operations
    from sched_gpu.backend.select import open_backend

    backend, grids, launch = open_backend("gpu"), [], Launcher.launch
    Launcher.launch = lambda *arguments: grids.append(arguments[2]) or launch(*arguments)
    with backend.active():
        Operations(backend, "", 0).draw(24, 1, 10)
    assert grids[-1] == 24  # one thread to an item, and yet a warp for each


def no_polish(width):
    return 0


def test_the_pilot_tells_fixed_cost_from_cost_per_node():
    def pilots(fixed, node, widths):
        return [Timing(width, max(fixed, node * width), node * width, 0) for width in widths]

    # Launches cost the host 50 ms a round. Taken for a cost of each node, that would allow a width of 2,560.
    assert affordable_width(pilots(0.05, 1e-5, [16, 128]), no_polish, 1, 10**6) == pytest.approx(100_000, rel=0.2)
    assert affordable_width(pilots(0.05, 0, [16, 128]), no_polish, 1, 10**6) == 10**6
    assert affordable_width(pilots(0, 1e-3, [1, 8, 64]), no_polish, 1, 10**6) == pytest.approx(1000, rel=0.05)


@on_plain_kernels
@pytest.mark.parametrize(("population", "width"), [(2, 50), (20, 640)])
def test_a_width_chosen_by_time_repeats_the_beam(population, width, monkeypatch):
    """The first pilot promises too much. The second takes that back, down to four times its own width."""
    promises = iter([1000, 50])
    monkeypatch.setattr("sched_gpu.search.flow.beam_start.affordable_width", lambda *_: next(promises))
    shop, options = read("ta051"), {"backend": "cpu", "iterations": 1}
    first = solve(shop, parameters={"width": -1, "population": population}, **options)
    again = solve(shop, parameters=first.parameters, **options)
    assert (first.parameters["width"], first.operations) == (width, again.operations)


def test_the_best_replace_the_worst(device):
    values, ties = (device.to_device(each, np.int64) for each in ([5, 1, 9, 1, 7, 8, 3, 4], [0, 2, 0, 1, 0, 0, 0, 0]))
    rows = device.to_device(np.arange(8)[:, None], np.int32)
    cull(SimpleNamespace(backend=device), 4, [values, ties], rows, values)
    assert (rows[:, 0].tolist(), values.tolist()) == ([0, 1, 1, 3, 4, 3, 6, 7], [5, 1, 1, 1, 7, 1, 3, 4])


@on_plain_kernels
def test_a_crowd_of_chains_gives_the_same_schedule(gpu):
    shop = hard_shop(11, "plain")
    cpu, other = (solve(shop, iterations=52, population=CROWD, backend=backend) for backend in ("cpu", gpu))
    assert cpu.operations == other.operations and cpu.iterations == 52 and cpu.parameters["temperature"] == 1.1


@on_flexible_kernels
def test_a_flexible_crowd_gives_the_same_schedule(gpu):
    options = {"iterations": 3, "population": CROWD, "parameters": {"steps": 3}, "cross_check": True}
    cpu, other = (solve(flexible_shop(12, 4, 4), backend=backend, **options) for backend in ("cpu", gpu))
    assert cpu.operations == other.operations and cpu.iterations == 3
