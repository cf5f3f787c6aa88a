"""The coordinator's link to one island. A thread does the talking, as a call to a stopped host never returns."""

import math
import threading
import time
import uuid
from collections.abc import Callable

from sched_gpu.gpu.error_causes import cause_of
from sched_gpu.search.run import Found
from sched_gpu.solving.islands import island
from sched_gpu.solving.islands.island import Order, Report, Update
from sched_gpu.solving.islands.placement import Place

HURRIED = 0.004  # seconds between exchanges while the coordinator waits for the island to be ready, or to end


class Connection:
    """`report` is the island's latest, but its `best` stays from earlier ones until there is a better."""

    def __init__(self, place: Place, order: Order, update: Callable[[], Update], answered: threading.Event) -> None:
        """`update` gives what the island is told, and `answered` is set whenever it has reported."""
        self.place, self.report, self.heard = place, Report(), time.monotonic()
        self.checked: Found | None = None  # the best of its schedules that the coordinator has checked
        self.dropped: Exception | None = None  # why the coordinator has given the island up, if it has
        self._order, self._news, self._answered, self._wake = order, update, answered, threading.Event()
        self._closed = False
        threading.Thread(target=self._converse, name="sched-gpu-liaison", daemon=True).start()

    @property
    def at_work(self) -> bool:
        return not self.report.ending and not self.dropped

    def hurry(self) -> None:
        """Make the next exchange at once, as there is something that should not wait."""
        self._wake.set()

    def close(self) -> None:
        """The island is told to stop, if it can still hear."""
        self._closed = True
        self.hurry()
        self.place.host.close(idle=bool(self.report.ending) and not self.report.failure and not self.dropped)

    def _converse(self) -> None:
        host, key, told = self.place.host, uuid.uuid4().hex, None
        try:
            host.call(island.begin, key, self._order)
            while True:
                self._wake.clear()
                update, own, closed = self._news(), self.report.best, self._closed
                fresh = None if update.best is told or update.best is own else update.best
                sent = update._replace(best=fresh, stop=update.stop or closed or bool(self.dropped))
                report = host.call(island.exchange, key, sent, own.value if own else math.inf)
                self.report, self.heard, told = report._replace(best=report.best or own), time.monotonic(), update.best
                self._answered.set()
                if report.ending or closed:
                    return
                waited_for = update.stop or update.deadline is None and not report.compiling and report.set_up is None
                self._wake.wait(HURRIED if waited_for else host.interval)
        except Exception as error:  # each kind of host has its own
            self.report = self.report._replace(ending="device failed", failure=ConnectionError(cause_of(error)))
            self._answered.set()
