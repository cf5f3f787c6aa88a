"""Replaces steps of extract.py and exits.py for a shop with resources, whose units have exits too."""

from sched_gpu.engine.language.team import Pointer, replaces
from sched_gpu.flexible.recurrence.generator import FREE, LAST, TRACK, last_on
from sched_gpu.flexible.recurrence.kernel_data import Shop, Staff
from sched_gpu.flexible.search.annealing.survey.data import HOLDER_SHARE, Survey
from sched_gpu.flexible.search.annealing.windows.exits import last_user
from sched_gpu.flexible.search.annealing.windows.extract import (
    Window,
    copy_crews,
    lay_exit,
    lay_units,
    staff_in,
    tracks_in,
)


@replaces(tracks_in)
def machines_and_units(shop: Shop) -> int:
    return shop.machines + shop.plant.staff.units


@replaces(copy_crews)
def copy_the_crews(shop: Shop, window: Window, option: int, original: int) -> None:
    staff = shop.plant.staff
    window.first_crew[option], window.crews[option] = staff.first_crew[original], staff.crews[original]


@replaces(lay_units)
def lay_each_unit(shop: Shop, survey: Survey, window: Window, opening: Pointer, closing: Pointer) -> None:
    staff = shop.plant.staff
    for track in range(shop.machines, shop.machines + staff.units):
        window.unit_opens[track - shop.machines] = opening[TRACK * track + FREE]
        holder = survey.next_holder[closing[TRACK * track + LAST]]
        share = survey.holds[2 * holder + HOLDER_SHARE]
        lay_exit(shop, survey, window, track, holder >> staff.slot_bits, closing[TRACK * track + FREE], share)


@replaces(staff_in)
def staff_of_the_window(shop: Shop, window: Window) -> Staff:
    staff = shop.plant.staff
    return Staff(
        first_crew=window.first_crew, crews=window.crews, first_hold=staff.first_hold, pauses=staff.pauses,
        holds=staff.holds, opens=window.unit_opens, cursor=staff.cursor, pool=staff.pool, units=staff.units,
        slot_bits=staff.slot_bits,
    )  # fmt: skip


@replaces(last_user)
def last_holder(shop: Shop, state: Pointer, track: int) -> int:
    last = last_on(state, track)
    return last if track < shop.machines else min(last >> shop.plant.staff.slot_bits, shop.operations)
