"""The work that the device has been given and has not finished. Events time it, so the host need not wait to know."""

from collections import deque
from dataclasses import dataclass
from typing import Any, NamedTuple

from sched_gpu.gpu.cuda import cupy

SLICE_SECONDS = 0.025  # what a launch should take
BACKLOG = 0.05  # seconds of queued work beyond which the host waits, so that it can still answer the time limit
# Of the launches below so many seconds, only one in so many is timed, because events cost the host as much.
SHORT, SAMPLE = 0.002, 8


@dataclass
class Pace:
    """What is known of the speed of one kind of work, which comes in units."""

    unit_seconds: float = 0.0
    most_units: int = 1  # for one launch: a few times as many as have been timed, as a full device is slower
    untimed: int = 0  # launches since the last timed one

    @property
    def slice_units(self) -> int:
        return max(1, min(self.most_units, int(SLICE_SECONDS / self.unit_seconds))) if self.unit_seconds else 1

    def expected(self, units: int) -> float:
        """The seconds that so much work should take. Work that has never been timed is taken to fill the queue."""
        return units * self.unit_seconds or 2 * BACKLOG

    def learn(self, units: int, seconds: float) -> None:
        self.unit_seconds = max(seconds / units, self.unit_seconds / 2)
        self.most_units = max(self.most_units, 3 * units)


class _Timed(NamedTuple):
    began: Any
    ended: Any
    pace: Pace
    units: int
    expected: float  # seconds, with the untimed work before it


class Queue:
    def __init__(self) -> None:
        self.busy_seconds = 0.0  # The time of the work so far, once the queue is drained.
        self._timed: deque[_Timed] = deque()
        self._backlog = self._untimed = 0.0
        self._spare_events: list[Any] = []

    def add(self, pace: Pace, units: int, start: Any, *arguments: Any) -> None:
        """Call `start`, which queues so many units of work on the current stream."""
        expected = pace.expected(units)
        if expected < SHORT and units < pace.most_units and pace.untimed < SAMPLE:
            start(*arguments)
            pace.untimed += 1
            self._untimed += expected
            self.busy_seconds += expected
            return
        self._make_room()
        began, ended = self._event(), self._event()
        began.record()
        start(*arguments)
        ended.record()
        self._timed.append(_Timed(began, ended, pace, units, expected + self._untimed))
        self._backlog += expected + self._untimed
        pace.untimed, self._untimed = 0, 0.0

    def drain(self) -> None:
        if self._untimed or self._timed:
            stream = cupy.cuda.get_current_stream()
            if not stream.done:
                stream.synchronize()
        self._untimed = 0.0
        while self._timed:
            self._retire()

    def _make_room(self) -> None:
        """Note what has finished. A long backlog is left to shrink by half, so that the waits are few."""
        while self._timed and self._timed[0].ended.done:
            self._retire()
        if self._backlog > BACKLOG:
            left = self._backlog
            for entry in self._timed:
                left -= entry.expected
                if left <= BACKLOG / 2:
                    break
            entry.ended.synchronize()
            while self._retire() is not entry:
                pass

    def _retire(self) -> _Timed:
        entry = self._timed.popleft()
        seconds = cupy.cuda.get_elapsed_time(entry.began, entry.ended) / 1000
        self._backlog = self._backlog - entry.expected if self._timed else 0.0
        self._spare_events += entry.began, entry.ended
        self.busy_seconds += seconds
        entry.pace.learn(entry.units, seconds)
        return entry

    def _event(self) -> Any:
        return self._spare_events.pop() if self._spare_events else cupy.cuda.Event()
