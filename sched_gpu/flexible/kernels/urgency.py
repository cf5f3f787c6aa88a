"""Schedules by apparent tardiness cost with setups (Lee, Bhaskaran and Pinedo 1997), which annealing starts from.

The machine that can start soonest picks from its queue. In the logarithm, and in ticks, an operation's priority is

    HORIZON x log2(weight / (time + SHARE x its job's work left)) - max(0, slack) - THRIFT x the time lost before it,

where slack = due - LEAD x the work left - now. Past GRACE, a job's lateness lowers its priority again. The operation
then takes the machine on which it does best, which mostly is that one.
"""

from typing import Any, NamedTuple

from sched_gpu.engine.language.stints import Stint, resumable
from sched_gpu.engine.language.team import NEVER, Pointer, Table32, Table64, inline, solo
from sched_gpu.flexible.kernels.data import Shop
from sched_gpu.flexible.kernels.decode import arrival, clear, place, window
from sched_gpu.flexible.kernels.recurrence import end_of, setup_between, start_of

HORIZON, SHARE, THRIFT, LEAD, GRACE = range(5)  # a row of the rules. The three in the middle are in 16ths.
LOOKS = 100_000_000  # at queued operations, for one schedule
LONG = 1 << 40  # a loss of time counts up to this


class Urgency(NamedTuple):
    """A part is as urgent as what it goes into."""

    left: Pointer  # by operation: its job's work from its start on
    due: Pointer  # by job
    weight: Pointer


class Work(NamedTuple):
    """It also serves as decode.py's, so the steps take it as any."""

    start: Pointer  # by operation
    end: Pointer
    before: Pointer
    last_on: Pointer
    load: Pointer
    worth: Pointer  # the first term of its priority
    latest: Pointer  # its slack at time 0
    ready: Pointer  # by option
    queue: Pointer  # by slot: options, some of whose operations may be placed by now
    queued: Pointer  # by machine
    soonest: Pointer  # no later than it can next start
    missing: Pointer  # by job: its parts that are not complete


@solo
@resumable
def dispatch(item: int, work: Any, stint: Stint, shop: Shop, urgency: Urgency, genes: Table32, rules: Table64) -> bool:
    plant, own, rule = shop.plant, genes[item], rules[item]
    n, placed, effort = shop.operations, stint.saved[0] if stint.resumed else 0, stint.effort
    if not stint.resumed:
        clear(shop, work)
        for k in range(shop.machines):
            work.queued[k], work.soonest[k] = 0, NEVER
        for job in range(shop.jobs):
            work.missing[job] = plant.first_part[job + 1] - plant.first_part[job]
            if not work.missing[job]:
                enqueue(shop, work, urgency, rule, own + n, shop.first_operation[job])
    while placed < n:
        if effort <= 0:
            stint.saved[0] = placed
            return True
        k = 0
        for other in range(shop.machines):
            k = other if work.soonest[other] < work.soonest[k] else k
        effort -= 900 + 8 * shop.machines + 40 * min(work.queued[k], LOOKS // n)
        operation = most_urgent(shop, work, rule, own + n, k)
        if operation == n:
            continue
        own[placed], job = operation, shop.job_of[operation]
        choose_machine(shop, work, own + n, operation)
        place(shop, work, own, placed, placed + 1, 0)
        placed += 1
        if shop.job_after[operation] != n:
            enqueue(shop, work, urgency, rule, own + n, operation + 1)
            continue
        for arc in range(plant.first_assembly[job], plant.first_assembly[job + 1]):
            work.missing[plant.assemblies[arc]] -= 1
            if not work.missing[plant.assemblies[arc]]:
                enqueue(shop, work, urgency, rule, own + n, shop.first_operation[plant.assemblies[arc]])
    return False


def enqueue(shop: Shop, work: Any, urgency: Urgency, rule: Pointer, choice: Pointer, operation: int) -> None:
    job, left, fastest = shop.job_of[operation], urgency.left[operation], NEVER
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        k, fastest = shop.machine[option], min(fastest, shop.time[option])
        work.ready[option] = arrival(shop, work, choice, operation, option)
        work.queue[shop.first_slot[k] + work.queued[k]] = option
        work.queued[k] += 1
        work.soonest[k] = min(work.soonest[k], work.ready[option])
    density = log2_of(1 + 16 * urgency.weight[job]) - log2_of(1 + fastest + (rule[SHARE] * left >> 4))
    work.worth[operation] = rule[HORIZON] * density >> 8
    work.latest[operation], work.end[operation] = urgency.due[job] - (rule[LEAD] * left >> 4), -1


@inline
def log2_of(number: int) -> int:
    """In 256ths, and straight between the powers of two."""
    power = 0
    while number >> (power + 1):
        power += 1
    return 256 * power + ((number - (1 << power) << 8) >> power if power < 8 else (number >> (power - 8)) - 256)


@inline
def most_urgent(shop: Shop, work: Any, rule: Pointer, choice: Pointer, k: int) -> int:
    """Of the machine's queue; or none, if it turns out that the machine cannot start as soon as was thought."""
    plant, queue, last = shop.plant, work.queue + shop.first_slot[k], work.last_on[k]
    row, free = (
        (plant.first_row[k], plant.opens[k]) if last == shop.operations else (plant.row[choice[last]], work.end[last])
    )
    now, index, first, best, chosen = work.soonest[k], 0, NEVER, -NEVER, shop.operations
    if now < free:
        work.soonest[k] = start_of(shop, k, free)
        return shop.operations
    while index < min(work.queued[k], LOOKS // shop.operations):
        option = queue[index]
        operation = shop.operation_of[option]
        if work.end[operation] >= 0:
            work.queued[k] -= 1
            queue[index] = queue[work.queued[k]]
            continue
        slack, first = work.latest[operation] - now, min(first, work.ready[option])
        lost = min(max(max(work.ready[option], now), free + setup_between(shop, row, operation)) - now, LONG)
        priority = work.worth[operation] - max(0, max(slack, -slack - rule[GRACE])) - (rule[THRIFT] * lost >> 4)
        if priority > best:
            best, chosen = priority, operation
        index += 1
    if first > now:
        work.soonest[k] = first
        return shop.operations
    return chosen


@inline
def choose_machine(shop: Shop, work: Any, choice: Pointer, operation: int) -> None:
    """The one on which it ends first, where the time that it takes up counts once more."""
    least = NEVER
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        k, last = shop.machine[option], work.last_on[shop.machine[option]]
        row = shop.plant.first_row[k] if last == shop.operations else shop.plant.row[choice[last]]
        start, _ = window(shop, work, choice, option, work.ready[option], 0)
        cost = end_of(shop, option, start) + shop.time[option] + 2 * setup_between(shop, row, operation)
        if cost < least:
            least, choice[operation] = cost, option
