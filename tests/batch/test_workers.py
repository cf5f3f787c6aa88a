"""A batch on several GPUs, and on a cluster."""

import subprocess
import sys
from pathlib import Path

import pytest
from helpers import finish, start, stored, stored_values, wait_for

from sched_gpu import read, solve


def test_a_worker_for_each_gpu(softdriver):
    status, _, err = finish(start("bench ta001-004 --algorithm neh --results runs", {"DEVICES": 2}))
    assert status == 0 and "on 2 workers" in err
    expected = [("gpu", solve(read(f"ta00{k}"), algorithm="neh", backend="cpu").value) for k in range(1, 5)]
    assert [(run["backend"], run["value"]) for _, run in sorted(stored().items())] == expected


def test_a_cluster_that_loses_a_worker(cli):
    pytest.importorskip("distributed")
    command = "bench ta021-024 --iterations 800 --runs 3 --backend cpu --threads 1"
    cli(f"{command} --results local")

    def dask(words):
        local = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0 --scheduler-file cluster.json"
        return subprocess.Popen([sys.executable, "-m", "dask", *f"{words} {local}".split()], stderr=subprocess.DEVNULL)

    processes = [dask("scheduler --port 0"), dask("worker --no-nanny"), dask("worker --no-nanny")]
    try:
        from distributed import Client

        with Client(scheduler_file="cluster.json", timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            processes.append(start(f"{command} --results runs --scheduler {client.scheduler.address}"))
            wait_for(lambda: len(list(Path("runs").glob("*.json"))) >= 3 and all(client.processing().values()))
        processes[1].kill()
        status, _, err = finish(processes[3])
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert status == 0 and "was lost" in err
    assert stored_values("runs") == stored_values("local") and len(list(Path("runs").iterdir())) == 12
