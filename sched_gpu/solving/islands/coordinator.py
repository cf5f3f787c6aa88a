"""Runs one search on several islands. It keeps the run's clock and its best schedule, and passes that on to the others.

So the time limit, Ctrl-C, checkpoints and the progress bar all work on the coordinator's run, as they do on any other.
"""

import logging
import math
import pickle
import threading
import time
from contextlib import nullcontext, suppress
from dataclasses import replace
from typing import Any

from sched_gpu.engine.backend import DeviceFault
from sched_gpu.model.checker import check
from sched_gpu.model.errors import BackendError, CheckError, InputError
from sched_gpu.model.shop import bare, core
from sched_gpu.model.values.broken import BROKEN
from sched_gpu.model.values.units import in_units
from sched_gpu.results.solution import Island
from sched_gpu.search.run import Found, Run, Stop
from sched_gpu.solving.islands.connection import Connection
from sched_gpu.solving.islands.island import Order, Update
from sched_gpu.solving.islands.placement import Place
from sched_gpu.solving.own_algorithms.user_failure import UserFailure
from sched_gpu.solving.single_search import Search

log = logging.getLogger("sched_gpu")

MOMENT = 0.02  # seconds between two looks at the clock
STRAGGLING, COMPILING = 3.0, 300.0  # seconds that a ready island waits for another; and for one that compiles
GRACE_EXCHANGES = 5  # an island has the time of so many exchanges with its host for its last report
LEADERS_GRACE = 3.0  # seconds that the island with the best schedule has instead
SILENCE = 30.0  # seconds without an answer, after which an island counts as lost
CHECKING = 0.1  # the share of the time that checking the islands' schedules may take
SEED_STEP = 0x1E3779B97F4A7C15  # between the seeds of islands, so that the user's next seed repeats none of them


