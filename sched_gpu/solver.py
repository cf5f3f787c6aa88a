"""`solve`: from a shop to a checked result."""

import logging
import math
import os
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from functools import cache, partial
from typing import Any

import numpy as np

from sched_gpu.backends import open_backend
from sched_gpu.engine.backend import Backend
from sched_gpu.instances.known import known
from sched_gpu.model.errors import CheckError, InputError, blamed_on
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core, ready_for
from sched_gpu.model.units import in_units
from sched_gpu.model.version import VERSION
from sched_gpu.request import Request
from sched_gpu.results.result import Result, checked_result
from sched_gpu.results.solution import Insertion, schedule_of
from sched_gpu.rows import as_array, device_of
from sched_gpu.search.algorithm import Algorithm
from sched_gpu.search.cross_check import cross_check
from sched_gpu.search.problem import Problem
from sched_gpu.search.progress import showing_progress
from sched_gpu.search.run import Run, Stop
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
    shop = ready_for(shop, objective)
    request = Request(
        algorithm, time_limit, iterations, target, seed, population, parameters,
        start, backend, device, threads, cross_check, progress,
    )  # fmt: skip
    return carry_out(shop, core(shop).problem_for(objective), request)


def carry_out(shop: Shop, problem: Problem, request: Request, insertion: Insertion | None = None) -> Result:
    budget, unit = request.budget(shop, problem), core(shop).divisor(problem.objective)
    algorithm, given = request.search(shop)
    start = _warm_start(shop, problem, request.start)
    best_known = None if insertion else known(shop, problem.objective).best
    backend = _backend_for(request)
    checker = _cross_checker(shop, problem) if request.cross_check else None

    run = Run(backend, budget)
    run.cross_check = checker
    watched = showing_progress(run, unit, best_known) if request.progress else nullcontext()
    with backend.active(), interruptible(run), watched:
        reason = _until_stopped(run, partial(_search, shop, problem, run, algorithm, given, int(request.seed), start))
    seconds = run.seconds
    schedule, value = _best_schedule(shop, problem, run)
    return checked_result(
        schedule,
        run.lower_bound,
        insertion,
        shop=shop,
        objective=problem.objective,
        algorithm=request.algorithm,
        parameters=run.parameters,
        seed=int(request.seed),
        backend=backend.name,
        threads=backend.threads,
        hardware=backend.hardware,
        version=VERSION,
        stop_reason=reason,
        seconds=round(seconds, 4),
        iterations=run.iterations,
        history=_thinned(run.history or [(seconds, 0, value)], unit),
        best_known=best_known,
    )


def _warm_start(shop: Shop, problem: Problem, start: Any) -> np.ndarray | None:
    if start is None:
        return None
    if isinstance(start, str | os.PathLike):
        start = Result.load(start)
    if isinstance(start, Result):
        return problem.individual_like(shop, start.shop, schedule_of(start))
    with blamed_on("the warm start"):
        row = as_array(start).ravel()
        if row.dtype.kind not in "iu":
            raise InputError("expected a result, its file, or an encoding")
        if fault := core(shop).fault_in(row):
            raise InputError(fault)
    return problem.individual_of(row)


def _backend_for(request: Request) -> Backend:
    device = device_of(request.start) if request.device is None else request.device
    backend = open_backend(request.backend, device, request.threads)
    backend.announce_compilation = cache(lambda: log.info("Compiling kernels, once; the search's clock is stopped."))
    return backend


def _cross_checker(shop: Shop, problem: Problem) -> Callable[[np.ndarray, np.ndarray], None]:
    """It runs once on a known individual, so that the reference is compiled before the clock starts."""
    check, plain = partial(cross_check, problem), problem.plain_individual()
    check(plain[None].astype(np.int32), np.array([_value_of(shop, problem, plain)]))
    return check


def _search(
    shop: Shop, problem: Problem, run: Run, algorithm: Algorithm, given: dict[str, float], seed: int, start: Any
) -> None:
    ops = problem.operations(run.backend, seed)
    run.prove(problem.lower_bound())
    value: Any = math.inf
    if start is not None:
        run.start, value = run.backend.to_device(start, np.int32), _value_of(shop, problem, start)
    if run.seconds_left > 0 and value > max(run.lower_bound, run.budget.target):  # or else nothing will be launched
        algorithm.prepare(given, ops, run)
    run.parameters = algorithm.in_force(given, ops, run)
    if start is not None:
        run.adopt(start, value)
    algorithm.search(ops, run, **run.parameters)


def _until_stopped(run: Run, search: Callable[[], None]) -> str:
    """Returns why the search ended."""
    try:
        search()
    except Stop as stop:
        return str(stop)
    except KeyboardInterrupt:
        return "interrupted"
    except MemoryError:
        if run.best is None:
            raise InputError(f"the {run.backend.name.upper()} ran out of memory; use a smaller population") from None
        return "out of memory"
    return "finished"


def _best_schedule(shop: Shop, problem: Problem, run: Run) -> tuple[Schedule, int]:
    """The host builds it again, and its value must be the kernels'."""
    best = run.best
    if best is None:
        log.warning("The search ended before its first construction did: the schedule is feasible, but rough.")
        best = problem.plain_individual() if run.draft is None else as_array(run.draft)
    schedule = problem.timetable(best)
    value = core(shop).value(schedule, problem.objective)
    if run.best is not None and value != run.value:
        raise CheckError(f"the kernels gave {run.value} for a schedule whose {problem.objective} is {value}")
    return schedule, value


def _value_of(shop: Shop, problem: Problem, individual: np.ndarray) -> int:
    return core(shop).value(problem.timetable(individual), problem.objective)


def _thinned(history: list[tuple[float, int, int]], unit: int) -> list[tuple[float, int, float]]:
    kept = sorted({round(index * (len(history) - 1) / (HISTORY - 1)) for index in range(HISTORY)})
    points = (history[index] for index in kept)
    return [(round(seconds, 4), iteration, in_units(value, unit)) for seconds, iteration, value in points]
