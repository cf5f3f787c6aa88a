"""Every kernel runs on the GPU back end, and the searches run on the other architectures too."""

import ast

import numpy as np
import pytest
from flow_shops import FREE, constrained_shop, on_kernels
from helpers import (
    CLASSIC,
    FLEXIBLE,
    FLOW,
    ROOT,
    encodings,
    flexible_shop,
    flow_shop,
    hard_shop,
    on_flexible_kernels,
    on_plain_kernels,
    on_plant_kernels,
    on_rule_kernels,
    over_softdriver,
    permutations,
    plant,
)

from sched_gpu import FlexibleShop, FlowShop, best_insertions, evaluate, improve, pareto, random_rows, rebuild, solve
from sched_gpu.gpu.compiler.architectures import pairs_pay
from sched_gpu.solving.backends import open_backend

PLANTS = {"flexible.search.annealing.kernel.anneal", "flexible.search.dispatching.atcs_kernel.dispatch"}
PLANTS |= {"flexible.search.parallel_machines.kernel.anneal"}
STAFFED = {f"flexible.search.annealing.windows.kernel.{name}" for name in ("anneal_window", "survey_windows", "join")}
STAFFED |= {"flexible.search.annealing.stretches.kernel.anneal"}
RULED = {"flexible.search.reinsertion.kernel.reinsert", "flexible.decoder.rules.settling.settle"}
LINES = {"flow.search.annealing.kernel.anneal", "flow.search.beam.dual_guide.try_everywhere"}
CPU_ONLY = {"flow.operators.setups_cpu_kernel.rate_insertions"}
WIDE = {"flow.operators.wide_neh_kernel.rate_places", "flow.operators.wide_neh_kernel.take_place"}
TOURS = {"flow.search.atsp.kernel.assign", "flow.search.atsp.kernel.iterate"}


def kernels_in(room):
    """A kernel is a function of `item` and `scratch`."""
    return {
        ".".join([*path.relative_to(ROOT / "sched_gpu").with_suffix("").parts, node.name])
        for path in (ROOT / "sched_gpu" / room).rglob("*.py")
        for node in ast.parse(path.read_text()).body
        if isinstance(node, ast.FunctionDef)
        and [a.arg for a in node.args.args[:2]] in (["item", "scratch"], ["item", "stretch"])
        and not any(getattr(mark, "id", "") == "inline" for mark in node.decorator_list)
    }


@pytest.fixture
def launched(gpu, monkeypatch):
    from sched_gpu.gpu.device import GpuBackend

    names, run = set(), GpuBackend.run

    def noting(backend, launch, *arguments):
        names.add(backend.build_of(launch, None).title)
        run(backend, launch, *arguments)

    monkeypatch.setattr(GpuBackend, "run", noting)
    return names


@pytest.mark.slow
@on_plain_kernels
def test_flow_kernels(launched, monkeypatch):
    shop = flow_shop(9, seed=3)
    monkeypatch.setattr("sched_gpu.flow.operators.population.BATCHED_WARPS", 1)
    for count in (1, 32):
        best_insertions(shop, permutations(count, 9), "gpu")
    for algorithm in FLOW:
        solve(shop, algorithm=algorithm, iterations=1, population=4, backend="gpu")
    monkeypatch.setattr("sched_gpu.flow.search.auto.SLOW_NEH", 0)
    for objective in shop.objectives[:2]:
        options = {"objective": objective, "iterations": 1, "population": 2, "backend": "gpu"}
        for parameters in ({"width": 1}, {"proof": 1}):
            solve(hard_shop(12, "plain"), parameters=parameters, **options)
    solve(
        hard_shop(12, "plain").replace(factories=2), iterations=1, parameters={"steps": 1}, population=1, backend="gpu"
    )
    unused = kernels_in("flow/rows") | TOURS | LINES | WIDE | CPU_ONLY
    if open_backend("gpu").paired_lanes:  # Such a device, an H100 for one, rates every batch by the paired scan.
        unused |= {"flow.insertion.batched.rate_insertions"}
    assert launched == (kernels_in("flow") | kernels_in("engine")) - unused