class Coordinator:
    """Passes the best schedule and bound among the islands.

    Under a budget of iterations it shares nothing, so that the run repeats.
    """

    def __init__(self, search: Search, places: list[Place], run: Run) -> None:
        self._search, self._places, self._run = search, places, run
        self._shares = run.budget.iterations is None
        self._connections: list[Connection] = []
        self._news, self._answered, self._next_check = Update(), threading.Event(), 0.0
        self._looked = self._awake_since = time.monotonic()
        self._leader: Connection | None = None  # the island that found the best schedule

    def search(self) -> None:
        """Like any search, it ends by raising Stop, or the error of the first island if all fail with no schedule."""
        search, run = self._search, self._run
        try:
            with run.backend.clock_stopped():
                self._start_islands()
                ops = search.problem.operators(run.backend, search.seed) if search.problem.has_finish else None
            with search.problem.finishing(ops, run):
                try:
                    self._wait_until_ready()
                    self._follow()
                finally:
                    self._wind_up()
        finally:
            for connection in self._connections:
                connection.close()

    def whereabouts(self) -> dict[str, Any]:
        """The fields of a result that say where it was found. They are the first GPU's, if any took part."""
        reports = [each.report for each in self._connections]
        began = [each for each in self._connections if each.report.hardware]
        first = min(reports, key=lambda report: (report.backend != "gpu", not report.hardware))
        problem, unit = self._search.problem, core(self._search.shop).divisor(self._search.problem.objective)
        islands = [
            Island(
                backend=each.report.backend,
                hardware=each.report.hardware,
                iterations=each.report.iterations,
                best=in_units(each.checked.value // problem.radix, unit)
                if each.checked and each.checked.value < BROKEN
                else None,
            )
            for each in began
        ]
        hardware = {"backend": first.backend or "cpu", "hardware": first.hardware or self._run.backend.hardware}
        return hardware | {"threads": first.threads, "islands": islands * (len(islands) > 1)}

    def _start_islands(self) -> None:
        """An island on the cores keeps the user's seed, so that it begins as a search on the CPU alone would."""
        places = self._places
        search = pickle.dumps(replace(self._search, shop=bare(self._search.shop), is_recorded=len(places) == 1))
        first = next((index for index, place in enumerate(places) if place.backend == "cpu"), 0)
        for index, place in enumerate(places):
            seed = (self._search.seed + (index - first) % len(places) * SEED_STEP) % 2**63
            order = Order(search, seed, self._run.budget, place.backend, place.device, place.threads, place.host.lease)
            self._connections.append(Connection(place, order, self._latest_update, self._answered))

    def _latest_update(self) -> Update:
        """What the islands are to be told. The connections' threads call this."""
        update = self._news
        return update if update.deadline is None else update._replace(deadline=self._run.seconds_left)

    def _tell(self, **changes: Any) -> None:
        self._news = self._news._replace(**changes)
        for connection in self._connections:
            connection.hurry()

    def _wait(self, seconds: float) -> None:
        self._answered.wait(max(0, seconds))
        self._answered.clear()

    def _is_silent(self, connection: Connection) -> bool:
        """The time for which this process itself stood still, as after Ctrl-Z, is not held against an island."""
        now = time.monotonic()
        if now > self._looked + SILENCE / 2:
            self._awake_since = now
        self._looked = now
        return now > max(connection.heard, self._awake_since) + SILENCE

    def _wait_until_ready(self) -> None:
        """The clock stands while the islands start and compile. One that is slow to be ready joins later."""
        run, first_ready = self._run, math.inf
        with run.backend.clock_stopped():
            while not run.interrupted:
                alive = [each for each in self._connections if each.at_work and not self._is_silent(each)]
                awaited = [each.report for each in alive if each.report.set_up is None]
                if compiling := any(report.compiling for report in awaited):
                    run.backend.announce_compilation()
                if len(awaited) < len(alive):
                    first_ready = min(first_ready, time.monotonic())
                if not awaited or time.monotonic() > first_ready + (COMPILING if compiling else STRAGGLING):
                    break
                self._wait(MOMENT)
        for each in self._connections:
            if each.place.required and each.report.failure and not each.report.hardware:
                raise BackendError(f"{each.place.name}: {each.report.failure}")
        run.charge(min((each.report.set_up for each in self._connections if each.report.set_up), default=0))
        self._tell(deadline=math.inf)
        self._search.adopt_start(run)

    def _follow(self) -> None:
        run = self._run
        while True:
            ended = not any(each.at_work for each in self._connections)
            first = self._connections[0].report.ending
            decided = not self._shares and first in ("target", "lower bound")
            self._collect(now=ended or decided)
            if decided:  # whether the others would have got further by now depends on the clock
                raise Stop(first)
            if ended:
                raise Stop(self._common_ending())
            run.checkpoint()
            self._wait(min(MOMENT, run.seconds_left))

    def _common_ending(self) -> str:
        """Why the search has ended, now that every island has."""
        run, sound = self._run, [each for each in self._connections if not each.dropped]
        if sound:
            ending = (self._leader if self._leader in sound else sound[0]).report.ending
            return "lower bound" if run.value <= run.lower_bound else ending
        first = self._connections[0]
        if run.best is None:
            failure = first.dropped
            raise failure if isinstance(failure, InputError) else BackendError(f"every island failed: {failure}")
        log.warning("Every island has failed. The result is the best so far.")
        return "out of memory" if first.report.ending == "out of memory" else "device failed"

    def _wind_up(self) -> None:
        """Stop the islands, and take what they found last. None but the leader is waited for long."""
        self._tell(stop=True)
        began = time.monotonic()
        while not self._run.abandoned and any(self._is_awaited(each, began) for each in self._connections):
            self._wait(MOMENT)
        with suppress(Stop):
            self._collect(now=True)
        if not self._shares:
            self._choose_by_rank()
        drafts = (each.report.draft for each in self._connections if each.report.draft is not None)
        self._run.draft = next(drafts, None)

    def _is_awaited(self, connection: Connection, since: float) -> bool:
        matters = self._leader is connection or self._run.best is None
        answers = connection.heard > since and connection.report.set_up is not None
        grace = LEADERS_GRACE if matters and answers else GRACE_EXCHANGES * connection.place.host.interval
        return connection.at_work and time.monotonic() < since + grace

    def _choose_by_rank(self) -> None:
        """Among equal schedules take the first island's, whichever came first.

        A schedule that an island has proved wins over all.
        """
        run, first = self._run, self._connections[0]
        candidates = [first] if first.report.ending == "lower bound" else self._connections
        if winner := next((each for each in candidates if each.checked and each.checked.value == run.value), None):
            assert winner.checked
            run.best, run.parameters = winner.checked.individual, winner.report.parameters or {}

    def _collect(self, now: bool) -> None:
        """Take in what the islands have reported. Unless it must be done `now`, checking waits for its turn."""
        if now or time.monotonic() >= self._next_check:
            began = time.monotonic()
            for each in self._connections:
                self._check(each)
            self._next_check = began + (time.monotonic() - began) / CHECKING
        for each in self._connections:
            if failure := each.report.failure:
                self._check(each)  # its last schedule must not be lost
                self._drop(each, failure)
            elif each.at_work and self._is_silent(each):
                self._drop(each, TimeoutError(f"it has not answered for {SILENCE:.0f} s"))
        self._take_the_best()

    def _take_the_best(self) -> None:
        """The best of the checked schedules and of the bounds become the run's, and are passed on."""
        run, bounds = self._run, [each.report.lower_bound for each in self._connections if not each.dropped]
        run.iterations = max(each.report.iterations for each in self._connections)
        run.lower_bound = max([run.lower_bound, *bounds])
        finder = min(self._connections, key=lambda each: each.checked.value if each.checked else math.inf)
        found = finder.checked if finder.checked and finder.checked.value < run.value else None
        self._leader = finder if found else self._leader
        run.parameters = (self._leader or finder).report.parameters or {}
        if self._shares and (found or run.lower_bound > self._news.lower_bound):
            self._tell(best=found or self._news.best, lower_bound=run.lower_bound)
        with nullcontext() if self._shares else suppress(Stop):  # under iterations, the islands end by themselves
            if found:
                run.adopt(*found)
            run.prove(0)

    def _check(self, connection: Connection) -> None:
        """A faulty device must not mislead the others, so its schedule is built again here, and checked."""
        found: Found | None = connection.report.best
        if found is None or found is connection.checked or connection.dropped:
            return
        shop, problem = self._search.shop, self._search.problem
        try:
            schedule = problem.timetable(found.individual)
            if found.value < BROKEN:
                check(shop, schedule)
            sound = problem.score(shop, schedule) == found.value
        except Exception:  # an individual that is not valid can raise anything
            sound = False
        if sound:
            connection.checked = found
        else:
            self._drop(connection, DeviceFault("it gave a schedule that fails the check"))

    def _drop(self, connection: Connection, failure: Exception) -> None:
        if connection.dropped:
            return
        # The user must hear of a cross-check that has failed, and of an exception in their own code.
        if isinstance(failure, CheckError | UserFailure):
            connection.dropped = failure
            with suppress(Stop):
                self._take_the_best()
            raise failure
        connection.dropped, cause = failure, getattr(failure, "cause", failure)
        others = any(not each.dropped and not each.report.failure for each in self._connections)
        under_way = self._news.deadline is not None and not self._run.interrupted
        if under_way and (others or self._run.best is not None):
            log.warning("Going on without %s: %s.", connection.place.name, cause)
