"""What a worker is asked to do, wherever it is: show that it is fit, and make one run."""

import json
import os
import threading
import time
from collections.abc import Collection
from typing import Any, NamedTuple

from sched_gpu.batch.plan import Task
from sched_gpu.engine.hardware import cores
from sched_gpu.gpu.discovery.probe import forget_verdicts, gpu_count
from sched_gpu.model.errors import BackendError, CheckError, InputError, NoScheduleError
from sched_gpu.model.version import VERSION
from sched_gpu.results.reading import FORMAT
from sched_gpu.results.writing import json_pieces
from sched_gpu.solving.backends import examine
from sched_gpu.solving.options import SolveOptions
from sched_gpu.solving.own_algorithms.user_failure import UserFailure
from sched_gpu.solving.solver import solved

_one_at_a_time = threading.Lock()  # two batches may share a cluster's worker


class Fitness(NamedTuple):
    version: str
    cores: int  # The cores that it may use.
    host_cores: int
    device: int | None  # A GPU on which a kernel has just run.
    obstacle: str  # Why there is no such GPU.


class Place(NamedTuple):
    """A worker's place among the workers of its host, which share out the GPUs."""

    number: int
    among: int
    taken: Collection[int]  # The GPUs of the other workers.


class Outcome(NamedTuple):
    """The text of a run's file, or why there is none."""

    text: str = ""
    fault: str = ""
    suspect: bool = False  # Whether the fault may have left the worker unfit.
    users_error: Any = None  # The UserFailure, if the fault is in the user's own algorithm.
    rescued: str = ""  # The text of the best result that such a run had found.


def probe(wants_gpu: bool, device: int | None, place: Place) -> Fitness:
    """Test whether this worker is fit to make runs.

    Without a `device`, it takes the first working GPU that falls to its place.
    """
    facts, obstacles = (VERSION, cores(), os.cpu_count() or 1), []
    if not wants_gpu:
        return Fitness(*facts, None, "")
    with _one_at_a_time:
        forget_verdicts()
        for number in _devices_of(place) if device is None else [device]:
            obstacles.append(examine("gpu", number)[1])
            if not obstacles[-1]:
                return Fitness(*facts, number, "")
    return Fitness(*facts, None, obstacles[0] if obstacles else "the other workers of its host have all the GPUs")


def _devices_of(place: Place) -> list[int]:
    count = gpu_count()
    if place.among > count:  # Each worker sees only its own GPU, or they are meant to share.
        return [place.number % max(1, count)]
    return [device for device in range(place.number % count, count, place.among) if device not in place.taken]


def perform(task: Task, backend: str, threads: int | None, device: int | None) -> Outcome:
    began = time.perf_counter()
    try:
        with _one_at_a_time:
            options: dict[str, Any] = dict(task.options, backend=backend, threads=threads, device=device)
            result = solved(task.shop, options.pop("objective"), SolveOptions(**options))
    except UserFailure as failure:
        rescued = "".join(json_pieces(failure.result, brief=True)) if failure.result else ""
        return Outcome(fault=str(failure), users_error=failure, rescued=rescued)
    except NoScheduleError as error:
        return Outcome(_without_a_schedule(task, backend, threads, str(error), time.perf_counter() - began))
    except (InputError, CheckError) as error:
        return Outcome(fault=str(error), suspect=isinstance(error, BackendError | CheckError))
    except Exception as error:  # a driver's fault must cost one run, not the batch
        return Outcome(fault=f"{type(error).__name__}: {error}", suspect=True)
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    if result.stop_reason in ("out of memory", "device failed"):
        return Outcome(fault=f"the search stopped: {result.stop_reason}", suspect=True)
    return Outcome("".join(json_pieces(result, task.about, brief=True)))


def _without_a_schedule(task: Task, backend: str, threads: int | None, cause: str, seconds: float) -> str:
    """The text of a run's file that says why there is no schedule, with what a report needs to know of the run."""
    run = {
        "format": FORMAT, "no_schedule": cause, "value": None, "best_known": None, "history": [],
        "seed": task.options["seed"], "objective": task.options["objective"],
        "algorithm": str(task.options["algorithm"]),
        "backend": backend, "threads": threads, "hardware": "", "version": VERSION, "seconds": round(seconds, 4),
    }  # fmt: skip
    return json.dumps(run | {"batch": task.about}, indent=1) + "\n"
