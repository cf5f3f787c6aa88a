"""Replaces steps of a survey for a shop with resources, in which flow passes from holder to holder too."""

from sched_gpu.engine.language.team import replaces
from sched_gpu.flexible.constraints.resources.recurrence import HOLD, UNIT
from sched_gpu.flexible.recurrence.generator import FREE, LAST
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.annealing.survey.data import (
    FLOW,
    HOLDER,
    HOLDER_SHARE,
    SHARE_BITS,
    Pricing,
    Survey,
    note_of,
)
from sched_gpu.flexible.search.annealing.survey.steps import Around, open_units, pass_to_holders, weigh_holds, weight_of


@replaces(weigh_holds)
def weigh_each_hold(
    shop: Shop, survey: Survey, pricing: Pricing, operation: int, crew: int, start: int, around: Around
) -> int:
    staff, total = shop.plant.staff, 0
    first = staff.first_hold[crew]
    for hold in range(first, staff.first_hold[crew + 1]):
        note, unit = survey.holds + 2 * ((operation << staff.slot_bits) + hold - first), staff.holds[HOLD * hold + UNIT]
        note[HOLDER] = min(survey.state[unit + LAST] >> staff.slot_bits, shop.operations)
        note[HOLDER_SHARE] = weight_of(pricing, start, survey.state[unit + FREE], around)
        total += note[HOLDER_SHARE]
    return total


@replaces(pass_to_holders)
def pass_to_each_holder(shop: Shop, survey: Survey, operation: int, flow: int) -> int:
    staff, crew, passed = shop.plant.staff, survey.crew[operation], 0
    for slot in range(staff.first_hold[crew + 1] - staff.first_hold[crew]):
        note = survey.holds + 2 * ((operation << staff.slot_bits) + slot)
        share = flow * note[HOLDER_SHARE] >> SHARE_BITS
        note_of(survey, note[HOLDER])[FLOW] += share
        passed += share * (note[HOLDER] < shop.operations)
    return passed


@replaces(open_units)
def without_next_holders(shop: Shop, survey: Survey) -> None:
    none = shop.operations << shop.plant.staff.slot_bits
    for unit in range(shop.plant.staff.units):
        survey.next_holder[none + unit] = none
