"""The options of `solve`, and their checks."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sched_gpu.files.paths import Location
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop, core, one_for
from sched_gpu.model.values.broken import BROKEN
from sched_gpu.model.values.validation import real, whole
from sched_gpu.search.algorithm import Algorithm
from sched_gpu.search.problem import Problem
from sched_gpu.search.run import Budget
from sched_gpu.solving.backends import check_name, checked_devices, checked_threads
from sched_gpu.solving.recording import is_recorded


@dataclass(frozen=True)
class SolveOptions:
    """The options of one search. Making them checks all that depends on no shop, and loads no back end."""

    algorithm: Any = "auto"  # A name. A function, or the place of one, becomes an OwnAlgorithm.
    time_limit: float | None = None
    iterations: int | None = None
    target: float | None = None
    seed: int = 1
    population: int | None = None
    parameters: Mapping[str, Any] | None = None
    start: Any = None
    backend: str = "auto"
    device: int | Sequence[int] | str | None = None
    threads: int | None = None
    cross_check: bool = False
    progress: bool = False
    checkpoint: Location | None = None
    scheduler: str | None = None
    on_improvement: Callable[[Any], Any] | None = None
    stop: threading.Event | None = None
    on_progress: Callable[[Any], Any] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.algorithm, str) or ":" in self.algorithm:
            from sched_gpu.solving.own_algorithms.algorithm import own_algorithm

            object.__setattr__(self, "algorithm", own_algorithm(self.algorithm))
        for name in ("on_improvement", "on_progress"):
            if not ((function := getattr(self, name)) is None or callable(function)):
                raise InputError(f"{name} must be a function of a result, not {function!r}")
        if not (self.stop is None or hasattr(self.stop, "is_set")):
            raise InputError(f"stop must be a threading.Event, not {self.stop!r}")
        whole("the seed", self.seed, 0, 2**63 - 1)
        if self.time_limit is not None:
            real("the time limit", self.time_limit, 0, 1e9)
        if self.iterations is not None:
            whole("iterations", self.iterations, 0, 10**15)
        if self.target is not None:
            real("the target", self.target, 0, 1e18)
        check_name(self.backend)
        checked_devices(self.device)
        checked_threads(self.threads)
        if not isinstance(self.scheduler, str | None):
            raise InputError(f"the scheduler must be an address such as tcp://head:8786, not {self.scheduler!r}")

    def budget(self, shop: Shop, problem: Problem) -> Budget:
        seconds = None if self.time_limit is None else float(self.time_limit)
        iterations = None if self.iterations is None else int(self.iterations)
        target = -1 if self.target is None else float(self.target)
        ticks = math.floor(round(target * core(shop).divisor(problem.objective), 6))
        score = -1 if self.target is None else min((ticks + 1) * problem.radix, BROKEN) - 1
        return Budget(problem.default_seconds if seconds is None and iterations is None else seconds, iterations, score)

    def given_parameters(self, shop: Shop) -> dict[str, float]:
        """The parameters that were given, but for those of a recording.

        Raises an InputError unless the shop has the algorithm, and that has these parameters.
        """
        if not isinstance(self.parameters, Mapping | None):
            raise InputError("parameters must be a mapping of names to numbers")
        size = {} if self.population is None else {"population": self.population}
        given = {name: value for name, value in (self.parameters or {}).items() if not is_recorded(name)}
        return algorithm_for(shop, self.algorithm).checked(given | size)


def is_own(algorithm: Any) -> bool:
    """Whether this is a user's own algorithm. A search by one of ours should not wait for that class to be imported."""
    return hasattr(algorithm, "on")


def algorithm_for(shop: Shop, name: Any) -> Algorithm:
    if is_own(name):
        return name.on(shop)
    known = core(shop).algorithms()
    return known[one_for(shop, "algorithm", name, known)]
