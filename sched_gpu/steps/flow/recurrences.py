"""The recurrences of the three variants, for 32 sequences at once. Fronts are described in data.py.

Any argument that is only read may be each lane's own or `spread` from a shared row.
"""

from sched_gpu.steps.flow.data import MACHINES, NO_IDLE, NO_WAIT, PAIRED, Shop, linked, links_of, machines_of
from sched_gpu.steps.team import TEAM, Lanes, Pointer, add_max, inline, lanes, monus, pinned, zeros_like


@inline
def append(shop: Shop, side: int, before: Pointer, times: Pointer, after: Pointer) -> None:
    """The front after one more job; `after` may be `before`.

    plain    after[k] = max(after[k - 1], before[k]) + times[k]
    no-wait  the same, and then after[k] = after[k + 1] - times[k + 1] inside each group
    no-idle  after[k] = max(before[k] - times[k], 0) + times[k + 1]
    """
    m = machines_of(shop)
    if NO_IDLE:
        for k in range(m - 1):
            after[k] = monus(before[k], times[k]) + times[k + 1]
        after[m - 1] = before[m - 1] + times[0]
        return
    end = lanes(0)
    for k in range(m):
        end = max(end, before[k]) + times[k]
        after[k] = end
    if NO_WAIT:
        links = links_of(shop, side)
        for back in range(m - 1):
            k = m - 2 - back
            end = end - times[k + 1] if linked(links, k) else after[k]
            after[k] = end


@inline
def last_end(shop: Shop, front: Pointer) -> Lanes:
    """When the last machine finishes."""
    m = machines_of(shop)
    end = front[m - 1]
    if NO_IDLE:
        for k in range(m - 1):
            end += front[k]
    return end


@inline
def join(shop: Shop, front: Pointer, far: Pointer) -> Lanes:
    """The makespan of a sequence, from the fronts of its two parts.

    plain, no-wait  max over k of front[k] + far[mirror of k]
    no-idle         both outer machines' work, plus the greater of the two lags for each pair of machines
    """
    m = machines_of(shop)
    value = lanes(0)
    if NO_IDLE:
        for k in range(m - 1):
            value += max(front[k], far[m - 2 - k])
        return value + front[m - 1] + far[m - 1]
    for k in range(m):
        value = max(value, front[k] + far[m - 1 - k])
    return value


@inline
def pass_and_place(shop: Shop, side: int, front: Pointer, times: Pointer, own: Pointer, far: Pointer) -> Lanes:
    """Append the job `times` to the front, and return the makespan with the job `own` between that and `far`.

    This is `append`, `append` to a copy and `join`, fused: the inner loop of the insertion scan.
    """
    m = machines_of(shop)
    value = end = own_end = zeros_like(front)
    if NO_WAIT:
        for k in range(m):
            end = max(end, front[k]) + times[k]
            front[k] = end
        # Backwards, pull both jobs right: `start` is the earliest that the machines from k to the end of its group
        # let the own job start on k, and `rest` is the longest path from there to the end.
        links, start, rest, next_start = links_of(shop, side), value, value, value
        for back in range(m):
            k = m - 1 - back
            if linked(links, k):
                end = next_start
                front[k] = end
                start = max(end, monus(start, own[k]))
            else:
                end = front[k]
                start = end
            next_start = end - times[k]
            rest = max(rest, far[back]) + own[k]
            value = max(value, start + rest)
        return value
    if NO_IDLE:  # first, which frees a GPU's registers
        front[m - 1] += times[0]
        value = front[m - 1] + own[0] + far[m - 1]
    count, state, rows = m - 1 if NO_IDLE else m, (value, end, own_end), (front, times, own, far)
    for four in range(count >> 2):  # unrolled, as on the CPU the loop would cost a third as much as its cells
        state = cells(rows, 4 * four, 4, count - 1 - 4 * four, state)
    value, _, _ = cells(rows, count & -4, count & 3, (count & 3) - 1, state)
    return value


@inline
def cells(
    rows: tuple[Pointer, ...], first: int, count: int, mirror: int, state: tuple[Lanes, ...]
) -> tuple[Lanes, ...]:
    """`pass_and_place` on some machines, the first of which is number `mirror` from the far side."""
    (front, times, own, far), (value, end, own_end) = rows, state
    if TEAM == 1 and not MACHINES:
        front, times, own, far = pinned(front + first), pinned(times + first), pinned(own + first), pinned(far + mirror)
        first = mirror = 0
    for step in range(count):
        k = first + step
        if NO_IDLE:
            lag = monus(front[k], times[k]) + times[k + 1]
            front[k] = lag
            value += max(monus(lag, own[k]) + own[k + 1], far[mirror - step])
        elif PAIRED:  # five instructions for six, by carrying the own job's start in place of its end
            end = max(end, front[k]) + times[k]
            front[k] = end
            own_end = add_max(own_end, own[k - 1], end) if k else end
            value = add_max(own_end, own[k] + far[mirror - step], value)
        else:
            end = max(end, front[k]) + times[k]
            front[k] = end
            own_end = max(own_end, end) + own[k]
            value = max(value, own_end + far[mirror - step])
    return value, end, own_end
