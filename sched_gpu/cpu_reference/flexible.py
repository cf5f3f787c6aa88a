"""The flexible job shop, one operation at a time."""

import numba
import numpy as np


@numba.njit
def decode(
    order: np.ndarray,
    job: np.ndarray,
    machine: np.ndarray,
    time: np.ndarray,
    earliest: np.ndarray,
    transport: np.ndarray,
    due: np.ndarray,
    hold_back: bool,
) -> np.ndarray:
    """When each operation ends if it is appended to its machine. With `hold_back`, early jobs then move right."""
    n = len(order)
    end, last_on = np.zeros(n, np.int64), np.full(len(transport), -1)
    next_on_machine = np.full(n, -1)
    for i in order:
        start = earliest[i]
        if i > 0 and job[i - 1] == job[i]:
            start = max(start, end[i - 1] + transport[machine[i - 1], machine[i]])
        if last_on[machine[i]] >= 0:
            start = max(start, end[last_on[machine[i]]])
            next_on_machine[last_on[machine[i]]] = i
        end[i], last_on[machine[i]] = start + time[i], i
    if hold_back:
        for i in order[::-1]:
            latest = due[job[i]]
            if i + 1 < n and job[i + 1] == job[i]:
                latest = end[i + 1] - time[i + 1] - transport[machine[i], machine[i + 1]]
            if next_on_machine[i] >= 0:
                latest = min(latest, end[next_on_machine[i]] - time[next_on_machine[i]])
            end[i] = max(end[i], latest)
    return end
