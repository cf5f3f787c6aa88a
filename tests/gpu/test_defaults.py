"""The defaults of a flexible shop's search that follow a GPU. The checks are counts, never times."""

import pytest
from helpers import flexible_shop, on_flexible_kernels, on_plant_kernels, on_rule_kernels, plant

from sched_gpu import solve
from sched_gpu.model.shop import core
from sched_gpu.search.run import Budget, Run
from sched_gpu.solving.backends import open_backend
from sched_gpu.solving.options import algorithm_for


def defaults(shop, objective="makespan", on="gpu", **budget):
    backend = open_backend(on)
    with backend.active():
        ops = core(shop).problem_for(objective).operators(backend, 1)
        return algorithm_for(shop, "auto").in_force({}, ops, Run(backend, Budget(**budget)))


@pytest.mark.parametrize(
    ("shop", "objective"),
    [
        pytest.param(flexible_shop(12, 4, 6), "max-workload", marks=on_flexible_kernels),
        pytest.param(flexible_shop(12, 4, 6), "earliness-tardiness", marks=on_flexible_kernels),
        pytest.param(plant(12, 4, ("due", "setups", "breaks")), "tardiness", marks=on_plant_kernels),
    ],
)
def test_annealing_gets_four_chains_for_each_multiprocessor(gpu, monkeypatch, shop, objective):
    monkeypatch.setattr("sched_gpu.flexible.search.defaults.DEME", 2)  # The stand-in is too small for a usual deme.
    assert defaults(shop, objective, seconds=10)["population"] == 4 * open_backend(gpu).multiprocessors


@on_flexible_kernels
def test_windows_are_smaller_on_a_gpu_only_under_a_short_time_limit(gpu):
    shop = flexible_shop(300, 10, 10)
    assert [defaults(shop, seconds=seconds)["window"] for seconds in (5, 1000)] == [500, 2000]
    assert defaults(shop, on="cpu", seconds=5)["window"] == 2000
    on_cpu, on_gpu = (defaults(shop, on=on, iterations=5) | {"population": None} for on in ("cpu", gpu))
    assert on_cpu == on_gpu


@on_flexible_kernels
def test_a_generation_under_earliness_and_tardiness_follows_the_time_limit(gpu):
    shop = flexible_shop(100, 10, 10)
    short, long = (defaults(shop, "earliness-tardiness", seconds=seconds)["steps"] for seconds in (2, 20))
    assert short < 100 and long == pytest.approx(10 * short, rel=0.2)


@on_rule_kernels
def test_long_insertions_do_not_shorten_the_time_slices_of_the_search_by_whole_jobs(gpu, monkeypatch):
    from sched_gpu.gpu.device import GpuBackend

    lengths, start_slice = [], GpuBackend._start_slice

    def noting(backend, launch, items, resumed, instructions, words):
        lengths.extend([instructions] * (launch.kernel.__name__ == "reinsert"))
        return start_slice(backend, launch, items, resumed, instructions, words)

    monkeypatch.setattr(GpuBackend, "_start_slice", noting)
    monkeypatch.setattr(GpuBackend, "slice_instructions", 30_000)
    monkeypatch.setattr("cupy.cuda.get_elapsed_time", lambda began, ended: 500)  # Every launch seems far too long.
    shop = flexible_shop(delays=False).replace(blocking=True)
    solve(shop, iterations=2, population=2, parameters={"steps": 10}, backend=gpu)
    assert len(lengths) > 5 and set(lengths) == {30_000}
