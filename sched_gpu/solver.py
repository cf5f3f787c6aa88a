"""`solve`: from a shop to a checked result."""

import logging
import math
from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from sched_gpu.account import Account
from sched_gpu.backends import open_backend
from sched_gpu.checkpoint import Checkpoint, Spent
from sched_gpu.engine.backend import Backend, DeviceFault
from sched_gpu.model.errors import BackendError, InputError
from sched_gpu.model.shop import Shop, core, ready_for
from sched_gpu.request import Request
from sched_gpu.results.insertion import Insertion
from sched_gpu.results.lateness import lateness_of
from sched_gpu.results.result import Result
from sched_gpu.results.solution import schedule_of, with_schedule
from sched_gpu.rows import device_of
from sched_gpu.search.algorithm import Algorithm
from sched_gpu.search.cross_check import cross_check
from sched_gpu.search.problem import Problem
from sched_gpu.search.progress import showing_progress
from sched_gpu.search.run import Budget, Run, Stop
from sched_gpu.search.signals import Guard, guarded, interruptible
from sched_gpu.sheets.files import Location
from sched_gpu.warm_start import plan_in, report_gain, warm_start

log = logging.getLogger("sched_gpu")

SPARE_SECONDS, SPARE_ITERATIONS = 0.5, 20  # for `_less_late`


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
    checkpoint: Location | None = None,
) -> Result:
    """Search for the best schedule.

    The search ends at `time_limit` seconds, after `iterations`, at a value of `target` or less, at a lower bound, or
    on Ctrl-C. Without a time limit and iterations it takes from 1 to 60 s, by the shop's size. `start` is a warm
    start: a Result, its file, a sheet with starts and ends, or an encoding as `evaluate` takes them. `cross_check`
    evaluates each generation again with the plain reference. `device` is by default that of `start`, or else the
    current one, or the first that works. The file `checkpoint` keeps the best so far, and a search goes on from it if
    it is there. Raises InputError for an option that does not fit.
    """
    shop = ready_for(shop, objective)
    request = Request(
        algorithm, time_limit, iterations, target, seed, population, parameters,
        start, backend, device, threads, cross_check, progress, checkpoint,
    )  # fmt: skip
    problem = core(shop).problem_for(objective)
    result = carry_out(shop, problem, request)
    if (objective, algorithm, result.stop_reason) == ("makespan", "auto", "lower bound"):
        try:
            with suppress(InputError):  # as where the sums of lateness would overflow
                return _less_late(result, request, request.budget(shop, problem))
        except KeyboardInterrupt:
            return replace(result, stop_reason="interrupted")
    return result


def _less_late(result: Result, request: Request, budget: Budget) -> Result:
    """A makespan that is proved early leaves time to seek, among plans as short, one that meets the due dates."""
    shop, late = result.shop, lateness_of(result.shop, schedule_of(result))
    if late is None or not late.any():
        return result
    seconds = budget.seconds and min(budget.seconds - result.seconds, max(SPARE_SECONDS, budget.seconds / 10))
    iterations = budget.iterations and min(budget.iterations - result.iterations, SPARE_ITERATIONS)
    if any(left is not None and left <= 0 for left in (seconds, iterations)):
        return result
    tight = shop.replace(due=[min(date, result.makespan) for date in core(shop).constraint("due").argument.tolist()])
    spare = Request("auto", seconds, iterations, 0, request.seed, start=result, backend=result.backend)
    spare = replace(spare, device=request.device, threads=request.threads, cross_check=request.cross_check)
    other = carry_out(tight, core(tight).problem_for("tardiness"), spare)
    schedule = schedule_of(other).finer(core(shop).scale // core(tight).scale)
    before, after = (core(shop).value(each, "tardiness") for each in (schedule_of(result), schedule))
    best = schedule if other.makespan <= result.makespan and after < before else schedule_of(result)
    reason = "interrupted" if other.stop_reason == "interrupted" else result.stop_reason
    return with_schedule(result, best, stop_reason=reason, seconds=round(result.seconds + other.seconds, 4))


def carry_out(
    shop: Shop, problem: Problem, request: Request, insertion: Insertion | None = None, start: Any = None
) -> Result:
    """`start` is an individual, for where the request has no warm start."""
    budget, (algorithm, given) = request.budget(shop, problem), request.search(shop)
    plan = plan_in(request.start, shop)
    start = start if request.start is None else warm_start(shop, problem, plan or request.start)
    checkpoint, spent = None, Spent()
    if request.checkpoint is not None:
        checkpoint = Checkpoint(request.checkpoint, shop, problem.objective, insertion)
        starts = [each for each in (warm_start(shop, problem, checkpoint.found), start) if each is not None]
        start = min(starts, key=partial(_value_of, shop, problem), default=None)
        spent = checkpoint.spent_of(budget, request.algorithm, int(request.seed))
    seed = (int(request.seed) + spent.iterations) % 2**63  # a search that goes on does not repeat its first steps
    backend = _backend_for(request)
    checker = _cross_checker(shop, problem) if request.cross_check else None
    account = Account(shop, problem, request, insertion, spent, backend)

    run = Run(backend, spent.taken_from(budget))
    run.cross_check = checker
    if checkpoint:
        run.watchers.append(partial(checkpoint.watch, partial(account.result, run, "checkpoint")))
    with guarded() as guard:
        progress = showing_progress(run, account.unit, problem.radix, account.best_known)
        with progress if request.progress else nullcontext():
            reason = _until_stopped(run, guard, partial(_search, shop, problem, run, algorithm, given, seed, start))
        result = account.result(run, reason)
        if checkpoint and run.best is not None:
            checkpoint.keep(result)
    if plan:
        report_gain(plan, result)
    return replace(result, stop_reason="interrupted") if guard.received and reason != "interrupted" else result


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
    value: Any = math.inf if start is None else _value_of(shop, problem, start)
    if start is not None and not start.size:  # everything has started
        run.lower_bound = value
        run.adopt(start, value)
    if start is not None:
        run.start, run.draft = run.backend.to_device(start, np.int32), start
    ops = problem.operations(run.backend, seed)
    run.prove(problem.lower_bound())
    if run.seconds_left > 0 and value > max(run.lower_bound, run.budget.target):  # or else nothing will be launched
        algorithm.prepare(given, ops, run)
    run.parameters = algorithm.in_force(given, ops, run)
    with problem.finishing(ops, run):
        if start is not None:
            run.adopt(start, value)
        algorithm.search(ops, run, **run.parameters)


def _until_stopped(run: Run, guard: Guard, search: Callable[[], None]) -> str:
    """Returns why the search ended."""
    try:
        with run.backend.active(), interruptible(run, guard):
            search()
    except Stop as stop:
        return str(stop)
    except KeyboardInterrupt:
        return "interrupted"
    except MemoryError:
        if run.best is None:
            raise InputError(f"the {run.backend.name.upper()} ran out of memory; use a smaller population") from None
        return "out of memory"
    except DeviceFault as error:
        if run.best is None:
            raise BackendError(f"the GPU failed: {error}. Run `sched-gpu doctor`, or use --backend cpu.") from None
        log.warning("The GPU failed: %s. The result is the best so far.", error)
        return "device failed"
    return "finished"


def _value_of(shop: Shop, problem: Problem, individual: np.ndarray) -> int:
    return problem.score(shop, problem.timetable(individual))
