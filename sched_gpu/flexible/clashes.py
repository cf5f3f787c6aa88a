"""Finds simple proofs that no schedule keeps the hard rules, and names the items that clash."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from sched_gpu.engine.language.team import NEVER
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
        self._head, _, self._completion = heads_and_tails(self._b)
        yield from chain(self.too_large(), self._too_long(), self._waits(), self._overlaps())
        yield from chain(self._missed_pins(), self._missed_waits(), self._missed_deadlines())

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
        for k in np.flatnonzero(self._rules.unbroken).tolist():
            breaks = b.calendars.of(k)
            if b.calendars.repeats_from[b.calendars.list_of[k]] < NEVER:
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

    def _pin(self, i: int) -> str:
        return f"{self._called(i)} is pinned at {self._words.moment(self._rules.pinned[i])}"

    def _pinned_spans(self, i: int) -> list[tuple[int, int, int, int]]:
        """For each option its machine and its time, and its start and its end if it may begin at its pin."""
        start = int(self._rules.pinned[i])
        return [(k, time, *self._b.calendars.earliest(k, start, time)) for k, time in self._options(i)]

    def _missed_pins(self) -> Iterator[str]:
        """A pin lies in a break, or before the job can be there even with the whole shop to itself."""
        for i in self._pinned:
            pinned, spans = self._rules.pinned[i], self._pinned_spans(i)
            machine = self._words.machine(spans[0][0])
            if all(start > pinned for _, _, start, _ in spans):
                yield f"{self._pin(i)}, during a break of {machine}"
            elif all(end > pinned + time and self._rules.unbroken[k] for k, time, _, end in spans):
                yield f"{self._pin(i)}, so that it spans a break of {machine}, which is not interruptible"
            elif self._head[i] > pinned:
                yield f"{self._pin(i)}, but cannot start before {self._words.moment(self._head[i])}"

    def _missed_waits(self) -> Iterator[str]:
        """A job cannot go on in time after an operation that has started, or after one that is pinned."""
        b, longest, moment = self._b, self._rules.longest, self._words.moment
        for i in b.first_operation[:-1][(self._head > longest)[b.first_operation[:-1]]].tolist():
            limit, head = moment(longest[i]), moment(self._head[i])
            yield f"{self._called(i)} may wait until {limit}, but cannot start before {head}"
        for i in self._pinned if not b.staffing else ():  # A crew or a batch may make an operation last longer.
            if i + 1 == b.first_operation[b.job_of[i] + 1] or any(self._rules.capacity[k] for k, _ in self._options(i)):
                continue
            limit = max(end for *_, end in self._pinned_spans(i)) + longest[i + 1]
            if self._head[i] <= self._rules.pinned[i] and self._head[i + 1] > limit:
                wait, head = self._words.span(longest[i + 1]), moment(self._head[i + 1])
                yield f"{self._pin(i)} and has a longest wait of {wait}, but the job cannot go on before {head}"

    def _missed_deadlines(self) -> Iterator[str]:
        b, deadline, moment = self._b, self._rules.deadline, self._words.moment
        for job in np.flatnonzero(self._completion > deadline).tolist():
            called, completion = self._words.job(b.open[b.first_operation[job]]), moment(self._completion[job])
            yield f"{called} has the deadline {moment(deadline[job])}, but cannot be complete before {completion}"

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
