"""The flexible job shop with setups, breaks, waits and assemblies, one operation and one break at a time."""

from typing import NamedTuple

import numpy as np


class Plant(NamedTuple):
    job: np.ndarray  # by operation
    machine: np.ndarray
    time: np.ndarray
    earliest: np.ndarray
    wait: np.ndarray  # The wait after the operation.
    setup: np.ndarray  # The setup before it.
    transport: np.ndarray
    opens: np.ndarray  # by machine
    breaks: list[np.ndarray]
    after: np.ndarray  # rows of a job and one that waits for it


def setups_in(
    order: np.ndarray,
    machine: np.ndarray,
    family: np.ndarray,
    row: np.ndarray,
    first_row: np.ndarray,
    table: np.ndarray,
) -> np.ndarray:
    """The setup before each operation. Each operation leaves its machine at its own `row` of the flat table."""
    setup, rows = np.zeros(len(order), np.int64), first_row.copy()
    for i in order:
        setup[i], rows[machine[i]] = table[rows[machine[i]] + family[i]], row[i]
    return setup


def worked_off(breaks: np.ndarray, ready: int, work: int) -> int:
    """When work ends that may begin at `ready`. With everything negated, when it must begin."""
    for start, end in breaks[breaks[:, 1] > ready]:
        if ready + work <= start:
            break
        ready, work = end, work - max(0, start - ready)
    return ready + work


def decode(shop: Plant, order: np.ndarray, due: np.ndarray | None) -> np.ndarray:
    """When each operation ends if it is appended to its machine. With `due`, early jobs then move right."""
    n, job, machine = len(order), shop.job, shop.machine
    end, free, completion = np.zeros(n, np.int64), shop.opens.copy(), dict[int, int]()
    for i in order:
        breaks = shop.breaks[machine[i]]
        ready = [shop.earliest[i], worked_off(breaks, free[machine[i]], shop.setup[i])]
        ready += [completion[part] for part in shop.after[shop.after[:, 1] == job[i], 0]]
        if i > 0 and job[i - 1] == job[i]:
            ready.append(end[i - 1] + shop.wait[i - 1] + shop.transport[machine[i - 1], machine[i]])
        end[i] = free[machine[i]] = completion[job[i]] = worked_off(breaks, max(ready), shop.time[i])
    if due is not None:
        _hold_back(shop, order, due, end)
    return end


def _hold_back(shop: Plant, order: np.ndarray, due: np.ndarray, end: np.ndarray) -> None:
    job, machine, begins, needed = shop.job, shop.machine, dict[int, int](), dict[int, int]()
    for i in order[::-1]:
        mirrored, limits = -shop.breaks[machine[i]][::-1, ::-1], [needed.get(machine[i], 2**62)]
        if job[i] in begins:
            limits.append(begins[job[i]] - shop.wait[i] - shop.transport[machine[i], machine[i + 1]])
        else:
            limits += [due[job[i]], *(begins[other] for other in shop.after[shop.after[:, 0] == job[i], 1])]
        last = min(shop.time[i], 1)  # its last tick says where it ends
        end[i] = max(end[i], last - worked_off(mirrored, -min(limits), last))
        begins[job[i]] = -worked_off(mirrored, -end[i], shop.time[i])
        needed[machine[i]] = -worked_off(mirrored, -begins[job[i]], shop.setup[i])


def cost(objective: str, completions: np.ndarray, due: np.ndarray, weight: np.ndarray, past: int) -> int:
    """Flow time has due dates of 0 and weights of 1. A job that does not count has the weight 0."""
    late = [(int(w), int(end - date)) for end, date, w in zip(completions, due, weight) if end > date and w]
    if objective == "max-tardiness":
        return max([past, *(time for _, time in late)])
    return past + sum(w if objective == "late-jobs" else w * time for w, time in late)
