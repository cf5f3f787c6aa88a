"""The public class of flexible job shops."""

from collections.abc import Iterable, Iterator, Mapping, Sized
from datetime import datetime
from numbers import Integral
from typing import Any, cast

import numpy as np

from sched_gpu.common.constraints.base import Outline, is_list
from sched_gpu.common.constraints.calendar import Begin, Unit
from sched_gpu.common.constraints.due import Due
from sched_gpu.common.constraints.families import Families, JobFamilies
from sched_gpu.common.constraints.operation_names import OperationNames
from sched_gpu.common.constraints.setups import InitialSetups, Setups
from sched_gpu.common.constraints.weight import Weight
from sched_gpu.flexible.constraints.after.constraint import After
from sched_gpu.flexible.constraints.batches.constraint import Capacities, Size
from sched_gpu.flexible.constraints.blocking import Blocking
from sched_gpu.flexible.constraints.breaks.constraint import Breaks, Overtime
from sched_gpu.flexible.constraints.breaks.holidays import Holidays
from sched_gpu.flexible.constraints.breaks.shifts import Shifts
from sched_gpu.flexible.constraints.counts import Counts
from sched_gpu.flexible.constraints.deadline import Deadline
from sched_gpu.flexible.constraints.interruptible.constraint import Interruptible
from sched_gpu.flexible.constraints.longest_waits import LongestWaits
from sched_gpu.flexible.constraints.lots.constraint import TransferLots
from sched_gpu.flexible.constraints.pins import Pins
from sched_gpu.flexible.constraints.ready import Ready
from sched_gpu.flexible.constraints.release import Release
from sched_gpu.flexible.constraints.resources.constraint import Resources
from sched_gpu.flexible.constraints.resources.crews import Crews
from sched_gpu.flexible.constraints.tail import Tail
from sched_gpu.flexible.constraints.transport.constraint import Transport
from sched_gpu.flexible.constraints.waits.constraint import Waits
from sched_gpu.flexible.core import FlexibleCore
from sched_gpu.flexible.routes import from_times, options_of
from sched_gpu.model.core import Routes, Work
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop, add_attributes, core, inherit, kept_arguments
from sched_gpu.model.values import limits
from sched_gpu.model.values.dates import Clock
from sched_gpu.model.values.names import NameIndex, checked_names

CONSTRAINTS = (
    Release, Ready, Due, Transport, Counts, Begin, Unit, Shifts, Weight, Families, JobFamilies, Setups, InitialSetups,
    Breaks, After, Waits, OperationNames, Holidays, Overtime, Tail, Resources, Pins, Deadline, LongestWaits, Blocking,
    Interruptible, Size, Capacities, TransferLots,
)  # fmt: skip


