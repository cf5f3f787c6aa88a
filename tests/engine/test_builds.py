"""What is compiled, and by whom."""

import os
import sys

import pytest
from flow_shops import constrained_shop, each_sample
from helpers import (
    FLEXIBLE,
    FLOW,
    each_flow_problem,
    flexible_shop,
    flow_shop,
    hard_shop,
    not_on_windows,
    on_flexible_kernels,
    on_plant_kernels,
    over_softdriver,
    planned,
    plant,
)

from sched_gpu import FlexibleShop, solve
from sched_gpu.cpu.device import CpuBackend
from sched_gpu.engine import builds
from sched_gpu.engine.helper_process import Helper
from sched_gpu.engine.language import random
from sched_gpu.flow.operators import permutations


@pytest.fixture
def unforeseen(monkeypatch):
    """Solves, and gives the kernels that were prepared and not launched, or the reverse."""
    prepared, launched, run = set(), set(), CpuBackend.run

    def preparing(backend, launches):
        prepared.update(backend.build_of(launch, launch.declared_layout) for launch in launches)

    def running(backend, launch, count, *arguments):
        launched.add(backend.build_of(launch, backend.fixed(launch.tables + arguments).layout))
        run(backend, launch, count, *arguments)

    def difference(shop, **options):
        prepared.clear()
        launched.clear()
        assert solve(shop, backend="cpu", **options).stop_reason in ("iterations", "finished") and launched
        return sorted(build.title for build in prepared ^ launched)

    monkeypatch.setattr(CpuBackend, "prepare", preparing)
    monkeypatch.setattr(CpuBackend, "run", running)
    return difference


@each_flow_problem
@pytest.mark.parametrize("algorithm", FLOW)
def test_a_flow_search_compiles_just_what_it_launches(unforeseen, variant, objective, algorithm):
    for jobs, more in ((33, {}), (20, {"population": 5}), (33, {"start": range(33)})):
        for iterations in (0, 1):
            options = {"objective": objective, "algorithm": algorithm, "iterations": iterations, **more}
            assert unforeseen(flow_shop(jobs, variant, machines=20), **options) == [], options


@each_sample("setups", "all-costs")
def test_a_constrained_flow_shops_search_compiles_just_what_it_launches(unforeseen, fields, objective):
    for algorithm, jobs in (("auto", 33), ("auto", 20), ("beam", 20)):
        assert unforeseen(constrained_shop(jobs, fields), objective=objective, algorithm=algorithm, iterations=1) == []


@pytest.mark.xdist_group("no-wait-makespan")
def test_a_tour_compiles_just_what_it_launches(unforeseen):
    for iterations in (0, 1):
        assert unforeseen(hard_shop(60, "plain").replace(no_wait=True), iterations=iterations) == []


@on_flexible_kernels
@pytest.mark.parametrize("objective", ["makespan", "max-workload", "earliness-tardiness"])
@pytest.mark.parametrize("algorithm", FLEXIBLE)
def test_a_flexible_search_compiles_just_what_it_launches(unforeseen, objective, algorithm):
    shop, steps = flexible_shop(12, 4, 6), {"steps": 2} if "steps" in FLEXIBLE[algorithm].parameters else {}
    for iterations in (0, 1, 2):
        for start in (None, planned(shop)):
            options = {"objective": objective, "algorithm": algorithm, "iterations": iterations, "start": start}
            assert unforeseen(shop, parameters=steps, **options) == [], options


def test_a_search_that_is_over_at_once_compiles_nothing(monkeypatch):
    monkeypatch.setattr(CpuBackend, "build_of", lambda *_: pytest.fail("a kernel was asked for"))
    assert planned(hard_shop(40, "plain")).stop_reason == "time limit"
    assert solve(FlexibleShop([[{0: 3}]]), start=[0, 0], backend="cpu").stop_reason == "lower bound"


@pytest.fixture
def small_builds(device, monkeypatch, tmp_path):
    """Three kernels that are in no cache, and a list of those that this process then compiles."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(builds, "_code", {})
    launches = map(device.launch_class, (random.draw, permutations.randomise, permutations.destroy))
    wanted, own = [device.build_of(launch, launch.declared_layout) for launch in launches], []
    compiler = __import__(wanted[0].compiler, fromlist=["compiled"])
    compile_one = compiler.compiled
    monkeypatch.setattr(compiler, "compiled", lambda build: own.append(build) or compile_one(build))
    return wanted, own


def test_a_helper_compiles_beside_this_process(small_builds, tmp_path):
    wanted, own = small_builds
    builds.provide(wanted, 2, lambda: None)
    assert wanted[0] in own and wanted[1] not in own and len(list(tmp_path.rglob("*.kernel"))) == 3
    assert builds.load(wanted[1], len, lambda: pytest.fail("it was compiled again")) > 100


@pytest.mark.parametrize("helper", ["missing", "dying"])
def test_what_a_helper_fails_to_compile_is_compiled_here(small_builds, monkeypatch, helper):
    wanted, own = small_builds
    if helper == "missing":
        monkeypatch.setattr(sys, "executable", "/nowhere/python")
    else:
        monkeypatch.setattr("sched_gpu.engine.helper_process.START", "import sys; sys.stdin.buffer.read(1)")
    builds.provide(wanted, 2, lambda: None)
    assert all(builds.load(build, len, lambda: None) for build in wanted) and sorted(map(wanted.index, own)) == [
        0,
        1,
        2,
    ]


def test_code_that_the_machine_refuses_is_compiled_again(small_builds):
    (build, *_), own = small_builds
    builds._code[build] = b"for another machine"

    def loader(code):
        if code == b"for another machine":
            raise RuntimeError("invalid image")
        return code

    assert builds.load(build, loader, lambda: None) and own == [build]


@not_on_windows
def test_a_helper_does_not_outlive_its_block():
    with Helper() as helper:
        number = helper.call(os.getpid)
        assert helper.call(print, "noise") is None and number != os.getpid()
    with pytest.raises(ProcessLookupError):
        os.kill(number, 0)


@over_softdriver(DEVICES=0)
def test_a_helper_compiles_for_the_gpu_without_a_device():
    """Clusters often allow one process to a device."""
    from sched_gpu.engine.arguments import declared_layout
    from sched_gpu.engine.launch import Launch
    from sched_gpu.gpu.loading import Share, target_of

    layouts = declared_layout(Share), None, Launch(random.draw).declared_layout
    with Helper() as helper:
        code = helper.call(
            builds.Build.compiled,
            builds.Build("sched_gpu.gpu.compiler.build", target_of("86"), random.draw, (), layouts),
        )
    assert code.partition(b"\n")[2].startswith(b"\x7fELF")


@on_plant_kernels
@pytest.mark.parametrize("algorithm", ["auto", "hga"])
def test_a_plants_search_compiles_just_what_it_launches(unforeseen, algorithm):
    for iterations in (0, 2):
        options = {"algorithm": algorithm, "iterations": iterations, "parameters": {"steps": 9}}
        assert unforeseen(plant(10, 4), objective="tardiness", **options) == [], options
