"""Replaces the decoder's last step under earliness and tardiness, so that model/optimal_timing.py inserts the idle
time.
"""

from sched_gpu.engine.language.team import Pointer, replaces
from sched_gpu.flexible.decoder.decode import deviation_at_best
from sched_gpu.flexible.model.optimal_timing import JOB, MACHINE, Timing, time_optimally
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop
from sched_gpu.flexible.recurrence.plain import lag_between, setup_after, tail_of

TIMING_ROWS = 14  # `scratch.timing` has so many items for each operation.


@replaces(deviation_at_best)
def deviation_when_timed_exactly(shop: Shop, scratch: DecoderScratch, genes: Pointer, held_back: int) -> int:
    return least_deviation(shop, scratch, genes) if held_back > shop.past_deviation else held_back


def least_deviation(shop: Shop, scratch: DecoderScratch, genes: Pointer) -> int:
    n, choice, memory = shop.operations, genes + shop.operations, scratch.timing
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
        scratch.limit[k] = n  # This is the machine's last operation so far.
    for position in range(n):  # After filling gaps, `scratch.before` may have operations of no length in another order.
        operation = genes[position]
        time, k = shop.time[choice[operation]], shop.machine[choice[operation]]
        job = shop.job_of[operation]
        timing.end[operation], timing.due[operation] = scratch.end[operation], shop.due[job] - tail_of(shop, job)
        for kind, previous in ((JOB, shop.job_before[operation]), (MACHINE, scratch.limit[k])):
            if previous != n:
                option = choice[previous]
                lag = (
                    lag_between(shop, option, choice[operation])
                    if kind == JOB
                    else setup_after(shop, option, operation)
                )
                arc = timing.into[2 * operation + kind] = 2 * previous + kind
                timing.head[arc], timing.length[arc] = operation, lag + time
        scratch.limit[k] = operation
    time_optimally(timing)
    total = shop.past_deviation
    for job in range(shop.jobs):
        lateness = timing.end[shop.first_operation[job + 1] - 1] + tail_of(shop, job) - shop.due[job]
        total += max(lateness, -lateness)
    return total
