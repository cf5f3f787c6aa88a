"""Replaces steps of annealing under pins, deadlines, batches, transfer lots and machines that are not interruptible.

Each tick by which a rule is broken adds a fine to the energy. Annealing sets no floors, so it cannot keep longest waits
or blocking.
"""

from sched_gpu.engine.language.random import below
from sched_gpu.engine.language.team import Pointer, inline, replaces
from sched_gpu.flexible.constraints.lots.recurrence import lot_time, takes_lots, work_done
from sched_gpu.flexible.decoder.rules.breach import BREACH, LAST_LOT, past_the_deadline
from sched_gpu.flexible.operators.genetic_operators import random_option
from sched_gpu.flexible.recurrence.floors import write_floor
from sched_gpu.flexible.recurrence.generator import Task, first_moment, write_crew
from sched_gpu.flexible.recurrence.kernel_data import Shop, option_on
from sched_gpu.flexible.search.annealing.costs import Costs, cost_of, price_of, score_at
from sched_gpu.flexible.search.annealing.moves import MoveSettings, chosen_operation, propose
from sched_gpu.flexible.search.annealing.order_edits import MOST, first_on, previous_on, put, reassign
from sched_gpu.flexible.search.annealing.state import (
    END,
    LAG,
    MACHINE,
    AnnealingState,
    arrival_of,
    begin_tracing,
    crew_of,
    delay_of_the_next,
    further_energy,
    further_estimate,
    node_of,
    note_start,
    restore_start,
    task_at,
)
from sched_gpu.model.values.broken import BROKEN, MOST_BREACH

# Where an operation may share a batch, these are the cumulative chances, in percent, of moving it to another batch of
# its family, of exchanging it with a member of that, and of moving its whole batch.
JOINING, TRADING, MOVING = 20, 40, 60
REACH = 24  # The other batch lies within so many operations along its machine.


@replaces(write_crew)
def write_without_a_floor(shop: Shop, genes: Pointer, operation: int, option: int, crew: int) -> None:
    write_crew(shop, genes, operation, option, crew)
    write_floor(shop, genes + shop.operations, operation, 0)


@replaces(cost_of)
def cost_with_the_deadline(shop: Shop, costs: Costs, job: int, end: int) -> int:
    return cost_of(shop, costs, job, end) + costs.fine * past_the_deadline(shop, job, end)


@replaces(price_of)
def price_with_the_deadline(shop: Shop, costs: Costs, job: int, end: int) -> int:
    return price_of(shop, costs, job, end) + costs.fine * (past_the_deadline(shop, job, end) > 0)


@replaces(further_energy)
def energy_of_the_breach(shop: Shop, scratch: AnnealingState, costs: Costs) -> int:
    return further_energy(shop, scratch, costs) + costs.fine * scratch.state[shop.plant.rules.words + BREACH]


@replaces(further_estimate)
def estimate_for_the_breach(shop: Shop, scratch: AnnealingState, costs: Costs, kept: Pointer) -> int:
    word = shop.plant.rules.words + BREACH
    return further_estimate(shop, scratch, costs, kept) + costs.fine * (scratch.state[word] - kept[word])


@replaces(begin_tracing)
def price_the_pins(shop: Shop, scratch: AnnealingState, costs: Costs) -> None:
    begin_tracing(shop, scratch, costs)
    for operation in range(shop.operations * shop.plant.rules.has_pins):
        scratch.delay_cost[operation] += costs.fine * (scratch.start[operation] > shop.plant.rules.pinned[operation])


@replaces(score_at)
def score_unless_broken(shop: Shop, ends: Pointer, apart: int, state: Pointer, objective: int) -> int:
    breach = state[shop.plant.rules.words + BREACH]
    for job in range(shop.jobs):
        breach += past_the_deadline(shop, job, ends[apart * (shop.first_operation[job + 1] - 1)])
    return BROKEN + min(breach, MOST_BREACH) if breach else score_at(shop, ends, apart, state, objective)


@replaces(note_start)
def note_for_the_lots(
    shop: Shop, scratch: AnnealingState, task: Task, time: int, end: int, crew: int, is_kept: bool
) -> None:
    if shop.plant.rules.has_lots:
        scratch.begun[task.operation] = first_moment(shop, scratch.state, task, time, end, crew)
        if is_kept:
            scratch.begun[shop.operations + task.operation] = scratch.begun[task.operation]


@replaces(restore_start)
def restore_for_the_lots(shop: Shop, scratch: AnnealingState, operation: int) -> None:
    if shop.plant.rules.has_lots:
        scratch.begun[operation] = scratch.begun[shop.operations + operation]


@inline
def comes_in_lots(shop: Shop, scratch: AnnealingState, operation: int, source: int) -> bool:
    return takes_lots(shop, operation, node_of(scratch, source)[MACHINE], node_of(scratch, operation)[MACHINE])


@replaces(arrival_of)
def arrival_of_the_first_lot(shop: Shop, scratch: AnnealingState, operation: int, source: int) -> tuple[int, int]:
    rules, (arrival, cause) = shop.plant.rules, arrival_of(shop, scratch, operation, source)
    if rules.has_lots:
        scratch.state[rules.words + LAST_LOT] = max(arrival, rules.last_lot[scratch.choice[operation]])
        if 0 <= source < shop.operations and comes_in_lots(shop, scratch, operation, source):
            before, crew = node_of(scratch, source), crew_of(scratch, source)
            task = task_at(scratch, source, before[MACHINE])
            done = work_done(shop, scratch.state, task, scratch.begun[source], before[END], crew, lot_time(shop, task))
            arrival = done + node_of(scratch, operation)[LAG]
    return arrival, cause


