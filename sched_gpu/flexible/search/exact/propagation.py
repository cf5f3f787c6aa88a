"""Constraint propagation: what follows for the heads and tails if the makespan may not exceed a limit.

Each option has a bound on each side. They are the least time before its start and the least time after its end, if it
is taken. An option whose bounds and time exceed the limit is *dead*. The last living option of an operation is
*certain*. Every rule is written for the heads, and serves the tails on the other side.
"""

from typing import NamedTuple

from sched_gpu.engine.language.subtrees import BRANCH_BITS, BRANCH_MASK
from sched_gpu.engine.language.team import NEVER, Pointer, inline
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import lag_between

# A node branches on two options of one machine, which branch 0 puts in this order and branch 1 in the other. Or it
# branches on one option, named twice, which branch 0 takes and branch 1 rules out.
OPTION_BITS = 13
OPTION_MASK = (1 << OPTION_BITS) - 1
FAILED, INSTRUCTIONS = range(2)  # These are the items of a state's tally.


class PropagationScratch(NamedTuple):
    bounds: Pointer  # For each depth, a block indexed [side * options + option].
    living: Pointer  # By operation, the number of its options that are not dead.
    stale_jobs: Pointer  # Whether a bound has changed since the rules last saw it.
    stale_machines: Pointer
    option: Pointer  # This field and the next three hold one machine's living options, by rising bound.
    near: Pointer
    far: Pointer
    certain_time: Pointer  # This is -1 for an option that is not certain.


class State(NamedTuple):
    shop: Shop
    scratch: PropagationScratch
    by_machine: Pointer  # The options, with each machine's from its `first_slot` on.
    bounds: Pointer
    limit: int
    path: Pointer
    depth: int  # So many decisions of the path hold.
    tally: Pointer


@inline
def side_of(state: State, side: int) -> Pointer:
    return state.bounds + side * state.shop.first_option[state.shop.operations]


@inline
def slack_of(state: State, option: int) -> int:
    """The limit less the option's head, time and tail. It is negative for a dead option."""
    return state.limit - state.bounds[option] - state.shop.time[option] - side_of(state, 1)[option]


@inline
def options_in(decision: int) -> tuple[int, int]:
    return decision >> BRANCH_BITS + OPTION_BITS, decision >> BRANCH_BITS & OPTION_MASK


@inline
def decision_on(first: int, second: int) -> int:
    return (first << OPTION_BITS | second) << BRANCH_BITS


def count_living(state: State, stale: int) -> None:
    """Start on bounds that have been copied. They are `stale` unless the rules had already been applied to them."""
    shop, scratch = state.shop, state.scratch
    state.tally[FAILED] = 0
    for operation in range(shop.operations):
        count = 0
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            count += slack_of(state, option) >= 0
        scratch.living[operation] = count
        state.tally[FAILED] |= count == 0
    for job in range(shop.jobs):
        scratch.stale_jobs[job] = stale
    for k in range(shop.machines):
        scratch.stale_machines[k] = stale
    state.tally[INSTRUCTIONS] += 20 * shop.first_option[shop.operations]


@inline
def at_least(state: State, side: int, option: int, bound: int) -> None:
    if bound > side_of(state, side)[option] and slack_of(state, option) >= 0:
        raise_bound(state, side, option, bound)


def raise_bound(state: State, side: int, option: int, bound: int) -> None:
    shop, scratch, operation = state.shop, state.scratch, state.shop.operation_of[option]
    side_of(state, side)[option] = min(bound, state.limit + 1)
    scratch.stale_jobs[shop.job_of[operation]] = scratch.stale_machines[shop.machine[option]] = 1
    if slack_of(state, option) < 0:
        scratch.living[operation] -= 1
        state.tally[FAILED] |= scratch.living[operation] == 0
        for other in range(shop.first_option[operation], shop.first_option[operation + 1]):
            scratch.stale_machines[shop.machine[other]] |= scratch.living[operation] == 1


def decide(state: State, decision: int) -> None:
    """Apply a decision on an option.

    An order of two options is applied from the path, whenever their machine is settled.
    """
    shop = state.shop
    option, second = options_in(decision)
    state.scratch.stale_machines[shop.machine[option]] = 1
    if option == second:
        operation = shop.operation_of[option]
        for other in range(shop.first_option[operation], shop.first_option[operation + 1]):
            if (other == option) == (decision & BRANCH_MASK == 1):
                at_least(state, 0, other, NEVER)


