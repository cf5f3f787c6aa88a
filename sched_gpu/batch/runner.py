"""Carries out the tasks that a folder lacks, and stores each as it ends."""

import logging
import time
from collections.abc import Callable, Container
from contextlib import ExitStack, closing
from datetime import timedelta
from pathlib import Path

from sched_gpu.backends import open_backend
from sched_gpu.batch.cluster import connect, on_cluster
from sched_gpu.batch.local import on_this_machine
from sched_gpu.batch.plan import Task
from sched_gpu.gpu.probe import gpu_count
from sched_gpu.model.names import counted
from sched_gpu.search.progress import Progress
from sched_gpu.sheets.files import write_text

log = logging.getLogger("sched_gpu")


def complete(
    tasks: list[Task],
    folder: Path,
    finished: Container[Path],
    scheduler: str | None,
    device: int | None,
    failed: Callable[[str], None],
) -> None:
    """Raises OSError if a run cannot be stored: going on would only lose more."""
    left = [task for task in tasks if folder / task.file_name not in finished]
    count = f"{counted(len(tasks), 'run')}, {len(tasks) - len(left):,} of them in {folder} already."
    if not left:
        log.info("%s", count)
        return
    with ExitStack() as stack:
        if scheduler:
            client = stack.enter_context(connect(scheduler))
            workers, outcomes = max(1, len(client.nthreads())), on_cluster(left, client)
        else:
            on_gpu = open_backend(left[0].options["backend"], device or 0).name == "gpu"
            devices = list(range(gpu_count())) if on_gpu and device is None else [device or 0]
            workers, outcomes = len(devices), on_this_machine(left, devices)
        weights = {task.file_name: task.options["time_limit"] or 0 for task in left}
        total = sum(weights.values())
        expected = f"{_clock(total / workers)} of search" if total else "set by the iterations"
        log.info("%s Expected duration: %s, on %s.", count, expected, counted(workers, "worker"))

        progress, began, spent = stack.enter_context(closing(Progress())), time.monotonic(), 0.0
        for done, (task, outcome) in enumerate(stack.enter_context(closing(outcomes)), 1):  # type: ignore[type-var]
            if outcome.text:
                write_text(folder / task.file_name, outcome.text)
            else:
                failed(f"{task}: {outcome.fault}")
            spent += weights[task.file_name]
            if progress.due:
                share = spent / total if total else done / len(left)
                rest = (total - spent) / workers if total else (time.monotonic() - began) * (1 / share - 1)
                progress.show(share, f"{done:,} of {len(left):,} runs, {_clock(rest)} left")


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=max(0, round(seconds))))
