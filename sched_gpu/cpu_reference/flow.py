"""The flow shop, one operation at a time."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numba
import numpy as np


class Rules(NamedTuple):
    links: np.ndarray  # for each machine but the last, whether a job goes on without waiting
    no_idle: np.ndarray
    blocking: bool
    release: np.ndarray
    family: np.ndarray
    setups: np.ndarray
    initial: np.ndarray


def values_of(times: np.ndarray, fields: Mapping[str, Any], objective: str, orders: np.ndarray) -> np.ndarray:
    """The objective value of each order. `fields` are arguments of the shop's constructor, in ticks.

    The fields `family` and `dated` have an item for each job.
    """
    ends = _completions(times, _rules(times, fields), orders)
    if objective in ("makespan", "flowtime"):
        return ends[:, -1] if objective == "makespan" else ends.sum(axis=1)
    late = np.maximum(ends - fields["due"][orders], 0) * fields["dated"][orders]
    if objective == "max-tardiness":
        return late.max(axis=1)
    return (fields["weight"][orders] * (late if objective == "tardiness" else late > 0)).sum(axis=1)


def ends_of(times: np.ndarray, fields: Mapping[str, Any], order: np.ndarray) -> np.ndarray:
    """The end of each operation, by position and machine."""
    return _ends(times, _rules(times, fields), order)


def pushed_by(times: np.ndarray, fields: Mapping[str, Any], order: np.ndarray) -> np.ndarray:
    """Where initial setups stand for earlier jobs: by how much each no-idle machine adds to their delay."""
    _, no_idle, _, _, family, _, initial = _rules(times, fields)
    starts, pushes = ends_of(times, fields, order)[0] - times[order[0]], np.zeros(times.shape[1], np.int64)
    for k in np.flatnonzero(no_idle):
        pushes[k] = starts[k] - initial[k % len(initial), family[order[0]] % initial.shape[1]] - pushes.sum()
    return pushes


def _rules(times: np.ndarray, fields: Mapping[str, Any]) -> Rules:
    n, m = times.shape
    links, no_idle = np.zeros(m - 1, bool), np.zeros(m, bool)
    for group in fields.get("no_wait", ()):
        links[group[0] : group[-1]] = True
    no_idle[fields.get("no_idle", False)] = True
    release, family = (np.array(fields.get(name, np.zeros(n)), np.int64) for name in ("release", "family"))
    setups, initial = fields.get("setups", np.zeros((1, 1, 1))), fields.get("initial_setups", np.zeros((1, 1)))
    blocking = bool(fields.get("blocking"))
    return Rules(links, no_idle, blocking, release, family, setups.astype(np.int64), initial.astype(np.int64))


@numba.njit
def _completions(times: Any, rules: Rules, orders: Any) -> Any:
    found = np.zeros(orders.shape, np.int64)
    for row, order in enumerate(orders):
        ends = _ends(times, rules, order)
        for i in range(len(order)):
            found[row, i] = ends[i, -1]
    return found


@numba.njit
def _ends(times: Any, rules: Rules, order: Any) -> Any:
    """Start every operation as soon as each rule lets it, again and again, until none has to move.

    A table with one item along an axis holds for all. Earlier jobs, for which initial setups may stand, end as much
    later on a machine as the first job starts later on the last no-idle machine before it.
    """
    n, m = len(order), times.shape[1]
    links, no_idle, blocking, release, family, setups, initial = rules
    end, moved = np.zeros((n, m), np.int64), True
    while moved:
        moved = False
        for i in range(n):
            job, pushed = order[i], 0
            for k in range(m):
                start = end[i, k - 1] if k else release[job]
                if i:
                    before = order[i - 1]
                    left = end[i - 1, k + 1] - times[before, k + 1] if blocking and k + 1 < m else end[i - 1, k]
                    table = setups[k % len(setups)]
                    start = max(start, left + table[family[before] % len(table), family[job] % len(table)])
                else:
                    ready = initial[k % len(initial), family[job] % initial.shape[1]]
                    start = max(start, ready + pushed, end[i, k] - times[job, k])
                    pushed = start - ready if no_idle[k] else pushed
                end[i, k] = max(end[i, k], start + times[job, k])
            for k in range(m - 1, 0, -1):
                if links[k - 1]:
                    end[i, k - 1] = end[i, k] - times[job, k]
        for k in range(m):
            for i in range(n - 1 if no_idle[k] else 0, 0, -1):
                moved |= end[i - 1, k] != end[i, k] - times[order[i], k]
                end[i - 1, k] = end[i, k] - times[order[i], k]
    return end