def settle(state: State) -> bool:
    """Apply the rules until no bound changes. Returns False if no schedule is left."""
    shop, scratch, busy = state.shop, state.scratch, True
    while busy and not state.tally[FAILED]:
        busy = False
        for k in range(shop.machines):
            for job in range(shop.jobs if k == 0 or scratch.stale_machines[k] else 0):
                if scratch.stale_jobs[job] and not state.tally[FAILED]:
                    scratch.stale_jobs[job], busy = 0, True
                    settle_job(state, job)
            if scratch.stale_machines[k] and not state.tally[FAILED]:
                scratch.stale_machines[k], busy = 0, True
                settle_machine(state, k)
    return not state.tally[FAILED]


@inline
def settle_job(state: State, job: int) -> None:
    """An option starts no sooner than the job can reach it from some living option of the operation before."""
    shop = state.shop
    first, last = shop.first_operation[job], shop.first_operation[job + 1] - 1
    for side in range(2):
        for step in range(last - first):
            before = last - step if side else first + step
            operation = before + 1 - 2 * side
            for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
                least = NEVER
                for other in range(shop.first_option[before], shop.first_option[before + 1]):
                    if slack_of(state, other) >= 0:
                        lag = lag_between(shop, min(option, other), max(option, other))
                        least = min(least, side_of(state, side)[other] + shop.time[other] + lag)
                    state.tally[INSTRUCTIONS] += 30
                at_least(state, side, option, least)


@inline
def settle_machine(state: State, k: int) -> None:
    shop = state.shop
    for depth in range(state.depth):
        first, second = options_in(state.path[depth])
        if shop.machine[first] == k and first != second:
            if state.path[depth] & BRANCH_MASK:
                first, second = second, first
            at_least(state, 0, second, state.bounds[first] + shop.time[first])
            at_least(state, 1, first, side_of(state, 1)[second] + shop.time[second])
    for side in range(2):
        count = line_up(state, side, k)
        detect_precedences(state, side, count)
        find_edges(state, side, count)
        state.tally[INSTRUCTIONS] += 30 * count * count + 5 * state.depth + 100


@inline
def line_up(state: State, side: int, k: int) -> int:
    """Sort the machine's living options by insertion, and return their number."""
    shop, scratch, count = state.shop, state.scratch, 0
    for slot in range(shop.first_slot[k], shop.first_slot[k + 1] - 2):
        option, index = state.by_machine[slot], count
        if slack_of(state, option) >= 0:
            near = side_of(state, side)[option]
            while index and scratch.near[index - 1] > near:
                scratch.option[index], scratch.near[index] = scratch.option[index - 1], scratch.near[index - 1]
                index -= 1
            scratch.option[index], scratch.near[index] = option, near
            count += 1
    for index in range(count):
        option = scratch.option[index]
        scratch.far[index] = side_of(state, 1 - side)[option]
        scratch.certain_time[index] = shop.time[option] if scratch.living[shop.operation_of[option]] == 1 else -1
    return count


@inline
def detect_precedences(state: State, side: int, count: int) -> None:
    """Detectable precedences: an option follows all the certain ones that it cannot precede."""
    scratch = state.scratch
    for index in range(count):
        room, end = state.limit - scratch.near[index] - state.shop.time[scratch.option[index]], 0
        for other in range(count):
            time = scratch.certain_time[other]
            precedes = (time >= 0) & (time + scratch.far[other] > room) & (other != index)
            end = max(end, scratch.near[other]) + time if precedes else end
        at_least(state, side, scratch.option[index], end)


@inline
def find_edges(state: State, side: int, count: int) -> None:
    """Edge finding (Carlier and Pinson 1989), in quadratic time after Nuijten (1994).

    Take the certain options that must end by some deadline. Any other option that cannot end by then too must follow
    them all.
    """
    scratch = state.scratch
    for last in range(count):
        if scratch.certain_time[last] < 0:
            continue
        far, deadline = scratch.far[last], state.limit - scratch.far[last]
        end = left = 0
        for index in range(count):
            time = scratch.certain_time[index]
            inside = (time >= 0) & (scratch.far[index] >= far)
            end = max(end, scratch.near[index]) + time if inside else end
            left += time if inside else 0
        if end > deadline:
            state.tally[FAILED] = 1
            return
        reach = 0  # The latest end of the options inside, over all starts from one of those seen so far.
        for index in range(count):
            time = scratch.certain_time[index]
            if time >= 0 and scratch.far[index] >= far:
                reach, left = max(reach, scratch.near[index] + left), left - time
            elif max(reach, scratch.near[index] + left) + state.shop.time[scratch.option[index]] > deadline:
                at_least(state, side, scratch.option[index], end)
