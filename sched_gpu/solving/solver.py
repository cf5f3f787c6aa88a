"""The public function `solve`, which leads from a shop to a checked result."""

import logging
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from sched_gpu.files.paths import Location
from sched_gpu.model.errors import InputError, NoScheduleError
from sched_gpu.model.shop import Shop, core, ready_for
from sched_gpu.model.values.broken import BROKEN
from sched_gpu.results.reschedule_diff import LastReschedule
from sched_gpu.results.result import Result
from sched_gpu.search.problem import Problem
from sched_gpu.search.progress import showing_progress
from sched_gpu.search.run import Budget, Run
from sched_gpu.search.signals import guarded, interruptible
from sched_gpu.solving.array_input import device_of
from sched_gpu.solving.backends import open_backend, usable_devices
from sched_gpu.solving.checkpoint import Checkpoint, Spent
from sched_gpu.solving.keeping.previous_plan import Yesterday, keep_to, yesterday_of
from sched_gpu.solving.options import SolveOptions, algorithm_for, is_own
from sched_gpu.solving.own_algorithms.failure import with_users_errors
from sched_gpu.solving.own_algorithms.hooks import ProgressReports, obey
from sched_gpu.solving.own_algorithms.user_failure import UserFailure
from sched_gpu.solving.recording import replayed_budget, tape_in
from sched_gpu.solving.result_builder import ResultBuilder, Where
from sched_gpu.solving.single_search import Search, score_of, until_stopped
from sched_gpu.solving.tie_breaking import less_late
from sched_gpu.solving.warm_start import plan_in, report_gain, warm_starts

log = logging.getLogger("sched_gpu")

COMPILING = "Compiling kernels, once; the search's clock is stopped."


class _Default(str):
    """A text that can be told from an equal one which was given."""


UNSAID = _Default("makespan")


