"""A result's last reschedule, and what it changed."""

from typing import Any, NamedTuple

import numpy as np

from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.names import counted, labels
from sched_gpu.model.values.units import in_units
from sched_gpu.results.lateness import lateness_of, listed, moments


class Before(NamedTuple):
    """The old plan of the operations and jobs that remain. These come first in the new shop."""

    machine: np.ndarray
    start: np.ndarray
    late: np.ndarray


class LastReschedule(NamedTuple):
    """A result's last reschedule: its time in ticks, the number of old jobs, and the old plan, which format 1 did not
    record.
    """

    at: int
    jobs: int
    before: Before | None = None
    frozen_until: int | None = None
    cancelled: tuple[str, ...] = ()  # The names of the jobs that are gone, or have lost operations.

    def moved(self, schedule: Schedule) -> np.ndarray:
        """The operations with another machine or start, in their old order of time."""
        if not (old := self.before):
            return np.zeros(0, np.int64)
        count = old.start.size
        moved = np.flatnonzero((schedule.machine[:count] != old.machine) | (schedule.start[:count] != old.start))
        return moved[np.argsort(old.start[moved], kind="stable")]

    def replanned(self, schedule: Schedule) -> np.ndarray:
        """Those of the moved operations that are still to do. The others only went otherwise than planned."""
        moved = self.moved(schedule)
        return moved[~schedule.begun_by(self.at)[moved]]

    def became_late(self, shop: Shop, schedule: Schedule) -> np.ndarray:
        """The old jobs that are late now and were not before."""
        if not self.before or (lateness := lateness_of(shop, schedule)) is None:
            return np.zeros(0, np.int64)
        return np.flatnonzero((lateness[: self.jobs] > 0) & ~self.before.late)

    def summary(self, shop: Shop, schedule: Schedule) -> list[tuple[str, str]]:
        added = [counted(shop.jobs - self.jobs, "new job")] * (shop.jobs > self.jobs)
        until, booked = self.frozen_until or self.at, int(schedule.is_booked().sum())
        parts = [*added, f"{counted(int(schedule.begun_by(until).sum()), 'operation')} frozen"]
        parts[-1] += f" until {moments(shop, [until])[0]}" * (until > self.at)
        parts += [f"{booked:,} of them as booked"] * bool(booked)
        rows = [("rescheduled", f"at {moments(shop, [self.at])[0]}: {', '.join(parts)}")]
        if not self.before:
            return rows
        moved = self.replanned(schedule)
        elsewhere = int((schedule.machine[moved] != self.before.machine[moved]).sum())
        text = counted(moved.size, "operation")
        text += f", {elsewhere:,} of them to another machine" * (schedule.permutation is None)
        rows.append(("moved", text if moved.size else "nothing"))
        if (lateness := lateness_of(shop, schedule)) is not None:
            rows.append(("became late", listed(shop, lateness, self.became_late(shop, schedule)) or "no job"))
        return rows

    def moves(self, shop: Shop, schedule: Schedule, most: int) -> list[tuple[str, str]]:
        """The first `most` operations that moved, each with its old and its new place, as text."""
        if not (old := self.before):
            return []
        moved, (job, step), own = self.replanned(schedule), core(shop).jobs_and_steps(), core(shop).operation_names()
        jobs, machines, shown = (
            labels(shop.job_names, shop.jobs, ""),
            labels(shop.machine_names, shop.machines, "M"),
            moved[:most],
        )
        rows = [
            (
                f"{jobs[job[i]]}:{own[i] if own else step[i] + 1}",
                f"from {machines[old.machine[i]]} at {was} to {machines[schedule.machine[i]]} at {now}",
            )
            for i, was, now in zip(shown, moments(shop, old.start[shown]), moments(shop, schedule.start[shown]))
        ]
        return rows + [("...", f"and {moved.size - most:,} more, which a JSON result lists")] * (moved.size > most)

    def as_json(self, shop: Shop, schedule: Schedule) -> dict[str, Any]:
        scale, moved = core(shop).scale, self.moved(schedule)
        fields: dict[str, Any] = {"at": in_units(self.at, scale), "old_jobs": self.jobs}
        if self.cancelled:
            fields["cancelled"] = list(self.cancelled)
        if self.frozen_until is not None:
            fields["frozen_until"] = in_units(self.frozen_until, scale)
        if self.before:
            job, step = (each[moved] + 1 for each in core(shop).jobs_and_steps())
            columns = job, step, self.before.machine[moved] + 1, in_units(self.before.start[moved], scale)
            rows = zip(*(column.tolist() for column in columns))
            fields["moved"] = [dict(zip(("job", "operation", "from_machine", "from_start"), row)) for row in rows]
            fields["became_late"] = (self.became_late(shop, schedule) + 1).tolist()
        return fields
