"""From instances x variants x algorithms x runs to tasks, each named by all that decides its result."""

import hashlib
import json
import re
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from sched_gpu.flexible.algorithms.catalogue import ALGORITHMS as FLEXIBLE
from sched_gpu.flow.algorithms.catalogue import ALGORITHMS as FLOW
from sched_gpu.instances.known import fingerprint
from sched_gpu.model.errors import InputError
from sched_gpu.model.options import one_of, real, whole
from sched_gpu.model.shop import Shop, core, one_for
from sched_gpu.request import Request, algorithm_for


@dataclass(frozen=True)
class Plan:
    """`variants` are changes, as for `replace`, to the shops that take them. The first budget reached stops a run."""

    variants: list[dict[str, Any]]
    algorithms: list[str]
    runs: int
    seed: int = 1
    objective: str = "makespan"
    parameters: Mapping[str, Any] = field(default_factory=dict)
    time_factor: float | None = None
    time_limit: float | None = None
    iterations: int | None = None
    backend: str = "auto"
    threads: int | None = None


@dataclass(frozen=True)
class Task:
    """`about` is stored with the run: what was solved, and the settings that a report must keep apart."""

    shop: Shop
    options: dict[str, Any]  # of `solve`
    about: dict[str, Any]
    file_name: str

    def __str__(self) -> str:
        return f"{self.shop.name}, {self.about['variant']}, {self.options['algorithm']}, seed {self.options['seed']}"


def tasks_of(plan: Plan, shops: Iterable[Shop], failed: Callable[[str], None]) -> list[Task]:
    """All first runs come before any second, so that a batch that is cut short covers every instance."""
    _check(plan)
    tasks: dict[str, Task] = {}
    for shop in shops:
        variants = [changes for changes in plan.variants if all(map(core(shop).takes, changes))]
        try:
            for changes in variants or [{}]:
                tasks |= {task.file_name: task for task in _runs(plan, shop, changes, failed)}
        except InputError as error:
            failed(f"{shop.name}: {error}")
    return sorted(tasks.values(), key=lambda task: task.options["seed"])


def shard(tasks: list[Task], part: int, parts: int) -> list[Task]:
    """Part `part` from 1. The runs of each instance are dealt out by themselves, starting where its name says.

    So the parts take about equally long, and an instance that one node cannot read shifts no other's runs.
    """
    dealt, kept = Counter[str](), []
    for task in tasks:
        dealt[task.shop.name] += 1
        if (zlib.crc32(task.shop.name.encode(errors="replace")) + dealt[task.shop.name]) % parts == part - 1:
            kept.append(task)
    return kept


def _check(plan: Plan) -> None:
    whole("runs", plan.runs, 1, 100_000)
    real("the time factor", plan.time_factor or 0, 0, 1e9)
    common: dict[str, Any] = {key: getattr(plan, key) for key in ("time_limit", "iterations", "backend", "threads")}
    for seed in (plan.seed, plan.seed + plan.runs - 1):
        Request(seed=seed, **common)
    chosen = [one_of("algorithm", name, FLOW | FLEXIBLE) for name in plan.algorithms]
    offered = {
        key: None for known in (FLOW, FLEXIBLE) for name in chosen if name in known for key in known[name].parameters
    }
    for name in plan.parameters:
        one_of("parameter", name, offered, " in these algorithms")


def _runs(plan: Plan, base: Shop, changes: dict[str, Any], failed: Callable[[str], None]) -> Iterable[Task]:
    shop = base.replace(**changes) if changes else base
    one_for(shop, "objective", plan.objective, shop.objectives)
    variant = f"family {changes['family']}" if "family" in changes else shop.problem.partition(", ")[2] or "plain"
    size = f"{shop.jobs}x{shop.machines}"
    instance = {
        "name": shop.name,
        "size": size,
        "flow": core(shop).sequenced,
        "variant": variant,
        "problem": identity(shop),
    }
    limits = [plan.time_limit, plan.time_factor and shop.jobs * shop.machines / 2 * plan.time_factor / 1000]
    seconds = min((limit for limit in limits if limit is not None), default=None)
    for name in plan.algorithms:
        try:
            algorithm = algorithm_for(shop, name)
            parameters = algorithm.checked(
                {key: value for key, value in plan.parameters.items() if key in algorithm.parameters}
            )
        except InputError as error:
            failed(f"{shop.name}: {error}")
            continue
        common = {
            "objective": plan.objective,
            "algorithm": name,
            "parameters": parameters,
            "iterations": plan.iterations,
        }
        common |= {"backend": plan.backend, "threads": plan.threads}
        about = instance | {"settings": common | {"time_factor": plan.time_factor, "time_limit": plan.time_limit}}
        digest = hashlib.sha256(json.dumps(about, sort_keys=True).encode()).hexdigest()[:12]
        stem = re.sub(r"[^a-z0-9-]+", "_", f"{shop.name[:40]}-{variant[:20]}-{name}".lower()).lstrip("-")
        for seed in range(plan.seed, plan.seed + plan.runs):
            yield Task(shop, common | {"seed": seed, "time_limit": seconds}, about, f"{stem}-{digest}-{seed}.json")


def identity(shop: Shop) -> str:
    """The same for shops with the same schedules. Stored runs hold it, so it may never change."""
    rest = [part for constraint in core(shop).constraints for part in constraint.identity]
    return hashlib.sha256(json.dumps([fingerprint(shop), rest]).encode()).hexdigest()[:12]
