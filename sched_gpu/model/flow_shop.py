"""The permutation flow shop, with its no-wait and no-idle variants."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from sched_gpu.model import limits, units
from sched_gpu.model.errors import InputError
from sched_gpu.model.names import checked_names
from sched_gpu.model.no_wait import family_links, groups_of, links_from


class FlowShop:
    """Every job visits the machines in order, and every machine takes the jobs in the same order.

    `times[job, machine]` are the processing times. `no_wait` is True or "all", or groups of consecutive machines
    inside which a job may not wait, such as `[range(3, 8)]`; the command line's text, "4-8", says the same.
    `family` picks one of the seven standard no-wait patterns instead. With `no_idle`, a machine that has started
    runs without a break.
    """

    objectives = ("makespan", "flowtime")

    def __init__(
        self,
        times: Any,
        *,
        no_wait: Any = None,
        no_idle: bool = False,
        family: int | None = None,
        name: str = "",
        job_names: Iterable[object] | None = None,
        machine_names: Iterable[object] | None = None,
    ) -> None:
        try:
            matrix = np.array(times, object) if isinstance(times, list | tuple) else np.asarray(times)
        except (ValueError, TypeError):
            matrix = np.empty(0)
        if matrix.ndim != 2 or not matrix.size:
            raise InputError("times must be a matrix with a row for each job and a column for each machine")
        self.jobs, self.machines = matrix.shape
        limits.check_flow_size(self.jobs, self.machines)
        self._ticks, self._scale = units.to_ticks(
            matrix, lambda index: f"times[{index // self.machines}, {index % self.machines}]"
        )
        units.check_total(self._ticks.sum(dtype=float) * self.jobs)
        self._ticks = np.ascontiguousarray(self._ticks)
        self._ticks.flags.writeable = False
        self.name = str(name)
        self.job_names = checked_names(job_names, self.jobs, "job")
        self.machine_names = checked_names(machine_names, self.machines, "machine")
        self._links = links_from(no_wait, self.machines, self.machine_names)
        if family is not None:
            if self._links.any():
                raise InputError("a family sets the no-wait groups itself: give no-wait groups or a family, not both")
            self._links = family_links(family, self._ticks)
        self.no_idle = bool(no_idle)
        if self.no_idle and self._links.any():
            raise InputError("a flow shop is no-wait or no-idle, not both")

    @property
    def times(self) -> np.ndarray:
        return units.in_units(self._ticks, self._scale)

    @property
    def no_wait(self) -> list[range]:
        """The groups of machines inside which a job may not wait."""
        return groups_of(self._links)

    @property
    def operations(self) -> int:
        return self._ticks.size

    @property
    def problem(self) -> str:
        if groups := self.no_wait:
            return "flow shop, no-wait " + ",".join(f"{group[0] + 1}-{group[-1] + 1}" for group in groups)
        return "flow shop, no-idle" if self.no_idle else "flow shop"

    @property
    def _first_operation(self) -> np.ndarray:
        return np.arange(self.jobs + 1) * self.machines

    def replace(self, **changes: Any) -> "FlowShop":
        """A copy with some of the constructor's arguments changed."""
        kept = {key: getattr(self, key) for key in ("times", "no_idle", "name", "job_names", "machine_names")}
        kept["no_wait"] = None if changes.get("family") else self.no_wait
        return FlowShop(**kept | changes)

    def __repr__(self) -> str:
        return f"<{self.name or 'shop'}: {self.problem}, {self.jobs} jobs x {self.machines} machines>"
