"""The flow shop, one operation at a time."""

from collections.abc import Mapping
from typing import Any

import numba
import numpy as np


def values_of(times: np.ndarray, constraints: Mapping[str, Any], objective: str, orders: np.ndarray) -> np.ndarray:
    """`constraints` are arguments of the shop's constructor."""
    links = np.zeros(times.shape[1] - 1, bool)
    for group in constraints.get("no_wait", ()):
        links[group[0] : group[-1]] = True
    return evaluate(times, links, bool(constraints.get("no_idle")), objective == "flowtime", orders)


@numba.njit
def evaluate(times: np.ndarray, links: np.ndarray, no_idle: bool, flowtime: bool, orders: np.ndarray) -> np.ndarray:
    n, m = times.shape
    values = np.zeros(len(orders), np.int64)
    for row, order in enumerate(orders):
        end = np.zeros((n + 1, m + 1), np.int64)  # row 0 and column 0 stand for the empty shop
        if no_idle:
            for k in range(m):
                for i in range(n):
                    end[i + 1, k + 1] = max(end[i, k + 1], end[i + 1, k]) + times[order[i], k]
                for i in range(n - 1, 0, -1):
                    end[i, k + 1] = end[i + 1, k + 1] - times[order[i], k]
        else:
            for i in range(n):
                for k in range(m):
                    end[i + 1, k + 1] = max(end[i, k + 1], end[i + 1, k]) + times[order[i], k]
                for k in range(m - 1, 0, -1):
                    if links[k - 1]:
                        end[i + 1, k] = end[i + 1, k + 1] - times[order[i], k]
        for i in range(n):
            values[row] = end[i + 1, m] + (values[row] if flowtime else 0)
    return values
