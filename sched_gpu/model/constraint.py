"""What the host knows of a constraint. Each is a subclass, in a file of its room's `constraints/`."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from sched_gpu.model.audit import Audit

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

    @abstractmethod
    def check(self, audit: Audit) -> None:
        """Its rule for the checker."""

    @classmethod
    @abstractmethod
    def read(cls, fields: Any) -> Any:
        """The argument, from the `ShopFields` of sheets/fields.py."""

    @abstractmethod
    def write(self, shop: Json, jobs: list[Json]) -> None:
        """Add its JSON field."""

    @property
    def identity(self) -> list[Any]:
        """Its part in the hash that names a batch's runs. Adding nothing unless in force renames no stored run."""
        argument = self.argument
        return [[self.name, argument.tolist() if isinstance(argument, np.ndarray) else argument]] if self else []
