"""What annealing minimises: a sum over the jobs, which ../annealing.py shapes to stand for each objective.

A job costs its weight x (its time past due + shift, up to `cap`, and `step` more if there is any), and `tie` for each
tick that it ends past the `line`.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import inline
from sched_gpu.flexible.recurrence.kernel_data import Shop

ENERGY_PER_TICK = 4  # units of energy in a tick of a job that weighs 1


class Costs(NamedTuple):
    shift: int
    cap: int
    step: int
    tie: int
    line: int


@inline
def cost_of(shop: Shop, costs: Costs, job: int, end: int) -> int:
    late = end - shop.plant.due[job] - costs.shift
    own = min(max(late, 0), costs.cap) + costs.step * (late > 0)
    return ENERGY_PER_TICK * shop.plant.weight[job] * own + costs.tie * max(0, end - costs.line)


@inline
def price_of(shop: Shop, costs: Costs, job: int, end: int) -> int:
    """Of one tick."""
    late = end - shop.plant.due[job] - costs.shift
    return ENERGY_PER_TICK * shop.plant.weight[job] * ((late > 0) & (late <= costs.cap)) + costs.tie * (
        end > costs.line
    )
