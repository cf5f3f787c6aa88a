"""The recurrence with earliest starts: start = max(start, earliest[option]).

Release times, ready times and the work that has started before a reschedule all come down to that.
"""

from sched_gpu.engine.language.team import Pointer, replaces
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import not_before, note_earliest


@replaces(not_before)
def not_before_earliest(earliest: Pointer, index: int, time: int) -> int:
    return max(earliest[index], time)


@replaces(note_earliest)
def copy_earliest(shop: Shop, earliest: Pointer, rest: Pointer, operation: int, option: int) -> None:
    earliest[operation], rest[operation] = shop.earliest[option], 0
