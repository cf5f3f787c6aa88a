"""The flexible job shop with all its constraints, one operation and one break at a time."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

Crew = list[tuple[int, int]]  # Each hold has a resource, and the most ticks of work for which it is held.


class Plant(NamedTuple):
    job: np.ndarray  # by operation
    machine: np.ndarray
    time: np.ndarray
    earliest: np.ndarray
    wait: np.ndarray  # The wait after the operation. After a job's last one it is the job's tail.
    setup: np.ndarray  # The setup before it.
    crews: list[list[Crew]]  # Those that it may take.
    transport: np.ndarray
    opens: np.ndarray  # by machine
    breaks: list[np.ndarray]  # by machine, and then by resource
    units: list[list[int]]  # By resource, the time from which each of its units is free.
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
    """When work ends that may begin at `ready`. With everything negated, when it must begin.

    The breaks are sorted by their starts, and may overlap.
    """
    for start, end in breaks[breaks[:, 1] > ready]:
        if ready + work <= start:
            break
        ready, work = max(ready, end), work - max(0, start - ready)
    return ready + work


def ends_of(shop: Plant, i: int, crew: Crew, ready: int, work: int | None = None) -> list[int]:
    """When operation i lets go of each of its crew, and then when it ends, if it may begin at `ready`.

    Some other `work` may stand for its processing time.
    """
    work = shop.time[i] if work is None else work
    lengths, done, reached = [min(length, work) for _, length in crew] + [work], 0, {}
    owners = [len(shop.opens) + who for who, _ in crew] + [shop.machine[i]]
    for goal in sorted(set(lengths)):
        breaks = np.concatenate([shop.breaks[owner] for owner, length in zip(owners, lengths) if length >= goal])
        ready = reached[goal] = worked_off(breaks[np.argsort(breaks[:, 0])], ready, goal - done)
        done = goal
    return [reached[length] for length in lengths]


def decode(shop: Plant, order: np.ndarray, due: np.ndarray | None, start: np.ndarray | None = None) -> np.ndarray:
    """When each operation ends if it is appended to its machine. With `due`, early jobs then move right.

    The starts from before that go into `start`, if it is given.
    """
    n, job, machine = len(order), shop.job, shop.machine
    end, free, completion = np.zeros(n, np.int64), shop.opens.copy(), dict[int, int]()
    # A unit is the time from which it is free, and its last holder: an operation and one of its holds.
    units = [[(time, (-1, 0)) for time in own] for own in shop.units]
    taken, next_holder = dict[int, tuple[int, Crew]](), dict[tuple[int, int], int]()
    for i in order:
        ready = [shop.earliest[i], worked_off(shop.breaks[machine[i]], free[machine[i]], shop.setup[i])]
        ready += [completion[part] for part in shop.after[shop.after[:, 1] == job[i], 0]]
        if i > 0 and job[i - 1] == job[i]:
            ready.append(end[i - 1] + shop.wait[i - 1] + shop.transport[machine[i - 1], machine[i]])
        offers = []
        for crew in (sorted(each, key=lambda hold: hold[1]) for each in shop.crews[i]):
            members = [who for who, _ in crew]
            frees = [units[who][members[:slot].count(who)][0] for slot, who in enumerate(members)]
            offers.append((ends_of(shop, i, crew, max(ready + frees)), sum(frees), max(ready + frees), crew))
        ends, _, begin, crew = min(offers, key=lambda offer: (offer[0][-1], offer[1]))
        for slot, (who, _) in enumerate(crew):
            next_holder[units[who].pop(0)[1]] = i
            units[who] = sorted([*units[who], (ends[slot], (i, slot))], key=lambda unit: unit[0])
        end[i], free[machine[i]], completion[job[i]] = ends[-1], ends[-1], ends[-1] + shop.wait[i]
        taken[i] = begin, crew
        if start is not None:
            start[i] = ends_of(shop, i, crew, begin, 1)[-1] - 1 if shop.time[i] else end[i]
    if due is not None:
        _hold_back(shop, order, due, end, taken, next_holder)
    return end


def _hold_back(
    shop: Plant,
    order: np.ndarray,
    due: np.ndarray,
    end: np.ndarray,
    taken: dict[int, tuple[int, Crew]],
    next_holder: dict[tuple[int, int], int],
) -> None:
    job, machine, starts = shop.job, shop.machine, dict[int, int]()
    begins, needed = dict[int, int](), dict[int, int]()
    for i in order[::-1]:
        mirrored, limits = -shop.breaks[machine[i]][::-1, ::-1], [needed.get(machine[i], 2**62)]
        if job[i] in begins:
            limits.append(begins[job[i]] - shop.wait[i] - shop.transport[machine[i], machine[i + 1]])
        else:
            waiting = [begins[other] for other in shop.after[shop.after[:, 0] == job[i], 1]]
            limits.append(min([due[job[i]], *waiting]) - shop.wait[i])
        begin, crew = taken[i]
        if crew:
            wanted = [starts.get(next_holder.get((i, slot), -1), 2**62) for slot in range(len(crew))] + [min(limits)]
            starts[i] = _latest_begin(shop, i, crew, begin, wanted)
            end[i] = ends_of(shop, i, crew, starts[i])[-1]
        else:
            last = min(shop.time[i], 1)  # its last tick says where it ends
            end[i] = max(end[i], last - worked_off(mirrored, -min(limits), last))
            starts[i] = -worked_off(mirrored, -end[i], shop.time[i])
        begins[job[i]], needed[machine[i]] = starts[i], -worked_off(mirrored, -starts[i], shop.setup[i])


def _latest_begin(shop: Plant, i: int, crew: Crew, begin: int, limits: list[int]) -> int:
    """The latest time at which operation i may begin, so that none of its `ends_of` is past its limit and its own."""
    limits = np.maximum(limits, ends_of(shop, i, crew, begin)).tolist()
    later = range(begin, limits[-1] + 1)
    return later[bisect_left(later, True, key=lambda time: any(np.greater(ends_of(shop, i, crew, time), limits))) - 1]


def cost(objective: str, completions: np.ndarray, due: np.ndarray, weight: np.ndarray, past: int) -> int:
    """Flow time has due dates of 0. A job that does not count has the weight 0."""
    late = [(int(w), int(end - date)) for end, date, w in zip(completions, due, weight) if end > date and w]
    if objective == "max-tardiness":
        return max([past, *(time for _, time in late)])
    return past + sum(w if objective == "late-jobs" else w * time for w, time in late)
