"""The base class of constraints. It holds all that the host knows of one: its argument, its JSON field and its rule."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from sched_gpu.model.check_context import CheckContext

Json = dict[str, Any]


class Constraint(ABC):
    """A shop holds one instance of each constraint that its kind knows. The instance is true if it is in force."""

    name: ClassVar[str]  # The name of the constructor's argument and of the shop's attribute.
    title: ClassVar[str]  # Its name in messages.
    synonyms: ClassVar[tuple[str, ...]] = ()  # Other arguments of the constructor that set it.
    recurrence: ClassVar[str] = ""  # The module whose steps are linked into the kernels while it is in force.
    of_jobs: ClassVar[bool] = False  # Whether its JSON field is in each job, rather than in the shop.
    in_sheets: ClassVar[bool] = False  # Whether a spreadsheet of the shop has a column for it.
    in_routes: ClassVar[bool] = False  # Whether the routes show all of it, so that any file layout can hold it.
    # Whether it rules out schedules. Searches must then support it, and published values do not hold.
    restricts: ClassVar[bool] = True
    scale = 1  # The ticks in one unit of its times.

    @classmethod
    def field(cls) -> str:
        """The name of its field in JSON."""
        return cls.name

    @abstractmethod
    def __bool__(self) -> bool: ...

    @property
    @abstractmethod
    def argument(self) -> Any:
        """Its value, in the form that the shop's constructor takes."""

    @property
    def kept(self) -> Any:
        """The argument for a copy of the shop."""
        return self.argument

    @property
    def description(self) -> str:
        """A few words for `info`, and for the `problem` of a flow shop."""
        return self.title

    @property
    def variant(self) -> str:
        """Its name in the lists of model/support.py. A constraint whose forms need different searches has several."""
        return self.name

    @property
    def least_format(self) -> int:
        """The first format of results whose release knew this constraint, if earlier ones would misjudge the result."""
        return 2 if self.restricts else 1

    def refine(self, scale: int) -> None:  # noqa: B027 (not all hold times)
        """Express its times in ticks of which `scale` make the user's unit."""

    @property
    def latest_date(self) -> int:
        """The latest time that it names, which the shop's horizon must cover."""
        return 0

    @property
    def longest_delay(self) -> int:
        """The longest delay that it can put before one operation."""
        return 0

    def check(self, checked: CheckContext) -> None:  # noqa: B027 (only what restricts has one)
        """Apply its rule for the checker."""

    @classmethod
    @abstractmethod
    def read(cls, fields: Any) -> Any:
        """Read its argument from the `ShopFields` of a JSON file."""

    def write(self, shop: Json, jobs: list[Json]) -> None:
        """Add its JSON field."""
        if not self:
            return
        value = kept.tolist() if isinstance(kept := self.kept, np.ndarray) else kept
        if not self.of_jobs:
            shop[self.field()] = value
        for job, own in zip(jobs, value if self.of_jobs else ()):
            if own not in (None, []):
                job[self.field()] = own

    @property
    def identity(self) -> list[Any]:
        """Its part in the hash that names a batch's runs.

        It is empty unless in force, so a new constraint renames no stored run.
        """
        argument = self.argument
        return [[self.name, argument.tolist() if isinstance(argument, np.ndarray) else argument]] if self else []
