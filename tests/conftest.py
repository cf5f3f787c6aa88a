"""`backend` runs a test on the CPU and on the GPU: the real one where there is one, and otherwise softdriver."""

import gc
import hashlib
import logging
import os
import signal
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import NamedTuple

import devices
import pytest
from hypothesis import HealthCheck, settings

from sched_gpu.cli import main
from sched_gpu.instances.catalogue import names
from sched_gpu.search.signals import fatal_signals
from sched_gpu.solving.backends import open_backend

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # most of the time goes into compiling, which this speeds up


GPU = devices.connect()
# The groups of helpers.py and flow_shops.py whose kernels the quick tests compile. None stands for tests in no group.
QUICK_KERNELS = {"cpu": (None, "plain-makespan", "flexible", "plant"), "gpu": ("plain-makespan",)}


def pytest_report_header():
    return f"GPU back end: {GPU or f'skipped, as there is no GPU and {devices.softdriver_obstacle()}'}"


def pytest_itemcollected(item):
    """Compiling takes most of the time, so the quick tests keep to a few sets of kernels. All others are slow."""
    backend = item.callspec.params.get("backend") if hasattr(item, "callspec") else None
    on_gpu = backend == "gpu" or not {"gpu", "softdriver"}.isdisjoint(item.fixturenames)
    group = item.get_closest_marker("xdist_group")
    if (group.args[0] if group else None) not in QUICK_KERNELS["gpu" if on_gpu else "cpu"]:
        item.add_marker(pytest.mark.slow)


@pytest.fixture
def gpu():
    if not GPU:
        pytest.skip(f"there is no GPU, and {devices.softdriver_obstacle()}")
    return "gpu"


@pytest.fixture
def softdriver():
    """For a test that starts processes over the stand-in, with devices of its own choice."""
    if obstacle := devices.softdriver_obstacle():
        pytest.skip(obstacle)


@pytest.fixture(params=["cpu", "gpu"])
def backend(request):
    return "cpu" if request.param == "cpu" else request.getfixturevalue("gpu")


@pytest.fixture
def device(backend):
    """The back end itself, open."""
    with (opened := open_backend(backend)).active():
        yield opened


@pytest.fixture(autouse=True)
def _own_folders(tmp_path, monkeypatch):
    """No test touches the user's files, and none downloads unless it brings a server."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setenv("SCHED_GPU_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("SCHED_GPU_MIRROR", "offline://")


@pytest.fixture(autouse=True)
def compiling_in_this_process(monkeypatch):
    """xdist's workers have all the cores, so helper processes would only spend time on loading the compiler again."""
    monkeypatch.setattr("sched_gpu.engine.backend.cores", lambda: 1)


class Finished(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs a command in this process, on the CPU unless it names a back end. Any other exception fails the test."""

    def run(command, *more):
        words = command.split() + [os.fspath(word) for word in more]
        if words[0] in ("solve", "reschedule", "evaluate", "bench") and "--backend" not in words:
            words += ["--backend", "cpu"]
        monkeypatch.setattr(sys, "argv", ["sched-gpu", *words])
        log, handlers = logging.getLogger("sched_gpu"), {number: signal.getsignal(number) for number in fatal_signals()}
        try:
            main()
            status = 0
        except SystemExit as stop:
            status = stop.code
        finally:
            log.handlers, log.propagate = [], True
            log.setLevel(logging.NOTSET)
            for number, handler in handlers.items():
                signal.signal(number, handler)
        return Finished(status, *capsys.readouterr())

    return run


@pytest.fixture
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs ../shared, which holds other people's files")
    return folder


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A server on loopback, with a shop of ours in place of each of Brandimarte's."""
    text, folder = "1 1 1\n1 1 1 7\n", tmp_path / "served" / "brandimarte"
    folder.mkdir(parents=True)
    for item in names.expand("brandimarte"):
        (folder / f"{item.name}.fjs").write_bytes(text.encode())
        monkeypatch.setitem(item.facts, "sha256", hashlib.sha256(text.encode()).hexdigest())
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder.parent)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("SCHED_GPU_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield folder
        server.shutdown()
