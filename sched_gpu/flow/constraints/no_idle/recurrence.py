"""The recurrence of the no-idle flow shop, for the makespan and flow time, as in Tasgetiren et al. (2013).

Item k of a front is the *lag* by which machine k + 1 finishes after machine k. The last item is the first machine's
work.

    after[k] = max(before[k] - times[k], 0) + times[k + 1]

The last machine has no gaps, so a job ends at the makespan less that machine's work on the later jobs. The flow time is
therefore n x the makespan, less each job's last time once for every job before it. So heads and tails can rate it too.
"""

from sched_gpu.engine.language.team import TEAM, Lanes, Pointer, lanes, member, monus, replaces, zeros_like
from sched_gpu.flow.recurrence.kernel_data import Shop, machines_of
from sched_gpu.flow.recurrence.plain import (
    Gaps,
    Paths,
    Rows,
    along_machines,
    cell,
    end_on,
    extend_front,
    flow_term,
    join_across,
    next_end,
    pass_and_place,
    process,
    settled_end,
    shared_delay,
)


@replaces(process)
def process_lags(shop: Shop, side: int, before: Pointer, gaps: Gaps, times: Pointer, after: Pointer) -> None:
    m = machines_of(shop)
    for k in range(m - 1):
        after[k] = monus(before[k], times[k]) + times[k + 1]
    after[m - 1] = before[m - 1] + times[0]


@replaces(extend_front)
def extend_lags(shop: Shop, side: int, before: Pointer, row: int, after: Pointer) -> int:
    m, times = machines_of(shop), shop.times[row]
    for k in range(member(), m, TEAM):
        after[k] = max(before[k] - times[k], 0) + times[k + 1] if k < m - 1 else before[k] + times[0]
    return 0


@replaces(end_on)
def sum_of_lags(front: Pointer, m: int, k: int) -> Lanes:
    end = front[m - 1]
    for before in range(k):
        end += front[before]
    return end


@replaces(next_end)
def one_lag_later(front: Pointer, m: int, k: int, previous: Lanes) -> Lanes:
    return previous + front[k - 1 if k else m - 1]


@replaces(join_across)
def join_lags(shop: Shop, side: int, front: Pointer, gaps: Gaps, far: Pointer) -> Lanes:
    """The makespan is the work of both outer machines, plus the greater of the two lags for each pair of machines."""
    m, lags = machines_of(shop), lanes(0)
    for k in range(m - 1):
        lags += max(front[k], far[m - 2 - k])
    return lags + front[m - 1] + far[m - 1]


@replaces(pass_and_place)
def pass_and_place_lags(shop: Shop, side: int, rows: Rows) -> Lanes:
    """The outer machines are handled first, which frees registers on a GPU."""
    m = machines_of(shop)
    rows.front[m - 1] += rows.passed[0]
    outer, zero = rows.front[m - 1] + rows.own[0] + rows.far[m - 1], zeros_like(rows.front)
    return along_machines(rows, m - 1, Paths(makespan=outer, passed_end=zero, own_end=zero)).makespan


@replaces(cell)
def cell_of_lags(rows: Rows, k: int, mirror: int, paths: Paths) -> Paths:
    lag = monus(rows.front[k], rows.passed[k]) + rows.passed[k + 1]
    rows.front[k] = lag
    own_lag = monus(lag, rows.own[k]) + rows.own[k + 1]
    return Paths(paths.makespan + max(own_lag, rows.far[mirror]), paths.passed_end, paths.own_end)


@replaces(settled_end)
def work_so_far(last_of_front: Lanes, last_work: Lanes) -> Lanes:
    return last_work


@replaces(shared_delay)
def start_of_last_machine(makespan: Lanes, last_work: Lanes) -> Lanes:
    return makespan - last_work


@replaces(flow_term)
def term_by_position(makespan: int, last_of_front: Lanes, last_time: Lanes, index: int) -> Lanes:
    return makespan - index * last_time
