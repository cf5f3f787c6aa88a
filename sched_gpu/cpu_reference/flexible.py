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


def least_deviation(
    order: np.ndarray,
    job: np.ndarray,
    machine: np.ndarray,
    time: np.ndarray,
    earliest: np.ndarray,
    lag: np.ndarray,
    setup: np.ndarray,
    due: np.ndarray,
) -> int:
    """The least sum of earliness and tardiness in this order: a linear programme in the ends and the deviations.

    `lag` lies before an operation in its job, and `setup` on its machine.
    """
    from scipy.optimize import linprog
    from scipy.sparse import lil_array

    n = len(order)
    last_on: dict[int, int] = {}
    rows: list[tuple[dict[int, int], int]] = []  # the sum of the terms is at most the number
    for i in order:
        if i > 0 and job[i - 1] == job[i]:
            rows.append(({i - 1: 1, i: -1}, -time[i] - lag[i]))
        if machine[i] in last_on:
            rows.append(({last_on[machine[i]]: 1, i: -1}, -time[i] - setup[i]))
        last_on[machine[i]] = i
    last = np.flatnonzero(np.diff(job, append=-1)).tolist()
    for j, i in enumerate(last):
        rows += [({i: 1, n + j: -1}, due[j]), ({i: -1, n + j: -1}, -due[j])]
    matrix = lil_array((len(rows), n + len(due)))
    for row, (terms, _) in enumerate(rows):
        for column, factor in terms.items():
            matrix[row, column] = factor
    bounds = [(least, None) for least in [*earliest + time, *[0] * len(due)]]
    best = linprog([0] * n + [1] * len(due), matrix, [most for _, most in rows], bounds=bounds, method="highs-ds")
    return int(np.abs(np.rint(best.x[last]).astype(np.int64) - due).sum())
