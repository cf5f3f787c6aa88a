"""What every kind of shop offers the rest of the library, which therefore need not ask which kind it has."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from sched_gpu.model.check_context import CheckContext
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.events import Events, Revision
from sched_gpu.model.provenance import Provenance
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.values.dates import Clock
from sched_gpu.model.values.names import Names

Routes = list[list[dict[int, Any]]]
NO_DATE = 2**62  # the due date of a job that has none


class ShopData:
    """Times are in ticks, of which `scale` make the user's unit. Operations are numbered job by job."""

    jobs: int
    machines: int
    operations: int
    first_operation: np.ndarray  # of each job, and then the number of operations
    ticks: np.ndarray  # all processing times
    scale: int
    constraints: Sequence[Constraint]
    in_force: Sequence[Constraint]  # those of them that are true

    def jobs_and_steps(self) -> tuple[np.ndarray, np.ndarray]:
        """For each operation, its job and its number in that job."""
        job = np.repeat(np.arange(self.jobs), np.diff(self.first_operation))
        return job, np.arange(self.operations) - self.first_operation[job]

    def completions(self, schedule: Schedule) -> np.ndarray:
        return schedule.end[self.first_operation[1:] - 1]

    def stray_job(self, order: np.ndarray, base: int) -> str:
        """What is wrong with an encoding that names a job which the shop lacks."""
        outside = order[(order < 0) | (order >= self.jobs)]
        return f"job {int(outside[0]) + base} is not between {base} and {self.jobs - 1 + base}" if outside.size else ""

    @property
    def constraint_names(self) -> frozenset[str]:
        """The constraints that a search, a bound or a proof must support to be used on this shop."""
        return frozenset(each.variant for each in self.in_force if each.restricts)

    def processing_times(self, schedule: Schedule) -> np.ndarray:
        """Each operation's processing time on the machine that the schedule gives it."""
        return self.ticks.ravel()

    def constraint(self, name: str) -> Any:
        return next(each for each in self.constraints if each.name == name)

    def takes(self, argument: str) -> bool:
        """Whether a constraint of this kind of shop is set by it."""
        return any(argument in (each.name, *each.synonyms) for each in self.constraints)


class Core(ShopData, ABC):
    """A shop without its names. What it offers is private to the library, and so is kept off the public class."""

    objectives: ClassVar[tuple[str, ...]]
    sequenced: ClassVar[bool]  # whether a schedule follows from one order of the jobs, its permutation
    layouts: ClassVar[tuple[str, ...]]  # the benchmark layouts that can hold it, the usual one first
    sheet_layout: ClassVar[str]
    json_names: ClassVar[tuple[str, str]]  # of the problem, and of the field with a job's work
    published_in: ClassVar[tuple[str, ...]]  # the tables of best known values
    source: str | None = None  # the file that it was read from, for messages
    machines_from: int | None = None  # the number of the first machine in the shop's file, where that numbers them
    provenance: Provenance = Provenance()

    # Descriptions.

    @property
    @abstractmethod
    def problem(self) -> str:
        """The kind of shop, and after a comma its variant."""

    @property
    @abstractmethod
    def routes(self) -> Routes:
        """In the user's unit."""

    @abstractmethod
    def json_work(self) -> list[Any]:
        """For each job."""

    def work_of(self, routes: Routes) -> dict[str, Any]:
        """The constructor's argument for these routes. Those behind its own jobs' are new."""
        return {"routes": routes}

    def json_machines(self, names: Names) -> list[str] | int:
        return list(names or ()) or self.machines

    def needs_format_2(self, objective: str) -> bool:
        """Whether the first release would misjudge a result."""
        return False

    @property
    def clock(self) -> Clock:
        return Clock()

    @property
    def known_clock(self) -> Clock:
        """For other files that speak of this shop: with its sheet's unit, if it has no other."""
        return Clock(self.clock.begin, self.clock.unit or self.provenance.unit or ("min" if self.clock.begin else None))

    def operation_names(self) -> list[str] | None:
        """Job by job."""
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
        """Of the tables of best known values, or nothing where they do not apply."""

    def facts(self) -> dict[str, object]:
        """What `info` shows of this kind alone."""
        return {}

    def bands(self) -> list[tuple[int, int, str]]:
        """The runs of machines that a chart marks: the first, the last, and a label."""
        return []

    def stops(self, schedule: Schedule) -> tuple[np.ndarray, np.ndarray]:
        """The setups, each as late as it can be, and the breaks before the end: rows of machine, start and end."""
        return np.zeros((0, 3), np.int64), np.zeros((0, 3), np.int64)

    # Schedules and their values.

    @abstractmethod
    def check(self, checked: CheckContext) -> None:
        """The rules of this kind and of its constraints."""

    @abstractmethod
    def value(self, schedule: Schedule, objective: str) -> int: ...

    def divisor(self, objective: str) -> int:
        """Objectives are held as whole numbers. Divided by this they are in the user's unit, and a mean is a mean."""
        return self.scale

    def defaults_for(self, objective: str) -> dict[str, Any]:
        """Arguments that the objective needs and the shop lacks."""
        return {}

    @abstractmethod
    def lower_bound(self, objective: str) -> int: ...

    # A user's encoding is a row of jobs, and then perhaps of machines.

    @property
    @abstractmethod
    def encoding_parts(self) -> tuple[int, ...]:
        """Their lengths."""

    @abstractmethod
    def fault_in(self, row: np.ndarray, base: int = 0) -> str:
        """Nothing for a valid row. The row counts from 0, and the message from `base`."""

    def timetable(self, permutation: np.ndarray) -> Schedule:
        """The earliest schedule of a `sequenced` shop."""
        raise NotImplementedError

    # Searching. The types are those of search/, which stands above this room.

    @abstractmethod
    def algorithms(self) -> Mapping[str, Any]:
        """Each `Algorithm`, by the name that users give."""

    @abstractmethod
    def problem_for(self, objective: str) -> Any:
        """Its `Problem`."""

    @abstractmethod
    def revised(self, shop: Any, plan: Schedule, events: Events, objective: str) -> Revision:
        """The `Shop` whose core this is, and its plan, in the light of the news."""

    def refine(self, scale: int) -> None:
        """For a shop from `revised` that is not yet in use: make the user's unit at least so many ticks."""
        raise NotImplementedError

    def problem_after(self, objective: str, past: Schedule, now: int) -> tuple[Any, np.ndarray]:
        """For a shop from `revised`: the `Problem` of what has not started by `now`, and a first individual."""
        raise NotImplementedError
