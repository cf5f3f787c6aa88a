"""The workers of a batch. Each is probed before it gets a run, and one that is unfit is retired, with one note."""

import logging
import math
import time
from dataclasses import dataclass
from itertools import count

from sched_gpu.batch.backend_choice import Setup, Wanted
from sched_gpu.batch.pools.base import Answer, Pool, Worker
from sched_gpu.batch.worker_tasks import Fitness, Place, probe
from sched_gpu.model.version import VERSION
from sched_gpu.solving.dask_client import NO_WORKERS

log = logging.getLogger("sched_gpu")

STRAGGLING = 10.0  # Once one worker is fit, the batch waits so many seconds for the others before it begins.
PROBING = 120.0  # It waits so long if a worker has answered, but none is fit.
GRACE = 10.0  # A cluster whose workers are all unfit has so many seconds to bring another.


@dataclass(eq=False)
class Member:
    """A worker, and what is known of it."""

    worker: Worker
    place: int  # Its number among the workers of its host.
    fitness: Fitness | None = None
    probing: bool = False
    died_in_probe: bool = False
    retired: str = ""  # Why it gets no more runs, if it gets none.
    completed: int = 0
    failures: int = 0  # These are counted since the last run that it completed.

    @property
    def usable(self) -> bool:
        """Whether the worker can make runs, now or once it has been probed."""
        return self.worker.present and not self.retired


class WorkerGroup:
    """The workers of a pool, with what their probes have shown, and the back end and threads that all of them use."""

    setup: Setup

    def __init__(self, pool: Pool, wanted: Wanted) -> None:
        self.pool, self._wanted, self._announced = pool, wanted, False
        self._members: dict[Worker, Member] = {}
        self._last_usable_at, self._empty = time.monotonic(), False

    @property
    def members(self) -> list[Member]:
        return list(self._members.values())

    @property
    def fit(self) -> list[Member]:
        return [member for member in self.members if member.usable and member.fitness]

    def await_probes(self) -> None:
        """Wait for the first probes, and choose the back end and threads. Nothing is logged until `announce`."""
        began, first_answer, first_fit = time.monotonic(), math.inf, math.inf
        while True:
            self.update()
            now, pending = time.monotonic(), [member for member in self.members if member.usable and not member.fitness]
            if any(member.fitness or member.retired for member in self.members):
                first_answer = min(first_answer, now)
            if any(member.fitness and not member.fitness.obstacle for member in self.fit):
                first_fit = min(first_fit, now)
            able = first_fit <= now or bool(self.fit) and self._wanted.backend == "auto"
            awaited = any(member.worker.ready for member in pending)
            answered = not awaited and (able or now >= first_answer + GRACE * self.pool.grows)
            if answered or now > min(first_fit + STRAGGLING, first_answer + PROBING):
                break
            if pending and now > began + PROBING / 2:
                began = math.inf
                log.warning("Still waiting for an answer from %s.", pending[0].worker.name)
            self.pool.wait()
        if answers := [(member.worker.host, member.fitness) for member in self.fit if member.fitness]:
            self.setup = self._wanted.setup_for(answers)
        for member in self.fit:
            self._retire_if_unfit(member)

    def announce(self) -> None:
        """Log the workers that were retired so far, and raise ConnectionError if no worker is fit."""
        self._announced = True
        for member in self.members:
            if member.retired:
                self._say_retired(member)
        if not self.fit:
            raise ConnectionError("no worker is fit")

    def update(self) -> None:
        """Register and probe the new workers, and take the answers of earlier probes."""
        for worker in self.pool.workers():
            if worker not in self._members:
                places = {member.place for member in self._peers(worker)}
                self._members[worker] = Member(worker, next(place for place in count() if place not in places))
        for member in self.members:
            if (
                self.pool.settled
                and member.usable
                and member.worker.ready
                and not member.fitness
                and not member.probing
            ):
                self._start_probe(member)
            if member.probing and (answer := member.worker.answer()):
                self._take_probe_answer(member, answer)
        empty = not any(member.worker.present for member in self.members)
        if empty and not self._empty:
            log.warning(NO_WORKERS)
        self._empty = empty

    def require_workers(self) -> None:
        """Raise ConnectionError if all workers are unfit. A cluster that has no workers at all is waited for."""
        if self._empty or any(member.usable for member in self.members):
            self._last_usable_at = time.monotonic()
        elif time.monotonic() >= self._last_usable_at + GRACE * self.pool.grows:
            raise ConnectionError("no worker is fit")

    def has_free_cores(self, member: Member, busy: list[Member]) -> bool:
        if not (member.fitness and member.usable and member.worker.ready):
            return False
        if sum(other.worker.host == member.worker.host for other in busy) < self._wanted.runs_at_once(
            self.setup, member.fitness
        ):
            return True
        log.warning("A worker at %s stands by: the runs have all its host's cores.", member.worker.host)
        return False

    def probe_again(self, member: Member) -> None:
        """Have a worker probed again, in a new process if possible, because a GPU's errors stay with the old one."""
        member.fitness = None
        member.worker.renew()

    def retire(self, member: Member, cause: str) -> None:
        if not member.retired:
            member.retired, member.probing = cause, False
            member.worker.renew()
            if self._announced:
                self._say_retired(member)

    def _peers(self, worker: Worker) -> list[Member]:
        return [member for member in self.members if member.worker.present and member.worker.host == worker.host]

    def _start_probe(self, member: Member) -> None:
        peers = self._peers(member.worker)
        taken = [each.fitness.device for each in peers if each.fitness and each.fitness.device is not None]
        wants_gpu = self.setup.backend != "cpu" if self._announced else self._wanted.wants_gpu
        member.probing = True
        member.worker.start(probe, wants_gpu, member.worker.device, Place(member.place, len(peers), taken))

    def _take_probe_answer(self, member: Member, answer: Answer) -> None:
        """Note what a probe has shown. A process may die once by chance, so only a second death retires its worker."""
        member.probing, member.fitness, died_before = False, answer.value, member.died_in_probe
        member.died_in_probe = answer.died
        if answer.error and (died_before or not answer.died):
            self.retire(member, answer.error)
        elif member.fitness and member.fitness.version != VERSION:
            self.retire(member, f"it has sched-gpu {member.fitness.version}, and this is {VERSION}")
        elif self._announced:
            self._retire_if_unfit(member)

    def _retire_if_unfit(self, member: Member) -> None:
        if member.fitness and (objection := self._wanted.objection(self.setup, member.fitness)):
            self.retire(member, objection)

    @staticmethod
    def _say_retired(member: Member) -> None:
        log.warning("Going on without %s: %s.", member.worker.name, member.retired)
