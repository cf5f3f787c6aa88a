"""Tells the acceptance test of mig_kernel.py what a score is worth under the objectives of lateness and flow time."""

from sched_gpu.engine.language.team import replaces
from sched_gpu.flexible.recurrence.kernel_data import TARDINESS, DecoderScratch, Shop
from sched_gpu.flexible.search.papers.mig_kernel import energy_of


@replaces(energy_of)
def energy_of_a_score(shop: Shop, scratch: DecoderScratch, objective: int, value: int) -> int:
    if objective < TARDINESS:
        return energy_of(shop, scratch, objective, value)
    cost, tie = divmod(value, shop.plant.radix)
    return cost * shop.plant.worth + tie * shop.plant.grain
