"""One run, wherever it takes place."""

import os
import threading
from dataclasses import replace
from typing import NamedTuple

from sched_gpu.batch.plan import Task
from sched_gpu.engine.hardware import cores
from sched_gpu.gpu.probe import gpu_count
from sched_gpu.model.errors import CheckError, InputError
from sched_gpu.results.writing import json_pieces
from sched_gpu.solver import solve

_one_at_a_time = threading.Lock()  # two batches may share a cluster's worker


class Outcome(NamedTuple):
    """The text of a run's file, or why there is none."""

    text: str = ""
    fault: str = ""


def perform(task: Task, device: int = 0) -> Outcome:
    try:
        result = solve(task.shop, device=device, **task.options)
    except (InputError, CheckError) as error:
        return Outcome(fault=str(error))
    except Exception as error:  # a driver's fault must cost one run, not the batch
        return Outcome(fault=f"{type(error).__name__}: {error}")
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    if result.stop_reason == "out of memory":
        return Outcome(fault="it ran out of memory")
    return Outcome("".join(json_pieces(result, task.about)))


def perform_among(task: Task, place: int, workers: int) -> Outcome:
    """As number `place` of the workers on this host, which share out its GPUs and cores."""
    threads = task.options["threads"] or max(1, min(cores(), (os.cpu_count() or 1) // workers))
    devices = 0 if task.options["backend"] == "cpu" else gpu_count()
    with _one_at_a_time:
        return perform(replace(task, options=task.options | {"threads": threads}), place % max(1, devices))