@on_kernels("all-costs")
def test_kernels_of_constrained_flow_shops(launched):
    options = {"iterations": 1, "population": 1, "parameters": {"width": 1, "rounds": 1}}
    solve(constrained_shop(9, FREE), objective="tardiness", backend="gpu", **options)
    assert launched >= LINES


@pytest.mark.parametrize(
    ("shop", "objective"),
    [
        pytest.param(constrained_shop(70, FREE), "tardiness", marks=on_kernels("all-costs")),
        pytest.param(constrained_shop(70, FREE, seed=1), "late-jobs", marks=on_kernels("all-costs")),
        pytest.param(constrained_shop(70, ("mixed", "release")), "tardiness", marks=on_kernels("mixed-costs")),
        pytest.param(flow_shop(70, longest=3), "flowtime", marks=pytest.mark.xdist_group("plain-flowtime")),
    ],
)
@pytest.mark.parametrize("work_budget", [30_000_000, 50_000])  # the second limits how far a job moves
def test_neh_on_many_warps_gives_the_order_of_one(launched, monkeypatch, shop, objective, work_budget):
    monkeypatch.setattr("sched_gpu.flow.operators.wide_neh.LEAST_JOBS", 70)
    monkeypatch.setattr("sched_gpu.flow.operators.population.WORK_BUDGET", work_budget)
    cpu, gpu = (solve(shop, objective=objective, algorithm="neh", iterations=1, backend=on) for on in ("cpu", "gpu"))
    assert cpu.operations == gpu.operations and launched >= WIDE


@pytest.mark.xdist_group("no-wait-makespan")
def test_tour_kernels(launched):
    solve(flow_shop(30).replace(no_wait=True), iterations=1, population=2, backend="gpu")
    assert launched >= TOURS


@on_flexible_kernels
def test_flexible_kernels(launched, monkeypatch):
    shop = flexible_shop(8, 3, 4)
    evaluate(shop, encodings(shop, 1), "gpu")
    for algorithm in FLEXIBLE:
        steps = {"steps": 5} if "steps" in FLEXIBLE[algorithm].parameters else {}
        options = {"algorithm": algorithm, "iterations": 3, "population": 4, "parameters": steps}
        for objective in CLASSIC:
            solve(shop, objective=objective, backend="gpu", **options)
    for parameters in ({"window": 9, "passes": 1}, {"proof": 30}, {"sweeps": 1}, {"sweeps": 1, "window": 9}):
        solve(
            flexible_shop(5, 4, 3, seed=3),
            backend="gpu",
            iterations=1,
            population=1,
            parameters=parameters | {"steps": 1},
        )
    monkeypatch.setattr("sched_gpu.gpu.device.GpuBackend.slice_instructions", 3000)
    evaluate(shop.replace(), encodings(shop, 1), "gpu", fill_gaps=True)
    monkeypatch.setattr("sched_gpu.flexible.search.hybrid_flow.host.CELLS", 100)
    hybrid = FlexibleShop(hard_shop(40, "plain").times, counts=[2] * 5)
    solve(hybrid, iterations=1, population=2, parameters={"steps": 1}, backend="gpu")
    others = kernels_in("flexible/rows") | PLANTS | STAFFED | RULED
    assert launched == (kernels_in("flexible") | kernels_in("engine")) - others


@on_rule_kernels
def test_kernels_of_plants_with_hard_rules(launched):
    shop = plant(6, 3, ["blocking"])
    solve(shop, iterations=1, population=1, parameters={"steps": 5}, backend="gpu")
    evaluate(shop, random_rows(shop, 1, backend="gpu"), "gpu")
    assert launched >= RULED


@on_plant_kernels
def test_plant_kernels(launched):
    solve(plant(6, 3), objective="tardiness", iterations=1, population=1, parameters={"steps": 5}, backend="gpu")
    parallel = FlexibleShop([[{0: 3, 1: 4}]] * 5, setups=[[2] * 5] * 5)
    solve(parallel, iterations=1, population=1, parameters={"steps": 5}, backend="gpu")
    assert launched >= PLANTS


