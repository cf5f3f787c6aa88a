"""The brief searches that gpu_acceptance.py makes on both back ends: each default search, each kind of constraint,
and then the other algorithms, the building blocks, fronts and the planner's searches.

A new search or constraint gets a line here.
"""

from typing import Any, NamedTuple

import numpy as np
from gpu_shops import CONSTRAINED, generated, job_shop

from sched_gpu import crossover, evaluate, improve, pareto, quote, random_rows, rebuild, reschedule, solve
from sched_gpu.engine import builds
from sched_gpu.engine.backend import Backend
from sched_gpu.engine.hardware import cores
from sched_gpu.instances.catalogue.generators import random_flow_shop, random_shop
from sched_gpu.model.events import Events
from sched_gpu.model.shop import core, ready_for
from sched_gpu.planning.replan import Replan
from sched_gpu.search.run import Budget, Run
from sched_gpu.solving.options import algorithm_for

ITERATIONS = 2
BEAM, STEPS = {"width": 8, "rounds": 1}, {"steps": 200, "passes": 1}


class Case(NamedTuple):
    title: str
    shop: Any
    objective: str
    parameters: dict[str, int]
    population: int | None = 4
    algorithm: Any = "auto"

    def options(self) -> dict[str, Any]:
        given = {"objective": self.objective, "parameters": self.parameters, "population": self.population}
        return given | {"algorithm": self.algorithm, "iterations": ITERATIONS, "seed": 3}

    def solved(self, **options: Any) -> Any:
        return solve(self.shop, **self.options(), **options)

    def problem(self) -> Any:
        return core(ready_for(self.shop, self.objective)).problem_for(self.objective)

    def builds_for(self, backend: Backend) -> list[builds.Build]:
        """An algorithm of one's own does not say which kernels it will launch."""
        if callable(self.algorithm):
            return []
        shop, problem = ready_for(self.shop, self.objective), self.problem()
        with backend.active():
            ops = problem.operators(backend, 0)
            algorithm = algorithm_for(shop, self.algorithm)
            given = algorithm.fixed_defaults | self.parameters | {"population": self.population or 4}
            launches = algorithm.kernels(ops, Run(backend, Budget(iterations=ITERATIONS)), given)
            return [backend.build_of(launch, launch.declared_layout) for launch in launches]


class Breakdown(Case):
    """A replan of a quick plan, with its first machine down for a while."""

    def plan(self) -> Any:
        return solve(self.shop, objective="tardiness", iterations=1, population=1, parameters=STEPS, backend="cpu")

    def solved(self, **options: Any) -> Any:
        return reschedule(self.plan(), at=0, down=[(0, 0, 300)], **self.options(), **options)

    def problem(self) -> Any:
        replan = Replan(self.plan(), Events(0), self.objective)
        return core(replan.shop).problem_after(self.objective, replan.past, replan.until)[0]


class NextDay(Breakdown):
    """The same shop with its weights reversed, kept to a quick plan."""

    def solved(self, **options: Any) -> Any:
        return solve(
            self.shop.replace(weight=self.shop.weight[::-1]), previous=self.plan(), **self.options(), **options
        )


class Quote(Breakdown):
    """The plan that keeps the quote for one more job."""

    def solved(self, **options: Any) -> Any:
        new, search = job_shop(1, self.shop.machines, 2), self.options()
        del search["objective"]
        return quote(self.plan(), new, **search, **options).plan

    def builds_for(self, backend: Backend) -> list[builds.Build]:
        return []


class Front(Case):
    """Its objectives are separated by commas, and it gives a list of results.

    Its ends are not found by `auto`, whose population would then go by the hardware.
    """

    def solved(self, **options: Any) -> Any:
        search = self.options()
        return pareto(self.shop, search.pop("objective").split(","), **search, **options)

    def builds_for(self, backend: Backend) -> list[builds.Build]:
        return []


def through_every_block(shop: Any, run: Any) -> None:
    """Each block works on the rows of the one before, so that a difference in any of them reaches the result."""
    rows, each = random_rows(shop, 4, seed=run.seed), {"seed": run.seed, "objective": run.objective}
    shape = (shop.jobs if hasattr(shop, "times") else shop.operations, shop.machines)
    times = np.random.default_rng(run.seed).integers(1, 100, (3, *shape))
    while run.going():
        for method in ("annealing", "tabu", "swap", "insertion"):
            rows, _ = improve(shop, rows, method, steps=3, **each)
        rows, _ = rebuild(shop, crossover(shop, rows, rows[::-1], **each), 2, **each)
        best = int(evaluate(shop, rows, times=times, objective=run.objective).sum(axis=0).argmin())
        run.offer(rows[best : best + 1])


def brief_parameters(algorithm: Any) -> dict[str, int]:
    few, own = BEAM | {"steps": 50, "population": 4}, algorithm.parameters
    return {name: int(min(value, own[name].most)) for name, value in few.items() if name in own}


