"""Runs a kernel's steps on the host, as plain Python, so that a rule need not be written a second time for it."""

from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numpy as np

from sched_gpu.engine.recurrences import Recurrences, is_step


def table(array: np.ndarray, kind: Any = None) -> Any:
    """An array whose items read as Python's integers. As in a kernel they have 64 bits, whatever the `kind`."""
    return np.ascontiguousarray(array, np.int64).data if array.ndim == 1 else list(map(table, array))


@cache
def linked(step: Any, recurrences: tuple[str, ...]) -> Callable[..., Any]:
    """A copy of the step, in which these modules have replaced the steps that it calls. It may call no primitive."""
    versions = Recurrences(recurrences)

    def copy(function: Any) -> Callable[..., Any]:
        scope = dict(function.__globals__)
        for name in function.__code__.co_names:
            if is_step(scope.get(name)):
                scope[name] = copy(versions.version_for(function, scope[name]))
        return FunctionType(function.__code__, scope)

    return copy(versions.version_for(None, step))
