"""The workers of a batch. Each is probed before it gets a run, and one that is unfit is retired, with one note."""

import logging
import math
import time
from dataclasses import dataclass
from itertools import count

from sched_gpu.batch.backend_choice import Setup, Wish
from sched_gpu.batch.pools.base import Answer, Pool, Worker
from sched_gpu.batch.worker_tasks import Fitness, Place, probe
from sched_gpu.model.version import VERSION
from sched_gpu.solving.dask_client import NO_WORKERS

log = logging.getLogger("sched_gpu")

STRAGGLING = 10.0  # seconds that the batch waits to begin, for others, once a worker is fit
PROBING = 120.0  # the same once one has answered, but is not fit
GRACE = 10.0  # seconds that a cluster whose workers are all unfit has to bring another


@dataclass(eq=False)
class Seat:
    """A worker, and what is known of it."""

    worker: Worker
    place: int  # among the workers of its host
    fitness: Fitness | None = None
    probing: bool = False
    died_in_probe: bool = False
    retired: str = ""  # why
    completed: int = 0
    failures: int = 0  # since the last run that it completed

    @property
    def usable(self) -> bool:
        """Now, or once it has been probed."""
        return self.worker.present and not self.retired


class Crew:
    setup: Setup

    def __init__(self, pool: Pool, wish: Wish) -> None:
        self.pool, self._wish, self._mustered = pool, wish, False
        self._seats: dict[Worker, Seat] = {}
        self._last_hope, self._alone = time.monotonic(), False

    @property
    def seats(self) -> list[Seat]:
        return list(self._seats.values())

    @property
    def fit(self) -> list[Seat]:
        return [seat for seat in self.seats if seat.usable and seat.fitness]

    def muster(self) -> None:
        """Wait for the first probes, and choose the setup if any worker is able. Nothing is said until `announce`."""
        began, first_answer, first_fit = time.monotonic(), math.inf, math.inf
        while True:
            self.update()
            now, pending = time.monotonic(), [seat for seat in self.seats if seat.usable and not seat.fitness]
            if any(seat.fitness or seat.retired for seat in self.seats):
                first_answer = min(first_answer, now)
            if any(seat.fitness and not seat.fitness.obstacle for seat in self.fit):
                first_fit = min(first_fit, now)
            able = first_fit <= now or bool(self.fit) and self._wish.backend == "auto"
            awaited = any(seat.worker.ready for seat in pending)
            answered = not awaited and (able or now >= first_answer + GRACE * self.pool.grows)
            if answered or now > min(first_fit + STRAGGLING, first_answer + PROBING):
                break
            if pending and now > began + PROBING / 2:
                began = math.inf
                log.warning("Still waiting for an answer from %s.", pending[0].worker.name)
            self.pool.wait()
        if answers := [(seat.worker.host, seat.fitness) for seat in self.fit if seat.fitness]:
            self.setup = self._wish.setup_for(answers)
        for seat in self.fit:
            self._judge(seat)

    def announce(self) -> None:
        """Raises ConnectionError if no worker is fit."""
        self._mustered = True
        for seat in self.seats:
            if seat.retired:
                self._say_retired(seat)
        if not self.fit:
            raise ConnectionError("no worker is fit")

    def update(self) -> None:
        """Seat and probe the workers that are new, and judge those that have answered."""
        for worker in self.pool.workers():
            if worker not in self._seats:
                places = {seat.place for seat in self._peers(worker)}
                self._seats[worker] = Seat(worker, next(place for place in count() if place not in places))
        for seat in self.seats:
            if self.pool.settled and seat.usable and seat.worker.ready and not seat.fitness and not seat.probing:
                self._start_probe(seat)
            if seat.probing and (answer := seat.worker.answer()):
                self._hear(seat, answer)
        alone = not any(seat.worker.present for seat in self.seats)
        if alone and not self._alone:
            log.warning(NO_WORKERS)
        self._alone = alone

    def require_workers(self) -> None:
        """A cluster without any waits for them, but one that has only unfit ones would wait in vain."""
        if self._alone or any(seat.usable for seat in self.seats):
            self._last_hope = time.monotonic()
        elif time.monotonic() >= self._last_hope + GRACE * self.pool.grows:
            raise ConnectionError("no worker is fit")

    def has_room(self, seat: Seat, busy: list[Seat]) -> bool:
        if not (seat.fitness and seat.usable and seat.worker.ready):
            return False
        if sum(other.worker.host == seat.worker.host for other in busy) < self._wish.runs_at_once(
            self.setup, seat.fitness
        ):
            return True
        log.warning("A worker at %s stands by: the runs have all its host's cores.", seat.worker.host)
        return False

    def doubt(self, seat: Seat) -> None:
        """It gets a new process where that is possible, as a GPU's errors stick to the old, and another probe."""
        seat.fitness = None
        seat.worker.renew()

    def retire(self, seat: Seat, cause: str) -> None:
        if not seat.retired:
            seat.retired, seat.probing = cause, False
            seat.worker.renew()
            if self._mustered:
                self._say_retired(seat)

    def _peers(self, worker: Worker) -> list[Seat]:
        return [seat for seat in self.seats if seat.worker.present and seat.worker.host == worker.host]

    def _start_probe(self, seat: Seat) -> None:
        peers = self._peers(seat.worker)
        taken = [each.fitness.device for each in peers if each.fitness and each.fitness.device is not None]
        wants_gpu = self.setup.backend != "cpu" if self._mustered else self._wish.wants_gpu
        seat.probing = True
        seat.worker.start(probe, wants_gpu, seat.worker.device, Place(seat.place, len(peers), taken))

    def _hear(self, seat: Seat, answer: Answer) -> None:
        """A process may die once by chance."""
        seat.probing, seat.fitness, died_before = False, answer.value, seat.died_in_probe
        seat.died_in_probe = answer.died
        if answer.error and (died_before or not answer.died):
            self.retire(seat, answer.error)
        elif seat.fitness and seat.fitness.version != VERSION:
            self.retire(seat, f"it has sched-gpu {seat.fitness.version}, and this is {VERSION}")
        elif self._mustered:
            self._judge(seat)

    def _judge(self, seat: Seat) -> None:
        if seat.fitness and (objection := self._wish.objection(self.setup, seat.fitness)):
            self.retire(seat, objection)

    @staticmethod
    def _say_retired(seat: Seat) -> None:
        log.warning("Going on without %s: %s.", seat.worker.name, seat.retired)
