"""Dispatching by apparent tardiness cost with setups, ATCS (Lee, Bhaskaran and Pinedo 1997).

The machine that can start soonest picks from its queue. The logarithm of an operation's priority, in ticks, is

    HORIZON x log2(weight / (time + SHARE x its job's work left)) - max(0, slack) - SETUP_WEIGHT x the time lost

where slack = due - LEAD x the work left - now, and time is lost to a setup or to waiting. Once a job is later than
GRACE, its priority falls again. The chosen operation then takes the machine on which it does best, which is usually the
one that picked it.
"""

from typing import Any, NamedTuple

from sched_gpu.engine.language.team import (
    NEVER,
    TEAM,
    Pointer,
    Table32,
    Table64,
    inline,
    leader,
    member,
    sync,
    team_min,
)
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flexible.decoder.decode import place
from sched_gpu.flexible.decoder.placing import appended, arrival, clear
from sched_gpu.flexible.recurrence.generator import FREE, TRACK, write_crew
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import gene_count, setup_due, start_of

# These are the columns of `rules`. The three in the middle are in 16ths.
HORIZON, SHARE, SETUP_WEIGHT, LEAD, GRACE = range(5)
LOOKS = 100_000_000  # The kernel looks at no more queued operations than this for one schedule.
LONG = 1 << 40  # A loss of time counts up to this.


class JobUrgency(NamedTuple):
    """The due dates and weights that the rule sees. A part is as urgent as the assembly that it goes into."""

    left: Pointer  # By operation, its job's work from its start on.
    due: Pointer  # by job
    weight: Pointer


class AtcsScratch(NamedTuple):
    """It also serves as the decoder's scratch memory, which is why the steps take it as `Any`."""

    start: Pointer  # by operation
    end: Pointer
    before: Pointer
    state: Pointer
    load: Pointer
    crew: Pointer
    next_holder: Pointer
    base_priority: Pointer  # The first term of the operation's priority.
    latest: Pointer  # Its slack at time 0.
    ready: Pointer  # by option
    queue: Pointer  # By slot, the options in each machine's queue.
    slot: Pointer  # By option, where it is in `queue`.
    queued: Pointer  # by machine
    soonest: Pointer  # A lower bound on the machine's next start.
    missing: Pointer  # By job, the number of its parts that are not complete.


