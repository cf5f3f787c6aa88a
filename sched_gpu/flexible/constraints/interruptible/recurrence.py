"""The recurrence on machines that are not interruptible: an operation waits for a span in which nothing stops it.

After the last of the listed dates every week is alike. So if a further week has no such span there is none, and the
operation then pauses after all, which breaks the rule.
"""

from sched_gpu.engine.language.team import Pointer, inline, replaces
from sched_gpu.flexible.recurrence.generator import Task, commit, finish, first_moment
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import breaks_around


@inline
def given_up_at(shop: Shop, time: int) -> int:
    return max(time, shop.plant.rules.regular_from) + shop.plant.breaks.week + 1


@replaces(finish)
def finish_without_a_pause(shop: Shop, state: Pointer, task: Task, time: int, crew: int) -> int:
    since = time
    while True:
        end = finish(shop, state, task, time, crew)
        if end - time == task.time or not shop.plant.rules.unbroken[task.machine] or time == given_up_at(shop, since):
            return end
        time = min(next_attempt(shop, state, task, time, end), given_up_at(shop, since))


def next_attempt(shop: Shop, state: Pointer, task: Task, time: int, end: int) -> int:
    """A task that would pause if it began now can neither end sooner, nor begin before its machine's break ends."""
    _, _, pause, resumed = breaks_around(shop, state, task.machine, time)
    return max(end - task.time, resumed if pause < time + task.time else 0)


@inline
def waited_until(shop: Shop, task: Task, time: int, end: int) -> int:
    """When a task with this end has stopped waiting for its span."""
    if end - time != task.time and shop.plant.rules.unbroken[task.machine]:
        return min(end - task.time, given_up_at(shop, time))
    return time


@replaces(first_moment)
def first_moment_without_a_pause(shop: Shop, state: Pointer, task: Task, time: int, end: int, crew: int) -> int:
    return first_moment(shop, state, task, waited_until(shop, task, time, end), end, crew)


@replaces(commit)
def commit_without_a_pause(shop: Shop, state: Pointer, task: Task, time: int, end: int, crew: int) -> None:
    commit(shop, state, task, waited_until(shop, task, time, end), end, crew)
