"""All that a run was given, but its instance and seed. Runs are averaged only where it is the same."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

BUDGETS = {"time factor": "T {}", "time limit": "{} s", "iterations": "{} iterations"}


class Settings(NamedTuple):
    algorithm: str
    parameters: tuple[tuple[str, float], ...]  # those that were given
    objective: str
    time_factor: float | None
    time_limit: float | None
    iterations: float | None
    backend: str
    threads: int | None
    version: str

    @property
    def budgets(self) -> dict[str, float]:
        given = self.time_factor, self.time_limit, self.iterations
        return {name: level for name, level in zip(BUDGETS, given) if level is not None}

    @property
    def device(self) -> str:
        return f"CPU x{self.threads}" if self.backend == "cpu" else "GPU"

    def __lt__(self, other: Any) -> bool:
        """A budget that was not given comes first."""
        mine, theirs = next(((a, b) for a, b in zip(self, other) if a != b), (None, None))
        return theirs is not None and (mine is None or mine < theirs)

    def parts(self) -> list[str]:
        search = self.algorithm + "".join(f" {name}={shown(value)}" for name, value in self.parameters)
        budgets = [BUDGETS[name].format(shown(level)) for name, level in self.budgets.items()]
        return [search, self.objective, *budgets, self.device, f"v{self.version}"]

    def __str__(self) -> str:
        return _title(self)


@lru_cache(maxsize=64)
def _title(settings: Settings) -> str:
    return ", ".join(settings.parts())


def shown(level: float | str) -> str:
    return level if isinstance(level, str) else f"{level:.15g}"


def settings_of(run: dict[str, Any]) -> Settings:
    """The settings of a stored run."""
    given = run["batch"]["settings"]
    parameters = tuple(sorted((name, float(value)) for name, value in given["parameters"].items()))
    factor, limit, iterations = (
        None if given[key] is None else float(given[key]) for key in ("time_factor", "time_limit", "iterations")
    )
    backend, threads = str(run["backend"]), None if run["threads"] is None else int(run["threads"])
    search = str(run["algorithm"]), parameters, str(run["objective"])
    return Settings(*search, factor, limit, iterations, backend, threads, str(run["version"]))


def short_names(compared: Iterable[Settings]) -> dict[Settings, str]:
    """A name for each setting, made of its algorithm, its parameters, and whatever else differs among them."""
    parts = {settings: settings.parts() for settings in compared}
    common = set.intersection(*(set(own[1:]) for own in parts.values()))
    return {settings: ", ".join(part for part in own if part not in common) for settings, own in parts.items()}
