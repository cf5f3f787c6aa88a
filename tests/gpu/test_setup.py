"""What a user is told when the GPU cannot be used, and what is compiled when."""

import json
import os
import sys
from pathlib import Path

import pytest
from helpers import finish, flow_shop, on_plain_kernels, over_softdriver, start, start_python

from sched_gpu import BackendError, solve
from sched_gpu.gpu.error_causes import cause_of

BANNER = (
    "\n"
    + "=" * 64
    + "\nFailed to import CuPy.\n\nIf you installed CuPy via wheels...\n\nOriginal error:\n  {}\n"
    + "=" * 64
)
MISSING = "libcudart.so.13: cannot open shared object file"


def test_the_cause_inside_a_banner():
    assert cause_of(ImportError(BANNER.format(f"ImportError: {MISSING}"))) == f"ImportError: {MISSING}"
    assert cause_of(ImportError("=" * 64)) == "ImportError"


def test_a_broken_cupy_gives_its_cause(monkeypatch):
    Path("numba_cuda.py").touch()
    Path("cupy.py").write_text(f"raise ImportError({BANNER.format(MISSING)!r}) from OSError({MISSING!r})")
    monkeypatch.setenv("PYTHONPATH", os.getcwd())
    status, _, err = finish(start("solve ta001 --backend gpu"))
    assert status == 2 and f"CuPy cannot be imported: {MISSING}." in err and "==" not in err


@over_softdriver()
def test_a_cupy_whose_sort_can_corrupt_is_refused():
    import cupy

    cupy.__version__ = "14.0.1"
    with pytest.raises(BackendError, match=r"CuPy 14.0.1 can corrupt a sort .* 14.1 or later"):
        solve(flow_shop(3), backend="gpu")


def test_without_a_device(softdriver):
    status, out, err = finish(start("solve ta001 --time-limit 0 --json", {"DEVICES": 0}))
    assert (status, json.loads(out)["backend"]) == (0, "cpu") and "Using the CPU: no CUDA device was found." in err
    status, _, err = finish(start("solve ta001 --backend gpu", {"DEVICES": 0}))
    assert status == 2 and "sched-gpu doctor" in err


def test_a_card_too_old_for_cuda_13(softdriver):
    if not pytest.importorskip("cupy").cuda.nvrtc.getVersion()[0] >= 13:
        pytest.skip("needs CUDA 13's packages")
    status, _, err = finish(start("solve ta001 --backend gpu", {"CC": "7.0"}))
    assert status == 2 and "compute capability is 7.0" in err and "cuda12" in err
    status, out, _ = finish(start("doctor", {"CC": "7.0"}))
    assert status == 0 and "[cuda12]" in out and "pip uninstall cupy-cuda13x" in out and "all you need" not in out


def test_a_card_too_old_for_the_kernels(softdriver):
    status, _, err = finish(start("solve ta001 --backend gpu", {"CC": "6.1"}))
    assert status == 2 and "compute capability is 6.1, and the kernels need 7.0" in err and "cuda12" not in err
    status, out, err = finish(start("solve ta001 --time-limit 0.1 --json", {"CC": "6.1"}))
    assert (status, json.loads(out)["backend"]) == (0, "cpu") and "need 7.0" in err
    status, out, _ = finish(start("doctor", {"CC": "6.1"}))
    assert status == 0 and "need 7.0" in out and "For a GPU" not in out


def test_a_kernel_is_compiled_under_a_numpy_without_row_stack(softdriver, monkeypatch):
    """NumPy 2.5 has removed it. `.ci/run` also runs this under that very NumPy."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", os.path.abspath("kernels"))
    code = "import numpy, sched_gpu.cli; vars(numpy).pop('row_stack', None); sched_gpu.cli.main()"
    status, out, err = finish(start_python(["-c", code, *"solve ta001 --time-limit 0 --json".split()], {}))
    assert (status, json.loads(out)["backend"]) == (0, "gpu"), err


@pytest.fixture
def without_cupy(monkeypatch):
    monkeypatch.setattr("sched_gpu.gpu.discovery.probe._verdicts", {})
    monkeypatch.setattr("sched_gpu.gpu.discovery.probe._cupy", lambda: (None, "CuPy is not installed"))
    monkeypatch.setattr("sched_gpu.gpu.discovery.probe.find_spec", lambda name: name != "cupy")
    monkeypatch.setattr("sched_gpu.solving.diagnostics.self_test", lambda *_: None)


def test_without_cuda_packages(cli, without_cupy, monkeypatch):
    monkeypatch.setenv("PATH", "")
    for command, status in (("solve ta001 --backend gpu", 2), ("doctor", 0)):
        done = cli(command)
        assert done.status == status and "pip install" in done.out + done.err and "cuda13" in done.out + done.err


@pytest.mark.skipif(sys.platform == "win32", reason="the imitation of nvidia-smi is a shell script")
@pytest.mark.parametrize(
    ("header", "cards", "extra"),
    [
        ("KMD Version: 610.43  CUDA UMD Version: 13.3", "8.9", "cuda13"),
        ("Driver Version: 580.65.06   CUDA Version: 13.0", "7.5", "cuda13"),
        ("Driver Version: 580.65.06   CUDA Version: 13.0", "7.0", "cuda12"),
        ("Driver Version: 580.65.06   CUDA Version: 13.0", "12.0 6.1", "cuda12"),
        ("Driver Version: 550.54.15   CUDA Version: 12.4", "8.0", "cuda12"),
    ],
)
def test_doctor_advises_the_extra_for_the_driver_and_the_cards(cli, without_cupy, monkeypatch, header, cards, extra):
    script = Path("nvidia-smi")
    script.write_text(f"#!/bin/sh\nif [ $# = 0 ]; then echo '| NVIDIA-SMI {header} |'; else printf '%s\\n' {cards}; fi")
    script.chmod(0o755)
    monkeypatch.setenv("PATH", os.getcwd())
    out = cli("doctor").out
    (advice,) = (line for line in out.splitlines() if "For a GPU" in line)
    assert f"[{extra}]" in advice and "No NVIDIA driver" not in out


@on_plain_kernels
def test_only_a_cold_cache_announces_compilation(gpu, monkeypatch):
    command = "solve ta001 --algorithm neh --backend gpu"
    assert finish(start(command))[0] == 0
    monkeypatch.setenv("CUPY_CACHE_DIR", os.path.abspath("cupy"))
    assert [finish(start(command))[2].count("Compiling") for _ in range(2)] == [1, 0]


@on_plain_kernels
def test_cupy_compiles_while_the_clock_is_stopped(gpu, monkeypatch):
    import cupy

    from sched_gpu.search.run import Budget, Run
    from sched_gpu.solving.backends import open_backend

    backend, now, compile_program = open_backend(gpu), [0.0], cupy.cuda.compiler._NVRTCProgram.compile

    def in_a_minute(*arguments, **named):
        now[0] += 60
        return compile_program(*arguments, **named)

    monkeypatch.setattr(cupy.cuda.compiler._NVRTCProgram, "compile", in_a_minute)
    monkeypatch.setattr("time.perf_counter", lambda: now[0])
    monkeypatch.setenv("CUPY_CACHE_IN_MEMORY", "1")
    run = Run(backend, Budget())
    with backend.active():
        assert cupy.ElementwiseKernel("", "int32 y", "y = 3 * i", "thrice")(size=3).tolist() == [0, 3, 6]
    assert now[0] >= 60 and run.seconds == 0
