"""The weights by which beam search ranks a node under the makespan, at each level.

The plain guide adds the node's bound, a multiple of the bound's excess over the cutoff, and the machines' shares of
idle time. Shops without constraints also have a fitted guide, which adds:
- idle time, which is costly on a side's first machines and may be welcome on its last;
- the work that is placed, so that long jobs, and jobs whose times grow towards the middle, are used early;
- *buffer shortfall*: how far a machine's end falls short of a buffer after that of the machine before;
- *tightness*: the squares of how far the machines' bounds come within a margin of the cutoff.
"""

from typing import NamedTuple

import numpy as np

from sched_gpu.engine.language.team import LANES
from sched_gpu.flow.search.beam import guides

# Fitted by an evolution strategy to generated shops of 50 to 200 jobs and 20 machines. Times are in mean times.
KNOTS = (0, 0.2, 0.6, 1)  # A weight is linear between these shares of the jobs that are placed.
FITTED = {
    "idle share": (0.86, 0.57, 0.85, 0.18),
    "first idle": (2.57, 1.58, 0.96, 0.02),
    "middle idle": (0.98, 0.75, 0.29, 1.17),
    "last idle": (-0.52, -0.76, -0.93, 0.34),
    "log margin": (2.14, 1.43, 1.82, 0.02),
    "tightness": (0.78, 1.18, 0.99, 0.4),
    "buffer shortfall": (1.25, 1.13, 1.24, 0.98),
    "work": (-0.03, -0.09, -0.34, -0.97),
    "growing work": (-2.88, -2.96, -2.92, 1.0),
}
# The same for generated shops of 100 to 160 jobs and 40 or 60 machines, where the bounds say less.
FITTED_TO_MANY = {
    "idle share": (1.69, 1.16, 0.66, 0.24),
    "first idle": (10.2, 7.0, 2.73, 2.23),
    "middle idle": (0.38, 0.23, 0.94, 0.9),
    "last idle": (-1.55, -2.01, -0.52, 0.25),
    "log margin": (2.73, 3.07, 2.51, 1.35),
    "tightness": (1.52, 1.78, 2.48, 0.22),
    "buffer shortfall": (0.43, 2.36, 3.56, 1.4),
    "work": (-0.98, -0.57, -2.53, -2.13),
    "growing work": (-0.15, -7.78, -6.49, 0.08),
}
MACHINES = (20, 45)  # Between these numbers of machines, each weight goes from its first fit to its second.
JOBS_PER_MACHINE = (7, 12)  # Between these it goes back, as the bounds of a long shop are good again.
BUFFER, FITTED_OVERSHOOT, PLAIN_OVERSHOOT = (1.59, 1.93), (1.58, 6.59), 8
VARIATION = 0.4  # The best weights differ from shop to shop, and each round should go another way.


class Guide(NamedTuple):
    """What the host chooses for one round."""

    cutoff: int
    lower_bound: int
    idle_weight: float = 1  # A factor on the weights of idle time.
    fitted: bool = False
    variation: int = 0  # A seed by which the fitted weights are varied, unless it is 0.
    side: int = 0  # The side from which a shop that is not basic is searched.


def share_of_second_fit(jobs: int, machines: int) -> float:
    return float(np.interp(machines, MACHINES, (0, 1)) * np.interp(jobs / machines, JOBS_PER_MACHINE, (1, 0)))


def weights_of(guide: Guide, placed: np.ndarray, jobs: int, machines: int, mean_time: float) -> np.ndarray:
    """A row of weights for each share of the jobs that is `placed`, as guides.py reads it, padded to 32 lanes."""
    m, scale, mean_time = machines, max(1, guide.cutoff), max(mean_time, 1e-6)
    distance = max(1 - guide.lower_bound / scale, 0.002)  # The greater it is, the more idle time must count.
    rows = np.zeros((len(placed), guides.BY_MACHINE + 2 * m + LANES))
    many = share_of_second_fit(jobs, m)
    buffer, overshoot = (np.interp(many, (0, 1), each) for each in (BUFFER, FITTED_OVERSHOOT))
    rows[:, guides.BOUND], rows[:, guides.OVERSHOOT] = 1, overshoot if guide.fitted else PLAIN_OVERSHOOT
    rows[:, guides.IDLE_SHARE] = min(2.5 * guide.idle_weight * m * mean_time * distance, 4 * scale / m)
    if guide.fitted:
        knots = (1 - many) * np.array(list(FITTED.values())) + many * np.array(list(FITTED_TO_MANY.values()))
        if guide.variation:
            knots += np.random.default_rng(guide.variation).uniform(-VARIATION, VARIATION, knots.shape)
        weight = {name: np.interp(placed, KNOTS, values) for name, values in zip(FITTED, knots)}
        along, margin = np.linspace(0, 1, m), mean_time * np.exp(weight["log margin"])
        idle = np.c_[weight["first idle"], weight["middle idle"], weight["last idle"]]
        idle = (idle[:, :, None] * [(1 - along) ** 2, 2 * along * (1 - along), along**2]).sum(axis=1)
        work = weight["work"][:, None] + weight["growing work"][:, None] * (2 * along - 1)
        rows[:, guides.IDLE_SHARE] *= weight["idle share"]
        rows[:, guides.TIGHTNESS], rows[:, guides.BUFFER_SHORTFALL] = (
            4 / m * weight["tightness"] / margin,
            4 / m * weight["buffer shortfall"],
        )
        idle *= 4 / m * guide.idle_weight
        rows[:, guides.BY_MACHINE : -LANES] = np.c_[idle, work / m - idle]
    rows *= guides.TYPICAL / scale
    if guide.fitted:
        rows[:, guides.MARGIN], rows[:, guides.BUFFER] = np.minimum(margin, scale), min(buffer * mean_time, scale)
    return rows.astype(np.float32).view(np.int32)
