"""What a plan's operations had to wait for, as far as it follows from the shop alone and from the schedule."""

from functools import cached_property
from typing import Any

import numpy as np

from sched_gpu.flexible.constraints.breaks.calendars import NO_SPANS
from sched_gpu.flexible.model.checker_rules import first_lots_done
from sched_gpu.model.schedule import greatest_in
from sched_gpu.model.shop import core, operation_labels
from sched_gpu.results.load import Activity, less, overlapped
from sched_gpu.results.result import Result
from sched_gpu.results.solution import last_reschedule_of, schedule_of


class Circumstances:
    """The arrays go by operation, and hold ticks.

    `release` is its own or its job's. `wait` follows it, `transport` comes before it, and `passed_on` is when its job
    may go on, before that wait. It `leaves` its machine at its end, or under blocking when its job goes on.
    """

    def __init__(self, plan: Result) -> None:
        self.plan, self.shop, self.schedule, self.activity = plan, core(plan.shop), schedule_of(plan), Activity(plan)
        shop: Any = self.shop
        self.job, self.step = shop.jobs_and_steps()
        self.start, self.end, self.lane = self.schedule.start, self.schedule.end, self.schedule.lane
        self.labels, self.machines = operation_labels(plan.shop), shop.lane_labels(plan.shop.machine_names)
        self.release, self.passed_on, zeros = shop.constraint("release").ticks[self.job], self.end, 0 * self.job
        self.wait, self.transport, self.goes_on = zeros, zeros, np.diff(self.job, append=-1) == 0
        if not shop.sequenced:
            self.release, self.wait = np.maximum(self.release, shop.constraint("release").later), shop.waits
            self.transport = shop.lags()[np.roll(self.lane, 1), self.lane] * (self.step > 0)
            if shop.constraint("transfer_lots"):
                in_lots = np.roll(shop.takes_lots(self.lane), -1)
                self.passed_on = np.where(in_lots, first_lots_done(shop, self.schedule), self.end)
        self.batch = self.schedule.batches(shop.joins(self.schedule))
        stays = np.roll(self.start, -1) * self.goes_on * bool(shop.constraint("blocking"))
        self.leaves = greatest_in(self.batch, np.maximum(self.end, stays * ~self.schedule.is_booked()))
        self.setups = shop.setups_in(self.schedule)
        last = last_reschedule_of(plan)
        self.replanned_at, self.frozen_until = (last.at, last.frozen_until or last.at) if last else (0, 0)

    def parts_of(self, i: int) -> list[int]:
        """The last operations of the jobs that a job's first operation waits for."""
        if self.step[i] or not self.shop.takes("after"):
            return []
        after = self.shop.constraint("after")
        return (self.shop.first_operation[after.part[after.assembly == self.job[i]] + 1] - 1).tolist()

    def on_machine(self, k: int, start: int, end: int) -> np.ndarray:
        """The operations that hold a machine at some time in a span, in the order of time."""
        own = self._by_machine[k]
        return own[(self.start[own] < end) & (self.leaves[own] > start)]

    @cached_property
    def _by_machine(self) -> list[np.ndarray]:
        order = np.lexsort((self.schedule.ranks, self.lane))
        return np.split(order, np.searchsorted(self.lane[order], np.arange(1, len(self.machines))))

    def holds_of(self, who: int) -> np.ndarray:
        """Rows of an operation, a start and an end."""
        return self.activity.holds[self.activity.holds[:, 1] == who][:, [0, 2, 3]]

    def all_taken(self, who: int) -> np.ndarray:
        """The spans in which no member of a resource is free."""
        return overlapped(self.holds_of(who)[:, 1:], self.shop.constraint("resources").count[who])

    def crew_of(self, i: int) -> list[int]:
        return list(dict.fromkeys(self.schedule.held(np.array([i]))[0]))

    def could_work(self, i: int, start: int, end: int) -> np.ndarray:
        """The parts of a span in which an operation's machine and its crew are all there."""
        owners = [self.lane[i], *(self.activity.lanes + who for who in self.crew_of(i))]
        return less(np.array([[start, end]]) if start < end else NO_SPANS, *(self.activity.closed[k] for k in owners))

    @cached_property
    def is_tied(self) -> np.ndarray:
        """Whether an operation starts as late as its job's longest wait before it allows."""
        if self.shop.sequenced:
            return np.tile(np.r_[False, self.shop.constraint("no_wait").links], self.shop.jobs)
        waits = self.shop.constraint("longest_waits")
        return np.roll(waits.limited & (np.roll(self.start, -1) == self.end + waits.ticks), 1)

    def is_pinned(self, i: int) -> bool:
        return self.shop.takes("pins") and bool(self.shop.constraint("pins").timed[i])
