"""The checker's rules for resources. They also tell which option each operation has taken, and what it holds when."""

from collections.abc import Iterator

import numpy as np

from sched_gpu.flexible.constraints.breaks.calendars import Calendars
from sched_gpu.flexible.constraints.breaks.constraint import merged
from sched_gpu.flexible.constraints.resources.constraint import Resources
from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.schedule import Schedule, greatest_in


class Holding:
    """The options on an operation's machine are its candidates, and the one that fits best is taken.

    `option`, `allowed` and `lasts` have an item for each operation: that option, whether its needs allow the
    operation's resources, and whether the operation lasts as long as it takes. `held` and `until` have a row: those
    resources, and when each is let go. A member of a batch takes as long as the longest.
    """

    def __init__(
        self, resources: Resources, first_option: np.ndarray, on_its_machine: np.ndarray, time: np.ndarray,
        calendars: Calendars, schedule: Schedule, batch: np.ndarray | None,
    ) -> None:  # fmt: skip
        """`on_its_machine` flags the candidates. Each operation must have one. `batch` numbers any batches."""
        self._resources, self._calendars, self._schedule = resources, calendars, schedule
        self._machines, n = calendars.list_of.size - len(resources.names), schedule.start.size
        given = np.full((n, 0), -1) if schedule.resources is None else schedule.resources
        self.held = np.c_[given, np.full((n, max(0, resources.needs.width - given.shape[1])), -1)]
        option = np.flatnonzero(on_its_machine)
        owner = np.searchsorted(first_option, option, "right") - 1
        allowed, lengths = self._allowed(option, owner)
        named = option - first_option[owner] == (-1 if schedule.option is None else schedule.option[owner])
        is_told = np.zeros_like(named) if batch is None else named & (np.bincount(batch)[batch] > 1)[owner]

        def choose(time: np.ndarray) -> None:
            lasts, until = np.zeros(option.size, bool), np.zeros(lengths.shape, np.int64)
            lasts[allowed], until[allowed] = self._timed(owner[allowed], time[allowed], lengths[allowed])
            ranked = np.lexsort((until.sum(axis=1, dtype=float), ~named, ~lasts, ~is_told, ~allowed, owner))
            best = ranked[np.flatnonzero(np.diff(owner[ranked], prepend=-1))]
            self.option, self.allowed, self.lasts, self.until = option[best], allowed[best], lasts[best], until[best]
            self._lengths, self._whole = lengths[best], lengths[best] >= time[best, None]

        choose(time[option])
        if batch is not None:
            choose(np.maximum(time[option], greatest_in(batch, time[self.option])[owner]))

    def _allowed(self, option: np.ndarray, owner: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each candidate, whether its needs allow the resources, and how long each need lasts."""
        needs, width, base = self._resources.needs, self.held.shape[1], len(self._resources.names) + 2
        lengths, keys = np.zeros((len(needs.distinct), width), np.int64), []
        for number, own in enumerate(needs.distinct):
            lengths[number, : len(own)] = [need.length for need in own]
            for slot in range(width):
                keys += [
                    (number * width + slot) * base + who for who in (own[slot].resources if slot < len(own) else [-1])
                ]
        number = needs.of_option[option]
        found = (number[:, None] * width + np.arange(width)) * base + self.held[owner].clip(-2, base - 2)
        exists = (self.held[owner] >= -1) & (self.held[owner] < base - 2)
        return (np.isin(found, keys) & exists).all(axis=1), lengths[number]

    def _timed(self, owner: np.ndarray, time: np.ndarray, lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Whether each candidate lasts as long as it takes, and when it lets go of each resource.

        Its work falls into phases. Each but the last ends when one of the resources is no longer needed.
        """
        now, end, done = self._schedule.start[owner], self._schedule.end[owner], np.zeros_like(time)
        until, shorter = np.repeat(end[:, None], lengths.shape[1], axis=1), (0 < lengths) & (lengths < time[:, None])
        for goal in np.sort(np.where(shorter, lengths, time[:, None]), axis=1).T:
            rows = np.flatnonzero((done < goal) & (goal < time))
            for own, breaks in self._breaks(owner, rows, lengths >= goal[:, None]):
                now[own] = done_at(breaks, now[own], goal[own] - done[own])
            done[rows] = goal[rows]
            until[rows] = np.where(lengths[rows] == goal[rows, None], now[rows, None], until[rows])
        worked = end - now
        for own, breaks in self._breaks(owner, np.arange(owner.size), ~shorter):
            worked[own] -= paused_before(breaks, end[own]) - paused_before(breaks, now[own])
        return (worked == time - done) & (end >= now), until

    def reached(self, work: np.ndarray) -> np.ndarray:
        """When each operation has done so much of its work."""
        now, done, every = self._schedule.start.copy(), np.zeros_like(work), np.arange(work.size)
        for goal in np.sort(np.minimum(np.c_[self._lengths, work], work[:, None]), axis=1).T:
            for own, breaks in self._breaks(every, np.flatnonzero(done < goal), self._lengths >= goal[:, None]):
                now[own] = done_at(breaks, now[own], goal[own] - done[own])
            done = goal
        return now

    def _breaks(
        self, owner: np.ndarray, rows: np.ndarray, needed: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Group these candidates by the breaks that their machine and their `needed` resources have between them."""
        list_of, held = self._calendars.list_of, self.held[owner[rows]]
        of_machine = list_of[self._schedule.machine[owner[rows]]][:, None]
        lists = np.c_[of_machine, np.where(needed[rows] & (held >= 0), list_of[self._machines + held], of_machine)]
        for own in groups(np.unique(lists, axis=0, return_inverse=True)[1].ravel()):
            yield rows[own], merged(np.concatenate([self._calendars.lists[each] for each in set(lists[own[0]])]))

    def rows(self) -> np.ndarray:
        """Each hold, as its operation, its resource, its start and its end."""
        operation, slot = np.nonzero((self.held >= 0) & self.allowed[:, None])
        return np.c_[
            operation, self.held[operation, slot], self._schedule.start[operation], self.until[operation, slot]
        ]

    def check(self, checked: CheckContext) -> None:
        checked.forbid(~self.allowed, "does not hold the resources that it needs")
        pauses = " and the breaks inside it" * bool(self._calendars)
        checked.forbid(self.allowed & ~self.lasts, f"does not last its processing time{pauses}")
        holds, whole = self.rows(), self._whole[(self.held >= 0) & self.allowed[:, None]]
        for own in groups(holds[:, 1]):
            (operation, (who, *_), start, end), to_the_end = holds[own].T, whole[own]
            name, breaks = repr(self._resources.names[who]), self._calendars.of(self._machines + who)
            checked.forbid(is_inside(breaks, start), f"starts while {name} is off", operation)
            checked.forbid(is_inside(breaks, end) & to_the_end, f"ends while {name} is off", operation)
            operation, start, end = operation[start < end], start[start < end], end[start < end]
            order, count = np.argsort(start, kind="stable"), int(self._resources.count[who])
            in_use = np.arange(1, order.size + 1) - np.searchsorted(np.sort(end), start[order], "right")
            taken = "another operation has it" if count == 1 else f"all {count} are in use"
            checked.forbid(in_use > count, f"takes {name} while {taken}", operation[order])


def groups(keys: np.ndarray) -> list[np.ndarray]:
    """For each distinct key, the places that have it."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if keys.size else []


def paused_before(breaks: np.ndarray, times: np.ndarray) -> np.ndarray:
    """How much of the breaks lies before each of the times."""
    begun = np.searchsorted(breaks[:, 0], times, "right")
    still_to_come = np.maximum(np.r_[0, breaks[:, 1]][begun] - times, 0) * (begun > 0)
    return np.r_[0, (breaks[:, 1] - breaks[:, 0]).cumsum()][begun] - still_to_come


def done_at(breaks: np.ndarray, starts: np.ndarray, work: np.ndarray) -> np.ndarray:
    """When some work, which is above 0, is done that begins at each of the starts."""
    paused = np.r_[0, np.diff(breaks).ravel().cumsum()]
    wanted = starts - paused_before(breaks, starts) + work
    return wanted + paused[np.searchsorted(breaks[:, 0] - paused[:-1], wanted)]


def is_inside(breaks: np.ndarray, times: np.ndarray) -> np.ndarray:
    return paused_before(breaks, times + 1) - paused_before(breaks, times - 1) == 2