@replaces(delay_of_the_next)
def delay_of_the_lots(shop: Shop, scratch: AnnealingState, operation: int) -> int:
    if shop.plant.rules.has_lots and comes_in_lots(shop, scratch, operation + 1, operation):
        return (node_of(scratch, operation)[END] - scratch.kept_end[operation]) * (
            scratch.parent[operation + 1] == operation
        )
    return delay_of_the_next(shop, scratch, operation)


@replaces(propose)
def propose_with_batches(
    shop: Shop, scratch: AnnealingState, stream: Pointer, kinds: Pointer, reach: MoveSettings
) -> None:
    if shop.plant.rules.has_batches:
        kind, operation = below(kinds, 100), chosen_operation(shop, scratch, stream)
        option = random_option(shop, stream, operation)
        if kind < MOVING and shop.plant.rules.capacity[shop.machine[option]]:
            if kind < TRADING:
                change_batch(shop, scratch, stream, reach, operation, option, kind >= JOINING)
            else:
                move_batch(shop, scratch, stream, reach, operation, shop.machine[option])
            return
    propose(shop, scratch, stream, kinds, reach)


@inline
def are_together(shop: Shop, scratch: AnnealingState, operation: int, other: int) -> bool:
    """Whether an operation of the accepted schedule is in one batch with its neighbour."""
    return max(operation, other) < shop.operations and scratch.kept_end[operation] == scratch.kept_end[other]


def end_of_batch(shop: Shop, scratch: AnnealingState, links: Pointer, operation: int) -> int:
    while are_together(shop, scratch, operation, links[operation]):
        operation = links[operation]
    return operation


@inline
def neighbour_on(
    shop: Shop, scratch: AnnealingState, reach: MoveSettings, operation: int, k: int, direction: int
) -> int:
    """The nearest operation on machine k in a direction of time, outside the operation's own batch."""
    links = scratch.after if direction > 0 else scratch.before
    if k == node_of(scratch, operation)[MACHINE]:
        return links[end_of_batch(shop, scratch, links, operation)]
    following = first_on(shop, scratch, k, scratch.place[operation], reach.snapshot_bits)
    return following if direction > 0 else previous_on(shop, scratch, k, following, reach.snapshot_bits)


def change_batch(
    shop: Shop, scratch: AnnealingState, stream: Pointer, reach: MoveSettings, operation: int, option: int, trades: bool
) -> None:
    """Move the operation to a batch of its family. It goes in front if it would otherwise be too late or too long."""
    n, family, old, direction = (
        shop.operations,
        shop.plant.rules.family,
        scratch.choice[operation],
        2 * below(stream, 2) - 1,
    )
    links = scratch.after if direction > 0 else scratch.before
    other = neighbour_on(shop, scratch, reach, operation, shop.machine[option], direction)
    for _ in range(REACH):
        if other >= n or (family[other] == family[operation] and below(stream, 4)):
            break
        other = links[other]
    if other >= n or family[other] != family[operation]:
        return
    leader = end_of_batch(shop, scratch, scratch.before, other)
    leads = scratch.ready[operation] > scratch.start[leader] or shop.time[option] > shop.time[scratch.choice[leader]]
    back = option_on(shop, other, shop.machine[old]) if trades else -1
    if option != old:
        reassign(shop, scratch, operation, option)
    previous = scratch.before[leader] if leads else leader
    put(shop, scratch, stream, operation, previous, scratch.after[previous])
    if back >= 0:
        if back != scratch.choice[other]:
            reassign(shop, scratch, other, back)
        leader = end_of_batch(shop, scratch, scratch.before, operation)
        previous = scratch.before[leader] if scratch.ready[other] > scratch.start[leader] else leader
        put(shop, scratch, stream, other, previous, scratch.after[previous])


def move_batch(
    shop: Shop, scratch: AnnealingState, stream: Pointer, reach: MoveSettings, operation: int, k: int
) -> None:
    """Move the operation's whole batch past another, or to another machine at about the same time."""
    n, direction = shop.operations, 2 * below(stream, 2) - 1
    ahead, behind = (scratch.after, scratch.before) if direction > 0 else (scratch.before, scratch.after)
    following = neighbour_on(shop, scratch, reach, operation, k, 1)
    if following < n:
        following = end_of_batch(shop, scratch, scratch.before, following)
    previous = previous_on(shop, scratch, k, following, reach.snapshot_bits)
    stays = k == node_of(scratch, operation)[MACHINE]
    if stays and direction < 0:
        following = end_of_batch(shop, scratch, scratch.before, operation)
        previous = scratch.before[following]
    while (following if direction > 0 else previous) < n and (stays or not below(stream, 3)):
        passed, stays = end_of_batch(shop, scratch, ahead, following if direction > 0 else previous), False
        previous, following = (passed, ahead[passed]) if direction > 0 else (ahead[passed], passed)
    member = end_of_batch(shop, scratch, ahead, operation)
    for _ in range(MOST * (not stays)):
        option = option_on(shop, member, k)
        if option >= 0:
            if option != scratch.choice[member]:
                reassign(shop, scratch, member, option)
            put(shop, scratch, stream, member, previous, following)
        if not are_together(shop, scratch, member, behind[member]):
            break
        member = behind[member]