def other_searches() -> list[Case]:
    line, cell = random_flow_shop(12, 20, 1), generated("flexible", 8, 5, 5)[0]
    factories, plant = line.replace(factories=3), random_shop("flexible", ["due", "weight", "shifts"], 12, 4)
    plant = plant.replace(due=plant.due // 2)
    shops = {"flow shop": line, "distributed flow shop": factories, "flexible shop": cell}
    return [
        NextDay("plant: today's export, kept to a plan", plant, "tardiness+10*changes", STEPS),
        Quote("plant: a quote", plant, "tardiness", {"steps": 200}),
        Front("flow shop: a Pareto front", line, "makespan,flowtime", {}, algorithm="neh"),
        Front("flexible shop: a Pareto front", cell, "makespan,total-workload", {}, algorithm="ensemble"),
        *(
            Case(f"{kind}: the building blocks", shop, "makespan", {}, None, through_every_block)
            for kind, shop in shops.items()
        ),
        *(
            Case(f"{kind}: `{name}`", shop, "makespan", brief_parameters(own), None, name)
            for kind, shop in shops.items()
            for name, own in core(shop).algorithms().items()
            if name != "auto"
        ),
    ]


def compile_together(cases: list[Case], backends: list[Backend]) -> None:
    """On all cores. One search alone has too few kernels to keep a node's cores busy."""
    wanted = [build for case in cases for backend in backends for build in case.builds_for(backend)]
    builds.provide(wanted, cores(), lambda: None)


def with_tight_dates(constraint: str, jobs: int) -> tuple[Any, str]:
    """So that some jobs are late in every order."""
    shop, objective = generated(constraint, jobs)
    return shop.replace(due=shop.due // 2) if objective == "tardiness" else shop, objective


def cases(short: bool) -> list[Case]:
    """The most telling come first: the three kinds of shop, then what only a GPU does, then the other constraints."""
    first = [
        Case("flow shop: beam and iterated greedy", *generated("makespan", 40), BEAM),
        Case("job shop: passes, sweeps and tabu search in shared memory", job_shop(20, 15, 1), "makespan", STEPS),
        Case("factory: rules and annealing", *generated("plant", 20), STEPS),
    ]
    if short:
        return first
    delayed = random_shop("flexible", ["release", "ready", "transport"], 15, 6)
    plant, beamless = random_shop("plant", (), 12, 4), {"width": 0}
    staffed = random_shop("flexible", ["all"], 12, 4)
    ruled = random_shop("flexible", ["setups", "due", "shifts", "resources", "rules"], 12, 4)
    ovens = random_shop("flexible", ["setups", "due", "capacities", "transfer_lots"], 15, 4)
    return [
        *first,
        Case("flow shop: many chains", *generated("makespan", 40), beamless, 300),
        Case("job shop: many chains", job_shop(20, 15, 1), "makespan", {"steps": 50, "passes": 1}, 300),
        Case("job shop: tabu search beyond shared memory", job_shop(40, 30, 1), "makespan", STEPS),
        Case("flexible shop with release, ready and transport times", delayed, "makespan", STEPS),
        Case("plant with every field, tardiness", plant, "tardiness", STEPS),
        Case("plant with every field, makespan", plant, "makespan", STEPS),
        Case("factory: annealing in windows", *generated("plant", 40), STEPS | {"window": 64, "sweeps": 2}),
        Case("plant with resources: annealing by stretches", staffed, "makespan", {"sweeps": 2, "passes": 1}),
        Case("plant with resources, a sum of terms", staffed, "tardiness+0.5*setup-time", STEPS),
        Breakdown("plant with resources: a replan that counts its changes", staffed, "tardiness+10*changes", STEPS),
        Case("blocking job shop: whole jobs", job_shop(10, 10, 1).replace(blocking=True), "makespan", {"steps": 200}),
        Case("plant with every hard rule: whole jobs", ruled, "tardiness", {"steps": 200}),
        Case("plant with batch machines: annealing", ovens.replace(due=ovens.due // 2), "tardiness", STEPS),
        Case("flexible shop: windows of time", delayed, "makespan", STEPS | {"window": 30}),
        Case("flow shop under tardiness: NEH on many warps", *with_tight_dates("tardiness", 160), beamless),
        *(Case(f"flow shop: {name}", *with_tight_dates(name, 40), BEAM) for name in CONSTRAINED),
        *(Case(f"flow shop: {name}", *generated(name, 40), BEAM) for name in ("no-wait", "no-wait groups", "no-idle")),
        Case("flow shop: flow time", *generated("flow time", 40), BEAM),
        Case(
            "job shop: sweeps in windows of time", job_shop(40, 15, 1), "makespan", STEPS | {"window": 300, "sweeps": 9}
        ),
        Case("parallel machines: ejection chains", *generated("parallel machines", 40), {"steps": 200}),
        Case("parallel machines: ruin and recreate", *generated("parallel machines, tardiness", 40), STEPS),
        Case("distributed flow shop", *generated("distributed", 40), {"steps": 10}),
        Case("hybrid flow shop", *generated("hybrid", 40, 10), {"steps": 50}),
        Case("flexible shop: maximum workload", *generated("maximum workload", 30, 6), {"steps": 50}),
        Case("flexible shop: earliness and tardiness", *generated("earliness and tardiness", 10, 6), {"steps": 50}),
        Case("flow shop: a proof", random_flow_shop(12, 20, 1), "makespan", {"proof": 3}),
        Case("flexible shop: a proof", *generated("flexible", 8, 5, 5), {"steps": 5, "proof": 5}),
        Case("flow shop with more machines than registers", random_flow_shop(35, 40, 1), "makespan", BEAM),
        *other_searches(),
    ]
