"""The recurrence on batch machines. Batches need no genes, as they form while decoding (Knopp et al. 2017).

An operation *joins* its machine's last batch if it has that family, is ready by its start, takes no longer, and fits.
Otherwise it *leads* a new batch, and so sets its start and its length. Only an operation that joins begins before its
machine is FREE.
"""

from sched_gpu.engine.language.team import Pointer, inline, replaces
from sched_gpu.flexible.recurrence.generator import (
    FREE,
    TRACK,
    Task,
    commit,
    earliest,
    finish,
    first_moment,
    last_on,
    open_tracks,
)
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import setup_spent

# The state has these words for a machine's last batch: its start, its processing time, its spare capacity, its family.
BEGUN, LENGTH, ROOM, FAMILY = range(4)
BATCH = 4
NO_CREW = -2


@inline
def joins(state: Pointer, task: Task, time: int) -> bool:
    return time < state[TRACK * task.machine + FREE]


@inline
def lasting(task: Task, time: int) -> Task:
    """The task as a member of a batch of this length."""
    return Task(task.operation, task.option, task.machine, time, task.family, task.row)


@inline
def crew_to_join(shop: Shop, state: Pointer, member: Task, begun: int, crew: int) -> int:
    """The crew, or for ANY_CREW the first, that can keep to the batch's start and end; or NO_CREW."""
    return crew


@replaces(open_tracks)
def open_without_batches(shop: Shop, state: Pointer) -> None:
    open_tracks(shop, state)
    for k in range(shop.machines):
        if shop.plant.rules.batch[k]:
            state[shop.plant.rules.batch[k] + ROOM] = 0


@inline
def may_join(shop: Shop, state: Pointer, task: Task, ready: int) -> bool:
    """Whether the task could join its machine's last batch, if it had a crew."""
    rules, batch = shop.plant.rules, shop.plant.rules.batch[task.machine]
    if not batch or state[batch + ROOM] < rules.size[task.operation]:
        return False
    fits = (ready <= state[batch + BEGUN]) & (task.time <= state[batch + LENGTH])
    return fits & (rules.family[task.operation] == state[batch + FAMILY])


@replaces(earliest)
def earliest_in_a_batch(shop: Shop, state: Pointer, task: Task, ready: int, crew: int) -> tuple[int, int, int]:
    if may_join(shop, state, task, ready):
        batch = shop.plant.rules.batch[task.machine]
        own = crew_to_join(shop, state, lasting(task, state[batch + LENGTH]), state[batch + BEGUN], crew)
        if own != NO_CREW:
            return state[batch + BEGUN], last_on(state, task.machine), own
    return earliest(shop, state, task, ready, crew)


@replaces(finish)
def finish_with_the_batch(shop: Shop, state: Pointer, task: Task, time: int, crew: int) -> int:
    return state[TRACK * task.machine + FREE] if joins(state, task, time) else finish(shop, state, task, time, crew)


@replaces(first_moment)
def first_moment_of_the_batch(shop: Shop, state: Pointer, task: Task, time: int, end: int, crew: int) -> int:
    return time if joins(state, task, time) else first_moment(shop, state, task, time, end, crew)


@replaces(setup_spent)
def setup_before_the_batch(shop: Shop, state: Pointer, task: Task, time: int) -> int:
    return 0 if joins(state, task, time) else setup_spent(shop, state, task, time)


@replaces(commit)
def commit_to_a_batch(shop: Shop, state: Pointer, task: Task, time: int, end: int, crew: int) -> None:
    rules, batch, length = shop.plant.rules, shop.plant.rules.batch[task.machine], task.time
    if batch and joins(state, task, time):
        state[batch + ROOM], length = state[batch + ROOM] - rules.size[task.operation], state[batch + LENGTH]
    elif batch:
        state[batch + BEGUN], state[batch + LENGTH] = first_moment(shop, state, task, time, end, crew), length
        state[batch + ROOM] = rules.capacity[task.machine] - rules.size[task.operation] if length else 0
        state[batch + FAMILY] = rules.family[task.operation]
    commit(shop, state, lasting(task, length), time, end, crew)
