"""Places one operation by the schedule generator, and delays a whole schedule by its mirror.

The host runs these steps too, so `choice` is passed apart from the order.
"""

from sched_gpu.engine.language.team import Pointer, inline
from sched_gpu.flexible.recurrence.generator import (
    ANY_CREW,
    commit,
    crew_in,
    earliest,
    finish,
    first_moment,
    last_on,
    latest,
    machine_needed,
    note_crew,
    open_tracks,
    task_of,
)
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop
from sched_gpu.flexible.recurrence.plain import (
    assemblies_start,
    lag_between,
    not_before,
    parts_done,
    setup_spent,
    tail_of,
)


def clear(shop: Shop, scratch: DecoderScratch) -> None:
    scratch.end[shop.operations] = 0
    open_tracks(shop, scratch.state)
    for k in range(shop.machines):
        scratch.load[k] = shop.loads[k]
    scratch.load[shop.machines] = 0


@inline
def arrival(shop: Shop, scratch: DecoderScratch, choice: Pointer, operation: int, option: int) -> int:
    """The operation's earliest start on this option, if the machine were free."""
    previous = shop.job_before[operation]
    ready = scratch.end[previous]  # The end of no operation is 0, so the plain shop needs no branch.
    if previous != shop.operations:
        ready += lag_between(shop, choice[previous], option)
    else:
        ready += parts_done(shop, scratch.end, 1, operation)[0]
    return not_before(shop.earliest, option, ready)


@inline
def appended(shop: Shop, scratch: DecoderScratch, option: int, ready: int) -> tuple[int, int]:
    """The start and the end that the option would have after all that is placed."""
    task = task_of(shop, shop.operation_of[option], option)
    time, _, crew = earliest(shop, scratch.state, task, ready, ANY_CREW)
    end = finish(shop, scratch.state, task, time, crew)
    return first_moment(shop, scratch.state, task, time, end, crew), end


@inline
def append(shop: Shop, scratch: DecoderScratch, choice: Pointer, operation: int, ready: int) -> None:
    """Schedule the operation after all that is placed, at `ready` or later."""
    state, task = scratch.state, task_of(shop, operation, choice[operation])
    time, _, crew = earliest(shop, state, task, ready, crew_in(shop, choice, task))
    end = finish(shop, state, task, time, crew)
    start, previous = first_moment(shop, state, task, time, end, crew), last_on(state, task.machine)
    scratch.load[shop.machines] += setup_spent(shop, state, task, time)
    note_crew(shop, scratch, task, crew)
    commit(shop, state, task, time, end, crew)
    scratch.start[operation], scratch.end[operation], scratch.before[operation] = start, end, previous


def delay(shop: Shop, scratch: DecoderScratch, order: Pointer, choice: Pointer, deadlines: Pointer) -> None:
    """Start each operation as late as leaves no job complete after both its deadline and its present completion.

    The new starts go into `scratch.key`, and the ends into `scratch.end`.
    """
    none = shop.operations
    for k in range(shop.machines):
        scratch.limit[k] = none  # This is the operation that follows on the machine.
    for position in range(none - 1, -1, -1):
        operation = order[position]
        option, job = choice[operation], shop.job_of[operation]
        task = task_of(shop, operation, option)
        if shop.job_after[operation] == none:
            deadline = assemblies_start(shop, scratch.key, job, deadlines[job]) - tail_of(shop, job)
        else:
            deadline = scratch.key[operation + 1] - lag_between(shop, option, choice[operation + 1])
        following = scratch.limit[task.machine]
        if following != none:
            deadline = min(deadline, machine_needed(shop, option, following, scratch.key[following]))
        start, end = scratch.start[operation], scratch.end[operation]
        if deadline > end:
            start, end = latest(shop, scratch, task, deadline)
        scratch.key[operation], scratch.end[operation], scratch.limit[task.machine] = start, end, operation
