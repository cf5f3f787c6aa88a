"""Replaces the steps of batches and transfer lots that depend on a crew."""

from sched_gpu.engine.language.team import Pointer, replaces
from sched_gpu.flexible.constraints.batches.recurrence import NO_CREW, crew_to_join
from sched_gpu.flexible.constraints.lots.recurrence import paused_work_done
from sched_gpu.flexible.constraints.resources.recurrence import HOLD, UNIT, worked_together
from sched_gpu.flexible.recurrence.generator import ANY_CREW, FREE, TRACK, Task
from sched_gpu.flexible.recurrence.kernel_data import Shop


@replaces(paused_work_done)
def work_done_by_the_crew(shop: Shop, state: Pointer, k: int, crew: int, start: int, work: int) -> int:
    return worked_together(shop, state, k, crew, start, work)


@replaces(crew_to_join)
def first_crew_in_step(shop: Shop, state: Pointer, member: Task, begun: int, crew: int) -> int:
    staff = shop.plant.staff
    first = staff.first_crew[member.option] if crew == ANY_CREW else crew
    for own in range(first, first + (staff.crews[member.option] if crew == ANY_CREW else 1)):
        if keeps_step(shop, state, member, begun, own):
            return own
    return NO_CREW


def keeps_step(shop: Shop, state: Pointer, member: Task, begun: int, crew: int) -> bool:
    """Whether the crew is free when the batch starts, and would start and end it as its leader's crew does."""
    staff, k = shop.plant.staff, member.machine
    for hold in range(staff.first_hold[crew], staff.first_hold[crew + 1]):
        if state[staff.holds[HOLD * hold + UNIT] + FREE] > begun:
            return False
    ends = worked_together(shop, state, k, crew, begun, member.time) == state[TRACK * k + FREE]
    return ends and worked_together(shop, state, k, crew, begun, 1) == begun + 1
