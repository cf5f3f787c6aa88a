"""Finds simple proofs that no schedule keeps the hard rules, and names the items that clash."""

from collections.abc import Iterator

import numpy as np

from sched_gpu.flexible.model.bounds import heads_and_tails
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.model.rules.messages import Wording
from sched_gpu.flexible.model.rules.open_rules import possible_options
from sched_gpu.model.values.units import show


class Clashes:
    """Each method yields a text for each clash of one kind among the open operations."""

    def __init__(self, residual: ResidualShop, words: Wording) -> None:
        assert residual.rules is not None
        self._b, self._rules, self._words = residual, residual.rules, words
        self._pinned = np.flatnonzero(self._rules.pinned < residual.horizon).tolist()

    def __iter__(self) -> Iterator[str]:
        for kind in (self.too_large, self._too_long, self._waits, self._pins_in_breaks, self._late, self._overlaps):
            yield from kind()

    def _called(self, i: int) -> str:
        return self._words.operation(self._b.open[i])

    def _options(self, i: int) -> list[tuple[int, int]]:
        """The machine and the time of each option."""
        own = slice(*self._b.first_option[i : i + 2])
        return list(zip(self._b.machine[own].tolist(), self._b.time[own].tolist()))

    def too_large(self) -> Iterator[str]:
        b, shop = self._b, self._b.shop
        fits = np.logical_or.reduceat(possible_options(shop), shop.first_option[:-1])[b.open]
        for i in np.flatnonzero(~fits).tolist():
            capacities, own = shop.constraint("capacities").argument, b.open[i]
            k = max(
                (k for k, _ in self._options(i) if shop.constraint("pins").allows(own, k)), key=capacities.__getitem__
            )
            size = shop.constraint("size").argument[np.searchsorted(shop.first_operation, own, "right") - 1].item()
            where = f"{self._words.machine(k)}, whose capacity is {show(capacities[k])}"
            yield f"{self._called(i)} has the size {show(size)}, and does not fit {where}"

    def _too_long(self) -> Iterator[str]:
        """An operation that may not pause is longer than every span in which any of its machines works."""
        b, longest = self._b, np.full(self._b.machines, self._b.horizon)
        for k in np.flatnonzero(self._rules.unbroken):
            breaks = b.calendars.of(k)
            if b.calendars.repeats_from[b.calendars.list_of[k]] < 2**62:
                longest[k] = (breaks[:, 0] - np.r_[0, breaks[:-1, 1]]).max()
        for i in np.flatnonzero(np.logical_and.reduceat(b.time > longest[b.machine], b.first_option[:-1])).tolist():
            k, time = min(self._options(i), key=lambda option: option[1] - longest[option[0]])
            span, machine = self._words.span, self._words.machine(k)
            yield (
                f"{self._called(i)} takes {span(time)} on {machine}, which is not interruptible and whose longest "
                f"shift is {span(longest[k])}"
            )

    def _waits(self) -> Iterator[str]:
        """A longest wait is shorter than the least wait and the transport."""
        b, longest = self._b, self._rules.longest
        has_lags = (b.wait[:-1] + b.lags.max() > longest[1:]) & (b.job_of[1:] == b.job_of[:-1])
        for i in np.flatnonzero(has_lags & (self._rules.lots[1:] == 1)).tolist():
            least = b.wait[i] + min(
                b.lags[k, onward] for k, _ in self._options(i) for onward, _ in self._options(i + 1)
            )
            if least > longest[i + 1]:
                most, needed = self._words.span(longest[i + 1]), self._words.span(least)
                yield f"{self._called(i)} has a longest wait of {most}, but its wait and its transport take {needed}"

    def _pins_in_breaks(self) -> Iterator[str]:
        calendars = self._b.calendars
        for i in self._pinned if calendars else ():
            start = int(self._rules.pinned[i])
            spans = [(k, time, *calendars.earliest(k, start, time)) for k, time in self._options(i)]
            where = f"{self._called(i)} is pinned at {self._words.moment(start)}"
            if self._is_in_a_break(i):
                yield f"{where}, during a break of {self._words.machine(spans[0][0])}"
            elif all(end > start + time and self._rules.unbroken[k] for k, time, _, end in spans):
                yield f"{where}, so that it spans a break of {self._words.machine(spans[0][0])}, which is not interruptible"

    def _is_in_a_break(self, i: int) -> bool:
        start = int(self._rules.pinned[i])
        return all(self._b.calendars.earliest(k, start, time)[0] > start for k, time in self._options(i))

    def _shares(self, i: int) -> bool:
        return any(self._rules.capacity[k] for k, _ in self._options(i))

    def _late(self) -> Iterator[str]:
        """The work before a pin or a deadline cannot be done in time, even with the whole shop to itself."""
        b, rules, moment = self._b, self._rules, self._words.moment
        head, _, completion = heads_and_tails(b)
        for i in self._pinned:
            if head[i] > rules.pinned[i] and not self._is_in_a_break(i):
                yield f"{self._called(i)} is pinned at {moment(rules.pinned[i])}, but cannot start before {moment(head[i])}"
        for i in b.first_operation[:-1][(head > rules.longest)[b.first_operation[:-1]]].tolist():
            yield f"{self._called(i)} may wait until {moment(rules.longest[i])}, but cannot start before {moment(head[i])}"
        for job in np.flatnonzero(completion > rules.deadline).tolist():
            called, deadline = self._words.job(b.open[b.first_operation[job]]), moment(rules.deadline[job])
            yield f"{called} has the deadline {deadline}, but cannot be complete before {moment(completion[job])}"
        for i in self._pinned:
            is_last = i + 1 == b.first_operation[b.job_of[i] + 1]
            if is_last or self._shares(i) or b.staffing:  # Then the operation may last longer than its machine says.
                continue
            end = max(b.calendars.earliest(k, int(rules.pinned[i]), time)[1] for k, time in self._options(i))
            if head[i] <= rules.pinned[i] and head[i + 1] > end + rules.longest[i + 1]:
                where, limit = (
                    f"{self._called(i)} is pinned at {moment(rules.pinned[i])}",
                    self._words.span(rules.longest[i + 1]),
                )
                yield f"{where} and has a longest wait of {limit}, but the job cannot go on before {moment(head[i + 1])}"

    def _overlaps(self) -> Iterator[str]:
        """Two pins need one machine at once, and cannot be one batch."""
        b, rules, spans = self._b, self._rules, []
        for i in self._pinned:
            k, time = min(self._options(i), key=lambda option: option[1])
            if all(other == k for other, _ in self._options(i)):
                spans.append((k, int(rules.pinned[i]), b.calendars.earliest(k, int(rules.pinned[i]), time)[1], i))
        machine, since, until, holder, size = -1, 0, 0, 0, 0
        for k, start, end, i in sorted(spans):
            size = rules.size[i] + size * ((k, start) == (machine, since))
            shares = start == since and rules.family[i] == rules.family[holder] and size <= rules.capacity[k]
            if k == machine and start < until and not shares:
                first = (
                    f"{self._called(holder)} is pinned from {self._words.moment(since)} to {self._words.moment(until)}"
                )
                yield f"on {self._words.machine(k)}, {first}, and {self._called(i)} at {self._words.moment(start)}"
            if k != machine or end > until:
                machine, since, until, holder = k, start, end, i
            size *= start < end
