"""How much each machine and each resource works, is set up and is open, by day."""

from typing import NamedTuple

import numpy as np

from sched_gpu.flexible.constraints.breaks.calendars import NO_SPANS
from sched_gpu.flexible.constraints.breaks.constraint import merged
from sched_gpu.flexible.constraints.resources.checker_rule import paused_before
from sched_gpu.model.core import NO_DATE
from sched_gpu.model.shop import core
from sched_gpu.results.solution import Solution

MOST_DAYS = 1000  # A longer plan has only totals.
DAY = "datetime64[D]"


class Load(NamedTuple):
    """Each array has the ticks of each day. Those of a pool count each of its members."""

    name: str
    is_a_resource: bool
    open: np.ndarray
    work: np.ndarray
    setup: np.ndarray


class Activity:
    """The spans of time in a plan, as sorted rows of a start and an end.

    `closed` goes by machine and then by resource, and `setups` by machine. `idle` has, for some operations, the time
    in which the machine is open, but stands as the crew is off.
    """

    def __init__(self, result: Solution) -> None:
        shop, self._schedule = core(result.shop), result._schedule
        self.lanes, (setups, breaks) = shop.machines * shop.factories, shop.stops(self._schedule)
        self.closed = _by_owner(breaks, self.lanes + len(shop.resource_names()))
        for k, ready in enumerate(shop.constraint("ready").ticks.tolist() if shop.takes("ready") else ()):
            self.closed[k] = merged(np.r_[[[0, ready]], self.closed[k]])
        self.holds = shop.holds(self._schedule)
        taken = _by_owner(np.c_[self._schedule.lane, self._schedule.start, self._schedule.end], self.lanes)
        self.setups = [less(own, *each) for own, *each in zip(_by_owner(setups, self.lanes), self.closed, taken)]
        self.idle: dict[int, np.ndarray] = {}
        is_paused = self._schedule.end - self._schedule.start > shop.processing_times(self._schedule)
        for i, who, start, end in self.holds[is_paused[self.holds[:, 0]]].tolist():
            off = less(within(self.closed[self.lanes + who], start, end), self.closed[self._schedule.lane[i]])
            self.idle[i] = merged(np.r_[self.idle.get(i, NO_SPANS), off])
        stands = [np.c_[np.full(len(own), self._schedule.lane[i]), own] for i, own in self.idle.items()]
        standing = _by_owner(np.concatenate([np.zeros((0, 3), np.int64), *stands]), self.lanes)
        self.working = [less(*each) for each in zip(taken, self.closed, standing)]

    def held(self, who: int) -> np.ndarray:
        """The spans in which a resource works, one for each member that does."""
        found = [NO_SPANS]
        for i, _, start, end in self.holds[self.holds[:, 1] == who].tolist():
            found.append(less(within(self.working[self._schedule.lane[i]], start, end), self.closed[self.lanes + who]))
        return np.concatenate(found)


def _by_owner(rows: np.ndarray, count: int) -> list[np.ndarray]:
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    return [merged(own[:, 1:]) for own in np.split(rows, np.searchsorted(rows[:, 0], np.arange(1, count)))]


def within(spans: np.ndarray, start: int, end: int) -> np.ndarray:
    """The parts of sorted spans that lie between two times."""
    return spans[np.searchsorted(spans[:, 1], start, "right") : np.searchsorted(spans[:, 0], end)].clip(start, end)


def overlapped(spans: np.ndarray, least: float) -> np.ndarray:
    """The times that lie in at least so many of the spans, which need not be sorted."""
    times = np.unique(spans)
    begun, ended = (np.searchsorted(np.sort(each), times, "right") for each in spans.T)
    return merged(np.c_[times[:-1], times[1:]][(begun - ended)[:-1] >= least])


def less(spans: np.ndarray, *others: np.ndarray) -> np.ndarray:
    """The parts of sorted spans that lie in none of the others."""
    if not len(spans) or not any(map(len, others)):
        return spans
    gaps = np.r_[-1, spans.ravel(), NO_DATE].reshape(-1, 2)
    near = (within(each, spans[0, 0], spans[-1, 1]) for each in others)
    return merged(np.concatenate([gaps, *near]) + 1).ravel()[1:-1].reshape(-1, 2) - 1  # It takes no time before 0.


def days_of(result: Solution) -> tuple[np.ndarray, np.ndarray]:
    """The dates of the plan's days, and the ticks of their edges. Without dates there is one period, of no day."""
    clock, scale, end = core(result.shop).clock, core(result.shop).scale, int(result._schedule.end.max())
    if not clock.begin or end * clock.seconds > MOST_DAYS * 86_400 * scale:
        return np.zeros(0, DAY), np.array([0, end])
    first, last = (clock.dates_of([0, end / scale]) - np.array([0, end > 0], "timedelta64[s]")).astype(DAY)
    days = np.arange(first, max(first, last) + 1)
    return days, np.r_[0, _ticks_of(result, days[1:]), end]


def _ticks_of(result: Solution, days: np.ndarray) -> np.ndarray:
    clock = core(result.shop).clock
    seconds = (days - np.datetime64(clock.begin, "s")) / np.timedelta64(1, "s")
    return np.rint(seconds * core(result.shop).scale / clock.seconds).astype(np.int64)


def works_on(result: Solution, lanes: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Whether each of these machines does any work on its day."""
    working, found = Activity(result).working, np.zeros(lanes.size, bool)
    for k in np.unique(lanes).tolist():
        since, until = (paused_before(working[k], _ticks_of(result, days[lanes == k] + more)) for more in (0, 1))
        found[lanes == k] = until > since
    return found


def loads_of(result: Solution, activity: Activity | None = None) -> list[Load]:
    """The load of each machine, and then of each resource, from time 0 to the plan's last end."""
    shop, edges, activity = core(result.shop), days_of(result)[1], activity or Activity(result)

    def by_day(spans: np.ndarray) -> np.ndarray:
        """The spans may overlap."""
        sums = [np.r_[0, np.sort(each).cumsum()] for each in spans.T]
        counts = [np.searchsorted(np.sort(each), edges) for each in spans.T]
        return np.diff((counts[0] - counts[1]) * edges - sums[0][counts[0]] + sums[1][counts[1]])

    found = [
        Load(name, False, np.diff(edges) - by_day(closed), by_day(working), by_day(setups))
        for name, closed, working, setups in zip(
            shop.lane_labels(result.shop.machine_names), activity.closed, activity.working, activity.setups
        )
    ]
    for who, name in enumerate(shop.resource_names()):
        open_ = (np.diff(edges) - by_day(activity.closed[activity.lanes + who])) * shop.constraint("resources").count[
            who
        ]
        found.append(Load(name, True, open_, by_day(activity.held(who)), 0 * open_))
    return found
