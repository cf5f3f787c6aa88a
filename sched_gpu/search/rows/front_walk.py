"""The kernel that looks for new points of a Pareto front, by annealing in one direction (Czyżak and Jaszkiewicz 1998).

A chain's energy is a weighted sum of the objectives plus twice the greatest of its terms. The second part reaches the
points of a front that is not convex. Every trial that no known point dominates is kept, whether it is accepted or not.
"""

from typing import Any, NamedTuple

from sched_gpu.engine.language.random import start_stream
from sched_gpu.engine.language.team import NEVER, Pointer, Pointer32, Pointer64, Table32, Table64, inline, solo
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.search.rows.local_search import ORIGIN, STEP, TYPICAL_LOSS, VALUE, is_accepted
from sched_gpu.search.rows.moves import TIE, Settings, copy_individual, make_random_trial, measure

KEPT = 16  # A chain has room for so many new points.
# These are the first columns of a chain's aim. A weight for each objective follows.
HEAT, HOLDS_BACK, TIE_WEIGHT, WEIGHTS = range(4)


class Known(NamedTuple):
    """The front so far."""

    objectives: Pointer32  # The place of each among the measures.
    columns: int  # The number of objectives.
    least: Pointer64  # For each objective and then for TIE, the value that counts as 0, and the span that counts as 1.
    span: Pointer64
    points: Table64
    size: int


class Finds(NamedTuple):
    """The chains' new points. Each chain has KEPT rows of the two tables, and uses the first `counts[chain]`."""

    individuals: Table32
    points: Table64
    counts: Pointer64


@solo
@resumable
def walk(
    item: int,
    scratch: Any,
    time_slice: TimeSlice,
    shop: Any,
    individuals: Table32,
    aims: Table64,
    settings: Settings,
    known: Known,
    finds: Finds,
) -> bool:
    """Anneal one individual in place, and note the points on its way that may belong to the front."""
    own, aim, state = individuals[item], aims[item], time_slice.saved
    if not time_slice.resumed:
        start_stream(state, settings.seed, item, settings.step)
        state[STEP], state[VALUE], state[TYPICAL_LOSS], state[ORIGIN] = 0, NEVER, 0, 0
    for _ in range(1 + time_slice.instructions // settings.instructions):
        if state[STEP] == settings.steps:
            return False
        if state[STEP]:
            make_random_trial(shop, scratch, state, own, settings)
        else:
            copy_individual(own, scratch.trial, settings.length)
        measure(shop, scratch, scratch.trial, aim[HOLDS_BACK], 0)
        if not is_covered(scratch.measures, known, state):
            keep(scratch, known, finds, item, settings.length, state[STEP])
        energy = energy_of(scratch.measures, known, aim)
        if is_accepted(state, energy - state[VALUE], aim[HEAT], settings.steps):
            copy_individual(scratch.trial, own, settings.length)
            state[VALUE] = energy
        state[STEP] += 1
    return True


@inline
def normalised(value: int, known: Known, index: int) -> int:
    """The value in 65,536ths of the span. One that is far outside the front is cut, so that nothing overflows."""
    return max(
        -(1 << 28), min((max(-(1 << 46), min(value - known.least[index], 1 << 46)) << 16) // known.span[index], 1 << 28)
    )


@inline
def energy_of(measures: Pointer, known: Known, aim: Pointer) -> int:
    total, greatest = aim[TIE_WEIGHT] * normalised(measures[TIE], known, known.columns), -NEVER
    for index in range(known.columns):
        term = aim[WEIGHTS + index] * normalised(measures[known.objectives[index]], known, index)
        total, greatest = total + term, max(greatest, term)
    return total + 2 * greatest


@inline
def excess(point: Pointer, measures: Pointer, known: Known, sign: int) -> bool:
    """Whether the point is worse than the measures in some objective; or with a `sign` of -1, better."""
    found = False
    for index in range(known.columns):
        found |= sign * (point[index] - measures[known.objectives[index]]) > 0
    return found


@inline
def is_covered(measures: Pointer, known: Known, state: Pointer) -> bool:
    """Whether a known point is nowhere worse. The one that covered the last trial is asked first."""
    for _ in range(known.size):
        if not excess(known.points[state[ORIGIN]], measures, known, 1):
            return True
        state[ORIGIN] = state[ORIGIN] + 1 if state[ORIGIN] + 1 < known.size else 0
    return False


def keep(scratch: Any, known: Known, finds: Finds, item: int, length: int, step: int) -> None:
    """Add the trial to the chain's finds, in place of one that it dominates. Where there is no room, any gives way."""
    first, count = item * KEPT, finds.counts[item]
    place = count if count < KEPT else step % KEPT
    for index in range(count):
        if not excess(finds.points[first + index], scratch.measures, known, 1):
            return
        if not excess(finds.points[first + index], scratch.measures, known, -1):
            place = index
    copy_individual(scratch.trial, finds.individuals[first + place], length)
    for index in range(known.columns):
        finds.points[first + place][index] = scratch.measures[known.objectives[index]]
    finds.counts[item] = max(count, place + 1)
