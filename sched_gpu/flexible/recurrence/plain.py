"""When an operation can start, leaving aside whether its machine is free. Each constraint replaces the steps that it
changes.

In the plain shop an operation can start when its job's previous one ends. Tabu search keeps a copy of each operation's
earliest start and time lag, which the plain shop neither writes nor reads.
"""

from sched_gpu.engine.language.team import NEVER, Pointer, inline
from sched_gpu.flexible.recurrence.generator import FREE, TRACK, Task
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop


@inline
def gene_count(shop: Shop) -> int:
    return 2 * shop.operations


@inline
def not_before(earliest: Pointer, index: int, time: int) -> int:
    """The time, or the earliest start `earliest[index]` if that is later."""
    return time


@inline
def rest_after(shop: Shop, option: int, time: int) -> int:
    """The time, or the option's delivery time if that is longer. Only time windows have delivery times."""
    return time


@inline
def note_earliest(shop: Shop, earliest: Pointer, rest: Pointer, operation: int, option: int) -> None:
    """Copy the option's earliest start and delivery time into the arrays by operation."""


@inline
def lag_between(shop: Shop, option: int, next_option: int) -> int:
    """The least time from the end of an operation to the start of its job's next one, given the options they take."""
    return 0


@inline
def note_lag(shop: Shop, lags: Pointer, choice: Pointer, operation: int) -> None:
    """Copy the time lag before the operation. The operation may be the one past the last."""


@inline
def noted_lag(lags: Pointer, operation: int) -> int:
    return 0


@inline
def tail_of(shop: Shop, job: int) -> int:
    """The time from the end of the job's last operation to its completion."""
    return 0


@inline
def parts_done(shop: Shop, ends: Pointer, apart: int, operation: int) -> tuple[int, int]:
    """When the parts of a job are complete, and the last operation of the latest one, or none.

    The job is given by its first operation, and the operations' ends lie so many items `apart`.
    """
    return 0, shop.operations


@inline
def assemblies_start(shop: Shop, starts: Pointer, job: int, deadline: int) -> int:
    """The deadline, or the first start of a job that waits for this one if that is sooner."""
    return deadline


@inline
def follows(shop: Shop, operation: int, other: int) -> bool:
    """Whether the operation must come directly after the other, whatever machines they take."""
    return shop.job_before[operation] == other


@inline
def precedes(shop: Shop, operation: int, other: int) -> bool:
    return shop.job_after[operation] == other


@inline
def compete(shop: Shop, option: int, other: int) -> bool:
    """Whether two options may want the same machine or resource, so that their order matters."""
    return shop.machine[option] == shop.machine[other]


@inline
def in_order(shop: Shop, scratch: DecoderScratch, order: Pointer) -> bool:
    """Whether an order that respects each job's route also has all parts before their assemblies."""
    return True


@inline
def repair_order(shop: Shop, scratch: DecoderScratch, order: Pointer) -> None:
    """Put all parts before their assemblies, in an order that respects each job's route."""


@inline
def setup_between(shop: Shop, row: int, operation: int) -> int:
    return 0


@inline
def setup_after(shop: Shop, option: int, operation: int) -> int:
    """The setup between an option and the next operation. Unlike a row of the table, an option exists in every shop."""
    return 0


@inline
def setup_due(shop: Shop, state: Pointer, k: int, family: int) -> int:
    """The setup that machine k needs next, for an operation of this family. generator.py describes the `state`."""
    return 0


@inline
def whole_setup(shop: Shop, state: Pointer, k: int, family: int) -> int:
    """The same as it counts for the objective, with any part that is done already."""
    return 0


@inline
def setup_spent(shop: Shop, state: Pointer, task: Task, time: int) -> int:
    """The whole setup before a task that may begin at this time."""
    return whole_setup(shop, state, task.machine, task.family)


@inline
def breaks_around(shop: Shop, state: Pointer, k: int, time: int) -> tuple[int, int, int, int]:
    """The start and the end of machine k's last break that is over at this time, and those of its next."""
    return -NEVER, -NEVER, NEVER, NEVER


@inline
def start_of(shop: Shop, state: Pointer, k: int, ready: int) -> int:
    """The first time from `ready` on at which machine k works."""
    return ready


@inline
def worked_between(shop: Shop, state: Pointer, other: Pointer, k: int) -> int:
    """By how much of its working time machine k is free later in the other state."""
    return other[TRACK * k + FREE] - state[TRACK * k + FREE]
