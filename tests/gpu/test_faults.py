"""A device whose context is spoiled: every later call fails, whoever makes it."""

import ctypes
import json

import pytest
from helpers import ROOT, finish, flow_shop, on_plain_kernels, over_softdriver, permutations, start_python

from sched_gpu import BackendError, evaluate, read, solve
from sched_gpu.search.run import Run

CALLS = (
    "cuLaunchKernelEx cuMemcpy cuMemsetD8 cuMemAlloc cuMemFree cuMemGetInfo cuCtxSynchronize cuStreamQuery "
    "cuEventCreate cuEventRecord cuEventQuery cuEventSynchronize cuEventElapsedTime cuEventDestroy cuModuleLoadData"
)


def spoil():
    """From now on the stand-in answers as a real driver does after an illegal address."""
    from softdriver.cudart import write_jump
    from softdriver.library import library

    libc = ctypes.CDLL(None)
    libc.mmap.restype = ctypes.c_void_p
    code = libc.mmap(None, 4096, 7, 0x22, -1, 0)  # executable, so that it outlasts the interpreter
    ctypes.memmove(code, b"\xb8" + (700).to_bytes(4, "little") + b"\xc3", 6)  # mov eax, 700; ret
    for name in CALLS.split():
        write_jump(ctypes.cast(getattr(library, name), ctypes.c_void_p).value, code)


def spoil_after_a_schedule():
    adopt = Run.adopt

    def then_spoil(run, *given):
        adopt(run, *given)
        if run.backend.name == "gpu":
            spoil()

    Run.adopt = then_spoil


def command(words):
    call = f"runpy.run_path({__file__!r})['spoil_after_a_schedule']()"
    code = (
        f"import runpy, sys, sched_gpu.cli; sys.path.insert(0, {str(ROOT / 'tests')!r}); {call}; sched_gpu.cli.main()"
    )
    return finish(start_python(["-c", code, *words.split()], {}))  # which fails on any traceback


@on_plain_kernels
def test_the_search_ends_with_the_best_so_far(softdriver):
    status, out, err = command("solve ta001 --backend gpu --iterations 3 --population 2 --json")
    result = json.loads(out)
    assert (status, result["stop_reason"], result["value"]) == (1, "device failed", 1286)
    assert "The GPU failed: CUDA_ERROR_ILLEGAL_ADDRESS" in err and "Exception ignored" not in err


@pytest.mark.slow
@on_plain_kernels
def test_the_cores_go_on_without_it(softdriver):
    status, out, err = command("solve ta051 --algorithm ig --time-limit 3 --json")
    result = json.loads(out)
    assert (status, result["stop_reason"]) == (0, "time limit")
    assert [island["best"] for island in result["islands"]] == [4082, result["value"]] and result["value"] < 4082
    assert "Going on without GPU 0: CUDA_ERROR_ILLEGAL_ADDRESS" in err


@on_plain_kernels
@over_softdriver()
def test_an_error_of_any_class_and_every_later_call():
    import cupy

    def as_thrust_fails(*_):
        spoil()
        raise RuntimeError("radix_sort: failed on 2nd step: cudaErrorIllegalAddress")

    shop, orders = flow_shop(9), permutations(2, 9)
    evaluate(shop, orders, "gpu")
    cupy.cuda.thrust.sort = as_thrust_fails
    result = solve(read("ta001"), algorithm="beam", iterations=1, backend="gpu")
    assert (result.stop_reason, result.value) == ("device failed", 1286)
    for action in (lambda: evaluate(shop, orders, "gpu"), lambda: solve(shop, backend="gpu")):
        with pytest.raises(BackendError, match="failed earlier with CUDA_ERROR_ILLEGAL_ADDRESS"):
            action()
    assert solve(shop, iterations=1).backend == "cpu" and len(evaluate(shop, orders)) == 2


@on_plain_kernels
@over_softdriver()
def test_a_context_that_the_calling_program_has_spoiled():
    from sched_gpu.gpu.error_causes import spoiled

    shop, orders = flow_shop(9), permutations(2, 9)
    evaluate(shop, orders, "gpu")
    spoil()
    for action in (lambda: evaluate(shop, orders, "gpu"), lambda: solve(shop, backend="gpu")):
        spoiled.clear()
        with pytest.raises(BackendError, match="CUDA_ERROR_ILLEGAL_ADDRESS"):
            action()
    spoiled.clear()
    assert solve(shop, iterations=1).backend == "cpu"


@on_plain_kernels
@over_softdriver()
def test_a_warm_start_survives_a_device_that_fails_before_the_search():
    from sched_gpu.flow.problem import FlowProblem

    operators = FlowProblem.operators
    FlowProblem.operators = lambda *given: spoil() or operators(*given)
    result = solve(flow_shop(9), start=list(range(9)), backend="gpu")
    assert (result.stop_reason, result.permutation.tolist()) == ("device failed", list(range(9)))


def test_a_bug_is_not_blamed_on_a_sound_device(gpu, monkeypatch):
    monkeypatch.setattr("sched_gpu.flow.problem.FlowProblem.lower_bound", lambda _: 1 // 0)
    with pytest.raises(ZeroDivisionError):
        solve(flow_shop(9), backend=gpu)
