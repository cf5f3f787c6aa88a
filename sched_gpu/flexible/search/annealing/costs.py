"""The energy that annealing minimises. It is a sum over the jobs, which host.py shapes to stand for each objective.

A job is late by the time from due + `shift` to its end. It costs its weight x (that time, up to `cap`, plus `step` if
it is late at all). It also costs `tie` for each tick that it ends after `line`.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import Pointer, inline
from sched_gpu.flexible.decoder.lateness import score_of
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import tail_of

ENERGY_PER_TICK = 4  # A tick of a job of weight 1 is so many units of energy.


class Costs(NamedTuple):
    shift: int
    cap: int
    step: int
    tie: int
    line: int
    fine: int = 0  # The price of a tick by which a hard rule is broken. Only with_rules.py uses this.
    change: int = 0  # The price of a change to the previous plan. Only with_changes.py uses this and the next.
    slip: int = 0  # The price of a tick by which an operation has slipped, in 256ths.


@inline
def cost_of(shop: Shop, costs: Costs, job: int, end: int) -> int:
    end += tail_of(shop, job)
    late = end - shop.plant.due[job] - costs.shift
    own = min(max(late, 0), costs.cap) + costs.step * (late > 0)
    return ENERGY_PER_TICK * shop.plant.weight[job] * own + costs.tie * max(0, end - costs.line)


@inline
def price_of(shop: Shop, costs: Costs, job: int, end: int) -> int:
    """What one more tick of the job's completion would cost."""
    end += tail_of(shop, job)
    late = end - shop.plant.due[job] - costs.shift
    return ENERGY_PER_TICK * shop.plant.weight[job] * ((late > 0) & (late <= costs.cap)) + costs.tie * (
        end > costs.line
    )


# with_sums.py replaces the two steps above, and these two.


@inline
def totals_cost(shop: Shop, state: Pointer) -> int:
    """What the setups and the work cost that have led to this state of the generator."""
    return 0


@inline
def score_at(shop: Shop, ends: Pointer, apart: int, state: Pointer, objective: int) -> int:
    """The score of a whole schedule, from its ends, which lie so many items `apart`, and from its last state."""
    return score_of(shop, ends, apart, objective)
