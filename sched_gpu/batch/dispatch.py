"""Gives each fit worker one run at a time, and a run that fails or stalls to another."""

import logging
import math
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from sched_gpu.batch.plan import Task
from sched_gpu.batch.pools.base import Answer
from sched_gpu.batch.task_queue import TaskQueue
from sched_gpu.batch.worker_tasks import Outcome, perform
from sched_gpu.batch.workers import Member, WorkerGroup

log = logging.getLogger("sched_gpu")

ATTEMPTS = 3  # a run that kills so many workers, or fails on so many that have completed others, is itself at fault
OVERDUE = 300.0  # seconds beyond twice its time limit, for compiling and checking, after which a run has hung


@dataclass
class Job:
    task: Task
    due: float
    given_up: bool = False  # its worker has stalled, and the run has been returned


class Failure(NamedTuple):
    member: Member
    cause: str
    died: bool


class Dispatcher:
    def __init__(self, group: WorkerGroup, queue: TaskQueue) -> None:
        self._group, self._queue = group, queue
        self._jobs: dict[Member, Job] = {}
        self._failures: dict[Task, list[Failure]] = defaultdict(list)

    def step(self) -> Iterator[tuple[Task, Outcome]]:
        """The runs that have ended for good. The caller stores each, and finishes it in the backlog."""
        self._group.update()
        for member, job in list(self._jobs.items()):
            if member.retired:
                self._give_up(self._jobs.pop(member))
            elif answer := member.worker.answer():
                yield from self._settle(member, self._jobs.pop(member), answer)
            elif not job.given_up and (member.worker.stalled or time.monotonic() > job.due):
                log.warning("A run goes to another worker, as %s has stalled.", member.worker.name)
                self._give_up(job)
        for task in list(filter(self._is_hopeless, self._queue.returned)):
            yield task, Outcome(fault=self._cause(self._failures.pop(task)))
        if self._queue.left:
            self._group.require_workers()
            self._hand_out()

    def _hand_out(self) -> None:
        """A worker that keeps failing gets no fresh run until others have tried those."""
        for member in self._group.fit:
            if member in self._jobs:
                continue
            busy = [other for other, job in self._jobs.items() if not job.given_up]
            if not member.fitness or not self._group.has_room(member, busy):
                continue
            open_cases = sum(each.member is member for failures in self._failures.values() for each in failures)
            if task := self._queue.take(partial(self._suits, member), fresh=min(member.failures, open_cases) < 2):
                limit = task.options["time_limit"]
                self._jobs[member] = Job(task, math.inf if limit is None else time.monotonic() + 2 * limit + OVERDUE)
                member.worker.start(perform, task, *self._group.setup, member.fitness.device)

    def _settle(self, member: Member, job: Job, answer: Answer) -> Iterator[tuple[Task, Outcome]]:
        outcome = answer.value or Outcome(fault=answer.error, suspect=True)
        if outcome.suspect:
            self._group.doubt(member)
        if job.given_up and job.task not in self._queue.returned:
            return
        if outcome.text:
            member.completed, member.failures = member.completed + 1, 0
            self._blame([each for each in self._failures.pop(job.task, ()) if each.member is not member])
            yield job.task, outcome
            return
        member.failures += 1
        self._failures[job.task].append(Failure(member, outcome.fault, answer.died))
        self._give_up(job)
        if answer.died:
            log.warning("A run is made again, as %s was lost.", member.worker.name)

    def _give_up(self, job: Job) -> None:
        if not job.given_up:
            job.given_up = True
            self._queue.returned.append(job.task)

    def _blame(self, failures: list[Failure]) -> None:
        """Count the failures of a run against their workers, now that another has made it.

        A process may die once by chance.
        """
        for member, cause, died in failures:
            if member.failures > died:
                self._group.retire(member, f"it fails runs that others complete: {cause}")
            elif not died and not member.retired:
                log.warning("Another worker made a run that failed on %s: %s.", member.worker.name, cause)

    def _at_hand(self) -> set[Member]:
        stalled = {member for member, job in self._jobs.items() if job.given_up}
        waiting = {
            member
            for member in self._group.members
            if member.probing and member.worker.stalled or not member.worker.ready
        }
        return {member for member in self._group.members if member.usable} - stalled - waiting

    def _suits(self, member: Member, task: Task) -> bool:
        """A worker that died over a run gets it again only when all others have tried."""
        failures = self._failures.get(task, ())
        own = [each for each in failures if each.member is member]
        return not own or all(each.died for each in own) and self._at_hand() <= {each.member for each in failures}

    def _is_hopeless(self, task: Task) -> bool:
        failures, members = self._failures.get(task, ()), self._at_hand()
        everywhere = bool(members) and members <= {each.member for each in failures if not each.died}
        return everywhere or sum(each.died or each.member.completed > 0 for each in failures) >= ATTEMPTS

    @staticmethod
    def _cause(failures: list[Failure]) -> str:
        errors = [each.cause for each in failures if not each.died]
        return errors[-1] if errors else f"{len(failures)} workers were lost while running it"
