"""Defines an algorithm: a function `search(ops, run, **parameters)`, its parameters and kernels, and its support."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from sched_gpu.engine.launch import Launch
from sched_gpu.model.errors import InputError
from sched_gpu.model.support import Support
from sched_gpu.model.values import limits
from sched_gpu.model.values.validation import one_of, real, whole
from sched_gpu.search.run import Run

POPULATION_BYTES = 2 << 30
BY_TIME = -1  # With this value, the search sets the parameter from the time that it has, and records it.

# A function that lists the kernels to compile ahead, with the largest first. It gets `ops`, `run`, and the parameters
# that are given or have a number as their default.
Kernels = Callable[[Any, Run, Mapping[str, Any]], list[Launch]]


@dataclass(frozen=True)
class Parameter:
    """A number that users can set with `--param`."""

    default: Any  # A number, or a function of `ops` and `run`.
    least: float = 0
    most: float = 10**9
    fractional: bool = False

    def checked(self, name: str, value: Any) -> float:
        if isinstance(value, str):
            try:
                value = float(value)
            except ValueError:
                raise InputError(f"parameter {name} must be a number, not {value!r}") from None
        if self.fractional:
            return real(name, value, self.least, self.most)
        value = int(value) if isinstance(value, float) and value.is_integer() else value
        return whole(name, value, int(self.least), int(self.most))


def fraction(default: Any, most: float = 1) -> Parameter:
    return Parameter(default, 0, most, True)


def individuals(default: Any, least: int = 1) -> Parameter:
    return Parameter(default, least, limits.POPULATION)


def hardware_population(ops: Any, run: Run, launch: Launch, each: int = 1) -> int:
    """The population that fills the hardware with this kernel, where an item takes `each` individuals.

    On the CPU a budget of iterations always gets 8, so that the number of threads does not change the result.
    """
    backend = ops.backend
    if backend.threads:
        return 8 if run.budget.iterations is not None else backend.threads
    fitting = min(backend.memory // 16, POPULATION_BYTES) // ops.individual_bytes
    return max(1, min(each * backend.at_once(launch), fitting))


def deep_population(ops: Any, run: Run, launch: Launch) -> int:
    """The population of a search that gains more from long chains than from many.

    On a CPU it is `hardware_population`. A GPU gets only as many chains as run at full speed.
    """
    return min(hardware_population(ops, run, launch), ops.backend.full_speed_teams or limits.POPULATION)


def is_shallow(ops: Any, run: Run) -> bool:
    """Whether each chain makes few moves in its time, as on a GPU under a time limit.

    Frequent selection among the chains makes up for some of that.
    """
    return not ops.backend.threads and run.budget.iterations is None


@dataclass(frozen=True)
class Algorithm:
    search: Callable[..., None]
    parameters: dict[str, Parameter]
    kernels: Kernels  # Any that it leaves out is compiled at its first launch.
    supports: Support | None  # A user's own algorithm has none, as the building blocks check for themselves.

    @property
    def fixed_defaults(self) -> dict[str, float]:
        """The defaults that depend on no shop, budget or hardware."""
        return {name: each.default for name, each in self.parameters.items() if not callable(each.default)}

    def checked(self, given: Mapping[str, Any]) -> dict[str, float]:
        names = [one_of("parameter", str(name).lower(), self.parameters, " in this algorithm") for name in given]
        return {name: self.parameters[name].checked(name, value) for name, value in zip(names, given.values())}

    def prepare(self, given: dict[str, float], ops: Any, run: Run) -> None:
        """Compile side by side what the search will launch."""
        ops.backend.prepare(self.kernels(ops, run, self.fixed_defaults | given))

    def in_force(self, given: dict[str, float], ops: Any, run: Run) -> dict[str, float]:
        """The value of every parameter.

        They go into `run.parameters` one by one, so that a default can depend on an earlier one.
        """
        found = run.parameters
        for name, parameter in self.parameters.items():
            value = given.get(name, parameter.default)
            found[name] = value(ops, run) if callable(value) else value
        most = POPULATION_BYTES // ops.individual_bytes
        if found.get("population", 0) > most:
            raise InputError(f"a population of {found['population']:,} does not fit in memory; use {most:,} at most")
        return found


def algorithm(
    kernels: Kernels, supports: Support, /, **parameters: Parameter
) -> Callable[[Callable[..., None]], Algorithm]:
    """A decorator that makes an Algorithm of a search function. CONTRIBUTING.md has an example."""
    return lambda search: Algorithm(search, parameters, kernels, supports)