@pytest.mark.xdist_group("resources")
def test_kernels_of_plants_with_resources(launched):
    for objective in ("makespan", "tardiness+0.5*setup-time"):
        options = {"iterations": 2, "population": 1, "parameters": {"steps": 5, "window": 16, "sweeps": 1}}
        solve(plant(10, 4, ["all"]), objective=objective, backend="gpu", **options)
    assert launched >= STAFFED


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shop", "room"),
    [
        pytest.param(hard_shop(12, "plain"), "flow", marks=on_plain_kernels),
        pytest.param(flexible_shop(4, 3, 3), "flexible", marks=on_flexible_kernels),
    ],
)
def test_the_building_blocks_kernels(launched, shop, room):
    on = {"backend": "gpu"}
    rows = random_rows(shop, 2, **on)
    size = (shop.jobs if room == "flow" else shop.operations, shop.machines)
    for scenarios in (1, 32):
        evaluate(shop, rows, times=np.ones((scenarios, *size)), **on)
    evaluate(shop, rows, lengths=[1, 2], **on)
    for each in [shop, shop.replace(factories=2)] if room == "flow" else [shop]:
        rows = random_rows(each, 2, **on)
        rebuild(each, rows, 2, **on)
        for method in ("insertion", "tabu", "annealing"):
            improve(each, rows, method, 1, objective="total-workload" if room == "flexible" else "makespan", **on)
    pareto(shop, ("makespan", "flowtime"), algorithm="ga", iterations=1, population=1, **on)
    assert launched >= kernels_in(f"{room}/rows") | (kernels_in("search") if room == "flow" else set())


def same_schedules(shop, **options):
    cpu, gpu = (solve(shop, iterations=2, population=3, backend=backend, **options) for backend in ("cpu", "gpu"))
    assert cpu.operations == gpu.operations and gpu.iterations == 2


def default_searches_agree():
    same_schedules(hard_shop(36, "plain"))
    same_schedules(flexible_shop(12, 4, 6), parameters={"steps": 30})
    same_schedules(flexible_shop(12, 4, 6), parameters={"steps": 30, "window": 30, "passes": 2})


@over_softdriver(CC="7.5")
def test_the_oldest_architecture_of_cuda_13():
    default_searches_agree()


@pytest.mark.parametrize(("capability", "pays"), [((8, 9), False), ((9, 0), True), ((11, 0), False), ((12, 0), True)])
def test_pairs_of_lanes_are_used_where_they_take_fewer_instructions(capability, pays):
    assert pairs_pay(capability) == pays


@over_softdriver(CC="12.0")
def test_pairs_of_lanes_without_the_fused_maximum():
    from sched_gpu.gpu.loading import _loaded

    shop = flow_shop(70)
    cpu, gpu = (best_insertions(shop, permutations(2, 70), backend)[0].tolist() for backend in ("cpu", "gpu"))
    assert cpu == gpu and any(("PAIRED", True) in build.constants for _, build in _loaded)


@over_softdriver(CC="9.0")
def test_the_scan_in_pairs_of_lanes():
    from sched_gpu.gpu.loading import _loaded

    def pairings():
        return {dict(build.constants)["PAIRED"] for _, build in _loaded if build.title.endswith("rate_insertions")}

    def rated(shop):
        orders = permutations(2, shop.jobs)
        cpu, gpu = ([part.tolist() for part in best_insertions(shop, orders, backend)] for backend in ("cpu", "gpu"))
        assert cpu == gpu

    default_searches_agree()
    for variant in ("plain", "no-wait", "no-idle"):
        for jobs in (2, 3, 16, 17, 31, 32, 33, 34, 65, 70):
            rated(flow_shop(jobs, variant, seed=jobs))
    rated(flow_shop(35).replace(blocking=True))
    assert pairings() == {True}
    for longest in (2**14 - 1, 2**14, 2**15 - 4, 2**15, 2**16 - 8):  # around the most that half a lane can take
        rated(FlowShop([[0, longest, 0, 0, 0], [1, 1, 0, 1, 0], [0, 0, 2, 0, 1], [1, 1, 1, 0, 0]]))
        rated(flow_shop(35, longest=longest // 16))
    assert pairings() == {True, False}
