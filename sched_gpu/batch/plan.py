"""Expands instances, variants, settings and seeds into tasks. Each task is named by all that decides its result."""

import hashlib
import json
import re
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from math import prod
from typing import Any

from sched_gpu.flexible.search.catalogue import ALGORITHMS as FLEXIBLE
from sched_gpu.flow.search.catalogue import ALGORITHMS as FLOW
from sched_gpu.instances.catalogue.best_known import identity
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop, core, one_for
from sched_gpu.model.values.validation import one_of, real, whole
from sched_gpu.solving.options import SolveOptions, algorithm_for

COMBINATIONS = 100_000  # A plan has at most so many combinations of levels.


@dataclass(frozen=True)
class Plan:
    """What a batch is to run. Each of the `variants` holds arguments of `replace`, for the shops that take them."""

    variants: list[dict[str, Any]]
    algorithms: list[str]
    runs: int
    seed: int = 1
    objective: str = "makespan"
    parameters: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    time_factors: Sequence[float | None] = (None,)
    time_limits: Sequence[float | None] = (None,)
    iterations: Sequence[int | None] = (None,)
    backend: str = "auto"
    threads: int | None = None


@dataclass(frozen=True, eq=False)
class Task:
    """One run. `about` is stored with it, and says what was solved and which settings a report must keep apart."""

    shop: Shop
    options: dict[str, Any]  # The options of `solve`, except for where it runs.
    about: dict[str, Any]
    file_name: str

    def __str__(self) -> str:
        given = "".join(f" {name}={value:g}" for name, value in self.options["parameters"].items())
        search = f"{self.options['algorithm']}{given}, seed {self.options['seed']}"
        return f"{self.shop.name}, {self.about['variant']}, {search}"


def tasks_of(plan: Plan, shops: Iterable[tuple[str, Shop]], failed: Callable[[str], None]) -> list[Task]:
    """All tasks of a plan, for pairs of a source and its shop.

    All first runs come before any second, so a short batch covers all.
    """
    _check(plan)
    tasks: dict[str, Task] = {}
    for source, shop in shops:
        variants = [changes for changes in plan.variants if all(map(core(shop).takes, changes))]
        try:
            for changes in variants or [{}]:
                tasks |= {task.file_name: task for task in _runs(plan, source, shop, changes, failed)}
        except InputError as error:
            failed(f"{shop.name}: {error}")
    return sorted(tasks.values(), key=lambda task: task.options["seed"])


def shard(tasks: list[Task], part: int, parts: int) -> list[Task]:
    """The tasks of one part, where parts count from 1.

    The runs of each instance are dealt out in turn, beginning at a part that depends on its name.
    """
    dealt, kept = Counter[str](), []
    for task in tasks:
        dealt[task.shop.name] += 1
        if (zlib.crc32(task.shop.name.encode(errors="replace")) + dealt[task.shop.name]) % parts == part - 1:
            kept.append(task)
    return kept


def _check(plan: Plan) -> None:
    whole("runs", plan.runs, 1, 100_000)
    lists = [*plan.parameters.values(), plan.time_factors, plan.time_limits, plan.iterations]
    if prod(map(len, lists)) > COMBINATIONS:
        raise InputError(f"the lists make {prod(map(len, lists)):,} combinations, and the limit is {COMBINATIONS:,}")
    for factor in plan.time_factors:
        real("the time factor", factor or 0, 0, 1e9)
    for seed, limit, iterations in product((plan.seed, plan.seed + plan.runs - 1), plan.time_limits, plan.iterations):
        SolveOptions(seed=seed, time_limit=limit, iterations=iterations, backend=plan.backend, threads=plan.threads)
    chosen = [one_of("algorithm", name, FLOW | FLEXIBLE) for name in plan.algorithms]
    offered = {
        key: None for known in (FLOW, FLEXIBLE) for name in chosen if name in known for key in known[name].parameters
    }
    for name in plan.parameters:
        one_of("parameter", name, offered, " in these algorithms")


def _settings(plan: Plan, shop: Shop, failed: Callable[[str], None]) -> Iterator[dict[str, Any]]:
    """The plan's settings for this shop, as they are stored and hashed into the names of runs."""
    for name in plan.algorithms:
        try:
            algorithm = algorithm_for(shop, name)
            own = {key: levels for key, levels in plan.parameters.items() if key in algorithm.parameters}
            grid = [algorithm.checked(dict(zip(own, levels))) for levels in product(*own.values())]
        except InputError as error:
            failed(f"{shop.name}: {error}")
            continue
        for parameters, factor, limit, iterations in product(
            grid, plan.time_factors, plan.time_limits, plan.iterations
        ):
            yield {
                "objective": plan.objective,
                "algorithm": name,
                "parameters": parameters,
                "iterations": iterations,
                "backend": plan.backend,
                "threads": plan.threads,
                "time_factor": factor,
                "time_limit": limit,
            }


def _variant(shop: Shop, changes: dict[str, Any]) -> str:
    """The name of a shop's variant. A no-wait family goes by its number, as its groups depend on the shop's size."""
    rules = shop.problem.partition(", ")[2]
    if "family" not in changes:
        return rules or "plain"
    others = [each.description for each in core(shop).in_force if each.restricts and each.name != "no_wait"]
    return ", ".join([f"family {changes['family']}", *filter(None, others)])


def _runs(
    plan: Plan, source: str, base: Shop, changes: dict[str, Any], failed: Callable[[str], None]
) -> Iterator[Task]:
    shop = base.replace(**changes) if changes else base
    one_for(shop, "objective", plan.objective, shop.objectives)
    variant = _variant(shop, changes)
    size = f"{shop.jobs}x{shop.machines}"
    instance = {
        "name": shop.name,
        "size": size,
        "flow": core(shop).sequenced,
        "variant": variant,
        "problem": identity(shop, plan.objective),
    }
    for settings in _settings(plan, shop, failed):
        factor, about = settings["time_factor"], instance | {"settings": settings}
        limits = [settings["time_limit"], factor and shop.jobs * shop.machines / 2 * factor / 1000]
        options = {key: settings[key] for key in ("objective", "algorithm", "parameters", "iterations")}
        options["time_limit"] = min((limit for limit in limits if limit is not None), default=None)
        digest = hashlib.sha256(json.dumps(about, sort_keys=True).encode()).hexdigest()[:12]
        stem = re.sub(r"[^a-z0-9-]+", "_", f"{shop.name[:40]}-{variant[:20]}-{options['algorithm']}".lower()).lstrip(
            "-"
        )
        about["source"] = source  # after the digest, so that a file may move
        for seed in range(plan.seed, plan.seed + plan.runs):
            yield Task(shop, options | {"seed": seed}, about, f"{stem}-{digest}-{seed}.json")