def solve(
    shop: Shop,
    *,
    objective: str = UNSAID,
    algorithm: str | Callable[..., Any] = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    seed: int = 1,
    population: int | None = None,
    parameters: Mapping[str, float] | None = None,
    start: Any = None,
    backend: str = "auto",
    device: int | Sequence[int] | str | None = None,
    threads: int | None = None,
    cross_check: bool = False,
    progress: bool = False,
    checkpoint: Location | None = None,
    scheduler: str | None = None,
    on_improvement: Callable[[Result], Any] | None = None,
    stop: threading.Event | None = None,
    previous: Result | Location | None = None,
    freeze: Any = None,
    tolerance: Any = None,
    on_progress: Callable[[Result], Any] | None = None,
) -> Result:
    """Search for the best schedule of a shop.

    The search ends at the time limit, after the iterations, at the target, at a lower bound, or on Ctrl-C. With neither
    a time limit nor iterations, it takes from 1 to 60 seconds, by the size of the shop.

    Args:
        shop: A FlowShop or a FlexibleShop.
        objective: What to minimise: one of `shop.objectives`, or in a flexible shop a sum. With `previous`, the default
            is the objective of that plan, and the term `changes` is added unless it is there.
        algorithm: "auto", one of the algorithms in docs/algorithms.md, or your own: a function of a shop and a `Run`,
            or its place, such as "module:function".
        time_limit: The most seconds of search. Compiling kernels does not count.
        iterations: The most iterations. Without a time limit, the result then depends on no clock.
        target: A value at or below which the search stops.
        seed: The seed of the random numbers.
        population: The number of individuals or chains. The default depends on the algorithm and the hardware.
        parameters: The algorithm's parameters, by name.
        start: A warm start: a Result, its file, a sheet with starts and ends, or rows as `evaluate` takes them.
        backend: "auto", "cpu" or "gpu". With a time limit and no `iterations`, "auto" searches on a GPU and on the
            CPU's cores at once.
        device: The number of a CUDA device, a list of them, or "all". The default is the device of `start`, or else the
            current one, or the first that works.
        threads: The number of CPU threads. The default is all cores.
        cross_check: Whether to evaluate each generation again with the plain reference.
        progress: Whether to show the progress on standard error.
        checkpoint: A JSON file that keeps the best schedule so far. If it exists, the search goes on from it.
        scheduler: The address of a Dask scheduler. The search then runs on each of its workers.
        on_improvement: A function that is given a Result for each better value. If it returns true, the search stops.
        stop: An event that stops the search once any thread sets it.
        previous: A plan to keep to: a Result, its file or its workbook. Jobs and operations are matched by name.
        freeze: For how long from time 0 the previous plan stays as it is, such as "4h".
        tolerance: By how much a start may differ without being a change. The default is 15 minutes in a shop with
            dates, and otherwise 0.
        on_progress: A function that is given the best Result so far, for a display. Unlike `on_improvement` it passes
            over some improvements, so that it takes at most about a tenth of the time.

    Returns:
        A Result, whose schedule has passed the checker. If several devices searched, its `islands` list them.

    Raises:
        InputError: An option is wrong, or does not fit the shop.
        NoScheduleError: No schedule was found that keeps the shop's hard rules, such as its deadlines.
        BackendError: The GPU was asked for, and cannot be used.
        CheckError: A schedule failed the checker, or `cross_check` found a difference. This would be a fault of ours.
        Exception: Whatever a function of yours raises. Its attribute `result` has the best so far.

    Examples:
        >>> from sched_gpu import FlowShop, solve
        >>> shop = FlowShop([[3, 6], [5, 2], [1, 2]])
        >>> result = solve(shop, time_limit=1)
        >>> result.value, result.optimal
        (12, True)
    """

    def search() -> Result:
        options = SolveOptions(
            algorithm, time_limit, iterations, target, seed, population, parameters,
            start, backend, device, threads, cross_check, progress, checkpoint, scheduler, on_improvement, stop,
            on_progress,
        )  # fmt: skip
        old = None if previous is None else yesterday_of(previous)
        return solved_after(old, shop, None if objective is UNSAID else objective, options, freeze, tolerance)

    return with_users_errors(search, keeps_a_file=checkpoint is not None)


def solved_after(
    old: Yesterday | None, shop: Shop, objective: str | None, options: SolveOptions, freeze: Any, tolerance: Any
) -> Result:
    """The same as `solve`, but an exception of a user's function comes as a UserFailure."""
    if old:
        return keep_to(old, shop, objective, freeze, tolerance, options, carry_out)
    if freeze is not None or tolerance is not None:
        raise InputError("a freeze and a tolerance need a previous plan")
    return solved(shop, "makespan" if objective is None else objective, options)


def solved(shop: Shop, objective: str, options: SolveOptions) -> Result:
    """The same without a previous plan."""
    shop = ready_for(shop, objective)
    shop = shop.replace() if core(shop).previous else shop  # It is the shop of a replan, and starts afresh.
    problem = core(shop).problem_for(objective)
    result = carry_out(shop, problem, options)
    if (objective, options.algorithm, result.stop_reason) == ("makespan", "auto", "lower bound"):
        try:
            with suppress(InputError, NoScheduleError):  # as where the sums of lateness would overflow
                return less_late(result, options, options.budget(shop, problem), carry_out)
        except KeyboardInterrupt:
            return replace(result, stop_reason="interrupted")
    return result


