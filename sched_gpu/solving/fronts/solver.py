"""The public function `pareto`, which leads from a shop and several objectives to a checked front."""

import logging
import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import fields, replace
from functools import cache, partial
from typing import Any

import numpy as np

from sched_gpu.engine.backend import DeviceFault
from sched_gpu.instances.catalogue.best_known import known
from sched_gpu.model.errors import CheckError, InputError
from sched_gpu.model.shop import Shop, core, ready_for
from sched_gpu.model.support import is_sum
from sched_gpu.model.values import limits
from sched_gpu.model.values.names import counted
from sched_gpu.model.values.units import in_units
from sched_gpu.model.values.validation import one_of, real, whole
from sched_gpu.model.version import VERSION
from sched_gpu.results.fronts.front import Front
from sched_gpu.results.result import Result, checked_result
from sched_gpu.results.solution import schedule_of
from sched_gpu.search.progress import Progress
from sched_gpu.search.run import Run, Stop
from sched_gpu.search.signals import Guard, guarded, interruptible
from sched_gpu.solving.array_input import device_of
from sched_gpu.solving.backends import open_backend, usable_devices
from sched_gpu.solving.blocks.arguments import objectives_in
from sched_gpu.solving.fronts.archive import Archive
from sched_gpu.solving.fronts.front_search import FrontSearch
from sched_gpu.solving.options import SolveOptions
from sched_gpu.solving.own_algorithms.failure import in_users_code, with_users_errors
from sched_gpu.solving.own_algorithms.user_failure import UserFailure
from sched_gpu.solving.recording import BY_A_PERSON
from sched_gpu.solving.solver import COMPILING, carry_out
from sched_gpu.solving.warm_start import plan_in, warm_starts

log = logging.getLogger("sched_gpu")

HELD_BACK = "earliness-tardiness"
ENDS_SHARE = 0.3  # The searches for each objective alone share so much of the time.
ENDS_ITERATIONS = 10  # Each of them gets one iteration for so many of the budget.


def pareto(shop: Shop, objectives: Sequence[str], **options: Any) -> Front:
    """Search for the schedules that no other beats in one objective without losing in another.

    A small shop is enumerated, and its front is then exact. Otherwise `solve` first searches for each objective alone,
    and chains of annealing then work on the front between those ends.

    Args:
        shop: A FlowShop or a FlexibleShop.
        objectives: Two or more of `shop.objectives`.
        **options: The options of `solve`, but for `objective`, `checkpoint` and `on_progress`. `algorithm`,
            `parameters`, `scheduler` and further devices serve the searches for the ends, and `population` is the
            number of chains. A `target` has a value for each objective, `start` may be a Front, and
            `on_improvement` gets each new point.

    Returns:
        A Front, which is a list of Results. Their `values` have every objective, and their `value` is the first.

    Raises:
        InputError: An objective or an option is wrong, or does not fit the shop.
        BackendError: The GPU was asked for, and cannot be used.

    Examples:
        >>> from sched_gpu import FlowShop, pareto
        >>> front = pareto(FlowShop([[3, 6], [5, 2], [1, 2], [2, 1]]), ("makespan", "flowtime"), time_limit=5)
        >>> [result.values for result in front]
        [{'makespan': 13, 'flowtime': 37}, {'makespan': 14, 'flowtime': 33}]
    """
    return with_users_errors(lambda: front_of(shop, objectives, options))


def front_of(shop: Shop, objectives: Sequence[str], given: dict[str, Any]) -> Front:
    """The same as `pareto`, but an exception of a user's function comes as a UserFailure."""
    names = objectives_in(shop, objectives)
    if len(names) < 2 or len(set(names)) < len(names):
        raise InputError(f"a front needs two objectives or more, and none twice, not {', '.join(names)}")
    if sums := list(filter(is_sum, names)):
        raise InputError(f"a front weighs its objectives against each other, so give the terms of {sums[0]} one by one")
    for name in given:
        one_of("option", name, [field.name for field in fields(SolveOptions)])
    if given.get("checkpoint") is not None:
        raise InputError("a front has no checkpoint; to go on from one, give it as the start")
    if given.get("on_progress") is not None:
        raise InputError("a front has no one best schedule for on_progress; on_improvement gets each new point")
    for name in names:
        shop = ready_for(shop, name)
    options = SolveOptions(**{name: value for name, value in given.items() if name != "target"})
    return _Solver(shop, names, options, given.get("target")).front()


