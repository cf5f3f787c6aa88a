"""A batch on real processes: several GPUs, a cluster, and two commands on one folder."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
from devices import RUN
from helpers import finish, not_on_windows, start, start_python, stored, stored_values, wait_for

from sched_gpu import read, solve
from sched_gpu.batch.pools.local import Gpus

TWENTY = "bench ta001-010 --algorithm neh --iterations 1 --runs 2 --results runs"
STEADY = "bench ta021-024 --iterations 800 --runs 3 --backend cpu"
WATCHED = (
    "import atexit, sys, sched_gpu.cli; atexit.register(lambda: print('cupy' in sys.modules)); sched_gpu.cli.main()"
)


def stored_some(count=3):
    wait_for(lambda: len(list(Path("runs").glob("*.json"))) >= count)


@pytest.fixture
def cuda_13(softdriver):
    if pytest.importorskip("cupy").cuda.nvrtc.getVersion()[0] < 13:
        pytest.skip("needs CUDA 13's packages, for which a card is too old")


def test_a_worker_for_each_gpu_and_no_cuda_in_the_parent(softdriver):
    words = "bench ta001-004 --algorithm neh --iterations 1 --results runs".split()
    status, out, err = finish(start_python(["-c", WATCHED, *words], {"DEVICES": 2}))
    assert status == 0 and "on 2 workers" in err and out.endswith("False\n")
    expected = [("gpu", solve(read(f"ta00{k}"), algorithm="neh", backend="cpu").value) for k in range(1, 5)]
    assert [(run["backend"], run["value"]) for _, run in sorted(stored().items())] == expected


@pytest.mark.parametrize(("cards", "bad", "backend"), [("8.0,7.0", 1, "auto"), ("7.0,8.0", 0, "gpu")])
def test_one_bad_gpu(cuda_13, cards, bad, backend):
    status, _, err = finish(start(f"{TWENTY} --backend {backend}", {"DEVICES": 2, "CC": cards}))
    assert status == 0 and [run["backend"] for run in stored().values()] == ["gpu"] * 20
    assert err.count("compute capability") == 1 and f"Going on without GPU {bad}: its compute" in err


def test_a_bad_device_0_hides_no_other_from_solve(cuda_13):
    cards = {"DEVICES": 2, "CC": "7.0,8.0"}
    status, out, err = finish(start("solve ta001 --algorithm neh --iterations 1 --json", cards))
    assert (status, json.loads(out)["backend"]) == (0, "gpu") and "Using GPU 1, as GPU 0 cannot be used" in err
    assert finish(start("solve ta001 --backend gpu --device 0", cards))[0] == 2


def test_no_gpu_is_fit(cuda_13):
    status, _, err = finish(start(f"{TWENTY} --backend gpu", {"DEVICES": 2, "CC": "7.0"}))
    assert status == 2 and err.count("compute capability is 7.0") == 1
    status, _, err = finish(start(TWENTY, {"DEVICES": 0}))
    assert status == 0 and "Using the CPU: no CUDA device was found." in err and len(stored()) == 20


@pytest.mark.parametrize(("name", "note"), [("SIGKILL", "was lost"), ("SIGSTOP", "has stalled")])
def test_a_gpu_worker_that_dies_or_stops(softdriver, name, note):
    psutil = pytest.importorskip("psutil")
    process = start("bench ta021 --algorithm ig --iterations 8 --runs 20 --results runs", {"DEVICES": 2})
    stored_some()
    victim = next(each for each in psutil.Process(process.pid).children() if "LokyProcess" in " ".join(each.cmdline()))
    victim.send_signal(getattr(signal, name))
    status, _, err = finish(process)
    assert status == 0 and err.count(note) == 1 and len(stored()) == 20 and not victim.is_running()


def test_two_commands_share_a_folder():
    command = "bench ta021-024 --time-limit 0.15 --runs 10 --backend cpu --threads 1 --results runs"
    (status, out, err), (other_status, other_out, other_err) = map(finish, [start(command), start(command)])
    theirs = [sum(map(int, re.findall(r"(\d+) of them (?:in runs|meanwhile)", each))) for each in (err, other_err)]
    assert (status, other_status, out) == (0, 0, other_out) and "(40 runs)" in out
    assert min(theirs) > 0 and sum(theirs) == 40 == len(list(Path("runs").iterdir()))  # so none was made twice


class Cluster:
    """A scheduler on loopback, and the workers that a test adds."""

    def __init__(self):
        self.processes = []
        self.dask("scheduler --port 0")
        self.client = pytest.importorskip("distributed").Client(scheduler_file="cluster.json", timeout=120)

    def dask(self, words, before=(), **environment):
        local = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0 --scheduler-file cluster.json"
        command = [*before, sys.executable, "-m", "dask", *f"{words} {local}".split()]
        self.processes.append(subprocess.Popen(command, stderr=subprocess.DEVNULL, env=os.environ | environment))
        return self.processes[-1]

    def worker(self, **options):
        return self.dask("worker --no-nanny --nthreads 1", **options)

    def bench(self, command):
        self.client.wait_for_workers(len(self.processes) - 1, timeout=120)
        self.processes.append(start(f"{command} --scheduler {self.client.scheduler.address}"))
        return self.processes[-1]

    def at_work(self):
        stored_some()
        wait_for(lambda: all(self.client.processing().values()))


@pytest.fixture
def cluster():
    pytest.importorskip("distributed")
    yield (made := Cluster())
    with suppress(Exception):
        made.client.close()
    for process in made.processes:
        process.kill()
        process.wait()


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker(cli, cluster):
    cli(f"{STEADY} --results local")
    victim, _ = cluster.worker(), cluster.worker()
    process = cluster.bench(f"{STEADY} --results runs")
    cluster.at_work()
    victim.kill()
    status, out, err = finish(process)
    assert status == 0 and "was lost" in err and out.count("ARPD in %") == 1
    assert stored_values("runs") == stored_values("local") and len(list(Path("runs").iterdir())) == 12


@pytest.mark.slow
def test_one_search_on_every_worker_outlives_one_of_them(cluster):
    victim, _ = cluster.worker(), cluster.worker()
    process = cluster.bench("solve ta051 --time-limit 6 --backend cpu --checkpoint so-far.json --json")
    wait_for(lambda: Path("so-far.json").exists())
    victim.kill()
    status, out, err = finish(process)
    result = json.loads(out)
    assert (status, result["stop_reason"], len(result["islands"])) == (0, "time limit", 2)
    assert "it has left the cluster" in err and result["value"] == min(
        each["best"] or 9999 for each in result["islands"]
    )


def test_one_search_on_workers_with_and_without_a_gpu_or_our_package(softdriver, cluster, tmp_path):
    Path("broken").mkdir()
    Path("broken", "sched_gpu.py").write_text("raise ImportError('it is not installed')")
    cluster.worker(PYTHONPATH=str(tmp_path / "broken"))
    cluster.worker(before=[RUN], SOFTDRIVER_DEVICES="1")
    cluster.worker(before=[RUN], SOFTDRIVER_DEVICES="0")
    status, out, err = finish(cluster.bench("solve ta001 --algorithm ig --iterations 2 --json"))
    result = json.loads(out)
    assert (status, result["backend"], err.count("it is not installed")) == (0, "gpu", 1)
    assert sorted(island["backend"] for island in result["islands"]) == ["cpu", "gpu"]


@pytest.mark.slow
@pytest.mark.parametrize("package", ["sched_gpu", "numba"])
def test_a_dask_worker_with_a_broken_installation(cluster, tmp_path, package):
    """Without numba it passes the probe, and fails each run."""
    Path("broken").mkdir()
    Path("broken", f"{package}.py").write_text("raise ImportError('it is not installed')")
    cluster.worker(PYTHONPATH=str(tmp_path / "broken"), NUMBA_CACHE_DIR=str(tmp_path / "empty"))
    cluster.worker()
    status, _, err = finish(cluster.bench(f"{TWENTY} --backend cpu"))
    assert (status, len(stored()), err.count("it is not installed"), err.count("Going on without")) == (0, 20, 1, 1)


def test_dask_workers_with_bad_gpus(cuda_13, cluster):
    cluster.worker(before=[RUN], SOFTDRIVER_DEVICES="2", SOFTDRIVER_CC="7.0,8.0")
    cluster.worker(before=[RUN], SOFTDRIVER_DEVICES="2", SOFTDRIVER_CC="7.0,8.0")
    status, _, err = finish(cluster.bench(TWENTY))
    assert status == 0 and [run["backend"] for run in stored().values()] == ["gpu"] * 20
    assert err.count("compute capability") == 1


@pytest.mark.slow
@pytest.mark.parametrize("how", ["stopped", "paused"])
@not_on_windows
def test_a_dask_worker_that_stands_still(cluster, how):
    victim, _ = cluster.worker(), cluster.worker()
    process = cluster.bench("bench ta021 --time-limit 0.2 --runs 20 --backend cpu --results runs")
    cluster.at_work()
    if how == "stopped":
        victim.send_signal(signal.SIGSTOP)
    else:  # as Dask does itself when memory is short
        one = list(cluster.client.nthreads())[:1]
        cluster.client.run(
            lambda dask_worker: setattr(dask_worker.memory_manager, "memory_pause_fraction", 1e-9), workers=one
        )
        wait_for(lambda: cluster.client.scheduler_info()["workers"][one[0]]["status"] == "paused")
    status, _, err = finish(process)
    assert (status, len(stored())) == (0, 20) and err.count("has stalled") <= 1


def test_a_signal_while_a_lock_file_is_made_leaves_none(cli, monkeypatch):
    def interrupted(path):
        path.touch()
        raise KeyboardInterrupt

    monkeypatch.setattr("sched_gpu.batch.task_queue._locked", interrupted)
    assert cli("bench example-flow --time-limit 0 --results runs").status == 1
    assert not list(Path("runs").glob(".*.lock"))


@not_on_windows
def test_a_hangup_ends_a_batch_cleanly():
    process = start(f"{STEADY} --results runs", preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))
    stored_some(1)
    process.send_signal(signal.SIGHUP)
    status, _, err = finish(process)
    assert status == 1 and "the same command resumes" in err and not list(Path("runs").glob(".*.lock"))


def test_a_gpus_worker_may_grow_as_cuda_makes_it():
    pytest.importorskip("psutil")  # Only with it does loky watch a worker's memory.
    [worker] = Gpus(device=0).workers()

    def answer_to(function):
        worker.start(function)
        answers = []
        wait_for(lambda: answers.append(worker.answer()) or answers[-1])
        return answers[-1].value

    def grow():
        os.ballast = b"x" * 400_000_000
        time.sleep(1.1)  # loky looks once a second.

    try:
        first = answer_to(os.getpid)
        answer_to(grow)
        assert answer_to(os.getpid) == first
    finally:
        worker.renew()
