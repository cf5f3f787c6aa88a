"""Carries out the tasks that a folder lacks, and stores each as it ends."""

import logging
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

from sched_gpu.batch.backend_choice import Wanted, usual_setup
from sched_gpu.batch.dispatch import Dispatcher
from sched_gpu.batch.plan import Task
from sched_gpu.batch.pools.base import Pool
from sched_gpu.batch.pools.cluster import Cluster
from sched_gpu.batch.pools.local import Gpus, ThisProcess
from sched_gpu.batch.store import Record
from sched_gpu.batch.task_queue import TaskQueue
from sched_gpu.batch.worker_tasks import Outcome
from sched_gpu.batch.workers import WorkerGroup
from sched_gpu.files.paths import write_text
from sched_gpu.gpu.discovery.probe import gpu_obstacle, missing_packages
from sched_gpu.model.values.names import counted
from sched_gpu.search.progress import Progress
from sched_gpu.solving.backends import note_fallback, without_gpu
from sched_gpu.solving.own_algorithms.user_failure import UserFailure

log = logging.getLogger("sched_gpu")


class Where(NamedTuple):
    """The options that say where a batch runs, as the user gave them."""

    backend: str
    threads: int | None
    device: int | None
    scheduler: str | None


def complete(
    tasks: list[Task], folder: Path, finished: Mapping[Path, Record], where: Where, failed: Callable[[str], None]
) -> UserFailure | None:
    """Make and store the tasks that are not `finished`. Returns the first failure of a user's algorithm, if any.

    It raises OSError if a run cannot be stored or no worker is left, because going on would only lose more runs.
    """
    left = [task for task in tasks if folder / task.file_name not in finished]
    count = f"{counted(len(tasks), 'run')}, {len(tasks) - len(left):,} of them in {folder} already."
    if not left:
        log.info("%s", count)
        return None
    tracebacks: dict[str, UserFailure] = {}
    with ExitStack() as stack:
        group = _group(where, Wanted(where.backend, where.threads, usual_setup(finished.values())), stack)
        group.announce()
        meter, queue = _BatchProgress(left, len(group.fit)), stack.enter_context(closing(TaskQueue(left, folder)))
        log.info("%s Expected duration: %s, on %s.", count, meter.expected, counted(len(group.fit), "worker"))

        dispatcher, progress, elsewhere = Dispatcher(group, queue), stack.enter_context(closing(Progress())), 0
        while queue.left:
            for task, outcome in dispatcher.step():
                if outcome.text:
                    write_text(folder / task.file_name, outcome.text)
                elif outcome.users_error:
                    failed(f"{task}: {_rescued(outcome, folder / f'{task.file_name}.failed', tracebacks)}")
                else:
                    failed(f"{task}: {outcome.fault}")
                queue.finish(task)
                meter.count(task)
                if progress.due:
                    progress.show(*meter.reading(len(group.fit)))
            for task in queue.made_elsewhere[elsewhere:]:
                elsewhere += 1
                meter.count(task)
            if queue.left:
                group.pool.wait()
    if elsewhere:
        log.info("Another command made %s of them meanwhile.", f"{elsewhere:,}")
    return next(iter(tracebacks.values()), None)


def _rescued(outcome: Outcome, path: Path, tracebacks: dict[str, UserFailure]) -> str:
    """Keep the best schedule of a run whose algorithm has raised. The message has the traceback, unless it is known."""
    failure, kept = outcome.users_error, ""
    if outcome.rescued:
        write_text(path, outcome.rescued)
        kept = f"; its best schedule is in {path}"
    is_new = tracebacks.setdefault(failure.text, failure) is failure
    return f"{outcome.fault}{kept}" + f"\n{failure.text}" * is_new


def _group(where: Where, wanted: Wanted, stack: ExitStack) -> WorkerGroup:
    def probed_group(pool: Pool, wanted: Wanted) -> WorkerGroup:
        group = WorkerGroup(stack.enter_context(closing(pool)), wanted)
        group.await_probes()
        return group

    if where.scheduler:
        return probed_group(Cluster(where.scheduler, where.device), wanted)
    if wanted.wants_gpu:
        if missing_packages():
            obstacle = gpu_obstacle(0)
        elif (group := probed_group(Gpus(where.device), wanted._replace(backend="gpu"))).fit:
            return group
        else:
            group.pool.close()
            obstacle = "; ".join(
                dict.fromkeys(member.retired or "a device does not answer" for member in group.members)
            )
        if wanted.backend == "gpu":
            raise without_gpu(obstacle)
        note_fallback(obstacle)
        wanted = wanted._replace(backend="cpu")
    return probed_group(ThisProcess(), wanted)


class _BatchProgress:
    """Measures how far a batch is, by the time limits of its runs or, without those, by their number."""

    def __init__(self, tasks: list[Task], workers: int) -> None:
        self._tasks, self._seconds = len(tasks), sum(task.options["time_limit"] or 0 for task in tasks)
        self._done, self._spent, self._began = 0, 0.0, time.monotonic()
        self.expected = f"{_clock(self._seconds / workers)} of search" if self._seconds else "set by the iterations"

    def count(self, task: Task) -> None:
        self._done, self._spent = self._done + 1, self._spent + (task.options["time_limit"] or 0)

    def reading(self, workers: int) -> tuple[float, str]:
        if self._seconds:
            share, rest = self._spent / self._seconds, (self._seconds - self._spent) / max(1, workers)
        else:
            share = self._done / self._tasks
            rest = (time.monotonic() - self._began) * (1 / share - 1)
        return share, f"{self._done:,} of {self._tasks:,} runs, {_clock(rest)} left"


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=max(0, round(seconds))))
