"""The kernel that destroys and rebuilds an individual of any shop, as iterated greedy does (Ruiz and Stützle 2007)."""

from typing import Any

from sched_gpu.engine.language.random import below, start_stream
from sched_gpu.engine.language.team import NEVER, Pointer, Pointer64, Table32, solo
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.search.rows.moves import (
    INSERTION,
    NO_MOVE,
    TIE,
    Settings,
    copy_individual,
    is_better,
    is_removable,
    make_trial,
    measure,
    moves_from,
)

TURN, REMOVED, ORIGIN, MOVE, VALUE, TIED = range(1, 7)  # These are the items of the state, after its random stream.


@solo
@resumable
def rebuild(
    item: int,
    scratch: Any,
    time_slice: TimeSlice,
    shop: Any,
    individuals: Table32,
    values: Pointer64,
    settings: Settings,
    counts: Pointer64,
    masks: Table32,
    masked: int,
) -> bool:
    """Remove so many random items, or those at the positions of the mask, and put each back at its best place.

    An item that waits stays in the order, where it takes up no machine. So putting it back is a move like any other.
    """
    own, state = individuals[item], time_slice.saved
    if not time_slice.resumed:
        start_stream(state, settings.seed, item, settings.step)
        state[REMOVED] = remove(shop, scratch, state, own, settings.items, masks[item * masked], masked, counts[item])
        state[TURN] = 0
        take_up(scratch, state, own)
    for _ in range(1 + time_slice.instructions // settings.instructions):
        if make_trial(shop, scratch, own, settings.length, state[ORIGIN], state[MOVE], INSERTION):
            measure(shop, scratch, scratch.trial, settings.holds_back, state[TURN] + 1 < state[REMOVED])
            value, tie = scratch.measures[settings.objective], scratch.measures[TIE]
            if is_better(value, tie, state[VALUE], state[TIED]):
                copy_individual(scratch.trial, scratch.current, settings.length)
                state[VALUE], state[TIED] = value, tie
        state[MOVE] += 1
        if not state[REMOVED] or state[MOVE] == moves_from(shop, own, state[ORIGIN], INSERTION):
            copy_individual(scratch.current, own, settings.length)
            state[TURN] += 1
            if state[TURN] >= state[REMOVED]:
                values[item] = state[VALUE]
                return False
            take_up(scratch, state, own)
    return True


def remove(
    shop: Any, scratch: Any, stream: Pointer, order: Pointer, items: int, mask: Pointer, masked: int, count: int
) -> int:
    """Flag the items that are to wait, and queue them. Returns their number."""
    listed = 0
    for position in range(items):
        scratch.waiting[order[position]] = 0
        if is_removable(shop, order[position]) and (not masked or mask[position]):
            scratch.queue[listed] = order[position]
            listed += 1
    for turn in range(listed if masked else count):
        other = turn if masked else turn + below(stream, listed - turn)
        scratch.queue[turn], scratch.queue[other] = scratch.queue[other], scratch.queue[turn]
        scratch.waiting[scratch.queue[turn]] = 1
    return listed if masked else count


def take_up(scratch: Any, state: Pointer, order: Pointer) -> None:
    """Begin the trials of the next item in the queue, if there is one."""
    state[ORIGIN], state[MOVE], state[VALUE], state[TIED] = 0, NO_MOVE, NEVER, NEVER
    if state[TURN] < state[REMOVED]:
        next_item = scratch.queue[state[TURN]]
        scratch.waiting[next_item] = 0
        while order[state[ORIGIN]] != next_item:
            state[ORIGIN] += 1