class FlexibleShop(Shop):
    """A flexible job shop: each job is a chain of operations, and each operation runs on one of its machines.

    Jobs, machines and families count from 0. Each argument can be read back as an attribute. With `counts`, the
    arguments speak of kinds of machine, and the attributes of single machines. docs/plants.md and
    docs/hard-rules.md say how the constraints combine.

    Args:
        routes: For each job and each of its operations, the processing time on each machine that can do it, as a dict
            or as pairs. An operation may also be a list of options, such as `{"machine": 0, "time": 5, "needs":
            ["Die", ["Ann", "Bob"]]}`. With `counts` it may be a matrix of times, which makes a hybrid flow shop.
        machines: The number of machines. By default the names or the routes tell it.
        ready: For each machine, the time or date before which it starts nothing.
        transport: The times `[a, b]` from the end of an operation on machine a to its job's next start on machine b.
        release: For each job, the time or date before which it does not start; or a list with one for each
            of its operations.
        due: For each job, its due time or date, or None.
        weight: For each job, what a unit of its tardiness costs.
        families: The names of the families between which there are setups, or their number. By default each job is its
            own.
        job_families: For each job its family, or a family for each of its operations.
        setups: The setup times `[a, b]` from family a to family b, or `[machine, a, b]`.
        initial_setups: The setup times `[b]` before a machine's first operation, or `[machine, b]`.
        breaks: For each machine, the pairs `[start, end]` during which it does not work, as a list or a mapping.
        after: For each job, the jobs that must be complete before it starts.
        waits: For each job, the least time after each of its operations before the next may start.
        counts: How many identical machines there are of each kind, as a list or a mapping.
        shifts: The weekly working hours of all machines, such as "Mon-Fri 06:00-22:00"; or a mapping with those
            of each machine, in which "*" stands for the others. They need a `begin`.
        holidays: The days, such as "2027-03-26", on which no machine works and nobody who has shifts.
        overtime: For each machine, the pairs `[start, end]` that it works in spite of shifts and holidays, as a list or
            a mapping.
        tail: For each job, the time from the end of its last operation to its completion.
        resources: The operators and tools that options need, as dicts with a "name", and perhaps a "count", "shifts",
            "breaks" and "overtime".
        pins: Operations that are fixed, as dicts with a "job", an "operation", and a "machine", a "start" or both.
        deadline: For each job, a time or date by which it must be complete, or None.
        longest_waits: For each job, the most time after each of its operations until the next starts, or None. With 0
            the job may not wait there.
        blocking: Whether there are no buffers, so that a job holds its machine until its next operation starts.
        interruptible: For each machine, whether an operation may span a break, as a list or a mapping. By default it
            may.
        capacities: For each batch machine, the total size that one batch may have, as a list or a mapping. A machine
            without one takes a single job of any size.
        size: For each job, how much of a batch machine's capacity it takes. The default is 1.
        transfer_lots: For each job, the number of equal lots in which it moves from one operation to the next.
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
        options: For each job and each of its operations, the list of its options. `routes` has only the least time on
            each machine.
        problem: The kind of shop, in words.
        objectives: The names of the objectives that it can be solved for.

    Raises:
        InputError: An argument is wrong, or the shop is past a limit. The message names the argument.

    Examples:
        >>> from sched_gpu import FlexibleShop
        >>> FlexibleShop([[{0: 3, 1: 4}, {1: 2}], [{0: 5}]], due=[6, 8])
        <shop: flexible job shop, 2 jobs x 2 machines, 3 operations>
    """

    objectives = FlexibleCore.objectives

    def __init__(
        self,
        routes: Any,
        machines: int | None = None,
        *,
        release: Any = None,
        ready: Any = None,
        due: Any = None,
        transport: Any = None,
        weight: Any = None,
        families: Any = None,
        job_families: Any = None,
        setups: Any = None,
        initial_setups: Any = None,
        breaks: Any = None,
        after: Any = None,
        waits: Any = None,
        counts: Any = None,
        shifts: Any = None,
        begin: datetime | str | None = None,
        unit: str | None = None,
        name: str = "",
        job_names: Iterable[object] | None = None,
        machine_names: Iterable[object] | None = None,
        operation_names: Any = None,
        holidays: Any = None,
        overtime: Any = None,
        tail: Any = None,
        resources: Any = None,
        pins: Any = None,
        deadline: Any = None,
        longest_waits: Any = None,
        blocking: bool = False,
        interruptible: Any = None,
        capacities: Any = None,
        size: Any = None,
        transfer_lots: Any = None,
    ) -> None:
        if machines is not None and (not isinstance(machines, Integral) or machines < 1):
            raise InputError(f"the number of machines must be a whole number from 1 up, not {machines!r}")
        if machines is None and isinstance(machine_names, Sized):
            machines = len(machine_names)
        limits.at_most(machines or 0, limits.MACHINES, "machines")
        machine_names = list(machine_names) if isinstance(machine_names, Iterator) else machine_names
        names = list(map(str, machine_names)) if isinstance(machine_names, Iterable) else None
        roster = NameIndex("machine", names, machines or limits.MACHINES)
        options = options_of(routes if counts is None else from_times(routes), roster, resources is not None)
        kinds = int(machines or max(options.machine.max() + 1, len(counts) if is_list(counts) else 0))
        jobs = checked_names(job_names, len(options.first_operation) - 1, "job")
        counted, clock = Counts(counts, kinds, checked_names(machine_names, kinds, "machine")), Clock.of(begin, unit)
        outline = Outline(options.first_operation, counted.of_kind, jobs, clock)
        listed = Families(families, job_families, [setups, initial_setups], outline)
        members, opening = JobFamilies(job_families, listed, outline), Ready(ready, outline)
        options = counted.spread(options)
        hours, staff = Shifts(shifts, counted, clock), Resources(resources, options, outline)
        if options.by_option and not staff:
            raise InputError("an operation lists a machine twice, which only a shop with resources may do")
        between, first = Setups(setups, members, outline), InitialSetups(initial_setups, members, outline, opening)
        steps, sizes = OperationNames(operation_names, outline), Size(size, outline)
        ovens = Capacities(capacities, sizes, members, [between, first], counted, outline)
        constraints = (
            Release(release, outline), opening, Due(due, outline), Transport(transport, outline),
            counted, Begin(clock), Unit(clock), hours, Weight(weight, outline), listed, members, between, first,
            Breaks(breaks, counted, outline), After(after, outline), Waits(waits, outline),
            steps, Holidays(holidays, clock), Overtime(overtime, counted, outline), Tail(tail, outline), staff,
            Pins(pins, options, counted, steps, outline), Deadline(deadline, outline),
            LongestWaits(longest_waits, outline), Blocking(blocking, between),
            Interruptible(interruptible, counted, outline), sizes, ovens,
            TransferLots(transfer_lots, options, ovens, outline),
        )  # fmt: skip
        crews = Crews(staff, hours, options, outline, counted.machine_names) if staff else None
        made = FlexibleCore(options, counted.machines, constraints, crews)
        super().__init__(made, name, jobs, counted.machine_names)

    @property
    def routes(self) -> Routes:
        return core(self).routes

    @property
    def options(self) -> Work:
        return cast(FlexibleCore, core(self)).options()

    release: Any
    ready: np.ndarray
    due: np.ndarray | None
    transport: np.ndarray
    weight: np.ndarray
    families: list[str] | int | None
    job_families: list[int | list[int]] | None
    setups: np.ndarray | None
    initial_setups: np.ndarray | None
    breaks: list[list[list[float]]] | None
    after: list[list[int]] | None
    waits: list[list[float]] | None
    counts: list[int] | None
    shifts: str | dict[int, str] | None
    holidays: list[str] | None
    overtime: list[list[list[float]]] | None
    tail: np.ndarray
    resources: list[dict[str, Any]] | None
    pins: list[dict[str, Any]] | None
    deadline: np.ndarray | None
    longest_waits: list[list[float | None] | None] | None
    blocking: bool
    interruptible: list[bool] | None
    capacities: list[float | None] | None
    size: np.ndarray
    transfer_lots: list[int] | None
    begin: datetime | None
    unit: str | None
    operation_names: list[list[str] | None] | None

    def replace(self, **changes: Any) -> "FlexibleShop":
        """Make a copy with some of the constructor's arguments changed.

        Args:
            **changes: Arguments of the constructor. New `routes`, `machines` and `machine_names` speak of single
                machines, as the attributes do.

        Returns:
            A new FlexibleShop.

        Raises:
            InputError: An argument is wrong, or the shop is past a limit. The message names the argument.

        Examples:
            >>> from sched_gpu import FlexibleShop
            >>> FlexibleShop([[{0: 3}], [{0: 5}]]).replace(release=[4, 0]).release.tolist()
            [4, 0]
        """
        kept: dict[str, Any] = kept_arguments(self) | {"machines": self.machines}
        counted = core(self).constraint("counts")
        kept["routes"] = changes["routes"] if "routes" in changes else core(self).work
        if counted and not changes.keys() & {"machines", "machine_names"} and (by_kind := _gathered(counted, kept)):
            kept |= {"routes": by_kind, "machines": counted.kinds.count, "machine_names": counted.kinds.names}
            changes.pop("routes", None)
        elif counted:
            kept |= {each.name: each.argument for each in core(self).constraints} | {"counts": None}
            kept["pins"] = core(self).constraint("pins").on_single_machines()
        copy = FlexibleShop(**kept | changes)
        inherit(copy, self)
        return copy

    def __repr__(self) -> str:
        size = f"{self.jobs} jobs x {self.machines} machines, {self.operations} operations"
        return f"<{self.name or 'shop'}: {self.problem}, {size}>"


def _gathered(counted: Counts, kept: Mapping[str, Any]) -> Work | None:
    try:
        return counted.gathered(kept["routes"])
    except (TypeError, AttributeError, LookupError):  # they are no routes, as the constructor will say
        return None


add_attributes(FlexibleShop, CONSTRAINTS)
