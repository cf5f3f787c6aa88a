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
    source: str = ""  # The digest of a user's own algorithm.
    target: str = ""  # A value, or a gap such as "1%".
    rival_in: str = ""  # The file with these results, if they are a rival's and not runs of ours.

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
        if self.rival_in:
            return [search, self.objective, f"from {self.rival_in}"]
        more = [f"{name} {text}" for name, text in (("source", self.source), ("target", self.target)) if text]
        return [search, self.objective, *more, *budgets, self.device, f"v{self.version}"]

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
    search = str(given.get("label", run["algorithm"])), parameters, str(run["objective"])
    more = (str(given.get(key, "")) for key in ("source", "target"))
    return Settings(*search, factor, limit, iterations, backend, threads, str(run["version"]), *more)


def short_names(compared: Iterable[Settings]) -> dict[Settings, str]:
    """A name for each setting, made of its algorithm, its parameters, and whatever else differs among them.

    A rival's file, or the source of a user's algorithm, is named only where the algorithm's name would not do.
    """
    parts = {settings: settings.parts() for settings in compared}
    ours = [set(own[1:]) for settings, own in parts.items() if not settings.rival_in] or [set()]
    common = set.intersection(*ours) | set.intersection(*(set(own[1:]) for own in parts.values()))
    names = {}
    for settings, own in parts.items():
        origins = {(each.source, each.rival_in) for each in parts if each.algorithm == settings.algorithm}
        plain = {f"source {settings.source}", f"from {settings.rival_in}"} if len(origins) == 1 else set()
        names[settings] = ", ".join([own[0], *(part for part in own[1:] if part not in common | plain)])
    return names
