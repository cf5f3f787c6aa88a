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
from sched_gpu.batch.workers import Crew, Seat

log = logging.getLogger("sched_gpu")

ATTEMPTS = 3  # a run that kills so many workers, or fails on so many that have completed others, is itself at fault
OVERDUE = 300.0  # seconds beyond twice its time limit, for compiling and checking, after which a run has hung


@dataclass
class Job:
    task: Task
    due: float
    given_up: bool = False  # its worker has stalled, and the run has been returned


class Failure(NamedTuple):
    seat: Seat
    cause: str
    died: bool


class Dispatcher:
    def __init__(self, crew: Crew, queue: TaskQueue) -> None:
        self._crew, self._queue = crew, queue
        self._jobs: dict[Seat, Job] = {}
        self._failures: dict[Task, list[Failure]] = defaultdict(list)

    def step(self) -> Iterator[tuple[Task, Outcome]]:
        """The runs that have ended for good. The caller stores each, and finishes it in the backlog."""
        self._crew.update()
        for seat, job in list(self._jobs.items()):
            if seat.retired:
                self._give_up(self._jobs.pop(seat))
            elif answer := seat.worker.answer():
                yield from self._settle(seat, self._jobs.pop(seat), answer)
            elif not job.given_up and (seat.worker.stalled or time.monotonic() > job.due):
                log.warning("A run goes to another worker, as %s has stalled.", seat.worker.name)
                self._give_up(job)
        for task in list(filter(self._is_hopeless, self._queue.returned)):
            yield task, Outcome(fault=self._cause(self._failures.pop(task)))
        if self._queue.left:
            self._crew.require_workers()
            self._hand_out()

    def _hand_out(self) -> None:
        """A worker that keeps failing gets no fresh run until others have tried those."""
        for seat in self._crew.fit:
            if seat in self._jobs:
                continue
            busy = [other for other, job in self._jobs.items() if not job.given_up]
            if not seat.fitness or not self._crew.has_room(seat, busy):
                continue
            open_cases = sum(each.seat is seat for failures in self._failures.values() for each in failures)
            if task := self._queue.take(partial(self._suits, seat), fresh=min(seat.failures, open_cases) < 2):
                limit = task.options["time_limit"]
                self._jobs[seat] = Job(task, math.inf if limit is None else time.monotonic() + 2 * limit + OVERDUE)
                seat.worker.start(perform, task, *self._crew.setup, seat.fitness.device)

    def _settle(self, seat: Seat, job: Job, answer: Answer) -> Iterator[tuple[Task, Outcome]]:
        outcome = answer.value or Outcome(fault=answer.error, suspect=True)
        if outcome.suspect:
            self._crew.doubt(seat)
        if job.given_up and job.task not in self._queue.returned:
            return
        if outcome.text:
            seat.completed, seat.failures = seat.completed + 1, 0
            self._blame([each for each in self._failures.pop(job.task, ()) if each.seat is not seat])
            yield job.task, outcome
            return
        seat.failures += 1
        self._failures[job.task].append(Failure(seat, outcome.fault, answer.died))
        self._give_up(job)
        if answer.died:
            log.warning("A run is made again, as %s was lost.", seat.worker.name)

    def _give_up(self, job: Job) -> None:
        if not job.given_up:
            job.given_up = True
            self._queue.returned.append(job.task)

    def _blame(self, failures: list[Failure]) -> None:
        """For a run that another worker has now made. A process may die once by chance."""
        for seat, cause, died in failures:
            if seat.failures > died:
                self._crew.retire(seat, f"it fails runs that others complete: {cause}")
            elif not died and not seat.retired:
                log.warning("Another worker made a run that failed on %s: %s.", seat.worker.name, cause)

    def _at_hand(self) -> set[Seat]:
        stalled = {seat for seat, job in self._jobs.items() if job.given_up}
        waiting = {seat for seat in self._crew.seats if seat.probing and seat.worker.stalled or not seat.worker.ready}
        return {seat for seat in self._crew.seats if seat.usable} - stalled - waiting

    def _suits(self, seat: Seat, task: Task) -> bool:
        """A worker that died over a run gets it again only when all others have tried."""
        failures = self._failures.get(task, ())
        own = [each for each in failures if each.seat is seat]
        return not own or all(each.died for each in own) and self._at_hand() <= {each.seat for each in failures}

    def _is_hopeless(self, task: Task) -> bool:
        failures, seats = self._failures.get(task, ()), self._at_hand()
        everywhere = bool(seats) and seats <= {each.seat for each in failures if not each.died}
        return everywhere or sum(each.died or each.seat.completed > 0 for each in failures) >= ATTEMPTS

    @staticmethod
    def _cause(failures: list[Failure]) -> str:
        errors = [each.cause for each in failures if not each.died]
        return errors[-1] if errors else f"{len(failures)} workers were lost while running it"
