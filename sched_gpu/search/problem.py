"""A problem is a shop with an objective.

It gives a run its operators and its bound, and converts individuals to schedules.
"""

from abc import ABC, abstractmethod
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from sched_gpu.engine.backend import Backend
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core
from sched_gpu.search.rows.operators import RowOperators


class Problem(ABC):
    """An *individual* is a row of a population, as the kernels take it."""

    objective: str
    constraint_names: frozenset[str]  # An algorithm must support all of them.
    default_seconds: float
    radix = 1  # A search compares *scores*. A score is the value x this, plus a tie-break.
    has_finish = False  # Whether `finishing` does anything, and so needs operators.
    hard_rules: frozenset[str] = frozenset()  # Under these constraints, an individual says more than its row.
    may_break = False  # Whether an individual may break a hard rule: see model/values/broken.py.

    def require_possible(self, shop: Shop) -> None:  # noqa: B027 (most problems always have a schedule)
        """Raise a NoScheduleError if there is a simple proof that the shop has no schedule."""

    def score(self, shop: Shop, schedule: Schedule) -> int:
        return core(shop).value(schedule, self.objective)

    def admit(self, shop: Shop, schedule: Schedule) -> None:  # noqa: B027 (in most problems every order is feasible)
        """Raise an InputError or a NoScheduleError if even this schedule, the best that was found, is infeasible."""

    def finishing(self, ops: Any, run: Any) -> AbstractContextManager[None]:
        """A context that surrounds the search, and may improve its result afterwards."""
        return nullcontext()

    @abstractmethod
    def operators(self, backend: Backend, seed: int) -> Any: ...

    @abstractmethod
    def row_operators(self, ops: Any) -> RowOperators:
        """The operators of the public building blocks, on top of the searches' own."""

    @abstractmethod
    def lower_bound(self) -> int:
        """A lower bound on the score."""

    @abstractmethod
    def plain_individual(self) -> np.ndarray:
        """A valid individual that needs no kernel."""

    @abstractmethod
    def individual_of(self, encoding: np.ndarray) -> np.ndarray:
        """The individual for a user's encoding, which must be valid."""

    def encoding_of(self, individual: np.ndarray) -> np.ndarray:
        """The inverse of `individual_of`."""
        return individual

    @abstractmethod
    def individual_like(self, shop: Shop, other: Shop, schedule: Schedule) -> np.ndarray:
        """The individual for a schedule of the `other` shop.

        Raises an InputError if that is too unlike this problem's `shop`.
        """

    @abstractmethod
    def timetable(self, individual: np.ndarray) -> Schedule: ...

    @abstractmethod
    def reference_value(self, individual: np.ndarray) -> int | None:
        """The individual's score by cpu_reference, or None if it is not valid."""

    @abstractmethod
    def shown(self, individual: np.ndarray) -> str:
        """The individual as text for a message, counting from 1."""
