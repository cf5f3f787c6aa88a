"""What the operations on both kinds of shop have in common. A population is an array with a row for each individual."""

from itertools import count
from typing import Any

import numpy as np

from sched_gpu.backend.base import Array, Backend, Launch
from sched_gpu.steps import random
from sched_gpu.steps.population import Chains


class Operations:
    def __init__(self, backend: Backend, objective: str, seed: int) -> None:
        self.backend, self.xp, self.objective, self.seed = backend, backend.xp, objective, seed
        self._launches: dict[Any, Launch] = {}
        self._steps = count(-1, -1)  # the kernels that iterate count upwards, so no two streams are the same

    def run(self, kernel: Any, spaces: Any, items: int, *arguments: Any, constants: Any = ()) -> None:
        self.backend.run(self._launch(kernel, spaces, constants), items, *arguments)

    def at_once(self, kernel: Any, spaces: Any, *arguments: Any, constants: Any = ()) -> int:
        """How many items of a kernel fill the back end. Only the types of the arguments count."""
        return self.backend.at_once(self._launch(kernel, spaces, constants), *arguments)

    def _launch(self, kernel: Any, spaces: Any, constants: Any) -> Launch:
        if not (launch := self._launches.get((kernel, constants))):
            launch = self._launches[kernel, constants] = self.backend.launch_class(kernel, constants, spaces)
        return launch

    def fresh_stream(self) -> tuple[int, int]:
        """A seed and a step that no launch has had yet."""
        return self.seed, next(self._steps)

    def draw(self, rows: int, columns: int, bound: int) -> Array:
        """Whole numbers below `bound`."""
        out = self.backend.empty((rows, columns), np.int64)
        self.run(random.draw, None, rows, out, columns, bound, *self.fresh_stream())
        return out

    def chance(self, rows: int, probability: Array) -> Array:
        return self.draw(rows, 1, random.ONE)[:, 0] < probability * random.ONE

    def exponential(self, rows: int) -> Array:
        """-ln(u) for uniform u."""
        return self.draw(rows, 1, 0)[:, 0] / random.ONE

    def chains(self, population: Array, values: Array) -> Chains:
        found_at = self.backend.to_device(np.full(len(values), -1), np.int64)
        return Chains(population.copy(), values.copy(), population.copy(), values.copy(), found_at)

    def no_chains(self) -> Chains:
        """For `at_once`."""
        return self.chains(self.backend.empty((0, 0), np.int32), self.backend.empty((0,), np.int64))
