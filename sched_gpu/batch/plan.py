"""Expands instances, variants, settings and seeds into tasks. Each task is named by all that decides its result."""

import hashlib
import json
import logging
import re
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from math import prod
from typing import Any

from sched_gpu.batch.references import Target, long_runs
from sched_gpu.flexible.search.catalogue import ALGORITHMS as FLEXIBLE
from sched_gpu.flow.search.catalogue import ALGORITHMS as FLOW
from sched_gpu.instances.catalogue.best_known import identity, known
from sched_gpu.instances.value_tables import Instance, ValueTable
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop, core
from sched_gpu.model.values.validation import one_of, real, whole
from sched_gpu.solving.options import SolveOptions, algorithm_for, is_own

log = logging.getLogger("sched_gpu")

COMBINATIONS = 100_000  # A plan has at most so many combinations of levels.


@dataclass(frozen=True)
class Plan:
    """What a batch is to run. Each of the `variants` holds arguments of `replace`, for the shops that take them."""

    variants: list[dict[str, Any]]
    algorithms: dict[str, Any]  # By the name that a report shows: the name of one of ours, or an OwnAlgorithm.
    runs: int
    seed: int = 1
    objective: str = "makespan"
    parameters: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    time_factors: Sequence[float | None] = (None,)
    time_limits: Sequence[float | None] = (None,)
    iterations: Sequence[int | None] = (None,)
    backend: str = "auto"
    threads: int | None = None
    targets: Sequence[Target | None] = (None,)
    reference: ValueTable | None = None  # The user's best values, from which a target may be a gap.


@dataclass(frozen=True, eq=False)
class Task:
    """One run. `about` is stored with it, and says what was solved and which settings a report must keep apart."""

    shop: Shop
    options: dict[str, Any]  # The options of `solve`, except for where it runs.
    about: dict[str, Any]
    file_name: str

    def __str__(self) -> str:
        given = "".join(f" {name}={value:g}" for name, value in self.options["parameters"].items())
        search = f"{self.about['settings'].get('label', self.options['algorithm'])}{given}, seed {self.options['seed']}"
        return f"{self.shop.name}, {self.about['variant']}, {search}"


def tasks_of(plan: Plan, shops: Iterable[tuple[str, Shop]], failed: Callable[[str], None]) -> list[Task]:
    """All tasks of a plan, for pairs of a source and its shop.

    All first runs come before any second, so a short batch covers all.
    """
    _check(plan)
    variants, tasks = [], dict[str, Task]()
    for source, shop in shops:
        try:
            for changes in [each for each in plan.variants if all(map(core(shop).takes, each))] or [{}]:
                variants.append(_variant_of(shop, changes, source, plan.objective))
        except InputError as error:
            failed(f"{shop.name}: {error}")
    entries = plan.reference.entries_for([each for _, each in variants]) if plan.reference and variants else []
    users_best = {entry.instance: entry.value for entry in entries}
    for shop, instance in variants:
        try:
            tasks |= {task.file_name: task for task in _runs(plan, shop, instance, users_best.get(instance), failed)}
        except InputError as error:
            failed(f"{shop.name}: {error}")
    if note := duplicates_among((each.problem, each.variant) for _, each in variants):
        log.info("%s", note)
    return sorted(tasks.values(), key=lambda task: task.options["seed"])


def duplicates_among(instances: Iterable[tuple[str, str]]) -> str:
    """A note if some instances, given as pairs of a problem and a variant, are one problem under several variants."""
    distinct = set(instances)
    if count := len(distinct) - len({problem for problem, _ in distinct}):
        return (
            f"Duplicates: {count:,} of the {len(distinct):,} instances, as two families or other "
            "variants can give a shop the same constraints. Each counts under its own variant."
        )
    return ""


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
    lists = [*plan.parameters.values(), plan.time_factors, plan.time_limits, plan.iterations, plan.targets]
    if prod(map(len, lists)) > COMBINATIONS:
        raise InputError(f"the lists make {prod(map(len, lists)):,} combinations, and the limit is {COMBINATIONS:,}")
    for factor in plan.time_factors:
        real("the time factor", factor or 0, 0, 1e9)
    for seed, limit, iterations in product((plan.seed, plan.seed + plan.runs - 1), plan.time_limits, plan.iterations):
        SolveOptions(seed=seed, time_limit=limit, iterations=iterations, backend=plan.backend, threads=plan.threads)
    offered: dict[str, Any] = {}
    for given in plan.algorithms.values():
        name = None if is_own(given) else one_of("algorithm", given, FLOW | FLEXIBLE)
        for algorithm in [ours[name] for ours in (FLOW, FLEXIBLE) if name in ours] if name else [given.on(None)]:
            offered |= algorithm.parameters
    for name in plan.parameters:
        one_of("parameter", name, offered, " in these algorithms")


