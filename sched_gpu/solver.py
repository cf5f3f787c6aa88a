"""`solve`: from a shop to a checked result."""

import logging
import math
import os
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from sched_gpu import __version__
from sched_gpu.backend.arrays import as_array, device_of
from sched_gpu.backend.select import open_backend
from sched_gpu.instances.known import known
from sched_gpu.model.checker import objective_of
from sched_gpu.model.errors import CheckError, InputError
from sched_gpu.model.objectives import ready_for
from sched_gpu.model.options import real, whole
from sched_gpu.model.result import Insertion, Result
from sched_gpu.model.schedule import Shop, divisor
from sched_gpu.model.units import in_units
from sched_gpu.report.progress import showing_progress
from sched_gpu.search.algorithm import Algorithm
from sched_gpu.search.catalogue import algorithm_for
from sched_gpu.search.problems import Problem, problem_of
from sched_gpu.search.run import Budget, Run, Stop
from sched_gpu.search.signals import interruptible

log = logging.getLogger("sched_gpu")

HISTORY = 200  # the most points that a result keeps


def solve(
    shop: Shop,
    *,
    objective: str = "makespan",
    algorithm: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    seed: int = 1,
    population: int | None = None,
    parameters: Mapping[str, float] | None = None,
    start: Any = None,
    backend: str = "auto",
    device: int | None = None,
    threads: int | None = None,
    cross_check: bool = False,
    progress: bool = False,
) -> Result:
    """Search for the best schedule.

    The search ends at `time_limit` seconds, after `iterations`, at a value of `target` or less, at a lower bound, or
    on Ctrl-C. Without a time limit and iterations it takes from 1 to 60 s, by the shop's size. `start` is a warm
    start: a Result, its file, or an encoding as `evaluate` takes them. `cross_check` evaluates each generation again
    with the plain reference. `device` is by default that of `start`, or else the current one.
    Raises InputError for an option that does not fit.
    """
    request = Request(
        algorithm, time_limit, iterations, target, seed, population, parameters,
        start, backend, device, threads, cross_check, progress,
    )  # fmt: skip
    return carry_out(problem_of(ready_for(shop, objective), objective), request)


@dataclass(frozen=True)
class Request:
    """The options of `solve`, unchecked."""

    algorithm: str = "auto"
    time_limit: float | None = None
    iterations: int | None = None
    target: float | None = None
    seed: int = 1
    population: int | None = None
    parameters: Mapping[str, Any] | None = None
    start: Any = None
    backend: str = "auto"
    device: int | None = None
    threads: int | None = None
    cross_check: bool = False
    progress: bool = False

    def budget(self, problem: Problem) -> Budget:
        seconds = None if self.time_limit is None else real("the time limit", self.time_limit, 0, 1e9)
        iterations = None if self.iterations is None else whole("iterations", self.iterations, 0, 10**15)
        target = -1 if self.target is None else real("the target", self.target, 0, 1e18)
        ticks = math.floor(round(target * divisor(problem.shop, problem.objective), 6))
        return Budget(problem.default_seconds if seconds is None and iterations is None else seconds, iterations, ticks)

    def search(self, shop: Shop) -> tuple[Algorithm, dict[str, float]]:
        if not isinstance(self.parameters, Mapping | None):
            raise InputError("parameters must be a mapping of names to numbers")
        size = {} if self.population is None else {"population": self.population}
        algorithm = algorithm_for(shop, self.algorithm)
        return algorithm, algorithm.checked({**(self.parameters or {}), **size})


def carry_out(problem: Problem, request: Request, insertion: Insertion | None = None) -> Result:
    shop, objective, seed = problem.shop, problem.objective, whole("the seed", request.seed, 0, 2**63 - 1)
    budget, (algorithm, given) = request.budget(problem), request.search(shop)
    start = Result.load(request.start) if isinstance(request.start, str | os.PathLike) else request.start
    start = None if start is None else problem.individual_of(start)
    best_known = None if insertion else known(shop, objective).best
    device = device_of(request.start) if request.device is None else request.device
    backend = open_backend(request.backend, device, request.threads)
    backend.announce_compilation = cache(lambda: log.info("Compiling kernels, once; the search's clock is stopped."))
    unit, checker = divisor(shop, objective), _cross_checker(problem) if request.cross_check else None

    run = Run(backend, budget)
    run.cross_check, reason = checker, "finished"
    watched = showing_progress(run, unit, best_known) if request.progress else nullcontext()
    with backend.active(), interruptible(run), watched:
        try:
            ops = problem.operations(backend, seed)
            run.parameters = algorithm.in_force(given, ops, run)
            run.prove(problem.lower_bound())
            if start is not None:
                run.start = backend.to_device(start, np.int32)
                run.adopt(start, objective_of(shop, problem.timetable(start), objective))
            algorithm.search(ops, run, **run.parameters)
        except Stop as stop:
            reason = str(stop)
        except KeyboardInterrupt:
            reason = "interrupted"
        except MemoryError:
            if run.best is None:
                raise InputError(f"the {backend.name.upper()} ran out of memory; use a smaller population") from None
            reason = "out of memory"
    seconds, best = run.seconds, run.best
    if best is None:
        log.warning("The search ended before its first construction did: the schedule is feasible, but rough.")
        best = problem.plain_individual() if run.draft is None else as_array(run.draft)

    schedule = problem.timetable(best)
    value = objective_of(shop, schedule, objective)
    if run.best is not None and value != run.value:
        raise CheckError(f"the kernels gave {run.value} for a schedule whose {objective} is {value}")
    history = run.history or [(seconds, 0, value)]
    kept = sorted({round(index * (len(history) - 1) / (HISTORY - 1)) for index in range(HISTORY)})
    return Result(
        shop=shop,
        objective=objective,
        algorithm=request.algorithm,
        parameters=run.parameters,
        seed=seed,
        backend=backend.name,
        threads=backend.threads,
        hardware=backend.hardware,
        version=__version__,
        stop_reason=reason,
        seconds=round(seconds, 4),
        iterations=run.iterations,
        history=[(round(history[i][0], 4), history[i][1], in_units(history[i][2], unit)) for i in kept],
        best_known=best_known,
        _schedule=schedule,
        _bound=run.lower_bound,
        _insertion=insertion,
    )


def _cross_checker(problem: Problem) -> Any:
    """Run once on a known individual, so that the reference is compiled before the clock starts."""
    from sched_gpu.search.cross_check import cross_check

    check, plain = partial(cross_check, problem.subject, problem.objective), problem.plain_individual()
    value = objective_of(problem.shop, problem.timetable(plain), problem.objective)
    check(plain[None].astype(np.int32), np.array([value]))
    return check
