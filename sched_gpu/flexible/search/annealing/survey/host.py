"""Makes the tables and the settings of surveys."""

import numpy as np

from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.annealing import host as annealing
from sched_gpu.flexible.search.annealing.costs import Costs
from sched_gpu.flexible.search.annealing.survey import with_resources
from sched_gpu.flexible.search.annealing.survey.data import NOTES, Pricing, Surveys

SPARE = 16  # So many items keep the rows of two chains off the same cache line.


def new_surveys(ops: FlexibleOperators, count: int) -> Surveys:
    b, scratch, empty = ops.residual, ops.tables.scratch, ops.backend.empty
    return Surveys(
        notes=empty((count, NOTES * (b.operations + 1 + b.machines)), np.int64),
        holds=empty((count, 2 * scratch.next_holder.size + SPARE), np.int64),
        next_holder=empty((count, scratch.next_holder.size + SPARE), np.int32),
        crew=empty((count, scratch.crew.size + SPARE), np.int32),
        totals=empty((count, SPARE), np.int64),
    )


def pricing_of(ops: FlexibleOperators, costs: Costs, softness: float, by_makespan: bool = False) -> Pricing:
    """The softness is in ticks."""
    sixteenths = max(1, round(16 * softness))
    return Pricing(ops.objective_number, costs, int(by_makespan), sixteenths, max(1, 2**36 // sixteenths))


def recurrences(ops: FlexibleOperators) -> list[str]:
    """The modules that replace steps of annealing and of a survey."""
    return annealing.recurrences(ops) + [with_resources.__name__] * bool(ops.residual.staffing)
