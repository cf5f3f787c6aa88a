"""The moves within a stretch. Each edits the member's own trial, and only reads the accepted stretch."""

from sched_gpu.engine.language.random import below
from sched_gpu.engine.language.team import Pointer, inline, member
from sched_gpu.flexible.recurrence.generator import ANY_CREW
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import lag_between
from sched_gpu.flexible.search.annealing.stretches.data import (
    CREW,
    FAMILY,
    FIELDS,
    FOLLOWS,
    MACHINE,
    NODES,
    ONWARD,
    OPERATION,
    OPTION,
    OWN_NODES,
    SELF,
    TO_OPTION,
    Settings,
    Stretch,
    Tables,
    Trial,
    node_at,
)
from sched_gpu.flexible.search.annealing.stretches.stretch import assign

# A SLIDE passes operations on the same machine, and a NUDGE passes any. The others are explained by their steps.
SLIDE, SWAP, NUDGE, RUN, RECREW, TRANSFER, EXCHANGE = range(7)
MENU = 32
FOCUS = 70  # A move begins among the first so many per cent of a stretch. The rest show what it leads to.
LONGEST_RUN = 6
FEW = 4  # Where an operation has more options than this, the faster ones are drawn more often.


@inline
def propose(
    shop: Shop, tables: Tables, stretch: Stretch, settings: Settings, trial: Trial, stream: Pointer, kind: int
) -> int:
    """Draw a move and make it in the trial.

    Returns the position from which the crews may be chosen afresh, or -1 if the move does not apply.
    """
    count = stretch.counts[NODES]
    origin = below(stream, 1 + count * FOCUS // 100 if count == settings.length < shop.operations else count)
    direction = 2 * below(stream, 2) - 1
    if kind == RUN:
        return move_run(stretch, trial, origin, direction)
    if kind == NUDGE:
        target = min(max(origin + direction * (1 + below(stream, 1 + below(stream, count))), 0), count - 1)
        return -1 if target == origin else shift(stretch, trial, origin, target, -1)
    if kind == RECREW:
        return change_crew(shop, stretch, settings, trial, stream, origin)
    if kind >= TRANSFER:
        return change_option(shop, tables, stretch, settings, trial, stream, origin, direction, kind == EXCHANGE)
    return slide(stretch, trial, stream, origin, direction, kind == SWAP)


@inline
def slide(stretch: Stretch, trial: Trial, stream: Pointer, origin: int, direction: int, swap: bool) -> int:
    """Move the operation past some on its machine. In a swap, the farthest of those takes its place."""
    k = node_at(stretch, trial.order[origin])[MACHINE]
    direction *= 1 if next_on(stretch, trial, k, origin, direction) != origin else -1
    near = next_on(stretch, trial, k, origin, direction)
    target = next_on(stretch, trial, k, near, direction) if swap else near
    while below(stream, 100) < 40:
        target = next_on(stretch, trial, k, target, direction)
    if target == origin:
        return -1
    other, neighbour = trial.order[target], trial.order[near]
    if near == target and below(stream, 2):  # The other passes it instead, which drags along other operations.
        origin, target = target, origin
    low = shift(stretch, trial, origin, target, -1)
    if swap and other != neighbour:
        shift(stretch, trial, position_of(trial, other), position_of(trial, neighbour), -2)
    return low


@inline
def position_of(trial: Trial, place: int) -> int:
    position = 0
    while trial.order[position] != place:
        position += 1
    return position


def next_on(stretch: Stretch, trial: Trial, k: int, position: int, direction: int) -> int:
    """The next position in this direction whose node is on machine k, or the position itself if there is none."""
    other = position + direction
    while 0 <= other < stretch.counts[NODES]:
        if node_at(stretch, trial.order[other])[MACHINE] == k:
            return other
        other += direction
    return position


def shift(stretch: Stretch, trial: Trial, origin: int, target: int, mark: int) -> int:
    """Move a node towards a position, with the nodes on its way that must stay on their side of it.

    Those get a negative `mark` in `trial.leaves`, and wait in `trial.start`. Returns the first position that changes.
    """
    direction, count, place = 1 if origin < target else -1, 0, origin
    for position in range(origin, target + direction, direction):
        own = trial.order[position]
        node = node_at(stretch, own)
        source, is_dragged = node[FOLLOWS], position == origin
        if direction < 0:
            is_dragged |= trial.leaves[node[SELF]] == mark
            if is_dragged:
                while source < 0 and stretch.parts[-1 - source] >= 0:
                    trial.leaves[stretch.parts[-1 - source]], source = mark, source - 1
                if source >= 0:
                    trial.leaves[source] = mark
        else:
            while source < 0 and stretch.parts[-1 - source] >= 0:
                is_dragged, source = is_dragged | (trial.leaves[stretch.parts[-1 - source]] == mark), source - 1
            is_dragged |= source >= 0 and trial.leaves[source] == mark
        if is_dragged:
            trial.leaves[node[SELF]], trial.start[count], count = mark, own, count + 1
        else:
            trial.order[place], place = own, place + direction
    for index in range(count):
        trial.order[place], place = trial.start[index], place + direction
    return min(origin, target)


@inline
def move_run(stretch: Stretch, trial: Trial, origin: int, direction: int) -> int:
    """Move the operation's run of one family past the next run on its machine."""
    k, family = node_at(stretch, trial.order[origin])[MACHINE], node_at(stretch, trial.order[origin])[FAMILY]
    front = end_of_run(stretch, trial, origin, direction)
    passed = next_on(stretch, trial, k, front, direction)
    if passed == front:
        return -1
    last, low = trial.order[end_of_run(stretch, trial, passed, direction)], stretch.counts[NODES]
    for mark in range(1, LONGEST_RUN + 1):
        behind = next_on(stretch, trial, k, front, -direction)
        following, target = trial.order[behind], position_of(trial, last)
        if (target - front) * direction > 0:
            low = min(low, shift(stretch, trial, front, target, -mark))
        if behind == front or node_at(stretch, following)[FAMILY] != family:
            break
        front = position_of(trial, following)
    return low


def end_of_run(stretch: Stretch, trial: Trial, position: int, direction: int) -> int:
    node = node_at(stretch, trial.order[position])
    while True:
        other = next_on(stretch, trial, node[MACHINE], position, direction)
        if other == position or node_at(stretch, trial.order[other])[FAMILY] != node[FAMILY]:
            return position
        position = other


@inline
def change_crew(shop: Shop, stretch: Stretch, settings: Settings, trial: Trial, stream: Pointer, origin: int) -> int:
    """Give the operation a crew at random."""
    staff, option = shop.plant.staff, node_at(stretch, trial.order[origin])[OPTION]
    if staff.crews[option] == 1:
        return -1
    made_own(stretch, settings, trial, origin, 0)[CREW] = staff.first_crew[option] + below(stream, staff.crews[option])
    return origin + 1


@inline
def change_option(
    shop: Shop, tables: Tables, stretch: Stretch, settings: Settings, trial: Trial, stream: Pointer, origin: int,
    direction: int, exchange: bool,
) -> int:  # fmt: skip
    """Give the operation another option, at about the same time.

    In an exchange, an operation on its new machine takes its old one. If the machine stays, a neighbour in time takes
    another option too, as when two workers change places.
    """
    node = node_at(stretch, trial.order[origin])
    first, count = shop.first_option[node[OPERATION]], shop.first_option[node[OPERATION] + 1]
    count -= first
    if count == 1:
        return -1
    option = tables.ranked[first + favouring_low(stream, count - 1)]
    if option == node[OPTION]:
        option = tables.ranked[first + (count - 1 if count <= FEW else below(stream, FEW))]
    k, low = shop.machine[option], origin
    target = next_on(stretch, trial, k, origin, direction)
    if exchange:
        if k == node[MACHINE]:
            target = min(max(origin + direction * (1 + below(stream, 8)), 0), stretch.counts[NODES] - 1)
        other = node_at(stretch, trial.order[target])
        back = fast_option_on(
            shop, tables, stream, other[OPERATION], other[MACHINE] if k == node[MACHINE] else node[MACHINE]
        )
        if back < 0 or shop.job_of[other[OPERATION]] == shop.job_of[node[OPERATION]]:
            return -1
        reassign(shop, stretch, settings, trial, target, back, 2)
        low = min(origin, target)
    reassign(shop, stretch, settings, trial, origin, option, 0)
    if not exchange and target != origin and below(stream, 2):
        while below(stream, 100) < 30:
            target = next_on(stretch, trial, k, target, direction)
        low = shift(stretch, trial, origin, target, -1)
    return low


@inline
def favouring_low(stream: Pointer, count: int) -> int:
    """A number below `count`."""
    for _ in range(2):
        count = count if count <= FEW else FEW + below(stream, count - FEW + 1)
    return below(stream, count)


def fast_option_on(shop: Shop, tables: Tables, stream: Pointer, operation: int, k: int) -> int:
    """One of the operation's options on machine k, most often one of the fastest; or -1."""
    found = -1
    for index in range(shop.first_option[operation], shop.first_option[operation + 1]):
        if shop.machine[tables.ranked[index]] == k:
            found = tables.ranked[index]
            if below(stream, 3) == 0:
                break
    return found


def reassign(
    shop: Shop, stretch: Stretch, settings: Settings, trial: Trial, position: int, option: int, slot: int
) -> None:
    """Give the node at this position another option, in the member's own nodes `slot` and `slot` + 1."""
    node = made_own(stretch, settings, trial, position, slot)
    assign(shop, node, option)
    node[CREW] = ANY_CREW
    if 0 <= node[FOLLOWS] < settings.length and settings.transport:
        before = made_own(stretch, settings, trial, position_of(trial, node[FOLLOWS]), slot + 1)
        before[TO_OPTION], before[ONWARD] = option, lag_between(shop, before[OPTION], option)


@inline
def made_own(stretch: Stretch, settings: Settings, trial: Trial, position: int, slot: int) -> Pointer:
    place = settings.length + OWN_NODES * member() + slot
    node, own = node_at(stretch, trial.order[position]), node_at(stretch, place)
    for field in range(FIELDS):
        own[field] = node[field]
    trial.order[position] = place
    return own
