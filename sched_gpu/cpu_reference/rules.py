"""The flexible job shop under hard rules: its schedule, and by how much that breaks them."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from sched_gpu.cpu_reference.plant import Crew, Plant, ends_of, worked_off


class Rules(NamedTuple):
    floor: np.ndarray  # by operation
    pinned: np.ndarray
    longest: np.ndarray  # The longest wait before it, which for a job's first operation counts from time 0.
    lots: np.ndarray
    last_lot: np.ndarray  # When the last lot comes to a job's first operation.
    size: np.ndarray
    family: np.ndarray
    blocks: np.ndarray  # The machine that a job holds until its first operation starts, or -1.
    whole_setup: np.ndarray  # The setup before it, with any part that is done already.
    capacity: np.ndarray  # by machine
    unbroken: np.ndarray
    deadline: np.ndarray  # by job
    blocking: bool
    regular_from: int  # From this time on, every week is alike.
    week: int


class Decoding:
    """`batches` has each machine's batches in order. An operation that shares none is a batch of its own."""

    def __init__(self, shop: Plant, rules: Rules, order: np.ndarray) -> None:
        self.shop, self.rules = shop, rules
        self.start, self.end = np.zeros((2, len(order)), np.int64)
        self.batches: list[list[list[int]]] = [[] for _ in shop.opens]
        self._units, self._crews = [list(own) for own in shop.units], dict[int, Crew]()
        for i in order:
            crews = [sorted(each, key=lambda hold: hold[1]) for each in shop.crews[i]]
            if not self._join(i, crews):
                self._lead(i, crews)

    def _source(self, i: int) -> int | None:
        return i - 1 if i > 0 and self.shop.job[i - 1] == self.shop.job[i] else None

    def _lag(self, i: int) -> int:
        return self.shop.wait[i - 1] + self.shop.transport[self.shop.machine[i - 1], self.shop.machine[i]]

    def _lot(self, i: int) -> int:
        return -(-self.shop.time[i] // self.rules.lots[i])

    def _done(self, i: int, crew: Crew, start: int, work: int) -> int:
        return ends_of(self.shop, i, crew, start, work)[-1] if work else start

    def _ready(self, i: int) -> int:
        shop, ready = self.shop, [self.shop.earliest[i], self.rules.floor[i]]
        for part in shop.after[shop.after[:, 1] == shop.job[i], 0]:
            last = np.flatnonzero(shop.job == part)[-1]
            ready.append(self.end[last] + shop.wait[last])
        if (source := self._source(i)) is not None:
            is_whole = self.rules.capacity[shop.machine[[source, i]]].any() or self.rules.lots[i] == 1
            first_lot = self._done(source, self._crews[source], self.start[source], self._lot(source))
            ready.append((self.end[source] if is_whole else first_lot) + self._lag(i))
        return max(ready)

    def _frees(self, crew: Crew) -> list[int]:
        members = [who for who, _ in crew]
        return [self._units[who][members[:slot].count(who)] for slot, who in enumerate(members)]

    def _span(self, i: int, crew: Crew, begin: int, work: int) -> tuple[int, int]:
        """The start and the end. An unbroken operation looks for a week past the last irregular date."""
        give_up = max(begin, self.rules.regular_from) + self.rules.week + 1
        while True:
            end = ends_of(self.shop, i, crew, begin, work)[-1]
            if not self.rules.unbroken[self.shop.machine[i]] or end - begin == work or begin == give_up:
                return self._done(i, crew, begin, 1) - 1 if work else end, end
            begin = min(end - work, give_up)

    def _join(self, i: int, crews: list[Crew]) -> bool:
        k, rules, time = self.shop.machine[i], self.rules, self.shop.time
        if not self.batches[k]:
            return False
        leader, *_ = batch = self.batches[k][-1]
        start, fits = self.start[leader], rules.size[[*batch, i]].sum() <= rules.capacity[k]
        if (
            not fits
            or rules.family[i] != rules.family[leader]
            or self._ready(i) > start
            or not time[i] <= time[leader] > 0
        ):
            return False
        for crew in crews:
            in_step = (
                self._done(i, crew, start, 1) == start + 1
                and self._done(i, crew, start, time[leader]) == self.end[leader]
            )
            if in_step and max(self._frees(crew), default=0) <= start:
                batch.append(i)
                self._take(i, crew, start, self.end[leader], time[leader])
                return True
        return False

    def _lead(self, i: int, crews: list[Crew]) -> None:
        shop, k, time = self.shop, self.shop.machine[i], self.shop.time[i]
        free = self.end[self.batches[k][-1][0]] if self.batches[k] else shop.opens[k]
        ready = max(self._ready(i), worked_off(shop.breaks[k], free, shop.setup[i]))
        begins = [(max([ready, *self._frees(crew)]), crew) for crew in crews]
        begin, crew = min(begins, key=lambda own: (self._span(i, own[1], own[0], time)[1], sum(self._frees(own[1]))))
        last_lot = self.rules.last_lot[i] if self._source(i) is None else self.end[i - 1] + self._lag(i)

        def is_in_time(begin: int) -> bool:
            start = self._span(i, crew, begin, time)[0]
            return self._done(i, crew, start, time - self._lot(i) + 1) > last_lot if time else begin >= last_lot

        begin += bisect_left(range(begin, last_lot), True, key=is_in_time)
        self.batches[k].append([i])
        self._take(i, crew, *self._span(i, crew, begin, time), time)

    def _take(self, i: int, crew: Crew, start: int, end: int, work: int) -> None:
        self.start[i], self.end[i], self._crews[i] = start, end, crew
        for (who, _), free in zip(crew, ends_of(self.shop, i, crew, start, work)):
            self._units[who] = sorted([*self._units[who][1:], free])

    def setup_time(self) -> int:
        return sum(int(self.rules.whole_setup[batch[0]]) for own in self.batches for batch in own)

    def breach(self) -> int:
        """The ticks by which the schedule breaks all rules together."""
        shop, rules, start, end = self.shop, self.rules, self.start, self.end
        ticks = [*(start - rules.pinned)]
        for i in range(len(start)):
            ticks.append(start[i] - (0 if self._source(i) is None else end[i - 1]) - rules.longest[i])
            if i + 1 == len(start) or self._source(i + 1) is None:
                ticks.append(end[i] + shop.wait[i] - rules.deadline[shop.job[i]])
        for k, batches in enumerate(self.batches):
            onward = np.flatnonzero(rules.blocks == k).tolist()
            for batch in batches:
                leader = batch[0]
                ticks.append((end[leader] - start[leader] - shop.time[leader]) * rules.unbroken[k])
                if left := [start[i] for i in onward if i not in batch]:
                    worked = _worked_by(shop.breaks[k], start[leader]) - _worked_by(shop.breaks[k], max(left))
                    ticks.append(max(max(left) - start[leader], rules.whole_setup[leader] - worked))
                onward = [
                    i + 1 for i in batch if rules.blocking and i + 1 < len(start) and self._source(i + 1) is not None
                ]
        return sum(max(0, int(each)) for each in ticks)


def _worked_by(breaks: np.ndarray, time: int) -> int:
    return time - int((np.minimum(breaks[:, 1], time) - breaks[:, 0]).clip(0).sum())
