"""Kernels for descent, tabu search and annealing on any shop, for the cases that have no faster search of their own.

Each improves one individual in place. All that must outlast a pause lies in `time_slice.saved`, whose first item is the
random stream.
"""

from typing import Any

from sched_gpu.engine.language.random import ONE, below, exponential, start_stream
from sched_gpu.engine.language.team import NEVER, Pointer, Pointer64, Table32, inline, solo
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.search.rows.moves import (
    NO_MOVE,
    TIE,
    Settings,
    copy_individual,
    is_better,
    make_random_trial,
    make_trial,
    measure,
    moves_from,
)

# These are the items of a search's state.
STEP, VALUE, TIED, ORIGIN, MOVE, FAILURES, TYPICAL_LOSS = range(1, 8)
SAMPLE = 48  # A step of tabu search takes the best of so many random neighbours.
TENURE = 10  # An item that has moved is tabu for up to so many steps.
HEAT = ONE // 4  # Annealing begins at this share of the typical loss.


@solo
@resumable
def descend(
    item: int,
    scratch: Any,
    time_slice: TimeSlice,
    shop: Any,
    individuals: Table32,
    values: Pointer64,
    settings: Settings,
    kind: int,
) -> bool:
    """Make the first move that gains, again and again, until no item has one or the steps are used up."""
    own, state = individuals[item], time_slice.saved
    if not time_slice.resumed:
        start_stream(state, settings.seed, item, settings.step)
        state[ORIGIN], state[MOVE], state[FAILURES] = below(state, settings.items), NO_MOVE, 0
        state[STEP], state[VALUE], state[TIED] = -1, NEVER, NEVER
    for _ in range(1 + time_slice.instructions // settings.instructions):
        if state[STEP] == settings.steps or state[FAILURES] > settings.items:
            values[item] = state[VALUE]
            return False
        if state[MOVE] >= moves_from(shop, own, state[ORIGIN], kind):
            state[ORIGIN], state[MOVE] = (state[ORIGIN] + 1) % settings.items, 0
            state[FAILURES] += 1
            continue
        if make_trial(shop, scratch, own, settings.length, state[ORIGIN], state[MOVE], kind):
            measure(shop, scratch, scratch.trial, settings.holds_back, 0)
            value, tie = scratch.measures[settings.objective], scratch.measures[TIE]
            if is_better(value, tie, state[VALUE], state[TIED]):
                copy_individual(scratch.trial, own, settings.length)
                state[STEP], state[VALUE], state[TIED], state[FAILURES] = state[STEP] + 1, value, tie, 0
        state[MOVE] += 1
    return True


@solo
@resumable
def search_with_tabus(
    item: int,
    scratch: Any,
    time_slice: TimeSlice,
    shop: Any,
    individuals: Table32,
    values: Pointer64,
    settings: Settings,
    chosen: Table32,
) -> bool:
    """Tabu search (Glover 1989): go to the best of a sample of neighbours, even if that is worse.

    An item that has moved lately moves again only to beat the best so far. `values` must hold the individuals' own.
    """
    state, tabu_until = time_slice.saved, scratch.queue
    if not time_slice.resumed:
        start_stream(state, settings.seed, item, settings.step)
        copy_individual(individuals[item], scratch.current, settings.length)
        for index in range(settings.items):
            tabu_until[index] = 0
        state[STEP], state[MOVE], state[VALUE], state[TIED] = 0, 0, NEVER, NEVER
    for _ in range(1 + time_slice.instructions // settings.instructions):
        if state[STEP] == settings.steps:
            return False
        moved = scratch.current[make_random_trial(shop, scratch, state, scratch.current, settings)]
        measure(shop, scratch, scratch.trial, settings.holds_back, 0)
        value, tie = scratch.measures[settings.objective], scratch.measures[TIE]
        allowed = tabu_until[moved] <= state[STEP] or value < values[item]
        if allowed and is_better(value, tie, state[VALUE], state[TIED]):
            copy_individual(scratch.trial, chosen[item], settings.length)
            state[VALUE], state[TIED], state[ORIGIN] = value, tie, moved
        if value < values[item]:
            copy_individual(scratch.trial, individuals[item], settings.length)
            values[item] = value
        state[MOVE] += 1
        if state[MOVE] == SAMPLE:
            if state[VALUE] != NEVER:
                copy_individual(chosen[item], scratch.current, settings.length)
                tabu_until[state[ORIGIN]] = state[STEP] + 2 + below(state, min(TENURE, 1 + settings.items // 2))
            state[STEP], state[MOVE], state[VALUE], state[TIED] = state[STEP] + 1, 0, NEVER, NEVER
    return True


@inline
def is_accepted(state: Pointer, loss: int, heat: int, steps: int) -> bool:
    """The Metropolis criterion, at a temperature that falls to zero over the steps.

    It begins at the share `heat` of the typical loss, which each chain learns as it goes. So it suits any unit.
    """
    if loss <= 0:
        return True
    loss = 16 * min(loss, 1 << 40)
    typical = state[TYPICAL_LOSS] if state[TYPICAL_LOSS] else loss
    state[TYPICAL_LOSS] = typical + (min(loss, 4 * typical) - typical) // 16
    factor = (heat * (steps - state[STEP]) // steps) * exponential(state) >> 18
    return loss <= typical * factor >> 14


@solo
@resumable
def anneal(
    item: int,
    scratch: Any,
    time_slice: TimeSlice,
    shop: Any,
    individuals: Table32,
    values: Pointer64,
    settings: Settings,
) -> bool:
    """Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983). `values` must hold the individuals' own."""
    state = time_slice.saved
    if not time_slice.resumed:
        start_stream(state, settings.seed, item, settings.step)
        copy_individual(individuals[item], scratch.current, settings.length)
        state[STEP], state[VALUE], state[TYPICAL_LOSS] = 0, values[item], 0
    for _ in range(1 + time_slice.instructions // settings.instructions):
        if state[STEP] == settings.steps:
            return False
        make_random_trial(shop, scratch, state, scratch.current, settings)
        measure(shop, scratch, scratch.trial, settings.holds_back, 0)
        value = scratch.measures[settings.objective]
        if is_accepted(state, value - state[VALUE], HEAT, settings.steps):
            copy_individual(scratch.trial, scratch.current, settings.length)
            state[VALUE] = value
            if value < values[item]:
                copy_individual(scratch.trial, individuals[item], settings.length)
                values[item] = value
        state[STEP] += 1
    return True
