"""The interface that every kind of shop offers to the rest of the library, which therefore never asks which kind it
has.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.events import Events, Revision
from sched_gpu.model.provenance import Provenance
from sched_gpu.model.remembered.previous_plan import PreviousPlan
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.values.dates import Clock
from sched_gpu.model.values.names import Names, labels
from sched_gpu.model.values.validation import one_of

Routes = list[list[dict[int, Any]]]
Work = list[list[Any]]  # These are routes in which an operation may also be a list of options, as dicts.
NO_DATE = 2**62  # This is the due date of a job that has none.


class ShopData:
    """A shop's numbers.

    Times are in ticks, of which `scale` make the user's unit. Operations are numbered job by job.
    """

    jobs: int
    machines: int
    operations: int
    factories = 1  # Each has all the machines.
    by_option = False  # Whether an encoding has each operation's option in place of its machine.
    first_operation: np.ndarray  # Each job's first operation, and then the number of operations.
    ticks: np.ndarray  # All processing times.
    scale: int
    constraints: Sequence[Constraint]
    in_force: Sequence[Constraint]  # Those constraints that are true.
    previous: PreviousPlan | None = None  # Only the shop of a replan has this. Its copies do not.

    def jobs_and_steps(self) -> tuple[np.ndarray, np.ndarray]:
        """For each operation, its job and its number in that job."""
        job = np.repeat(np.arange(self.jobs), np.diff(self.first_operation))
        return job, np.arange(self.operations) - self.first_operation[job]

    def completions(self, schedule: Schedule) -> np.ndarray:
        return schedule.end[self.first_operation[1:] - 1]

    def makespan(self, schedule: Schedule) -> int:
        return int(self.completions(schedule).max())

    def stray_job(self, order: np.ndarray, base: int) -> str:
        """A message if an encoding names a job that the shop lacks, and otherwise an empty text."""
        outside = order[(order < 0) | (order >= self.jobs)]
        return f"job {int(outside[0]) + base} is not between {base} and {self.jobs - 1 + base}" if outside.size else ""

    def fault_in_order(self, order: np.ndarray, base: int) -> str:
        """A message if an order does not list each job once, and otherwise an empty text."""
        if order.size != self.jobs:
            return f"expected {self.jobs} jobs, not {order.size} values"
        if fault := self.stray_job(order, base):
            return fault
        counts = np.bincount(order.astype(np.int64), minlength=self.jobs)
        if counts.all():
            return ""
        repeated, missing = counts.argmax() + base, counts.argmin() + base
        return f"not a permutation: job {repeated} appears {counts.max()} times, and job {missing} is missing"

    @property
    def constraint_names(self) -> frozenset[str]:
        """The constraints that a search, a bound or a proof must support to be used on this shop."""
        return frozenset(each.variant for each in self.in_force if each.restricts)

    def processing_times(self, schedule: Schedule) -> np.ndarray:
        """Each operation's processing time on the machine that the schedule gives it."""
        return self.ticks.ravel()

    def setups_in(self, schedule: Schedule) -> np.ndarray:
        """The setup before each operation."""
        previous = schedule.previous
        between, first = (self.constraint(name).before for name in ("setups", "initial_setups"))
        return between(schedule.machine, previous) * ~self.joins(schedule) + first(schedule.machine, previous)

    def joins(self, schedule: Schedule) -> Any:
        """For each operation, whether it is in one batch with the one before it on its machine."""
        return np.False_

    def takes_lots(self, machine: np.ndarray) -> Any:
        """For each operation on its machine, whether it gets its job in several transfer lots, and so may overlap."""
        return np.False_

    def constraint(self, name: str) -> Any:
        return next(each for each in self.constraints if each.name == name)

    def takes(self, argument: str) -> bool:
        """Whether this argument of the constructor sets a constraint of this kind of shop."""
        return any(argument in (each.name, *each.synonyms) for each in self.constraints)