class _Solver:
    def __init__(self, shop: Shop, objectives: list[str], options: SolveOptions, target: Any) -> None:
        self._shop, self._objectives, self._options = shop, objectives, options
        self._earliest = core(shop).problem_for("makespan")
        if rules := self._earliest.hard_rules:
            raise InputError(f"a front does not support {' or '.join(sorted(rules))}; use a sum of the objectives")
        self._problem = core(shop).problem_for(HELD_BACK) if HELD_BACK in objectives else self._earliest
        self._target, self._bound, self._is_exact = self._target_in(target), 0, False
        self._chains = (
            None if options.population is None else whole("population", options.population, 1, limits.POPULATION)
        )
        replace(options, population=None).given_parameters(shop)  # This refuses a wrong algorithm or parameter.
        self._best_known = known(shop, objectives[0]).best
        self._starts = self._start_individuals(options.start)
        named = device_of(options.start) if options.device is None else options.device
        backend = open_backend(options.backend, usable_devices(options.backend, named)[1], options.threads)
        backend.announce_compilation = cache(partial(log.info, COMPILING))
        self._run, self._hardware = Run(backend, options.budget(shop, self._problem)), backend.hardware
        self._archive = Archive(0, len(objectives))

    def _target_in(self, target: Any) -> np.ndarray | None:
        """The target in ticks."""
        if target is None:
            return None
        if np.shape(target) != (len(self._objectives),):
            raise InputError(
                f"the target of a front must have a value for each of its {len(self._objectives)} objectives"
            )
        divisors = [core(self._shop).divisor(name) for name in self._objectives]
        return np.round(np.multiply([real("the target", value, 0, 1e18) for value in target], divisors), 6)

    def _start_individuals(self, start: Any) -> list[np.ndarray]:
        several = isinstance(start, list) and start and all(isinstance(each, Result) for each in start)
        starts = start if several else [plan_in(start, self._shop) or start]
        return [individual for each in starts for individual in warm_starts(self._shop, self._problem, each)]

    def front(self) -> Front:
        run, failure = self._run, None
        with guarded() as guard:
            try:
                with closing(Progress()) as progress, interruptible(run, guard), run.backend.active():
                    run.watchers.append(partial(self._watch, progress))
                    self._search(guard)
                reason = "finished"
            except Stop as stop:
                reason = str(stop)
            except KeyboardInterrupt:
                reason = "interrupted"
            except UserFailure as caught:
                reason, failure = "error", caught
            except (MemoryError, DeviceFault) as error:
                if not len(self._archive.points):
                    raise
                reason = "device failed" if isinstance(error, DeviceFault) else "out of memory"
            seconds, places = round(run.seconds, 4), range(len(self._archive.points))
            results = [self._result(place, reason, seconds) for place in places] or [
                self._result(None, reason, seconds)
            ]
        if failure:
            failure.result = Front(results, self._objectives)
            raise failure
        return Front(results, self._objectives, self._is_exact)

    def _search(self, guard: Guard) -> None:
        run, seed = self._run, int(self._options.seed)
        rows = self._problem.row_operators(self._problem.operators(run.backend, seed))
        search = FrontSearch(rows, run, self._objectives, seed, self._on_gain)
        self._archive, self._chains = search.archive, self._chains or search.default_chains()
        search.keep([*self._starts, self._problem.plain_individual()])
        if search.can_enumerate():
            if run.budget.seconds is not None and rows.log_of_count() > math.log(10_000):
                search.walk(self._chains, 1)  # in case the time runs out after all
            search.enumerate()
            # Idle time in between the two timetables of an individual gives further points, which are not listed.
            self._is_exact = rows.is_complete and HELD_BACK not in self._objectives
            self._bound = int(search.archive.points[0, 0]) * (rows.is_complete and self._objectives[0] != HELD_BACK)
            if rows.is_complete:
                return
        aborts = guard.aborts
        for objective in self._objectives:
            self._search_end(search, objective)
            guard.aborts = aborts  # Each search takes over the signals, and leaves them unanswered.
        search.walk(self._chains)

    def _search_end(self, search: FrontSearch, objective: str) -> None:
        run, budget, shop = self._run, self._run.budget, self._shop
        run.checkpoint()
        seconds = budget.seconds and min(run.seconds_left, ENDS_SHARE * budget.seconds / len(self._objectives))
        iterations = budget.iterations and -(-budget.iterations // ENDS_ITERATIONS)
        start = [self._problem.encoding_of(each) for each in self._starts] or None
        own = replace(self._options, time_limit=seconds, iterations=iterations, population=None, start=start)
        own = replace(own, progress=False, on_improvement=None)
        try:
            with run.backend.clock_stopped():
                end = carry_out(shop, core(shop).problem_for(objective), own)
        except UserFailure as failure:
            if failure.result:
                search.keep([self._problem.individual_like(shop, shop, schedule_of(failure.result))])
            raise
        run.charge(end.seconds)
        if objective == self._objectives[0]:
            self._bound = round(end.lower_bound * core(shop).divisor(objective))
        search.keep([self._problem.individual_like(shop, shop, schedule_of(end))])
        if end.stop_reason in BY_A_PERSON:
            raise Stop(end.stop_reason)

    def _watch(self, progress: Progress, run: Run) -> None:
        if self._options.stop and self._options.stop.is_set():
            raise Stop("stopped")
        if self._options.progress and progress.due and run.seconds > 0.1:
            share = max(
                run.seconds / (run.budget.seconds or math.inf), run.iterations / (run.budget.iterations or math.inf)
            )
            progress.show(share, counted(len(self._archive.points), "point"))

    def _on_gain(self, places: np.ndarray) -> None:
        for place in places.tolist() if self._options.on_improvement else ():
            result = self._result(place, "improvement", round(self._run.seconds, 4))
            with in_users_code():
                if self._options.on_improvement(result):  # type: ignore[misc]
                    raise Stop("stopped")
        if self._target is not None and (self._archive.points[places] <= self._target).all(axis=1).any():
            raise Stop("target")

    def _result(self, place: int | None, reason: str, seconds: float) -> Result:
        """The host builds the schedule again, and its values must equal the kernels'. None gives a plain schedule."""
        archive, shop, run, first = self._archive, core(self._shop), self._run, self._objectives[0]
        if place is None:
            schedule = self._earliest.timetable(self._earliest.plain_individual())
        else:
            schedule = (self._problem if archive.held_back[place] else self._earliest).timetable(
                archive.individuals[place]
            )
            if (values := [shop.value(schedule, name) for name in self._objectives]) != archive.points[place].tolist():
                raise CheckError(f"the kernels gave {archive.points[place].tolist()} for a schedule with {values}")
        value = in_units(shop.value(schedule, first), shop.divisor(first))
        return checked_result(
            schedule,
            self._bound,
            None,
            shop=self._shop,
            objective=first,
            algorithm="pareto",
            parameters={"population": self._chains or 0},
            seed=int(self._options.seed),
            backend=run.backend.name,
            threads=run.backend.threads,
            hardware=self._hardware,
            version=VERSION,
            stop_reason=reason,
            seconds=seconds,
            iterations=run.iterations,
            history=[(seconds, run.iterations, value)],
            best_known=self._best_known,
            replay_obstacle="it is a point of a front; under a budget of iterations, the same call repeats the front",
        )