def _settings(
    plan: Plan, shop: Shop, failed: Callable[[str], None]
) -> Iterator[tuple[Any, Target | None, dict[str, Any]]]:
    """Each algorithm and target for this shop, with its settings as they are stored and hashed into names."""
    for label, given in plan.algorithms.items():
        try:
            algorithm = algorithm_for(shop, given)
            own = {key: levels for key, levels in plan.parameters.items() if key in algorithm.parameters}
            grid = [algorithm.checked(dict(zip(own, levels))) for levels in product(*own.values())]
        except InputError as error:
            failed(f"{shop.name}: {error}")
            continue
        # The fields that no release had are left out unless they are needed, so that stored runs keep their names.
        more = {"label": label} if label != str(given) else {}
        more |= {"source": given.source.digest} if is_own(given) else {}
        budgets = product(plan.time_factors, plan.time_limits, plan.iterations, plan.targets)
        for parameters, (factor, limit, iterations, target) in product(grid, budgets):
            settings = {
                "objective": plan.objective,
                "algorithm": str(given),
                "parameters": parameters,
                "iterations": iterations,
                "backend": plan.backend,
                "threads": plan.threads,
                "time_factor": factor,
                "time_limit": limit,
            }
            yield given, target, settings | more | ({"target": str(target)} if target else {})


def _variant(shop: Shop, changes: dict[str, Any]) -> str:
    """The name of a shop's variant. A no-wait family goes by its number, as its groups depend on the shop's size."""
    rules = shop.problem.partition(", ")[2]
    if "family" not in changes:
        return rules or "plain"
    others = [each.description for each in core(shop).in_force if each.restricts and each.name != "no_wait"]
    return ", ".join([f"family {changes['family']}", *filter(None, others)])


def _variant_of(base: Shop, changes: dict[str, Any], source: str, objective: str) -> tuple[Shop, Instance]:
    shop = base.replace(**changes) if changes else base
    core(shop).checked_objective(objective)
    return shop, Instance(shop.name, _variant(shop, changes), objective, identity(shop, objective), source)


def _runs(
    plan: Plan, shop: Shop, instance: Instance, users_best: float | None, failed: Callable[[str], None]
) -> Iterator[Task]:
    @cache
    def reference() -> float | None:
        values = users_best, known(shop, plan.objective).best, long_runs().get((instance.problem, plan.objective))
        return next((value for value in values if value is not None), None)

    variant, size = instance.variant, f"{shop.jobs}x{shop.machines}"
    solved = {
        "name": shop.name,
        "size": size,
        "flow": core(shop).sequenced,
        "variant": variant,
        "problem": instance.problem,
    }
    for algorithm, target, settings in _settings(plan, shop, failed):
        factor, about = settings["time_factor"], solved | {"settings": settings}
        limits = [settings["time_limit"], factor and shop.jobs * shop.machines / 2 * factor / 1000]
        options = {key: settings[key] for key in ("objective", "parameters", "iterations")} | {"algorithm": algorithm}
        options["time_limit"] = min((limit for limit in limits if limit is not None), default=None)
        if target:
            options["target"] = about["target"] = target.value_for(reference)
        digest = hashlib.sha256(json.dumps(about, sort_keys=True).encode()).hexdigest()[:12]
        name = settings.get("label", settings["algorithm"])[-40:]
        stem = re.sub(r"[^a-z0-9-]+", "_", f"{shop.name[:40]}-{variant[:20]}-{name}".lower()).lstrip("-")
        about["source"] = instance.source  # after the digest, so that a file may move
        for seed in range(plan.seed, plan.seed + plan.runs):
            yield Task(shop, options | {"seed": seed}, about, f"{stem}-{digest}-{seed}.json")
