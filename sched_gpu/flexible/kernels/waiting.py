"""The decoder for shops that are timed exactly under earliness and tardiness: it hands its schedule to timing.py."""

from sched_gpu.engine.language.team import Pointer, replaces
from sched_gpu.flexible.kernels.data import Shop, Work
from sched_gpu.flexible.kernels.decode import deviation_at_best
from sched_gpu.flexible.kernels.recurrence import lag_between, setup_behind
from sched_gpu.flexible.kernels.timing import JOB, MACHINE, Timing, time_exactly

TIMING_ROWS = 14  # the items of `work.timing` for each operation


@replaces(deviation_at_best)
def deviation_when_timed_exactly(shop: Shop, work: Work, genes: Pointer, held_back: int) -> int:
    return least_deviation(shop, work, genes) if held_back > shop.past_deviation else held_back


def least_deviation(shop: Shop, work: Work, genes: Pointer) -> int:
    n, choice, memory = shop.operations, genes + shop.operations, work.timing
    timing = Timing(
        operations=n,
        end=memory,
        due=memory + n,
        head=memory + 2 * n,
        length=memory + 4 * n,
        into=memory + 6 * n,
        flow=memory + 8 * n,
        pull=memory + 10 * n,
        distance=memory + 11 * n,
        way=memory + 12 * n,
        reached=memory + 13 * n,
    )
    for arc in range(2 * n):
        timing.head[arc], timing.into[arc] = n, -1
    for k in range(shop.machines):
        work.last_on[k] = n
    for position in range(n):  # after filling gaps, `work.before` may order operations that take no time otherwise
        operation = genes[position]
        time, k = shop.time[choice[operation]], shop.machine[choice[operation]]
        timing.end[operation], timing.due[operation] = work.key[operation] + time, shop.due[shop.job_of[operation]]
        for kind, previous in ((JOB, shop.job_before[operation]), (MACHINE, work.last_on[k])):
            if previous != n:
                option = choice[previous]
                lag = (
                    lag_between(shop, option, choice[operation])
                    if kind == JOB
                    else setup_behind(shop, option, operation)
                )
                arc = timing.into[2 * operation + kind] = 2 * previous + kind
                timing.head[arc], timing.length[arc] = operation, lag + time
        work.last_on[k] = operation
    time_exactly(timing)
    total = shop.past_deviation
    for job in range(shop.jobs):
        lateness = timing.end[shop.first_operation[job + 1] - 1] - shop.due[job]
        total += max(lateness, -lateness)
    return total