@resumable
def dispatch(
    item: int, scratch: Any, time_slice: TimeSlice, shop: Shop, urgency: JobUrgency, genes: Table32, rules: Table64
) -> bool:
    """Build one schedule by the ATCS rule, with the constants in `rules[item]`. The team shares the look at a queue."""
    own, rule = genes[item], rules[item]
    n, placed, instructions = shop.operations, time_slice.saved[0] if time_slice.resumed else 0, time_slice.instructions
    if not time_slice.resumed and leader():
        open_queues(shop, scratch, urgency, rule, own + n)
    while placed < n:
        if instructions <= 0:
            time_slice.saved[0] = placed
            return True
        sync()
        k = 0
        for other in range(shop.machines):
            k = other if scratch.soonest[other] < scratch.soonest[k] else k
        count, free = min(scratch.queued[k], LOOKS // n), max(scratch.state[TRACK * k + FREE], shop.plant.opens[k])
        instructions -= 900 + 8 * shop.machines + 40 * count // TEAM
        now, operation, first = scratch.soonest[k], n, 0
        if now >= free:
            operation, first = most_urgent(shop, scratch, rule, k, count, free)
        starts = now >= max(free, first)  # Otherwise the machine cannot start as soon as was thought.
        sync()
        if leader():
            if starts:
                take(shop, scratch, urgency, rule, own, placed, operation)
            else:
                scratch.soonest[k] = first if now >= free else start_of(shop, scratch.state, k, free)
        placed += starts
    return False


@inline
def open_queues(shop: Shop, scratch: Any, urgency: JobUrgency, rule: Pointer, choice: Pointer) -> None:
    clear(shop, scratch)
    for k in range(shop.machines):
        scratch.queued[k], scratch.soonest[k] = 0, NEVER
    for job in range(shop.jobs):
        scratch.missing[job] = shop.plant.first_part[job + 1] - shop.plant.first_part[job]
        if not scratch.missing[job]:
            enqueue(shop, scratch, urgency, rule, choice, shop.first_operation[job])


@inline
def take(
    shop: Shop, scratch: Any, urgency: JobUrgency, rule: Pointer, genes: Pointer, placed: int, operation: int
) -> None:
    """Place the operation, take it out of the queues, and enqueue what has waited for it."""
    plant, n, job, genes[placed] = shop.plant, shop.operations, shop.job_of[operation], operation
    choose_machine(shop, scratch, genes + n, operation)
    place(shop, scratch, genes, placed, placed + 1, 0)
    if gene_count(shop) > 2 * n:  # This spares the host's timetable the search for any crew.
        write_crew(shop, genes, operation, genes[n + operation], scratch.crew[operation])
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        k, slot = shop.machine[option], scratch.slot[option]
        scratch.queued[k] -= 1
        scratch.queue[slot] = last = scratch.queue[shop.first_slot[k] + scratch.queued[k]]
        scratch.slot[last] = slot
    if shop.job_after[operation] != n:
        enqueue(shop, scratch, urgency, rule, genes + n, operation + 1)
        return
    for arc in range(plant.first_assembly[job], plant.first_assembly[job + 1]):
        scratch.missing[plant.assemblies[arc]] -= 1
        if not scratch.missing[plant.assemblies[arc]]:
            enqueue(shop, scratch, urgency, rule, genes + n, shop.first_operation[plant.assemblies[arc]])


def enqueue(shop: Shop, scratch: Any, urgency: JobUrgency, rule: Pointer, choice: Pointer, operation: int) -> None:
    job, left, fastest = shop.job_of[operation], urgency.left[operation], NEVER
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        k, fastest = shop.machine[option], min(fastest, shop.time[option])
        scratch.ready[option] = arrival(shop, scratch, choice, operation, option)
        scratch.slot[option] = slot = shop.first_slot[k] + scratch.queued[k]
        scratch.queue[slot] = option
        scratch.queued[k] += 1
        scratch.soonest[k] = min(scratch.soonest[k], scratch.ready[option])
    density = log2_of(1 + 16 * urgency.weight[job]) - log2_of(1 + fastest + (rule[SHARE] * left >> 4))
    scratch.base_priority[operation] = rule[HORIZON] * density >> 8
    scratch.latest[operation] = urgency.due[job] - (rule[LEAD] * left >> 4)


@inline
def log2_of(number: int) -> int:
    """The binary logarithm in 256ths, interpolated linearly between the powers of two."""
    power = 0
    while number >> (power + 1):
        power += 1
    return 256 * power + ((number - (1 << power) << 8) >> power if power < 8 else (number >> (power - 8)) - 256)


@inline
def bonus_for(shop: Shop, scratch: Any, option: int) -> int:
    """What a queued option adds to its operation's priority. with_batches.py replaces this step."""
    return 0


@inline
def most_urgent(shop: Shop, scratch: Any, rule: Pointer, k: int, count: int, free: int) -> tuple[int, int]:
    """Among the first `count` in machine k's queue, the most urgent operation, and the first time that any is ready."""
    now, first, best, chosen = scratch.soonest[k], NEVER, -NEVER, shop.operations
    for index in range(member(), count, TEAM):
        option = scratch.queue[shop.first_slot[k] + index]
        operation = shop.operation_of[option]
        slack, first = scratch.latest[operation] - now, min(first, scratch.ready[option])
        setup = setup_due(shop, scratch.state, k, shop.plant.family[operation])
        lost = min(max(max(scratch.ready[option], now), free + setup) - now, LONG)
        priority = (
            scratch.base_priority[operation]
            - max(0, max(slack, -slack - rule[GRACE]))
            - (rule[SETUP_WEIGHT] * lost >> 4)
            + bonus_for(shop, scratch, option)
        )
        if priority > best or (priority == best and operation < chosen):
            best, chosen = priority, operation
    return team_min(chosen if team_min(-best) == -best else shop.operations), team_min(first)


@inline
def choose_machine(shop: Shop, scratch: Any, choice: Pointer, operation: int) -> None:
    """Choose the machine on which the operation ends first, counting its time and its setup there extra."""
    least = NEVER
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        setup = setup_due(shop, scratch.state, shop.machine[option], shop.plant.family[operation])
        cost = appended(shop, scratch, option, scratch.ready[option])[1] + shop.time[option] + 2 * setup
        if cost < least:
            least, choice[operation] = cost, option
