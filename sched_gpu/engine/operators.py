"""The base class of the operators on populations, for both kinds of shop.

A population is an array with a row for each individual.
"""

from collections.abc import Callable
from itertools import count
from typing import Any, TypeVar

import numpy as np

from sched_gpu.engine.arguments import Packed
from sched_gpu.engine.backend import Array, Backend
from sched_gpu.engine.builds import Constants
from sched_gpu.engine.language import random
from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.launch import Launch
from sched_gpu.model.support import Support

Made = TypeVar("Made")


class Operators:
    """Each kernel that an operator launches is an attribute, such as `drawing`, by which a search can have it compiled
    ahead.
    """

    def __init__(self, backend: Backend, objective: str, constraint_names: frozenset[str], seed: int) -> None:
        self.backend, self.xp, self.objective, self.seed = backend, backend.xp, objective, seed
        self.constraint_names = constraint_names
        self._launches: dict[Any, Launch] = {}
        self._shared: dict[Any, Any] = {}
        self._steps = count(-1, -1)  # Kernels that iterate count upwards, so no two streams are the same.
        self.drawing = self.launch(random.draw)

    def can_use(self, support: Support) -> bool:
        """Whether a search or a proof with this support may be used on the shop, under the objective."""
        return support.covers(self.objective, self.constraint_names)

    def require(self, support: Support, subject: str) -> None:
        """Raise an InputError unless `can_use`. The `subject` names the search in the message."""
        support.require(subject, self.objective, self.constraint_names)

    def shared(self, make: Callable[..., Made], *arguments: Any) -> Made:
        """`make(self, *arguments)`, made at the first call. So a search's tables go to the device only once."""
        if (make, arguments) not in self._shared:
            self._shared[make, arguments] = make(self, *arguments)
        return self._shared[make, arguments]

    def launch(self, kernel: Any, spaces: Any = None, *tables: Packed, constants: Constants = ()) -> Launch:
        """The launch of a kernel with this scratch memory and these tables. It is made once, and then reused."""
        key = kernel, constants, *map(id, tables)
        if not (launch := self._launches.get(key)):
            launch = self._launches[key] = self.backend.launch_class(kernel, constants, spaces, tables)
        return launch

    def run(self, launch: Launch, items: int, *arguments: Any) -> None:
        self.backend.run(launch, items, *arguments)

    def reseed(self, seed: int, first_step: int = 0) -> None:
        """Begin the streams again, so that what follows depends on nothing but these two numbers."""
        self.seed, self._steps = seed, count(-1 - first_step, -1)

    def fresh_stream(self) -> tuple[int, int]:
        """A seed and a step that no launch has had yet."""
        return self.seed, next(self._steps)

    def draw(self, rows: int, columns: int, bound: int) -> Array:
        """An array of random whole numbers below `bound`."""
        out = self.backend.empty((rows, columns), np.int64)
        self.run(self.drawing, rows, out, columns, bound, *self.fresh_stream())
        return out

    def chance(self, rows: int, probability: Array) -> Array:
        """A random flag for each row, which is set with this probability."""
        return self.draw(rows, 1, random.ONE)[:, 0] < probability * random.ONE

    def exponential(self, rows: int) -> Array:
        """A random number for each row, from the exponential distribution with mean 1."""
        return self.draw(rows, 1, 0)[:, 0] / random.ONE

    def chains(self, population: Array, values: Array) -> Chains:
        """Start a chain of local search from each individual."""
        found_at = self.backend.to_device(np.full(len(values), -1), np.int64)
        return Chains(population.copy(), values.copy(), population.copy(), values.copy(), found_at)
