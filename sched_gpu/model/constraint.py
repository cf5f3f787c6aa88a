"""What the host knows of a constraint. Each is a subclass, in a file of its room's `constraints/`."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from sched_gpu.model.check_context import CheckContext

Json = dict[str, Any]


class Constraint(ABC):
    """A shop holds one of each that its kind knows. It is true where it is in force."""

    name: ClassVar[str]  # of the constructor's argument and the shop's attribute
    title: ClassVar[str]  # in messages
    synonyms: ClassVar[tuple[str, ...]] = ()  # other arguments of the constructor that set it
    recurrence: ClassVar[str] = ""  # the module under `kernels/` that is linked in while it is in force
    of_jobs: ClassVar[bool] = False  # whether its JSON field is in each job, rather than in the shop
    in_sheets: ClassVar[bool] = False  # whether a spreadsheet of the shop has a column for it
    in_routes: ClassVar[bool] = False  # whether the routes show all of it, so that any layout can hold it
    restricts: ClassVar[bool] = True  # whether it rules out schedules, so that published values do not hold
    scale = 1  # of its times

    @classmethod
    def field(cls) -> str:
        """In JSON."""
        return cls.name

    @abstractmethod
    def __bool__(self) -> bool: ...

    @property
    @abstractmethod
    def argument(self) -> Any:
        """As the constructor takes it."""

    @property
    def kept(self) -> Any:
        """The argument for a copy of the shop."""
        return self.argument

    @property
    def description(self) -> str:
        """For `info`, and for the `problem` of a flow shop."""
        return self.title

    @property
    def variant(self) -> str:
        """Its name in the lists of model/support.py. A constraint whose forms need different searches has several."""
        return self.name

    @property
    def needs_format_2(self) -> bool:
        """Whether a reader that lacks it would misjudge a result."""
        return self.restricts

    def refine(self, scale: int) -> None:  # noqa: B027 (not all hold times)
        """Hold its times in these finer ticks."""

    @property
    def latest_date(self) -> int:
        """The last time that it names, which the shop's horizon must cover."""
        return 0

    @property
    def longest_delay(self) -> int:
        """That it can put before one operation."""
        return 0

    def check(self, checked: CheckContext) -> None:  # noqa: B027 (only what restricts has one)
        """Its rule for the checker."""

    @classmethod
    @abstractmethod
    def read(cls, fields: Any) -> Any:
        """The argument, from the `ShopFields` of sheets/fields.py."""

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
        """Its part in the hash that names a batch's runs. Adding nothing unless in force renames no stored run."""
        argument = self.argument
        return [[self.name, argument.tolist() if isinstance(argument, np.ndarray) else argument]] if self else []
