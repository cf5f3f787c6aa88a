"""Lists the crews of each option, and refuses needs that have none.

A *crew* has one resource for each of an option's needs. It takes no more of a pool than there are, and there is a time
in the week at which all its members and the machine work. So the kernels choose among crews, and never meet a dead end.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import cycle, islice, product
from operator import and_

import numpy as np

from sched_gpu.common.constraints.base import Outline
from sched_gpu.flexible.constraints.breaks.shifts import Shifts
from sched_gpu.flexible.constraints.breaks.weekly_hours import WEEK
from sched_gpu.flexible.constraints.resources.constraint import Resources
from sched_gpu.flexible.constraints.resources.needs import Need, NeedError
from sched_gpu.flexible.routes import Options
from sched_gpu.model.values.names import Names, labels

Crew = tuple[int, ...]

# Needs that can be met in more ways than MOST get a SAMPLE of crews, or one for each resource of their widest need.
MOST, SAMPLE = 2_048, 64
ALL_LISTS = 1_000_000  # MOST is lowered so that all lists together have about so many crews.


class Crews:
    """`lists` has each distinct list of crews, `needs_of` the needs that it meets, and `list_of` that of each option.

    `least_share` is the least part of the week in which any crew and its machine work together.
    """

    def __init__(self, resources: Resources, shifts: Shifts, options: Options, outline: Outline, names: Names) -> None:
        self._resources, self._count, self.least_share = resources, resources.count.tolist(), 1.0
        self._cut_the_week(shifts, resources.shifts)
        keys = resources.needs.of_option * (len(shifts.working) + 1) + shifts.pattern_of[options.machine] + 1
        _, examples, self.list_of = np.unique(keys, return_index=True, return_inverse=True)
        self._most, self._shares = min(MOST, ALL_LISTS // examples.size), dict[int, float]()
        self.needs_of = resources.needs.of_option[examples].tolist()
        self.lists = [
            self._crews(resources.needs.distinct[needs], self._machine_hours[k])
            for needs, k in zip(self.needs_of, options.machine[examples].tolist())
        ]
        if unmet := [option for option, crews in zip(examples.tolist(), self.lists) if not crews]:
            k = int(options.machine[min(unmet)])
            needs = resources.needs.distinct[resources.needs.of_option[min(unmet)]]
            cause = self._obstacle(needs, k, labels(names, outline.machines, "M")[k])
            raise NeedError.at(options, min(unmet), outline, cause)

    def _cut_the_week(self, *groups: Shifts) -> None:
        """Cut the week at the edges of all shifts. Someone's *hours* then have a bit for each piece that is worked."""
        edges = np.unique(np.concatenate([[0, WEEK], *(each.ravel() for own in groups for each in own.working)]))
        self._lengths, self._always = np.diff(edges).tolist(), (1 << edges.size - 1) - 1

        def hours(shifts: Shifts) -> list[int]:
            pieces = [np.searchsorted(edges, each).tolist() for each in shifts.working]
            patterns = [sum((1 << stop) - (1 << first) for first, stop in own) for own in pieces] + [self._always]
            return [patterns[pattern] for pattern in shifts.pattern_of.tolist()]

        self._machine_hours, self._hours = map(hours, groups)

    def _crews(self, needs: Sequence[Need], hours: int) -> list[Crew]:
        able = [[who for who in need.resources if self._hours[who] & hours] for need in needs]
        widest = max(map(len, able), default=1)
        if math.prod(map(len, able)) <= max(self._most, widest):
            found: Iterator[Crew] = product(*able)
        else:
            found = self._sample(able, hours, max(SAMPLE, widest))
        distinct: dict[Crew, Crew] = {}
        for crew in found:
            if self._admit(crew, hours):
                distinct.setdefault(canonical(crew, needs), crew)
        return list(distinct.values())

    def _admit(self, crew: Crew, hours: int) -> bool:
        """Whether the crew can do the work, on a machine with these hours. If so, its share of the week counts."""
        if len(set(crew)) < len(crew) and any(taken > self._count[who] for who, taken in Counter(crew).items()):
            return False
        common = reduce(and_, map(self._hours.__getitem__, crew), hours)
        if common and common not in self._shares:
            self._shares[common] = sum(self._lengths[piece] for piece in _bits(common)) / WEEK
            self.least_share = min(self.least_share, self._shares[common])
        return bool(common)

    def _sample(self, able: list[list[int]], hours: int, size: int) -> Iterator[Crew]:
        """Some crews from each piece of the week that has any, which favour each resource in turn."""
        present = {
            tuple(tuple(who for who in own if self._hours[who] >> piece & 1) for own in able): None
            for piece in _bits(hours)
        }
        usable = [each for each in present if self._matching(each) is not None]
        for turn, lists in enumerate(islice(cycle(usable), max(size, len(usable)))):
            step = turn // len(usable)
            starts = [step * (1 + slot * (step // len(own))) % len(own) for slot, own in enumerate(lists)]
            yield self._matching([own[at:] + own[:at] for own, at in zip(lists, starts)]) or ()

    def _matching(self, able: Sequence[Sequence[int]]) -> Crew | None:
        """A resource from each list, within the counts, by augmenting paths; or None if there is no such choice."""
        chosen: dict[int, int] = {}

        def assign(slot: int, seen: set[int]) -> bool:
            taken = Counter(chosen.values())
            for who in sorted(able[slot], key=lambda who: taken[who] >= self._count[who]):
                if who not in seen:
                    seen.add(who)
                    holders = [other for other, own in chosen.items() if own == who]
                    if len(holders) < self._count[who] or any(assign(other, seen) for other in holders):
                        chosen[slot] = who
                        return True
            return False

        slots = range(len(able))
        return tuple(map(chosen.__getitem__, slots)) if all(assign(slot, set()) for slot in slots) else None

    def _obstacle(self, needs: Sequence[Need], k: int, machine: str) -> str:
        """Why no crew meets the needs on machine k."""

        def listed(resources: Sequence[int]) -> str:
            return ", ".join(repr(self._resources.names[who]) for who in resources[:10]) + ", ..." * (
                len(resources) > 10
            )

        for need in needs:
            if not any(self._hours[who] & self._machine_hours[k] for who in need.resources):
                return f"the hours of {listed(need.resources)} never meet those of machine {machine}"
            wanted = sum(set(other.resources) <= set(need.resources) for other in needs)
            if wanted > (present := sum(self._count[who] for who in need.resources)):
                return f"it needs {wanted} of {listed(need.resources)} at once, and the shop has {present}"
        everyone = listed(list(dict.fromkeys(who for need in needs for who in need.resources)))
        if self._matching([need.resources for need in needs]) is None:
            return f"it needs more of {everyone} at once than the shop has"
        return f"at no time of the week do enough of {everyone} work together with machine {machine}"

    def number_of(self, option: int, crew: Crew) -> int:
        """A crew's place in the option's list, or -1 if it is not there."""
        own = self.list_of[option]
        needs, crews = self._resources.needs.distinct[self.needs_of[own]], self.lists[own]
        if len(crew) != len(needs) or not all(who in need.resources for who, need in zip(crew, needs)):
            return -1
        if crew in crews:
            return crews.index(crew)
        same = [canonical(each, needs) for each in crews]
        return same.index(key) if (key := canonical(crew, needs)) in same else -1


def canonical(crew: Crew, needs: Sequence[Need]) -> Crew:
    """A key that two crews share if they hold the same resources for the same lengths."""
    return crew if len(crew) < 2 else sum(sorted(zip(crew, (need.length for need in needs))), ())


def _bits(hours: int) -> Iterator[int]:
    return (piece for piece in range(hours.bit_length()) if hours >> piece & 1)
