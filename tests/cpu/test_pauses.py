"""A launch on the CPU answers the time limit where its items pause."""

import pytest
from helpers import flexible_shop, on_flexible_kernels, quickly

from sched_gpu import solve
from sched_gpu.cpu.device import CpuBackend
from sched_gpu.search.run import Stop

pytestmark = on_flexible_kernels
OBJECTIVES = ["makespan", "max-workload", "earliness-tardiness"]


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_pauses_change_no_schedule(objective, monkeypatch):
    shop = flexible_shop(12, 4, 6)
    whole = quickly(shop, objective=objective)
    monkeypatch.setattr(CpuBackend, "slice_instructions", 3000)
    assert quickly(shop, objective=objective, threads=3).operations == whole.operations


@pytest.mark.parametrize("threads", [1, 3])
def test_a_search_without_end_is_stopped_in_its_first_launch_with_true_values(threads, monkeypatch):
    looks = []

    def checkpoint(run):
        looks.extend([1] * run.iterations)
        if len(looks) == 9:
            raise Stop("time limit")

    monkeypatch.setattr("sched_gpu.search.run.Run.checkpoint", checkpoint)
    monkeypatch.setattr("sched_gpu.flexible.search.tabu.host.WORK_BUDGET", 2**60)
    options = {"parameters": {"steps": 10**9, "proof": 0}, "threads": threads, "cross_check": True}
    result = solve(flexible_shop(12, 4, 6), backend="cpu", **options)
    assert (result.stop_reason, result.iterations) == ("time limit", 1) and len(result.history) > 1
