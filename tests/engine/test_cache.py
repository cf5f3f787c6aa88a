"""The cache of kernels is never a cause of failure."""

import ctypes
import os
from pathlib import Path

import pytest
from helpers import fill_the_disk, finish, not_on_windows, start_python

from sched_gpu.engine import cache

# Rows of 32 and of 64 bits are two signatures of one kernel.
PROGRAM = """
import sys, numpy, sched_gpu
backend, kind = sys.argv[1:]
rows = numpy.array([[0, 1], [1, 0]], kind)
print(*sched_gpu.evaluate(sched_gpu.FlowShop([[1, 5], [4, 2]]), rows, backend), "numba" in sys.modules)
"""
COMPILED, LOADED = "8 11 True\n", "8 11 False\n"


@pytest.fixture(autouse=True)
def _own_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))


def without_privileges():
    """Root would write to a read-only folder."""
    if os.geteuid() == 0:
        assert ctypes.CDLL(None).prctl(24, 1, 0, 0, 0) == 0  # drop CAP_DAC_OVERRIDE from the bounding set


def together(backend, count, before=without_privileges):
    """What each of so many processes prints, and all their notes."""
    kinds = (("int32", "int64") * count)[:count]
    processes = [start_python(["-c", PROGRAM, backend, kind], preexec_fn=before) for kind in kinds]
    statuses, outputs, notes = zip(*map(finish, processes))
    assert not any(statuses), notes
    return set(outputs), "".join(notes)


def files():
    return sorted(path for path in Path("kernels").rglob("*") if path.is_file())


def truncate():
    for number, path in enumerate(files()):
        path.write_bytes(path.read_bytes()[: 300 * number])


@pytest.mark.slow
@not_on_windows
def test_eight_processes_on_an_empty_a_truncated_and_a_read_only_cache(backend):
    assert together(backend, 8)[0] <= {COMPILED, LOADED}
    kept = files()
    assert sum("flow.operators.evaluate" in path.name for path in kept) == 2 and all(
        path.suffix == ".kernel" for path in kept
    )
    assert together(backend, 2) == ({LOADED}, "")

    truncate()
    assert COMPILED in together(backend, 8)[0] <= {COMPILED, LOADED}
    assert files() == kept

    try:
        Path("kernels/sched-gpu").chmod(0o555)
        assert together(backend, 8) == ({LOADED}, "")
        truncate()
        outputs, notes = together(backend, 2)
        assert outputs == {COMPILED} and notes.count("Kernels cannot be kept in") == 2
    finally:
        Path("kernels/sched-gpu").chmod(0o755)


@not_on_windows
def test_a_full_disk_leaves_nothing_behind():
    outputs, notes = together("cpu", 1, fill_the_disk)
    assert outputs == {COMPILED} and "NUMBA_CACHE_DIR" in notes and files() == []


def test_the_gpu_needs_no_writable_home(gpu, monkeypatch):
    Path("home").mkdir(0o555)
    monkeypatch.setenv("HOME", os.path.abspath("home"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", os.path.abspath("home/kernels"))
    monkeypatch.delenv("CUPY_CACHE_DIR", raising=False)
    assert together(gpu, 1)[0] == {COMPILED} and list(Path("home").iterdir()) == []


def test_cupy_may_fail_to_read_and_write_its_own(gpu, monkeypatch):
    import cupy

    from sched_gpu.solving.backends import open_backend

    opened = open_backend(gpu)
    monkeypatch.setattr(cupy.cuda.compiler._kernel_cache_backend, "_cache_dir", os.path.abspath("gone"))
    with opened.active():
        assert cupy.ElementwiseKernel("", "int32 y", "y = 5 * i", "fivefold")(size=3).tolist() == [0, 5, 10]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda path: path.write_bytes(b""),
        lambda path: path.write_bytes(path.read_bytes()[:-1]),
        lambda path: path.write_bytes(path.read_bytes().replace(b"code", b"c0de")),
        lambda path: path.write_bytes(path.with_name("other").read_bytes()),
        lambda path: (path.unlink(), path.mkdir()),
        lambda path: (path.unlink(), path.symlink_to(path)),
    ],
    ids=["empty", "cut", "changed", "another's", "folder", "loop"],
)
def test_any_damage_is_a_miss(spoil):
    cache.write("one", b"some\ncode")
    cache.write("other", b"more\ncode")
    assert cache.read("one") == b"some\ncode"
    spoil(Path("kernels/sched-gpu/one"))
    assert cache.read("one") is None
    cache.write("one", b"new")
    assert cache.read("one") in (b"new", None) and cache.read("other") == b"more\ncode"


def test_without_a_home_kernels_are_kept_with_the_package(monkeypatch, tmp_path):
    Path("file").touch()
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    monkeypatch.setattr(cache, "PACKAGE", tmp_path)
    cache.write("one", b"code")
    assert cache.read("one") == b"code" and Path("__pycache__/kernels/one").exists()


def needing_a_missing_symbol():
    """An object file whose `launch` calls a function that no process has."""
    from llvmlite import binding

    from sched_gpu.cpu.compiler.target import target_machine, this_target

    text = "declare i64 @nowhere_defined()\ndefine i64 @launch() {\n%1 = call i64 @nowhere_defined()\nret i64 %1\n}"
    return target_machine(this_target()).emit_object(binding.parse_assembly(text))


def test_a_missing_symbol_is_named(capfd):
    from sched_gpu.cpu.compiler.target import LinkError, entry_of

    with pytest.raises(LinkError):
        entry_of(needing_a_missing_symbol())
    assert "nowhere_defined" in capfd.readouterr().err


@pytest.mark.slow
@not_on_windows
def test_cached_code_that_needs_a_missing_symbol_is_compiled_again():
    together("cpu", 1)
    for path in files():
        cache.write(path.name, needing_a_missing_symbol())
    assert together("cpu", 1)[0] == {COMPILED}
    assert together("cpu", 1)[0] == {LOADED}


def test_fresh_code_that_needs_a_missing_symbol_is_an_error_with_a_message(cli, monkeypatch):
    monkeypatch.setattr("sched_gpu.engine.builds.Build.compiled", lambda _: needing_a_missing_symbol())
    monkeypatch.setattr("sched_gpu.engine.builds._code", {})
    monkeypatch.setattr("sched_gpu.cpu.device._loaded", {})
    done = cli("solve example-flow --algorithm neh --threads 1")
    assert done.status == 2 and "neighbourhoods.rebuild was compiled, but cannot be loaded" in done.err
