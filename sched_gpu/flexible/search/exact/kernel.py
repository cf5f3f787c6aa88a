"""Kernels that search exactly for a schedule within a limit: shaving, and then depth-first branching.

The search branches on the choice of machines, and then on the order of two operations that conflict, as Carlier and
Pinson (1989) do.
"""

from sched_gpu.engine.language.subtrees import BRANCH_MASK, CLOSED, Subtrees, bits_in
from sched_gpu.engine.language.team import NEVER, Pointer, Pointer64, inline, private, solo
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.exact.propagation import (
    INSTRUCTIONS,
    PropagationScratch,
    State,
    at_least,
    count_living,
    decide,
    decision_on,
    settle,
    side_of,
    slack_of,
)

DEEPER = 48  # A search pauses so many levels below the node that it is given.
SOLVED = -1  # A node that is a schedule has this as its decision.


@inline
def bounds_at(shop: Shop, scratch: PropagationScratch, level: int) -> Pointer:
    return scratch.bounds + level * 2 * shop.first_option[shop.operations]


@inline
def copy_bounds(shop: Shop, source: Pointer, target: Pointer) -> None:
    for index in range(2 * shop.first_option[shop.operations]):
        target[index] = source[index]


@solo
def shave(
    item: int,
    scratch: PropagationScratch,
    shop: Shop,
    by_machine: Pointer,
    root: Pointer64,
    shaved: Pointer64,
    limit: int,
) -> None:
    """Raise one head or tail of the root, while propagation refutes every earlier start (Martin and Shmoys 1996)."""
    side, option = divmod(item, shop.first_option[shop.operations])
    state = State(shop, scratch, by_machine, scratch.bounds, limit, by_machine, 0, private())
    state.tally[INSTRUCTIONS] = 0
    copy_bounds(shop, root, state.bounds)
    count_living(state, 1)
    if not settle(state) or slack_of(state, option) < 0:
        shaved[item] = limit + 1
        return
    copy_bounds(shop, state.bounds, bounds_at(shop, scratch, 1))
    near, far, slack = state.bounds[item], side_of(state, 1 - side)[option], slack_of(state, option)
    refuted, possible = -1, slack + 1  # The operation must be delayed by more than `refuted`.
    while possible - refuted > 1 + (slack >> 5) or refuted < 0 < possible:
        delay = (refuted + possible) // 2 if refuted >= 0 else 0
        copy_bounds(shop, bounds_at(shop, scratch, 1), state.bounds)
        count_living(state, 0)
        decide(state, decision_on(option, option))
        at_least(state, 1 - side, option, far + slack - delay)
        if settle(state):
            possible = delay
        else:
            refuted = delay
    shaved[item] = near + refuted + 1


@solo
def search(
    item: int,
    scratch: PropagationScratch,
    shop: Shop,
    by_machine: Pointer,
    root: Pointer64,
    subtrees: Subtrees,
    limit: int,
    instructions: int,
) -> None:
    """Search one subtree until it is closed, a schedule is found, or the instructions are spent."""
    path, pending, floor = subtrees.paths[item], subtrees.pending[item], subtrees.depths[item]
    tally, depth, subtrees.values[item] = private(), floor, limit + 1
    tally[INSTRUCTIONS] = 0
    while depth >= floor:
        state = State(shop, scratch, by_machine, bounds_at(shop, scratch, depth - floor), limit, path, depth, tally)
        if depth > floor:
            copy_bounds(shop, bounds_at(shop, scratch, depth - floor - 1), state.bounds)
        else:
            copy_bounds(shop, root, state.bounds)
        count_living(state, depth == floor)
        for decided in range(depth - 1 if depth > floor else 0, depth):
            decide(state, path[decided])
        if not settle(state):
            pending[depth] = 0
        elif depth > floor or not pending[depth]:
            path[depth], pending[depth] = choose(state), 0b11
            if path[depth] == SOLVED:  # The node may hold a better schedule too.
                write_genes(state, subtrees.best[item])
                subtrees.values[item] = limit
                reopen(subtrees, item, floor, depth)
                return
        subtrees.fanouts[item][depth] = bits_in(pending[depth])
        if pending[depth] and depth > floor and (tally[INSTRUCTIONS] > instructions or depth - floor == DEEPER):
            break
        while depth >= floor and not pending[depth]:
            depth -= 1
        if depth >= floor:
            branch = 1 - (pending[depth] & 1)
            path[depth], pending[depth] = path[depth] & ~BRANCH_MASK | branch, pending[depth] ^ 1 << branch
            depth += 1
    subtrees.depths[item] = depth if depth >= floor else CLOSED


