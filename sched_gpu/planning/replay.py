"""The public function `replay`, which repeats the search of a result without a clock."""

import os
from collections.abc import Callable
from typing import Any

import numpy as np

from sched_gpu.files.paths import Location
from sched_gpu.model.errors import CheckError, InputError
from sched_gpu.model.shop import core
from sched_gpu.model.values.units import show
from sched_gpu.model.version import VERSION
from sched_gpu.results.result import Result
from sched_gpu.results.solution import last_reschedule_of, schedule_of, start_of
from sched_gpu.solving.recording import is_recorded
from sched_gpu.solving.solver import solve


def replay(result: Result | Location, *, algorithm: str | Callable[..., Any] | None = None, **options: Any) -> Result:
    """Repeat the search of a result from what it stores, and check that it gives the same schedule.

    This is `solve` with the result's shop, objective, algorithm, seed, parameters, iterations, warm start, back end and
    threads. It needs the version of sched-gpu that found the result.

    Args:
        result: A Result, or its file.
        algorithm: The function, or its place such as "module:function", if the algorithm was your own.
        **options: Further options of `solve`, such as `on_improvement` or `cross_check`.

    Returns:
        The Result of the repeated search.

    Raises:
        InputError: The result cannot be replayed. The message says why.
        CheckError: The search gave another schedule.

    Examples:
        >>> from sched_gpu import read, replay, solve
        >>> result = solve(read("ta021"), time_limit=0.2, backend="cpu")
        >>> replay(result).operations == result.operations
        True
    """
    result = Result.load(result) if isinstance(result, str | os.PathLike) else result
    if not isinstance(result, Result):
        raise InputError(f"replay takes a Result or its file, not a {type(result).__name__}")
    if result.replay_obstacle:
        raise InputError(f"this result cannot be replayed: {result.replay_obstacle}")
    if last_reschedule_of(result):
        raise InputError(
            "to replay a reschedule, repeat it on the old plan with this result's parameters and iterations"
        )
    if core(result.shop).previous:
        raise InputError("to replay this, repeat it with the previous plan and this result's parameters and iterations")
    # A file must not choose code to run.
    if algorithm is None and result.algorithm not in core(result.shop).algorithms():
        raise InputError(
            f"the algorithm {result.algorithm} is none of ours; give it again, as --algorithm module:function"
        )
    names = "objective", "seed", "parameters", "iterations", "backend", "threads"
    stored: dict[str, Any] = {name: getattr(result, name) for name in names} | {"start": start_of(result)} | options
    again = solve(result.shop, algorithm=algorithm or result.algorithm, **stored)
    ours, theirs = schedule_of(again), schedule_of(result)
    if np.array_equal([ours.lane, ours.start], [theirs.lane, theirs.start]):
        return again
    if result.version != VERSION:
        cause = f"it is from version {result.version}, and this is {VERSION}"
    elif algorithm:
        cause = "the function must be the same, and must draw its random numbers from `run.seed`"
    elif any(map(is_recorded, result.parameters)):
        cause = "a replay needs the same back end and threads"
    else:
        cause = "it has no record of the clock; repeat its search with the budget and the start that it was given"
    values = f"{result.objective} {show(again.value)} in place of {show(result.value)}"
    raise CheckError(f"the replay gave another schedule, with {values}: {cause}")
