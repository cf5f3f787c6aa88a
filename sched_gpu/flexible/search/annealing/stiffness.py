"""The temperatures and the prices of annealing where the changes to a previous plan count.

At the usual temperatures a change costs too little to be felt, and a chain forgets the previous plan. So changes are
priced higher for most of a cooling, and at their true factor only towards its end. Part of that price goes by how far
an operation has slipped, or else a chain would gain nothing from making up half of a delay.
"""

from typing import NamedTuple

# These are in mean operation times of a job of the mean weight, as the temperatures of host.py are.
HOT, COLD, STIFF = 1.3, 0.1, 0.7
STIFFEST = 16  # A change is never priced at more than so many times its factor.
RELAXING = 0.85  # From this phase on, the price falls to the true one.
LAST_HEAT = 0.3  # The temperature ends at no more than this share of the true price.
BY_SLIP = 0.7  # This share of the price goes by the slip.
NEGLIGIBLE = 0.01  # Below this true price, the previous plan is only one start among those of the dispatching rules.


class Stiffness(NamedTuple):
    """All are in mean operation times."""

    heats: list[float]
    change: float  # Any change costs this.
    slip: float  # One that has gone far, or to another machine, costs this too.


def stiffness_at(phases: tuple[float, float], true_price: float) -> Stiffness:
    relaxed = max(0, (phases[1] - RELAXING) / (1 - RELAXING))
    stiff = min(max(true_price, STIFF), STIFFEST * true_price)
    price, by_slip = stiff * (true_price / stiff) ** relaxed, BY_SLIP * (1 - relaxed)
    heats = [HOT * (COLD / HOT) ** phase for phase in phases]
    heats = [heat * min(1, LAST_HEAT * price / heat) ** relaxed for heat in heats]
    return Stiffness(heats, price * (1 - by_slip), price * by_slip)
