"""The public class of flow shops."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

import numpy as np

from sched_gpu.common.constraints.base import Outline
from sched_gpu.common.constraints.calendar import Begin, Unit
from sched_gpu.common.constraints.due import Due
from sched_gpu.common.constraints.families import Families, JobFamilies
from sched_gpu.common.constraints.operation_names import OperationNames
from sched_gpu.common.constraints.weight import Weight
from sched_gpu.flow.constraints.blocking.constraint import Blocking
from sched_gpu.flow.constraints.factories.constraint import Factories
from sched_gpu.flow.constraints.no_idle.constraint import NoIdle
from sched_gpu.flow.constraints.no_wait.constraint import NoWait
from sched_gpu.flow.constraints.release.constraint import Release
from sched_gpu.flow.constraints.setups.constraint import InitialSetups, Setups
from sched_gpu.flow.core import FlowCore
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop, add_attributes, core, inherit, kept_arguments
from sched_gpu.model.values import limits, units
from sched_gpu.model.values.dates import Clock
from sched_gpu.model.values.names import checked_names

# A later one's recurrence is built on those before it.
CONSTRAINTS = (
    Blocking, NoWait, NoIdle, Families, JobFamilies, Setups, InitialSetups, Release, Due, Weight, Begin, Unit,
    OperationNames, Factories,
)  # fmt: skip


class FlowShop(Shop):
    """A permutation flow shop: every job visits the machines in order, and all machines take the jobs in one order.

    Jobs, machines and families count from 0. Each argument but `family` can be read back as an attribute. docs/flow-
    shops.md says how the constraints combine.

    Args:
        times: The processing times, with a row for each job and a column for each machine.
        no_wait: True or "all", or the groups of consecutive machines inside which no job waits, such as `[range(3,
            8)]`. The command line's text, "4-8", says the same.
        no_idle: True, or the machines that run without a gap once they have started.
        family: One of the seven standard no-wait patterns, from 1 to 7, in place of `no_wait`. It has nothing to do
            with `families`.
        blocking: Whether a job holds its machine until the next machine takes it.
        factories: The number of identical factories. Each has all the machines, and each job goes to one of them.
        release: For each job, the time or date before which it does not start.
        due: For each job, its due time or date, or None.
        weight: For each job, what a unit of its tardiness costs.
        families: The names of the families between which there are setups, or their number. By default each job is its
            own.
        job_families: Each job's family.
        setups: The setup times `[a, b]` from family a to family b, or `[machine, a, b]`.
        initial_setups: The setup times `[b]` before a machine's first job, or `[machine, b]`.
        begin: The date of time 0, such as "2027-01-11 06:00".
        unit: The unit of time: "s", "min", "h" or "d".
        name: The shop's name, for summaries and charts.
        job_names: A name for each job.
        machine_names: A name for each machine.
        operation_names: For each job, a name for each of its operations, or None.

    Attributes:
        jobs: The number of jobs.
        machines: The number of machines.
        operations: The number of operations.
        problem: The kind of shop, in words.
        objectives: The names of the objectives that it can be solved for.

    Raises:
        InputError: An argument is wrong, or the shop is past a limit. The message names the argument.

    Examples:
        >>> from sched_gpu import FlowShop
        >>> FlowShop([[3, 6], [5, 2], [1, 2]], blocking=True)
        <shop: flow shop, blocking, 3 jobs x 2 machines>
    """

    objectives = FlowCore.objectives

    def __init__(
        self,
        times: Any,
        *,
        no_wait: Any = None,
        no_idle: Any = False,
        family: int | None = None,
        blocking: bool = False,
        factories: int = 1,
        release: Any = None,
        due: Any = None,
        weight: Any = None,
        families: Any = None,
        job_families: Any = None,
        setups: Any = None,
        initial_setups: Any = None,
        begin: datetime | str | None = None,
        unit: str | None = None,
        name: str = "",
        job_names: Iterable[object] | None = None,
        machine_names: Iterable[object] | None = None,
        operation_names: Any = None,
    ) -> None:
        ticks, scale = _matrix(times)
        (n, m), clock = ticks.shape, Clock.of(begin, unit)
        jobs, machines = checked_names(job_names, n, "job"), checked_names(machine_names, m, "machine")
        outline = Outline(np.arange(n + 1) * m, np.ones(m, np.int64), jobs, clock)
        listed = Families(families, job_families, [setups, initial_setups], outline)
        members = JobFamilies(job_families, listed, outline)
        if members and np.diff(members.of_operation.reshape(n, m)).any():
            raise InputError("in a flow shop a job has one family; a family for each operation needs a flexible shop")
        between = Setups(setups, members, outline)
        constraints = (
            Blocking(blocking, m, between), NoWait(no_wait, family, ticks, machines), NoIdle(no_idle, m, machines),
            listed, members, between, InitialSetups(initial_setups, members, outline),
            Release(release, outline), Due(due, outline), Weight(weight, outline), Begin(clock), Unit(clock),
            OperationNames(operation_names, outline), Factories(factories),
        )  # fmt: skip
        super().__init__(FlowCore(ticks, scale, constraints), name, jobs, machines)

    @property
    def times(self) -> np.ndarray:
        return units.in_units(core(self).ticks, core(self).scale)

    no_wait: list[range]
    blocking: bool
    factories: int
    release: np.ndarray
    due: np.ndarray | None
    weight: np.ndarray
    families: list[str] | int | None
    job_families: list[int] | None
    setups: np.ndarray | None
    initial_setups: np.ndarray | None
    begin: datetime | None
    unit: str | None
    operation_names: list[list[str] | None] | None

    @property
    def no_idle(self) -> bool | list[int]:
        """A list where only some machines may not idle."""
        return core(self).constraint("no_idle").argument

    @no_idle.setter
    def no_idle(self, value: Any) -> None:
        """Programs written for the first release may assign it."""
        vars(self).update(vars(self.replace(no_idle=value)))

    def replace(self, **changes: Any) -> "FlowShop":
        """Make a copy with some of the constructor's arguments changed.

        Args:
            **changes: Arguments of the constructor.

        Returns:
            A new FlowShop.

        Raises:
            InputError: An argument is wrong, or the shop is past a limit. The message names the argument.

        Examples:
            >>> from sched_gpu import read
            >>> read("ta001").replace(no_idle=True).problem
            'flow shop, no-idle'
        """
        kept: dict[str, Any] = kept_arguments(self) | {"times": self.times}
        if changes.get("family"):
            del kept["no_wait"]
        if "times" in changes and not self.release.any():  # they may be those of other jobs, who have none either
            del kept["release"]
        copy = FlowShop(**kept | changes)
        inherit(copy, self)
        return copy

    def __repr__(self) -> str:
        return f"<{self.name or 'shop'}: {self.problem}, {self.jobs} jobs x {self.machines} machines>"


add_attributes(FlowShop, CONSTRAINTS)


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
    return np.ascontiguousarray(ticks), scale
