"""A shop and an objective as a run needs them: operations, a bound, and the way between individuals and schedules."""

from abc import ABC, abstractmethod
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from sched_gpu.engine.backend import Backend
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core


class Problem(ABC):
    """An *individual* is a row of a population, as the kernels take it."""

    objective: str
    constraint_names: frozenset[str]  # An algorithm must support all of them.
    default_seconds: float
    radix = 1  # a search compares *scores*: the value times this, and below it what breaks a tie
    has_finish = False  # whether `finishing` does anything, and so needs operations

    def score(self, shop: Shop, schedule: Schedule) -> int:
        return core(shop).value(schedule, self.objective)

    def admit(self, shop: Shop, schedule: Schedule) -> None:  # noqa: B027 (most problems have no order that fails)
        """Raise InputError if even this best schedule will not do."""

    def finishing(self, ops: Any, run: Any) -> AbstractContextManager[None]:
        """What surrounds any search."""
        return nullcontext()

    @abstractmethod
    def operators(self, backend: Backend, seed: int) -> Any: ...

    @abstractmethod
    def lower_bound(self) -> int:
        """Of the score."""

    @abstractmethod
    def plain_individual(self) -> np.ndarray:
        """One that needs no kernel."""

    @abstractmethod
    def individual_of(self, encoding: np.ndarray) -> np.ndarray:
        """From a user's encoding, which is valid."""

    @abstractmethod
    def individual_like(self, shop: Shop, other: Shop, schedule: Schedule) -> np.ndarray:
        """From a schedule of the `other` shop. Raises InputError if that is too unlike this problem's `shop`."""

    @abstractmethod
    def timetable(self, individual: np.ndarray) -> Schedule: ...

    @abstractmethod
    def reference_value(self, individual: np.ndarray) -> int | None:
        """By cpu_reference. None if the individual is not valid."""

    @abstractmethod
    def shown(self, individual: np.ndarray) -> str:
        """For a message, counting from 1."""
