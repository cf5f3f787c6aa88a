"""Runs a batch on a Dask cluster. Each worker is given one run at a time, and results come back to be stored here."""

import logging
import time
from collections import Counter, deque
from collections.abc import Iterator
from itertools import count
from typing import Any

from sched_gpu.batch.plan import Task
from sched_gpu.batch.work import Outcome, perform_among
from sched_gpu.model.errors import InputError

log = logging.getLogger("sched_gpu")

ATTEMPTS = 3  # a run that loses this many workers is taken to be what kills them
PATIENCE = 15  # seconds, for the scheduler to answer and for a finished run to arrive


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        from sched_gpu.gpu.extras import install_command

        raise InputError(f"--scheduler needs Dask: run {install_command('cluster')}") from None
    try:
        return Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error}); start one with `dask scheduler`") from None


def on_cluster(tasks: list[Task], client: Any) -> Iterator[tuple[Task, Outcome]]:
    waiting, losses, alone = deque(tasks), Counter[str](), False
    running: dict[str, tuple[Task, Any]] = {}
    places: dict[str, tuple[str, int]] = {}
    while waiting or running:
        try:
            workers = client.nthreads()
        except Exception as error:  # Dask has several for a connection that has gone
            raise ConnectionError(f"the Dask scheduler has gone ({error}); the same command resumes") from None
        if not workers and not alone:
            log.warning("The cluster has no workers; waiting for `dask worker` to bring some.")
        alone, places = not workers, _places(list(workers), places)
        for worker, (task, future) in list(running.items()):
            if worker in workers and not future.done():
                continue
            del running[worker]
            if outcome := _collect(future):
                yield task, outcome
                continue
            losses[task.file_name] += 1
            if losses[task.file_name] == ATTEMPTS:
                yield task, Outcome(fault=f"{ATTEMPTS} workers were lost while running it")
            else:
                log.warning("The worker at %s was lost; %s goes to another.", worker, task)
                waiting.appendleft(task)
        for worker in [worker for worker in workers if worker not in running][: len(waiting)]:
            task, (host, place) = waiting.popleft(), places[worker]
            peers = sum(other == host for other, _ in places.values())
            running[worker] = task, client.submit(perform_among, task, place, peers, workers=[worker], pure=False)
        deadline = time.monotonic() + 0.5
        while (waiting or running) and time.monotonic() < deadline and not any(f.done() for _, f in running.values()):
            time.sleep(0.01)


def _places(workers: list[str], before: dict[str, tuple[str, int]]) -> dict[str, tuple[str, int]]:
    """A worker keeps its number on its host, and a new one takes the lowest that is free."""
    places = {worker: before[worker] for worker in workers if worker in before}
    for worker in sorted(set(workers) - places.keys()):
        host = worker.rpartition(":")[0]
        places[worker] = next((host, place) for place in count() if (host, place) not in places.values())
    return places


def _collect(future: Any) -> Outcome | None:
    """None if the run was lost with its worker. That includes a result that had not yet come over."""
    from distributed import KilledWorker

    try:
        if future.status == "error" and not isinstance(error := future.exception(), KilledWorker):
            return Outcome(fault=f"{type(error).__name__} on the worker: {error}")
        return future.result(timeout=PATIENCE) if future.status == "finished" else None
    except Exception:
        return None
    finally:
        future.release()
