"""A schedule says on which machine and when each operation runs."""

from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True, eq=False)
class Schedule:
    """Each array has an item for each operation, job by job. Times are in the shop's ticks."""

    machine: np.ndarray
    start: np.ndarray
    end: np.ndarray
    permutation: np.ndarray | None = None
    ties: np.ndarray | None = None  # The operations of no length in their order, where setups make that order matter.
    factory: np.ndarray | None = None  # Only a flow shop with several factories has this.
    # Only a shop with resources has the next two. Each operation has a row of those that it took, filled up with -1.
    resources: np.ndarray | None = None
    option: np.ndarray | None = None  # The number of each operation's option among its own, where that is known.
    booked: np.ndarray | None = None  # Flags for the operations whose places are facts, to which no rule applies.

    def is_booked(self) -> np.ndarray:
        return np.zeros(self.start.size, bool) if self.booked is None else self.booked

    def begun_by(self, now: int) -> np.ndarray:
        """A flag for each operation that has started at this time."""
        return (self.start < now) | self.is_booked()

    @property
    def lane(self) -> np.ndarray:
        """Each operation's machine, where the machines of all factories are numbered one factory after another."""
        if self.factory is None or self.permutation is None:
            return self.machine
        return self.machine + self.factory * (self.start.size // self.permutation.size)

    def jobs_per_factory(self, factories: int) -> np.ndarray:
        """How many jobs of a flow shop's permutation go to each factory."""
        assert self.permutation is not None
        factory = np.zeros_like(self.machine) if self.factory is None else self.factory
        return np.bincount(factory[:: self.start.size // self.permutation.size], minlength=factories)

    def by_factory(self, order: np.ndarray, factories: int) -> list[np.ndarray]:
        """Split an order, which is a flow shop's permutation in some numbering of the jobs, into each factory's."""
        return np.split(order, self.jobs_per_factory(factories).cumsum()[:-1])

    @property
    def turns(self) -> np.ndarray:
        """Numbers that order the operations which have the same start and end."""
        if self.permutation is not None:
            return np.repeat(np.argsort(self.permutation), self.start.size // self.permutation.size)
        turns = np.zeros(self.start.size, np.int64)
        if self.ties is not None:
            turns[self.ties] = np.arange(-self.ties.size, 0)
        return turns

    @property
    def ranks(self) -> np.ndarray:
        """Each operation's place in the order of time."""
        return np.argsort(np.lexsort((self.turns, self.end, self.start)))

    @property
    def previous(self) -> np.ndarray:
        """For each operation, the one before it on its machine, or -1."""
        lane, previous = self.lane, np.full(self.start.size, -1)
        is_by_turns = self.permutation is not None and self.booked is not None  # Booked jobs may have overtaken.
        order = np.lexsort((self.turns, lane) if is_by_turns else (self.turns, self.end, self.start, lane))
        previous[order[1:]] = np.where(np.diff(lane[order]) == 0, order[:-1], -1)
        return previous

    def batches(self, joins: np.ndarray) -> np.ndarray:
        """The number of each operation's batch, machine by machine in the order of time.

        An operation is a batch of its own, unless it `joins` the one before it on its machine.
        """
        order, numbers = np.lexsort((self.turns, self.end, self.start, self.lane)), np.zeros(self.start.size, np.int64)
        numbers[order] = (~np.broadcast_to(joins, order.shape)[order]).cumsum() - 1
        return numbers

    def held(self, operations: np.ndarray | slice = slice(None)) -> list[list[int]]:
        """The resources that each of these operations took."""
        if self.resources is None:
            return [[] for _ in self.start[operations]]
        return [[who for who in row if who >= 0] for row in self.resources[operations].tolist()]

    def of_operations(self, kept: np.ndarray) -> "Schedule":
        """The part of a flexible shop's schedule that these operations have."""
        further = (None if each is None else each[kept] for each in (self.resources, self.option, self.booked))
        ties = np.argsort(self.ranks[kept])
        return Schedule(self.machine[kept], self.start[kept], self.end[kept], None, ties, None, *further)

    def finer(self, factor: int) -> "Schedule":
        """The same schedule in ticks that are so many times finer."""
        return replace(self, start=self.start * factor, end=self.end * factor)


def padded(rows: list[list[int]]) -> np.ndarray:
    """Each operation's resources, as `Schedule.resources` holds them."""
    width = max(map(len, rows), default=0)
    return np.array([row + [-1] * (width - len(row)) for row in rows], np.int64).reshape(len(rows), width)


def greatest_in(batch: np.ndarray, times: np.ndarray) -> np.ndarray:
    """For each operation, the greatest of the times in its batch, as `Schedule.batches` numbers those."""
    greatest = np.zeros_like(times)
    np.maximum.at(greatest, batch, times)
    return greatest[batch]
