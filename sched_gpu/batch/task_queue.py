"""The runs that are still to be made. Commands that share a folder divide its runs by a lock on a file for each.

The system releases a lock when its process dies. Where there are no locks, a run may be made twice, which is harmless.
"""

import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from sched_gpu.batch.plan import Task
from sched_gpu.batch.store import record_of

PATIENCE = 60.0  # Another command counts as suspended once it has held a run for twice its time and so many seconds.


class TaskQueue:
    def __init__(self, tasks: list[Task], folder: Path) -> None:
        self.left = len(tasks)
        self.returned: list[Task] = []  # Workers could not make these, and gave them back.
        self.made_elsewhere: list[Task] = []
        self._folder, self._fresh = folder, deque(tasks)
        self._elsewhere: dict[Task, float] = {}  # The tasks that other commands have locked, and since when.
        self._locks: dict[Task, BaseFileLock | None] = {}
        self._being_claimed: Task | None = None  # Its lock file may exist before it is among the locks.
        self._longest, self._taken_at = 0.0, dict[Task, float]()

    def take(self, suits: Callable[[Task], bool], fresh: bool) -> Task | None:
        """Take a returned run that `suits` the worker. Failing that, and if `fresh`, take one that no other command
        has.
        """
        if task := next(filter(suits, self.returned), None):
            self.returned.remove(task)
            return task
        for task, since in list(self._elsewhere.items()) if fresh else ():
            overdue = time.monotonic() > since + 2 * (task.options["time_limit"] or self._longest) + PATIENCE
            if self._claim(task, insist=overdue and not self._fresh):
                return task
        while fresh and self._fresh:
            if self._claim(task := self._fresh.popleft(), insist=False):
                return task
        return None

    def finish(self, task: Task) -> None:
        """Release a task that has been stored, or has failed for good."""
        self.left -= 1
        self._longest = max(self._longest, time.monotonic() - self._taken_at.pop(task))
        if task in self.returned:
            self.returned.remove(task)
        self._unlock(task)

    def close(self) -> None:
        if self._being_claimed:  # A signal came while it was being locked.
            self._remove_lock_file(self._being_claimed)
        for task in list(self._locks):
            self._unlock(task)

    def _claim(self, task: Task, insist: bool) -> bool:
        self._being_claimed = task
        with suppress(Timeout):
            self._locks[task] = _locked(self._lock_file(task))
        self._being_claimed = None
        if task not in self._locks and not insist:
            self._elsewhere.setdefault(task, time.monotonic())
            return False
        self._elsewhere.pop(task, None)
        self._taken_at[task] = time.monotonic()
        if record_of(self._folder / task.file_name):
            self.finish(task)
            self.made_elsewhere.append(task)
            return False
        return True

    def _unlock(self, task: Task) -> None:
        if task in self._locks:
            if lock := self._locks.pop(task):
                lock.release()
            self._remove_lock_file(task)

    def _remove_lock_file(self, task: Task) -> None:
        with suppress(OSError):
            self._lock_file(task).unlink()

    def _lock_file(self, task: Task) -> Path:
        return self._folder / f".{task.file_name}.lock"


def _locked(path: Path) -> BaseFileLock | None:
    """A lock that is now held, or None where the file system has none. Raises Timeout if another process holds it."""
    lock = FileLock(path, blocking=False, thread_local=False)
    try:
        lock.acquire()
    except Timeout:
        raise
    except (OSError, NotImplementedError):  # Lustre has no locks without its mount option `flock`.
        return None
    return lock
