"""NEH (Nawaz, Enscore and Ham 1983) for one long sequence on a GPU, where each position takes O(nm) to rate.

The kernel `rebuild` gives a sequence to one team. Here two launches insert each job. In `rate_places`, many teams rate
32 positions each. In `take_place`, one team makes the best move and computes the heads that all of them read. The
resulting order is the same.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import (
    LANES,
    NEVER,
    TEAM,
    LaneTable,
    Pointer,
    Pointer32,
    Pointer64,
    Table,
    inline,
    lane_numbers,
    lanes,
    lowest,
    member,
    private,
    put,
    registers,
    select,
    team_min,
)
from sched_gpu.flow.insertion.full_evaluation import Moves, Positions, value_after
from sched_gpu.flow.insertion.heads_tails import (
    HEADS_KNOWN,
    LENGTH,
    TAILS_KNOWN,
    VALUE,
    WORK_BUDGET,
    Chain,
    begin,
    move,
    refresh,
)
from sched_gpu.flow.insertion.moves import take_next
from sched_gpu.flow.recurrence.kernel_data import TOP, Shop


class WideNehScratch(NamedTuple):
    places: Pointer  # These fields are as in ScanScratch.
    front: Pointer
    own: Pointer
    spare: Pointer


class Sequence(NamedTuple):
    """The sequence under construction, which all teams share."""

    order: Pointer32
    fronts: LaneTable
    value: Pointer64  # [0] is the value of the jobs so far, with the new one last.
    found: Pointer64  # For each team, the value at its best position.
    targets: Pointer64  # For each team, that position.


class _ChainScratch(NamedTuple):
    fronts: Table
    places: Pointer
    spare: Pointer


@inline
def chain_of(scratch: WideNehScratch, shop: Shop, sequence: Sequence, state: Pointer, length: int) -> Chain:
    """A chain of the first `length` jobs, whose heads are known."""
    state[LENGTH] = state[HEADS_KNOWN] = length
    state[VALUE], state[TAILS_KNOWN], state[WORK_BUDGET] = sequence.value[0], 0, 0
    return Chain(shop, _ChainScratch(sequence.fronts, scratch.places, scratch.spare), sequence.order, state)


def rate_places(item: int, scratch: WideNehScratch, shop: Shop, sequence: Sequence, length: int, first: int) -> None:
    """Find the best of 32 positions for the last of `length` jobs. Team 0 begins at the position `first`."""
    chain, origin, low = chain_of(scratch, shop, sequence, private(), length), length - 1, first + item * LANES
    high = min(low + LANES - 1, origin)
    targets = Positions(each=min(lane_numbers() + low, high), low=low, high=high)
    origins = Positions(each=lanes(origin), low=origin, high=origin)
    moves = Moves(origins=origins, targets=targets, valid=targets.each != origin, size=1, swap=False)
    values = select(moves.valid, value_after(chain, moves, registers(scratch.front), registers(scratch.own)), TOP)
    put(sequence.found, item, lowest(values))
    put(sequence.targets, item, lowest(select(values == lowest(values), targets.each, TOP)))


def take_place(item: int, scratch: WideNehScratch, shop: Shop, sequence: Sequence, length: int, teams: int) -> None:
    """Move the last of `length` jobs to the best position that the teams found, and append the next job.

    The first launch has no `teams`, and only appends.
    """
    chain = chain_of(scratch, shop, sequence, private(), length)
    if teams:
        value = target = NEVER
        for team in range(member(), teams, TEAM):
            if sequence.found[team] < value:
                value, target = sequence.found[team], sequence.targets[team]
        least = team_min(value)
        target = team_min(target if value == least else NEVER)
        if least <= chain.state[VALUE]:
            move(chain, length - 1, target, 1)
    else:
        begin(chain, length, 0)
    if length < shop.jobs:
        take_next(chain)
    put(sequence.value, 0, refresh(chain))
