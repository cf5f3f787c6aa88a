"""The public class of flow shops."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from sched_gpu.flow.constraints.no_idle import NoIdle
from sched_gpu.flow.constraints.no_wait import NoWait
from sched_gpu.flow.core import FlowCore
from sched_gpu.model import limits, units
from sched_gpu.model.errors import InputError
from sched_gpu.model.names import checked_names
from sched_gpu.model.shop import Shop, core, kept_arguments

CONSTRAINTS = (NoWait, NoIdle)


class FlowShop(Shop):
    """Every job visits the machines in order, and every machine takes the jobs in the same order.

    `times[job, machine]` are the processing times. `no_wait` is True or "all", or groups of consecutive machines
    inside which a job may not wait, such as `[range(3, 8)]`; the command line's text, "4-8", says the same.
    `family` picks one of the seven standard no-wait patterns instead. With `no_idle`, a machine that has started
    runs without a break.
    """

    objectives = FlowCore.objectives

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
        ticks, scale = _matrix(times)
        jobs = checked_names(job_names, ticks.shape[0], "job")
        machines = checked_names(machine_names, ticks.shape[1], "machine")
        constraints = NoWait(no_wait, family, ticks, machines), NoIdle(no_idle)
        super().__init__(FlowCore(ticks, scale, constraints), name, jobs, machines)

    @property
    def times(self) -> np.ndarray:
        return units.in_units(core(self).ticks, core(self).scale)

    @property
    def no_wait(self) -> list[range]:
        """The groups of machines inside which a job may not wait."""
        return core(self).constraint("no_wait").argument

    @property
    def no_idle(self) -> bool:
        return core(self).constraint("no_idle").argument

    @no_idle.setter
    def no_idle(self, value: bool) -> None:
        """Programs written for the first release may assign it."""
        vars(self).update(vars(self.replace(no_idle=value)))

    def replace(self, **changes: Any) -> "FlowShop":
        """A copy with some of the constructor's arguments changed."""
        kept: dict[str, Any] = kept_arguments(self) | {"times": self.times}
        if changes.get("family"):
            del kept["no_wait"]
        return FlowShop(**kept | changes)

    def __repr__(self) -> str:
        return f"<{self.name or 'shop'}: {self.problem}, {self.jobs} jobs x {self.machines} machines>"


def _matrix(times: Any) -> tuple[np.ndarray, int]:
    """Ticks and their scale."""
    try:
        matrix = np.array(times, object) if isinstance(times, list | tuple) else np.asarray(times)
    except (ValueError, TypeError):
        matrix = np.empty(0)
    if matrix.ndim != 2 or not matrix.size:
        raise InputError("times must be a matrix with a row for each job and a column for each machine")
    jobs, machines = matrix.shape
    limits.check_flow_size(jobs, machines)
    ticks, scale = units.to_ticks(matrix, lambda index: f"times[{index // machines}, {index % machines}]")
    units.check_total(ticks.sum(dtype=float) * jobs)
    ticks = np.ascontiguousarray(ticks)
    ticks.flags.writeable = False
    return ticks, scale