class Core(ShopData, ABC):
    """A shop without its names. Its methods are private to the library, and so are kept off the public classes."""

    objectives: ClassVar[tuple[str, ...]]
    sequenced: ClassVar[bool]  # Whether a schedule follows from one order of the jobs, as in a flow shop.
    layouts: ClassVar[tuple[str, ...]]  # The benchmark layouts that can hold it, with the usual one first.
    sheet_layout: ClassVar[str]
    json_names: ClassVar[tuple[str, str]]  # The JSON names of the problem, and of a job's field for its work.
    published_in: ClassVar[tuple[str, ...]]  # The tables in which its best known values may be found.
    source: str | None = None  # The file that it was read from, for messages.
    machines_from: int | None = None  # The number that the shop's file gives to its first machine, if it numbers them.
    provenance: Provenance = Provenance()

    # Descriptions.

    @property
    @abstractmethod
    def problem(self) -> str:
        """The kind of shop, and after a comma its variant."""

    @property
    @abstractmethod
    def routes(self) -> Routes:
        """For each job and operation, the processing time on each of its machines, in the user's unit."""

    @property
    def work(self) -> Work:
        """The routes, with all that the constructor takes in them. Only needs make them differ."""
        return self.routes

    @abstractmethod
    def json_work(self) -> list[Any]:
        """For each job, the value of its JSON field "times" or "operations"."""

    def work_of(self, routes: Work) -> dict[str, Any]:
        """The constructor's argument for these routes. Any routes after those of its own jobs are new."""
        return {"routes": routes}

    def json_machines(self, names: Names) -> list[str] | int:
        return list(names or ()) or self.machines

    def least_format(self, objective: str) -> int:
        """The earliest format of results whose release would judge this shop's results rightly."""
        return 1

    @property
    def clock(self) -> Clock:
        return Clock()

    @property
    def known_clock(self) -> Clock:
        """The clock for other files that refer to this shop.

        It has the unit of the shop's sheet, if the shop has no other.
        """
        return Clock(self.clock.begin, self.clock.unit or self.provenance.unit or ("min" if self.clock.begin else None))

    def operation_names(self) -> list[str] | None:
        """Each operation's name, job by job, or None."""
        return None

    def due_dates(self) -> np.ndarray | None:
        return None

    @abstractmethod
    def fingerprinted(self) -> list[Any]:
        """The arrays that make up its times and routes. Stored hashes of them may never change."""

    def identity(self, objective: str) -> list[Any]:
        """Its constraints' part in the hash that names a batch's runs under this objective."""
        return [part for constraint in self.constraints for part in constraint.identity]

    @abstractmethod
    def published_column(self, objective: str) -> str:
        """The column of the tables of best known values for this shop and objective, or an empty text if none fits."""

    def facts(self) -> dict[str, object]:
        """The facts that `info` shows only for this kind of shop."""
        return {}

    def lane_labels(self, machine_names: Names) -> list[str]:
        """What to call each lane of a schedule: a machine, and its factory where there are several."""
        machines = labels(machine_names, self.machines, "M")
        if self.factories == 1:
            return machines
        return [f"F{factory} {machine}" for factory in range(1, self.factories + 1) for machine in machines]

    def resource_names(self) -> tuple[str, ...]:
        return ()

    def holds(self, schedule: Schedule) -> np.ndarray:
        """Who holds which resource when, as rows of operation, resource, start and end."""
        return np.zeros((0, 4), np.int64)

    def bands(self) -> list[tuple[int, int, str]]:
        """The runs of lanes that a chart marks: the first, the last, and a label."""
        return []

    def stops(self, schedule: Schedule) -> tuple[np.ndarray, np.ndarray]:
        """The setups and the breaks to draw, as rows of lane, start and end. Each setup is as late as it can be.

        The breaks of a resource have its number after the machines' lanes.
        """
        return np.zeros((0, 3), np.int64), np.zeros((0, 3), np.int64)

    # Schedules and their values.

    @abstractmethod
    def check(self, checked: CheckContext) -> None:
        """Apply the checker's rules for this kind of shop and for its constraints."""

    @abstractmethod
    def value(self, schedule: Schedule, objective: str) -> int: ...

    def checked_objective(self, objective: Any) -> str:
        """Raise an InputError unless the shop has this objective."""
        return one_of("objective", objective, self.objectives, f" for a {self.problem.partition(',')[0]}")

    def divisor(self, objective: str) -> int:
        """The number that turns an objective's whole value into the user's unit, and a sum into a mean."""
        return self.scale

    def defaults_for(self, objective: str) -> dict[str, Any]:
        """Arguments of the constructor that the objective needs and the shop lacks."""
        return {}

    @abstractmethod
    def lower_bound(self, objective: str) -> int: ...

    # A user's encoding is a row of jobs, and then perhaps of machines.

    @property
    @abstractmethod
    def encoding_parts(self) -> tuple[int, ...]:
        """The lengths of an encoding's parts."""

    @abstractmethod
    def fault_in(self, row: np.ndarray, base: int = 0) -> str:
        """What is wrong with an encoding, or an empty text. The row counts from 0, and the message from `base`."""

    @abstractmethod
    def fault_in_part(self, row: np.ndarray, length: int) -> str:
        """The same for a row of which only so many items of the order count."""

    @abstractmethod
    def encoding_of(self, schedule: Schedule) -> np.ndarray:
        """The encoding with the schedule's sequences and machines."""

    def timetable(self, permutation: np.ndarray, jobs_per_factory: Sequence[int] = ()) -> Schedule:
        """The earliest schedule of a `sequenced` shop. One with several factories needs their numbers of jobs."""
        raise NotImplementedError

    # Searching. The types are those of search/, which this package may not import.

    @abstractmethod
    def algorithms(self) -> Mapping[str, Any]:
        """Each `Algorithm`, by the name that users give."""

    @abstractmethod
    def problem_for(self, objective: str) -> Any:
        """The `Problem` of this shop under an objective."""

    @abstractmethod
    def revised(self, shop: Any, plan: Schedule, events: Events, objective: str) -> Revision:
        """Apply the events to the `Shop` whose core this is, and to its plan."""

    def refine(self, scale: int) -> None:
        """Make the user's unit at least so many ticks.

        This is only for a shop from `revised` that is not yet in use.
        """
        raise NotImplementedError

    def problem_after(self, objective: str, past: Schedule, now: int) -> tuple[Any, np.ndarray]:
        """For a shop from `revised`, the `Problem` of what has not started by `now`, and a first individual."""
        raise NotImplementedError

    def frozen(self, past: Schedule, planned: np.ndarray, now: int, until: int) -> Schedule:
        """For a shop from `revised`, a plan like `past` that can be kept from `now` up to a later time.

        `planned` flags the operations that are still where they were planned, and which go first.
        """
        raise NotImplementedError

    def stranded(self, schedule: Schedule) -> np.ndarray:
        """A flag for each operation that waits for a machine or a resource which is down with no end."""
        return np.zeros(self.operations, bool)

    def carried_over(self, places: Schedule, known: np.ndarray, until: int) -> Schedule:
        """A schedule that is as like the `places` of another shop's plan as it can be, and can be kept until a time.

        Only the places of the `known` operations count. They may lie before time 0, or on the machine -1.
        """
        raise NotImplementedError
