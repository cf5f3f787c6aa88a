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

ATTEMPTS = 3  # A run is itself at fault if it kills so many workers, or fails on so many that have completed others.
OVERDUE = 300.0  # A run has hung once it has taken twice its time limit and so many seconds for compiling and checking.


@dataclass
class Assignment:
    task: Task
    due: float
    given_up: bool = False  # Its worker has stalled, and the run has gone back to the queue.


class Failure(NamedTuple):
    member: Member
    cause: str
    died: bool


class Dispatcher:
    def __init__(self, group: WorkerGroup, queue: TaskQueue) -> None:
        self._group, self._queue = group, queue
        self._assignments: dict[Member, Assignment] = {}
        self._failures: dict[Task, list[Failure]] = defaultdict(list)

    def step(self) -> Iterator[tuple[Task, Outcome]]:
        """Yield the runs that have ended for good. The caller stores each, and calls `finish` of the queue for it."""
        self._group.update()
        for member, given in list(self._assignments.items()):
            if member.retired:
                self._give_up(self._assignments.pop(member))
            elif answer := member.worker.answer():
                yield from self._settle(member, self._assignments.pop(member), answer)
            elif not given.given_up and (member.worker.stalled or time.monotonic() > given.due):
                log.warning("A run goes to another worker, as %s has stalled.", member.worker.name)
                self._give_up(given)
        for task in list(filter(self._fails_everywhere, self._queue.returned)):
            yield task, Outcome(fault=self._cause(self._failures.pop(task)))
        if self._queue.left:
            self._group.require_workers()
            self._hand_out()

    def _hand_out(self) -> None:
        """Give each idle worker a run. One that keeps failing gets no fresh run until others have tried those runs."""
        for member in self._group.fit:
            if member in self._assignments:
                continue
            busy = [other for other, given in self._assignments.items() if not given.given_up]
            if not member.fitness or not self._group.has_free_cores(member, busy):
                continue
            unexplained = sum(each.member is member for failures in self._failures.values() for each in failures)
            if task := self._queue.take(partial(self._suits, member), fresh=min(member.failures, unexplained) < 2):
                limit = task.options["time_limit"]
                self._assignments[member] = Assignment(
                    task, math.inf if limit is None else time.monotonic() + 2 * limit + OVERDUE
                )
                member.worker.start(perform, task, *self._group.setup, member.fitness.device)

    def _settle(self, member: Member, given: Assignment, answer: Answer) -> Iterator[tuple[Task, Outcome]]:
        outcome = answer.value or Outcome(fault=answer.error, suspect=True)
        if outcome.suspect:
            self._group.probe_again(member)
        if given.given_up and given.task not in self._queue.returned:
            return
        if outcome.text:
            member.completed, member.failures = member.completed + 1, 0
            self._blame([each for each in self._failures.pop(given.task, ()) if each.member is not member])
            yield given.task, outcome
            return
        if outcome.users_error:  # It says nothing against the worker, and another would fare no better.
            yield given.task, outcome
            return
        member.failures += 1
        self._failures[given.task].append(Failure(member, outcome.fault, answer.died))
        self._give_up(given)
        if answer.died:
            log.warning("A run is made again, as %s was lost.", member.worker.name)

    def _give_up(self, given: Assignment) -> None:
        if not given.given_up:
            given.given_up = True
            self._queue.returned.append(given.task)

    def _blame(self, failures: list[Failure]) -> None:
        """Count the failures of a run against their workers, now that another has made it.

        A process may die once by chance.
        """
        for member, cause, died in failures:
            if member.failures > died:
                self._group.retire(member, f"it fails runs that others complete: {cause}")
            elif not died and not member.retired:
                log.warning("Another worker made a run that failed on %s: %s.", member.worker.name, cause)

    def _available(self) -> set[Member]:
        stalled = {member for member, given in self._assignments.items() if given.given_up}
        waiting = {
            member
            for member in self._group.members
            if member.probing and member.worker.stalled or not member.worker.ready
        }
        return {member for member in self._group.members if member.usable} - stalled - waiting

    def _suits(self, member: Member, task: Task) -> bool:
        """Whether a worker may take a returned run. One that died over it gets it again only after all others."""
        failures = self._failures.get(task, ())
        own = [each for each in failures if each.member is member]
        return not own or all(each.died for each in own) and self._available() <= {each.member for each in failures}

    def _fails_everywhere(self, task: Task) -> bool:
        failures, members = self._failures.get(task, ()), self._available()
        everywhere = bool(members) and members <= {each.member for each in failures if not each.died}
        return everywhere or sum(each.died or each.member.completed > 0 for each in failures) >= ATTEMPTS

    @staticmethod
    def _cause(failures: list[Failure]) -> str:
        errors = [each.cause for each in failures if not each.died]
        return errors[-1] if errors else f"{len(failures)} workers were lost while running it"
