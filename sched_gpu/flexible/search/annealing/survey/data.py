"""The settings and the tables of a survey."""

from typing import NamedTuple

from sched_gpu.engine.language.team import Pointer, Table32, Table64, inline
from sched_gpu.flexible.search.annealing.costs import Costs

# A survey notes these of each operation. AFTER and BEFORE are on its machine, and SOURCE is in its job. The shares are
# the weights of its arcs from those two, and WEIGHTS is their sum with those from its crew. LEVEL is the logarithm of
# the FLOW for each unit of weight. CROSSING is all flow that passes its position.
START, END, PLACE, AFTER, SOURCE, BEFORE, JOB_SHARE, MACHINE_SHARE, WEIGHTS, FLOW, LEVEL, CROSSING = range(12)
NOTES = 12
HOLDER, HOLDER_SHARE = range(2)  # A survey notes these of each hold.
PEAK, ALIVE = range(2)  # These are its totals: the makespan, and the flow under way.
FLOW_BITS, SHARE_BITS = 16, 16  # Flows and shares have so many binary places.


class Pricing(NamedTuple):
    objective: int
    costs: Costs
    by_makespan: int  # Whether the jobs are priced by their distance from the makespan, rather than by the costs.
    softness: int  # In 16ths of a tick.
    steepness: int  # 2 ** 36 / softness


class Surveys(NamedTuple):
    """Each table has a row for each chain."""

    notes: Table64
    holds: Table64
    next_holder: Table32
    crew: Table32
    totals: Table64


class Survey(NamedTuple):
    """The rows of one chain. The generator's `note_crew` takes it for its scratch memory."""

    genes: Pointer
    notes: Pointer
    holds: Pointer
    next_holder: Pointer
    crew: Pointer
    totals: Pointer
    state: Pointer


@inline
def survey_of(surveys: Surveys, chain: int, genes: Pointer, state: Pointer) -> Survey:
    notes, holds, totals = surveys.notes[chain], surveys.holds[chain], surveys.totals[chain]
    return Survey(genes, notes, holds, surveys.next_holder[chain], surveys.crew[chain], totals, state)


@inline
def note_of(survey: Survey, operation: int) -> Pointer:
    """The operation may also be none, or the number of operations + 1 + k for the opening of machine k."""
    return survey.notes + NOTES * operation


@inline
def doublings_in(pricing: Pricing, ticks: int) -> int:
    """So many ticks in units of the softness, as an exponent of doublings.py. It is cut off far from 0."""
    far = pricing.softness << 6
    return min(max(ticks, -far), far) * pricing.steepness >> 16
