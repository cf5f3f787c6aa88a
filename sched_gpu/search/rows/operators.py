"""The interface between the public building blocks and each kind of shop, with the parts that serve both kinds."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from sched_gpu.engine.arguments import Packed
from sched_gpu.engine.backend import Array
from sched_gpu.engine.builds import Constants
from sched_gpu.engine.launch import Launch, Space
from sched_gpu.search.rows import front_walk, local_search, moves, reinsertion

METHODS = ("auto", "insertion", "swap", "tabu", "annealing")
UNLIMITED = 2**31 - 1  # A descent that is given no steps has so many.
TABU_STEPS, ANNEALING_STEPS = 2, 100  # By default these searches make so many steps for each item of the order.


class Batch(NamedTuple):
    """Individuals to be measured."""

    individuals: Array
    lengths: Array = None  # How many items of each order count. None stands for all.
    fill_gaps: bool = False


class RowOperators(ABC):
    """It turns users' *rows* into individuals and back, and measures and changes whole populations of those.

    An objective is given by its place in objectives/catalogue.py, and its values are in ticks.
    """

    items: int  # The length of an order.
    length: int  # The length of an individual.
    is_complete = True  # Whether `all_individuals` holds a best schedule under every regular objective.
    removable: int  # So many items of an order stand for work.
    times_shape: tuple[int, int]  # The shape of one scenario's processing times.
    # These four are for the kernels of this folder. moves.py says what they must offer.
    tables: Packed
    scratch: Any
    constants: Constants
    trial_instructions: int

    def __init__(self, ops: Any, objective: int, holds_back: bool = False) -> None:
        self.ops, self.backend, self.xp = ops, ops.backend, ops.xp
        self.objective, self.holds_back = objective, holds_back

    @abstractmethod
    def accepted(self, rows: Array, lengths: Array = None) -> tuple[Array, Array]:
        """New individuals for a user's rows, and a flag for each row that is invalid."""

    @abstractmethod
    def rows_of(self, individuals: Array) -> Array: ...

    @abstractmethod
    def random(self, count: int) -> Array: ...

    @abstractmethod
    def crossed(self, parents: Array, pairs: Array) -> Array:
        """A child for each row of `pairs`, which has the numbers of its two parents."""

    @abstractmethod
    def measured(self, batch: Batch, objectives: Sequence[int], holds_back: bool) -> Array:
        """The values by individual and objective, all from one timetable."""

    @abstractmethod
    def in_scenarios(self, batch: Batch, count: int, times: Array, objectives: Sequence[int]) -> Array:
        """The values by scenario, row and objective, as floats. The `times` are in ticks, and need not be whole.

        Each scenario has `count` rows. If the batch has more than that, each has its own.
        """

    @abstractmethod
    def used_times(self) -> np.ndarray | None:
        """The flat indices of the times in a scenario that mean something, or None if all do."""

    @abstractmethod
    def timetables(self, batch: Batch) -> tuple[Array, Array]:
        """The starts and the ends, by individual and operation."""

    @abstractmethod
    def log_of_count(self) -> float:
        """The natural logarithm of the number of individuals that `all_individuals` gives."""

    @abstractmethod
    def all_individuals(self) -> Iterator[Array]:
        """Batches of individuals among which is every schedule that a row can encode."""

    def improve(self, individuals: Array, method: str, steps: int | None) -> Array:
        """Improve the individuals in place by one of the METHODS, and return their values."""
        if method in ("auto", "insertion", "swap"):
            values = self.backend.empty((len(individuals),), np.int64)
            settings = self.settings(UNLIMITED if steps is None else steps)
            kind = moves.SWAP if method == "swap" else moves.INSERTION
            self.ops.run(self.launch(local_search.descend), len(values), individuals, values, settings, kind)
            return values
        values = self.measured(Batch(individuals), [self.objective], self.holds_back).ravel()
        if method == "tabu":
            settings, chosen = self.settings(steps or TABU_STEPS * self.items), self.xp.empty_like(individuals)
            self.ops.run(
                self.launch(local_search.search_with_tabus), len(values), individuals, values, settings, chosen
            )
        else:
            settings = self.settings(steps or ANNEALING_STEPS * self.items)
            self.ops.run(self.launch(local_search.anneal), len(values), individuals, values, settings)
        return values

    def rebuild(self, individuals: Array, counts: Array, mask: Array = None) -> Array:
        """Remove so many random items from each, or those of the mask, and put them back. Returns the values."""
        values, masked = self.backend.empty((len(individuals),), np.int64), int(mask is not None)
        masks = mask.astype(np.int32) if masked else individuals
        launch = self.launch(reinsertion.rebuild)
        self.ops.run(launch, len(values), individuals, values, self.settings(0), counts, masks, masked)
        return values

    def walk(
        self, individuals: Array, aims: Array, steps: int, known: front_walk.Known, finds: front_walk.Finds
    ) -> None:
        self.ops.run(self.launch(front_walk.walk), len(aims), individuals, aims, self.settings(steps), known, finds)

    def launch(self, kernel: Any) -> Launch:
        return self.ops.launch(kernel, self.scratch, self.tables, constants=self.constants)

    def settings(self, steps: int) -> moves.Settings:
        return moves.Settings(
            self.items, self.length, self.objective, int(self.holds_back), self.trial_instructions, steps,
            *self.ops.fresh_stream(),
        )  # fmt: skip

    def shared_spaces(self) -> dict[str, Space]:
        """The scratch memory that moves.py asks for."""
        individual, by_item = Space(self.length), Space(self.items)
        measures = Space(moves.TIE + 1, np.int64)
        return {"trial": individual, "current": individual, "waiting": by_item, "queue": by_item, "measures": measures}

    def lengths_or_all(self, lengths: Array) -> tuple[Array, int]:
        """A kernel's arguments `lengths` and `apart`. Row i has the length `lengths[i * apart]`."""
        return (self.ops.shared(_filled, self.items), 0) if lengths is None else (lengths, 1)

    def numbers(self, objectives: Sequence[int]) -> Array:
        """The objectives as an array on the device."""
        return self.ops.shared(_filled, *objectives)


def _filled(ops: Any, *numbers: int) -> Array:
    return ops.backend.to_device(numbers, np.int64)
