"""The schedule generator, which is the one rule by which an operation gets its start and its end.

    time, cause, crew = earliest(shop, state, task, ready, crew)
    end = finish(shop, state, task, time, crew)
    commit(shop, state, task, time, end, crew)

These are the steps of the plain shop, and each constraint replaces those that it changes. The decoder, the dispatching
rules, annealing and the host's timetable all call them. The host runs them as Python, so they do no pointer arithmetic.

`state` is one flat row, so a snapshot is a copy of it. It has a *track* of TRACK words for each machine, and then one
for each unit of a resource. `cause` is the operation that was waited for, so that critical paths run through anything
that has a track. A *crew* is the set of resources that the operation holds: see constraints/resources/crews.py.
"""

from typing import Any, NamedTuple

from sched_gpu.engine.language.team import Pointer, inline
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop

# A track has its last operation, and the time at which that lets go of it. Setups and breaks use the other words.
LAST, FREE, ROW, OPEN_UNTIL, CURSOR = range(5)
TRACK = 5
NO_CAUSE = -1  # The operation waits only for its job.
ANY_CREW = -1  # The generator chooses the crew.


class Task(NamedTuple):
    """An operation on one of its options."""

    operation: int
    option: int
    machine: int
    time: int
    family: int  # Only setups use this field and the next.
    row: int


@inline
def task_of(shop: Shop, operation: int, option: int) -> Task:
    return Task(operation, option, shop.machine[option], shop.time[option], 0, 0)


@inline
def open_tracks(shop: Shop, state: Pointer) -> None:
    """Write the state in which nothing is scheduled."""
    for k in range(shop.machines):
        state[TRACK * k + LAST], state[TRACK * k + FREE] = shop.operations, 0


@inline
def earliest(shop: Shop, state: Pointer, task: Task, ready: int, crew: int) -> tuple[int, int, int]:
    """The first time from `ready` on at which the task has all that it needs, its cause, and the crew.

    The time may lie in a break.
    """
    free = machine_ready(shop, state, task)
    return max(ready, free), state[TRACK * task.machine + LAST] if free > ready else NO_CAUSE, crew


@inline
def machine_ready(shop: Shop, state: Pointer, task: Task) -> int:
    return state[TRACK * task.machine + FREE]


@inline
def finish(shop: Shop, state: Pointer, task: Task, time: int, crew: int) -> int:
    """The end of a task that may begin at a time which `earliest` allows."""
    return time + task.time


@inline
def first_moment(shop: Shop, state: Pointer, task: Task, time: int, end: int, crew: int) -> int:
    """The start of a task that may begin at this time and has this end. It is later only by a break."""
    return time


@inline
def commit(shop: Shop, state: Pointer, task: Task, time: int, end: int, crew: int) -> None:
    state[TRACK * task.machine + LAST], state[TRACK * task.machine + FREE] = task.operation, end


@inline
def write_crew(shop: Shop, genes: Pointer, operation: int, option: int, crew: int) -> None:
    """Write the crew into the genes, as `crew_in` reads it."""


@inline
def crew_in(shop: Shop, choice: Pointer, task: Task) -> int:
    """The crew that the genes ask for. `choice` is their part from the options on."""
    return ANY_CREW


@inline
def note_crew(shop: Shop, scratch: Any, task: Task, crew: int) -> None:
    """Before `commit`, record the task's crew in `scratch.crew`, and link its holds in `scratch.next_holder`."""


@inline
def last_on(state: Pointer, k: int) -> int:
    return state[TRACK * k + LAST]


# Under earliness and tardiness, and to keep to an old plan, operations are then delayed by the mirror of the rule.


@inline
def machine_needed(shop: Shop, option: int, following: int, start: int) -> int:
    """When an option must end, for the following operation on its machine to have this start."""
    return start


@inline
def latest(shop: Shop, scratch: DecoderScratch, task: Task, deadline: int) -> tuple[int, int]:
    """The latest start and end of a task that has been placed, and could end later than it does, by the deadline."""
    return deadline - task.time, deadline
