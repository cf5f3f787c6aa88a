"""Every kernel compiles and assembles for each architecture that we support."""

import ast

import pytest
from helpers import ROOT, flexible_shop, flow_shop, on_flexible_kernels, on_plain_kernels, permutations

from sched_gpu import best_insertions, evaluate, solve
from sched_gpu.search.catalogue import FLEXIBLE, FLOW

ARCHITECTURES = [(7, 5), (8, 0), (9, 0)]
TOURS = {"flow.tour.assign", "flow.tour.iterate"}
assembled = set()


def kernels_in(folder):
    """A kernel is a function of `item` and `work`."""
    steps = ROOT / "sched_gpu" / "steps"
    return {
        ".".join([*path.relative_to(steps).with_suffix("").parts, node.name])
        for path in (steps / folder).glob("*.py")
        for node in ast.parse(path.read_text()).body
        if isinstance(node, ast.FunctionDef)
        and [a.arg for a in node.args.args[:2]] == ["item", "work"]
        and not any(getattr(mark, "id", "") == "inline" for mark in node.decorator_list)
    }


@pytest.fixture
def assemble_launched(softgpu):
    """Assembles the kernels that a test has launched, and gives their names."""
    before = {kernel: kernel.launches for kernel in softgpu.kernels}

    def assemble():
        launched = [kernel for kernel in softgpu.kernels if kernel.launches > before.get(kernel, 0)]
        for kernel in set(launched) - assembled:
            assembled.add(kernel)
            for major, minor in ARCHITECTURES:
                ptx = kernel.ptx_for((major, minor))
                assert f".target sm_{major}{minor}" in ptx
                assert softgpu.assemble(ptx, (major, minor))["registers"] > 0
        return {kernel.name.rpartition(".")[0] for kernel in launched}

    return assemble


@on_plain_kernels
def test_flow_kernels(assemble_launched):
    shop = flow_shop(9, seed=3)
    best_insertions(shop, permutations(1, 9), "gpu")
    for algorithm in FLOW:
        solve(shop, algorithm=algorithm, iterations=1, population=4, backend="gpu")
    assert assemble_launched() == (kernels_in("flow") | kernels_in(".")) - TOURS


@pytest.mark.xdist_group("no-wait-makespan")
def test_tour_kernels(assemble_launched):
    solve(flow_shop(30).replace(no_wait=True), iterations=1, population=2, backend="gpu")
    assert assemble_launched() >= TOURS


@on_flexible_kernels
def test_flexible_kernels(assemble_launched):
    shop = flexible_shop(8, 3, 4)
    evaluate(shop, [[j for j in range(8) for _ in range(4)] + [min(s) for route in shop.routes for s in route]], "gpu")
    for algorithm in FLEXIBLE:
        for objective in shop.objectives:
            steps = {"steps": 5} if "steps" in FLEXIBLE[algorithm].parameters else {}
            solve(
                shop,
                objective=objective,
                algorithm=algorithm,
                iterations=3,
                population=4,
                parameters=steps,
                backend="gpu",
            )
    assert assemble_launched() == kernels_in("flexible") | kernels_in(".")
