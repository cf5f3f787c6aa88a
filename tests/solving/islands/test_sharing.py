"""Every default search goes on from another island's schedule."""

import numpy as np
import pytest
from flow_shops import FREE, constrained_shop, on_kernels
from helpers import flexible_shop, hard_shop, on_flexible_kernels, on_plain_kernels, on_plant_kernels, plant

from sched_gpu.model.shop import core
from sched_gpu.search.run import Budget, Run, Stop
from sched_gpu.solving.backends import open_backend
from sched_gpu.solving.single_search import Search

FEW = {"steps": 5, "passes": 0, "proof": 0}
SEARCHES = [
    pytest.param(hard_shop(60, "plain"), "makespan", {"width": 0}, "iterate", marks=on_plain_kernels),
    pytest.param(hard_shop(60, "plain"), "makespan", {"width": 1}, "open_window", marks=on_plain_kernels),
    pytest.param(constrained_shop(60, FREE), "tardiness", {"width": 0}, "anneal", marks=on_kernels("all-costs")),
    pytest.param(flexible_shop(20, 6, 6), "makespan", FEW, "search", marks=on_flexible_kernels),
    pytest.param(
        flexible_shop(20, 6, 6), "makespan", FEW | {"window": 30}, "find_heads_and_tails", marks=on_flexible_kernels
    ),
    pytest.param(plant(20, 4), "tardiness", {"steps": 5}, "anneal", marks=on_plant_kernels),
]


def run_of(shop, objective, parameters, iterations, backend, received=None, bound=0):
    problem = core(shop).problem_for(objective)
    search = Search(shop, problem, "auto", parameters, 1, None, cross_check=True)
    run = Run(backend, Budget(iterations=iterations))
    run.cross_check = search.cross_checker()
    run.receive(received, bound)
    with pytest.raises(Stop) as stop:
        search.carry_out(run, problem.finishing)
    return run, str(stop.value)


def rows_in(argument):
    """Those of the arrays among a kernel's arguments."""
    argument = getattr(argument, "value", argument)
    if isinstance(argument, tuple):
        return [row for part in argument for row in rows_in(part)]
    return np.atleast_2d(argument.tolist()).tolist() if hasattr(argument, "ndim") and argument.ndim else []


@pytest.mark.parametrize(("shop", "objective", "parameters", "kernel"), SEARCHES)
def test_a_better_schedule_reaches_the_kernels(backend, monkeypatch, shop, objective, parameters, kernel):
    good, _ = run_of(shop, objective, {"population": 4}, 300 if "width" in parameters else 5, open_backend("cpu"))
    device, given = open_backend(backend), []
    launch_kernel = device.run

    def noting(launch, count, *arguments):
        if launch.kernel.__name__ == kernel:
            given.extend(rows_in((*launch.tables[1:], *arguments)))
        launch_kernel(launch, count, *arguments)

    monkeypatch.setattr(device, "run", noting)
    iterations = 5 if kernel == "anneal" and "width" in parameters else 1
    run, _ = run_of(shop, objective, parameters | {"population": 2}, iterations, device, good.found)
    assert good.best.tolist() in given and run.value <= good.value
    assert run.found.value != good.value and run.history[-1][2] == run.found.value  # it is not taken for its own


@on_plant_kernels
def test_hot_chains_are_not_given_up_for_another_islands_schedule(monkeypatch):
    shop, phases, migrant = plant(20, 4), [], Run.migrant
    monkeypatch.setattr(Run, "migrant", lambda run: phases.append(run.progress) or migrant(run))
    run_of(shop, "tardiness", {"steps": 5, "population": 2}, 20, open_backend("cpu"))
    assert phases and min(phases) > 0.75


@on_plain_kernels
def test_a_bound_from_another_island_ends_the_search():
    shop, cpu = hard_shop(60, "plain"), open_backend("cpu")
    first, _ = run_of(shop, "makespan", {"width": 0}, 0, cpu)
    run, reason = run_of(shop, "makespan", {"width": 0}, 50, cpu, bound=first.value)
    assert (reason, run.value) == ("lower bound", first.value)
