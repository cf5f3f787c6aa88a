"""Uses the time left after a proved makespan to find, among equally short schedules, one that is less late."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from sched_gpu.model.shop import Shop, core
from sched_gpu.results.lateness import lateness_of
from sched_gpu.results.result import Result
from sched_gpu.results.solution import schedule_of, with_schedule
from sched_gpu.search.run import Budget
from sched_gpu.search.tape import TIE_BREAKING
from sched_gpu.solving.options import SolveOptions, algorithm_for
from sched_gpu.solving.recording import BY_A_PERSON, is_recorded, parameters_of, tape_in

SPARE_SECONDS, SPARE_ITERATIONS = 0.5, 20


def less_late(result: Result, options: SolveOptions, budget: Budget, carry_out: Callable[..., Result]) -> Result:
    """This is a second search. Its parameters go onto the tape of the first, so that a replay repeats both."""
    shop, late, tape = result.shop, lateness_of(result.shop, schedule_of(result)), tape_in(result.parameters)
    if late is None or not late.any():
        return result
    seconds = budget.seconds and min(budget.seconds - result.seconds, max(SPARE_SECONDS, budget.seconds / 10))
    iterations = budget.iterations and min(budget.iterations - result.iterations, SPARE_ITERATIONS)
    tight = shop.replace(due=[min(date, result.makespan) for date in core(shop).constraint("due").argument.tolist()])
    parameters = None
    if tape and tape.tracks[TIE_BREAKING]:
        iterations, parameters = _unpacked(tight, tape.tracks[TIE_BREAKING])
    elif any(left is not None and left <= 0 for left in (seconds, iterations)):
        return result
    backend = options.backend if result.islands or options.scheduler else result.backend
    spare = SolveOptions(
        "auto", seconds, iterations, 0, options.seed, None, parameters, result, backend, options.device
    )
    passed_on: dict[str, Any] = {key: getattr(options, key) for key in ("threads", "cross_check", "scheduler", "stop")}
    other = carry_out(tight, core(tight).problem_for("tardiness"), replace(spare, **passed_on))
    schedule = schedule_of(other).finer(core(shop).scale // core(tight).scale)
    before, after = (core(shop).value(each, "tardiness") for each in (schedule_of(result), schedule))
    changes: dict[str, Any] = {"seconds": round(result.seconds + other.seconds, 4)}
    changes["stop_reason"] = other.stop_reason if other.stop_reason in BY_A_PERSON else result.stop_reason
    if other.makespan > result.makespan or after >= before:
        return replace(result, **changes)
    if tape:
        tape.tracks[TIE_BREAKING] = _packed(tight, other)
        changes["parameters"] = result.parameters | parameters_of(tape)
    return with_schedule(result, schedule, replay_obstacle=result.replay_obstacle or other.replay_obstacle, **changes)


def _whole_parameters(shop: Shop) -> list[str]:
    """The names of the parameters of `auto` that are whole numbers. The fractional ones follow from these."""
    return [name for name, each in algorithm_for(shop, "auto").parameters.items() if not each.fractional]


def _packed(shop: Shop, result: Result) -> list[int]:
    """The iterations and the parameters. One is added to those, as BY_TIME is -1."""
    names = [*_whole_parameters(shop), *filter(is_recorded, result.parameters)]
    return [result.iterations, *(int(result.parameters[name]) + 1 for name in names)]


def _unpacked(shop: Shop, numbers: list[int]) -> tuple[int, dict[str, int]]:
    names = [*_whole_parameters(shop), *(f"replay{k}" for k in range(1, len(numbers)))]
    return numbers[0], {name: number - 1 for name, number in zip(names, numbers[1:])}