def carry_out(
    shop: Shop,
    problem: Problem,
    options: SolveOptions,
    last_reschedule: LastReschedule | None = None,
    start: Any = None,
) -> Result:
    """Run the search that the options describe. `start` is an individual to start from if they have no warm start."""
    budget, given = options.budget(shop, problem), options.given_parameters(shop)
    if supports := algorithm_for(shop, options.algorithm).supports:
        supports.require(f"the algorithm {options.algorithm}", problem.objective, problem.constraint_names)
    elif last_reschedule or core(shop).previous:
        raise InputError("a reschedule takes only our algorithms, as a row says nothing of work that has started")
    problem.require_possible(shop)
    plan = plan_in(options.start, shop)
    start, *further = warm_starts(shop, problem, plan or options.start) or [start]
    checkpoint, spent = None, Spent()
    if options.checkpoint is not None:
        checkpoint = Checkpoint(options.checkpoint, shop, problem.objective, last_reschedule)
        starts = [each for each in (*warm_starts(shop, problem, checkpoint.found), start) if each is not None]
        start = min(starts, key=partial(score_of, shop, problem), default=None)
        spent = checkpoint.spent_of(budget, str(options.algorithm), int(options.seed))
    seed = (int(options.seed) + spent.iterations) % 2**63  # a search that goes on does not repeat its first steps
    search = Search(shop, problem, options.algorithm, given, seed, start, options.cross_check, np.array(further))
    if (tape := tape_in(options.parameters or {})) and (replayed := replayed_budget(tape, search.given, budget)):
        search, budget = replace(search, tape=tape), replayed

    with _opened(search, options, spent.taken_from(budget)) as (run, action, where), guarded() as guard:
        with run.backend.clock_stopped():
            builder = ResultBuilder(search, options, last_reschedule, spent, where)
        run.backend.announce_compilation = cache(partial(log.info, COMPILING))
        if checkpoint:
            run.watchers.append(partial(checkpoint.watch, partial(builder.result, run, "checkpoint")))
        obey(run, options.stop, options.on_improvement, partial(builder.result, run, "improvement"), problem.radix)
        if options.on_progress:
            run.watchers.append(ProgressReports(options.on_progress, partial(builder.result, run, "improvement")))
        progress, failure = showing_progress(run, builder.unit, problem.radix, builder.best_known), None
        try:
            with progress if options.progress else nullcontext():
                reason = until_stopped(search, run, action, interruptible(run, guard))
        except UserFailure as caught:
            if run.value >= BROKEN:
                raise
            reason, failure = "error", caught
        try:
            result = builder.result(run, reason)
        except NoScheduleError:
            if reason == "interrupted":
                raise KeyboardInterrupt from None
            raise
        if checkpoint and run.best is not None:
            checkpoint.keep(result)
    if failure:
        failure.result = result
        raise failure
    if plan:
        report_gain(plan, result)
    return replace(result, stop_reason="interrupted") if guard.received and reason != "interrupted" else result


@contextmanager
def _opened(search: Search, options: SolveOptions, budget: Budget) -> Iterator[tuple[Run, Callable[[], None], Where]]:
    """Open a run on the hardware that was asked for.

    It yields the run, the call that searches, and a call that says where.
    """
    if options.scheduler is not None and search.is_empty:
        options = replace(options, scheduler=None, backend="cpu")
    with_cores = options.backend == "auto" and budget.iterations is None and (budget.seconds or 0) > 0
    # A user's function stays in this process, unless it is sent to a cluster.
    with_cores &= options.scheduler is not None or not is_own(options.algorithm)
    named = device_of(options.start) if options.device is None else options.device
    devices, device = ([], None) if options.scheduler else usable_devices(options.backend, named)
    if options.scheduler or len(devices) + with_cores > 1 and not search.is_empty:
        from sched_gpu.solving.islands.opening import on_islands  # a laptop's start should not wait for these modules

        with on_islands(search, options, budget, devices, with_cores) as (run, coordinator):
            yield run, coordinator.search, coordinator.whereabouts
        return
    backend, checker = open_backend(options.backend, device, options.threads), search.cross_checker()
    where = {"backend": backend.name, "hardware": backend.hardware}
    run = Run(backend, budget)
    run.cross_check = checker
    yield run, partial(search.carry_out, run, search.problem.finishing), lambda: where | {"threads": backend.threads}