@inline
def reopen(subtrees: Subtrees, item: int, floor: int, depth: int) -> None:
    """Leave the node at `depth` open. At the subtree's root, that means branching on some option in both ways."""
    path, pending = subtrees.paths[item], subtrees.pending[item]
    if depth > floor:
        depth -= 1
        pending[depth] |= 1 << (path[depth] & BRANCH_MASK)
    else:
        path[depth] = decision_on(0, 0)
    subtrees.depths[item] = depth


def choose(state: State) -> int:
    """What to branch on: the roomiest option of the operation with least room for its time, or else a conflict."""
    shop, least, chosen = state.shop, NEVER, -1
    for operation in range(shop.operations):
        if state.scratch.living[operation] > 1:
            room, most, roomiest, shortest = 0, -1, 0, NEVER
            for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
                slack = slack_of(state, option)
                if slack >= 0:
                    room, shortest = room + slack + shop.time[option], min(shortest, shop.time[option])
                if slack > most:
                    most, roomiest = slack, option
            if tightness(room, shortest) < least:
                least, chosen = tightness(room, shortest), roomiest
    return decision_on(chosen, chosen) if chosen >= 0 else conflict(state)


@inline
def tightness(room: int, time: int) -> int:
    """The ratio of room to processing time, which is least for the tightest."""
    return (min(room, 1 << 54) << 6) // (time + 1)


@inline
def conflict(state: State) -> int:
    """The tightest pair of operations that overlap when all start at their heads, in the order with more slack."""
    shop, heads, tails = state.shop, state.bounds, side_of(state, 1)
    least, chosen = NEVER, SOLVED
    for k in range(shop.machines):
        for slot in range(shop.first_slot[k], shop.first_slot[k + 1] - 2):
            a = state.by_machine[slot]
            for other in range(shop.first_slot[k], slot if slack_of(state, a) >= 0 else 0):
                b = state.by_machine[other]
                if (
                    heads[a] < heads[b] + shop.time[b]
                    and heads[b] < heads[a] + shop.time[a]
                    and slack_of(state, b) >= 0
                ):
                    room = 2 * state.limit - heads[a] - tails[b] - heads[b] - tails[a]
                    score = tightness(room, min(shop.time[a], shop.time[b]))
                    if score < least:
                        a_first = heads[a] + tails[b] <= heads[b] + tails[a]
                        least, chosen = score, decision_on(a, b) if a_first else decision_on(b, a)
    return chosen


def write_genes(state: State, genes: Pointer) -> None:
    """Write the schedule of a solved node, sorting its operations by `start_key`."""
    shop, choice = state.shop, genes + state.shop.operations
    for operation in range(shop.operations):
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            if slack_of(state, option) >= 0:
                choice[operation] = option
        position = operation
        while position and start_key(state, choice[genes[position - 1]]) > start_key(state, choice[operation]):
            genes[position] = genes[position - 1]
            position -= 1
        genes[position] = operation


@inline
def start_key(state: State, option: int) -> int:
    """Among operations that start together, those that take no time come first."""
    return 2 * state.bounds[option] + (state.shop.time[option] > 0)
