"""A schedule under annealing. Its order is nearly that of time, so a trial changes and decodes only a stretch of it.

Each operation has a *node*. Node `operations` stands for none, and node `operations + 1 + k` for the state in which
machine k opens. At every so many positions a *snapshot* holds the generator's state, so that decoding can begin
there.

An operation's *parent* is the one that it waits for last. The parents form the jobs' critical paths. An operation's
*delay cost* is what one tick of its delay would cost on all the paths through it.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import Pointer, inline
from sched_gpu.flexible.recurrence.generator import (
    ANY_CREW,
    LAST,
    NO_CAUSE,
    TRACK,
    Task,
    commit,
    crew_in,
    earliest,
    finish,
    last_on,
    machine_ready,
    note_crew,
    open_tracks,
)
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import lag_between, parts_done, setup_due, worked_between
from sched_gpu.flexible.search.annealing.costs import Costs, cost_of, price_of

# These are the fields of a node. SOURCE is its job's previous operation, or ASSEMBLY if it waits for parts.
END, MACHINE, TIME, SOURCE, LAG, EARLIEST, FAMILY, ROW = range(8)
FIELDS, ASSEMBLY = 8, -1
# These are the counters: the stretch that a trial has changed, its changes of option, the critical operations, the
# stamp of the last drag, and the energy of the accepted schedule.
LOW, HIGH, CHANGES, CRITICAL, STAMP, ENERGY = range(6)
COUNTERS = 8


class AnnealingState(NamedTuple):
    nodes: Pointer
    order: Pointer  # This field and the next two hold the trial.
    place: Pointer
    choice: Pointer
    kept_order: Pointer  # From here on, the fields describe the schedule that was last accepted.
    kept_end: Pointer
    start: Pointer  # The start, if there were no break then.
    ready: Pointer  # When the operation's job is ready.
    set_up: Pointer  # When its machine is set up.
    parent: Pointer
    before: Pointer  # This field and the next are its neighbours on its machine.
    after: Pointer
    delay_cost: Pointer
    critical: Pointer  # The operations that have a delay cost and wait for their machines or crews.
    snapshots: Pointer
    spare: Pointer
    target: Pointer
    dragged: Pointer  # By job, the stamp of the last move that dragged it along.
    state: Pointer  # This is the generator's row, during decoding.
    undo: Pointer  # Pairs of an operation and its old option.
    counters: Pointer
    crew: Pointer  # The trial's. Only a shop with resources uses this field and the next two.
    kept_crew: Pointer
    next_holder: Pointer
    begun: Pointer  # The trial's true starts, and then the accepted ones. Only a shop with transfer lots uses this.


# with_resources.py replaces the next three steps. It, with_sums.py and windows/ add to the three after them.


@inline
def crew_of(scratch: AnnealingState, operation: int) -> int:
    return ANY_CREW


@inline
def set_crew(scratch: AnnealingState, operation: int, crew: int, is_kept: bool) -> None:
    """Give the operation a crew in the trial, and perhaps in the accepted schedule too."""


@inline
def restore_crew(scratch: AnnealingState, operation: int) -> None:
    """Give the operation its crew of the accepted schedule."""


@inline
def further_energy(shop: Shop, scratch: AnnealingState, costs: Costs) -> int:
    """The energy that is not in the jobs' costs, once a trial is decoded to its end."""
    return 0


@inline
def begin_tracing(shop: Shop, scratch: AnnealingState, costs: Costs) -> None:
    """Add the prices of that energy to the delay costs, and end any chains of links."""


@inline
def further_estimate(shop: Shop, scratch: AnnealingState, costs: Costs, kept: Pointer) -> int:
    """What `estimate` leaves out. `kept` is the accepted schedule's state where the trial's decoding has stopped."""
    return 0


# with_rules.py replaces the next three steps.


@inline
def note_start(shop: Shop, scratch: AnnealingState, task: Task, time: int, end: int, crew: int, is_kept: bool) -> None:
    """Before `commit`, record the true start in the trial, and perhaps in the accepted schedule too."""


@inline
def restore_start(shop: Shop, scratch: AnnealingState, operation: int) -> None:
    """Give the operation its true start of the accepted schedule."""


@inline
def delay_of_the_next(shop: Shop, scratch: AnnealingState, operation: int) -> int:
    """By how much the trial brings the operation's job to its next one after that one's accepted start."""
    node = node_of(scratch, operation)
    return node[END] + node[FIELDS + LAG] - scratch.start[operation + 1]


@inline
def node_of(scratch: AnnealingState, operation: int) -> Pointer:
    return scratch.nodes + FIELDS * operation


def snapshot_bits(tracks: int) -> int:
    """Snapshots lie 2 to this power positions apart."""
    bits = 3
    while 2 << bits < tracks:
        bits += 1
    return bits


def assign(shop: Shop, scratch: AnnealingState, operation: int, option: int) -> None:
    node, scratch.choice[operation] = node_of(scratch, operation), option
    node[MACHINE], node[TIME] = shop.machine[option], shop.time[option]
    node[EARLIEST], node[ROW] = shop.earliest[option], shop.plant.row[option]
    if shop.job_before[operation] != shop.operations:
        node[LAG] = lag_between(shop, scratch.choice[operation - 1], option)
    if shop.job_after[operation] != shop.operations:
        node[FIELDS + LAG] = lag_between(shop, option, scratch.choice[operation + 1])


def build(shop: Shop, scratch: AnnealingState, genes: Pointer, first: int, stop: int) -> None:
    """Fill the nodes of the operations [first, stop) from the genes. Those before them must be built already."""
    n, plant = shop.operations, shop.plant
    for operation in range(first, min(stop + 1, n)):  # `assign` reads the next operation's choice too.
        scratch.order[operation], scratch.choice[operation] = genes[operation], genes[n + operation]
    for operation in range(first, stop):
        node, job = node_of(scratch, operation), shop.job_of[operation]
        node[SOURCE], node[FAMILY], node[LAG] = shop.job_before[operation], plant.family[operation], 0
        if node[SOURCE] == n and plant.first_part[job] < plant.first_part[job + 1]:
            node[SOURCE] = ASSEMBLY
        scratch.dragged[job] = 0
        assign(shop, scratch, operation, genes[n + operation])
        set_crew(scratch, operation, crew_in(shop, genes + n, task_at(scratch, operation, node[MACHINE])), False)
    node_of(scratch, n)[END] = scratch.counters[STAMP] = 0
    scratch.order[n] = n
    open_tracks(shop, scratch.snapshots)
    for k in range(shop.machines):
        scratch.snapshots[TRACK * k + LAST], scratch.kept_end[n + 1 + k] = n + 1 + k, plant.opens[k]


@inline
def entry_at(scratch: AnnealingState, position: int) -> tuple[int, int, int]:
    """The operation at a position, with its SOURCE and its MACHINE. The position may be the one past the last.

    Loops read the next position ahead of time, as a GPU's thread would otherwise wait for each load in turn.
    """
    operation = scratch.order[position]
    return operation, node_of(scratch, operation)[SOURCE], node_of(scratch, operation)[MACHINE]


@inline
def arrival_of(shop: Shop, scratch: AnnealingState, operation: int, source: int) -> tuple[int, int]:
    """When the operation's job is there, and the operation that it waits for in its job or among its parts, or none."""
    if source == ASSEMBLY:
        return parts_done(shop, scratch.nodes + END, FIELDS, operation)
    return node_of(scratch, source)[END] + node_of(scratch, operation)[LAG], source


@inline
def task_at(scratch: AnnealingState, operation: int, k: int) -> Task:
    node = node_of(scratch, operation)
    return Task(operation, scratch.choice[operation], k, node[TIME], node[FAMILY], node[ROW])


@inline
def snapshot_of(shop: Shop, scratch: AnnealingState, snapshot: int) -> Pointer:
    return scratch.snapshots + snapshot * shop.plant.state_words


@inline
def copy_state(shop: Shop, source: Pointer, target: Pointer) -> None:
    for index in range(shop.plant.state_words):
        target[index] = source[index]


def decode(shop: Shop, scratch: AnnealingState, first: int, stop: int) -> None:
    """Compute the ends at the positions [first, stop), going on from `scratch.state`."""
    ahead = entry_at(scratch, first)
    for position in range(first, stop):
        (operation, source, k), ahead = ahead, entry_at(scratch, position + 1)
        node, task = node_of(scratch, operation), task_at(scratch, operation, k)
        ready = max(arrival_of(shop, scratch, operation, source)[0], node[EARLIEST])
        time, _, crew = earliest(shop, scratch.state, task, ready, crew_of(scratch, operation))
        node[END] = end = finish(shop, scratch.state, task, time, crew)
        note_start(shop, scratch, task, time, end, crew, False)
        commit(shop, scratch.state, task, time, end, crew)
        set_crew(scratch, operation, crew, False)


def accept_range(shop: Shop, scratch: AnnealingState, first: int, stop: int, bits: int) -> None:
    """Accept the trial from the snapshot `first` to the snapshot `stop`.

    `trace_delay_costs` must follow the last range.
    """
    copy_state(shop, snapshot_of(shop, scratch, first), scratch.state)
    ahead = entry_at(scratch, first << bits)
    for snapshot in range(first, stop):
        for position in range(snapshot << bits, min(shop.operations, (snapshot + 1) << bits)):
            (operation, source, k), ahead = ahead, entry_at(scratch, position + 1)
            keep(shop, scratch, position, operation, source, k)
        copy_state(shop, scratch.state, snapshot_of(shop, scratch, snapshot + 1))


@inline
def keep(shop: Shop, scratch: AnnealingState, position: int, operation: int, source: int, k: int) -> None:
    """Decode one operation, and record it in the accepted schedule."""
    node, task, state = node_of(scratch, operation), task_at(scratch, operation, k), scratch.state
    arrival, source = arrival_of(shop, scratch, operation, source)
    last, ready, set_up = last_on(state, k), max(arrival, node[EARLIEST]), machine_ready(shop, state, task)
    time, cause, crew = earliest(shop, state, task, ready, crew_of(scratch, operation))
    node[END] = end = finish(shop, state, task, time, crew)
    note_crew(shop, scratch, task, crew)
    set_crew(scratch, operation, crew, True)
    note_start(shop, scratch, task, time, end, crew, True)
    commit(shop, state, task, time, end, crew)
    scratch.parent[operation] = cause if cause != NO_CAUSE else source if arrival == ready else shop.operations
    scratch.ready[operation], scratch.set_up[operation], scratch.start[operation] = ready, set_up, time
    scratch.kept_order[position], scratch.place[operation], scratch.kept_end[operation] = operation, position, end
    scratch.before[operation], scratch.after[last] = last, operation


def trace_delay_costs(shop: Shop, scratch: AnnealingState, costs: Costs) -> None:
    """Pass each job's price of delay back along its critical path, and list the critical operations."""
    n, count = shop.operations, 0
    for k in range(shop.machines):
        scratch.after[last_on(scratch.state, k)] = n
    for operation in range(n + 1 + shop.machines):
        scratch.delay_cost[operation] = 0
    for job in range(shop.jobs):
        last = shop.first_operation[job + 1] - 1
        scratch.delay_cost[last] = price_of(shop, costs, job, scratch.kept_end[last])
    begin_tracing(shop, scratch, costs)
    ahead = scratch.order[n - 1]
    for position in range(n - 1, -1, -1):
        operation, ahead = ahead, scratch.order[max(position - 1, 0)]
        delay_cost, parent = scratch.delay_cost[operation], scratch.parent[operation]
        waits = scratch.start[operation] > scratch.ready[operation]
        scratch.delay_cost[parent] += delay_cost
        scratch.critical[count] = operation
        count += (delay_cost > 0) & waits
    scratch.delay_cost[n], scratch.counters[CRITICAL] = 0, count


def energy_of(shop: Shop, scratch: AnnealingState, costs: Costs) -> int:
    energy = further_energy(shop, scratch, costs)
    for job in range(shop.jobs):
        energy += cost_of(shop, costs, job, node_of(scratch, shop.first_operation[job + 1] - 1)[END])
    return energy


def estimate(shop: Shop, scratch: AnnealingState, costs: Costs, first: int, snapshot: int, stop: int) -> int:
    """Estimate what a trial adds to the energy, once it is decoded from `first` to a snapshot after its last change.

    Each arc that crosses the snapshot costs its delay x the delay cost at its far end, as if no critical path changed.
    """
    n, kept = shop.operations, snapshot_of(shop, scratch, snapshot)
    change = further_estimate(shop, scratch, costs, kept)
    for k in range(shop.machines):
        waiting = scratch.after[last_on(kept, k)]
        if scratch.delay_cost[waiting]:
            family = node_of(scratch, waiting)[FAMILY]
            delay = worked_between(shop, kept, scratch.state, k)
            delay += setup_due(shop, scratch.state, k, family) - setup_due(shop, kept, k, family)
            slack, waits = scratch.start[waiting] - scratch.set_up[waiting], scratch.parent[waiting] == last_on(kept, k)
            change += scratch.delay_cost[waiting] * (delay if waits else max(0, delay - slack))
    for position in range(first, stop):
        operation = scratch.order[position]
        node, waiting = node_of(scratch, operation), shop.job_after[operation]
        if waiting == n:
            job = shop.job_of[operation]
            change += cost_of(shop, costs, job, node[END]) - cost_of(shop, costs, job, scratch.kept_end[operation])
        elif scratch.place[waiting] >= stop:
            delay = delay_of_the_next(shop, scratch, operation)
            change += scratch.delay_cost[waiting] * (delay if scratch.parent[waiting] == operation else max(0, delay))
    return change


def reject(shop: Shop, scratch: AnnealingState, first: int, stop: int) -> None:
    """Undo a trial that was decoded at the positions [first, stop)."""
    for position in range(first, stop):
        node_of(scratch, scratch.order[position])[END] = scratch.kept_end[scratch.order[position]]
        restore_crew(scratch, scratch.order[position])
        restore_start(shop, scratch, scratch.order[position])
    for position in range(scratch.counters[LOW], scratch.counters[HIGH] + 1):
        operation = scratch.order[position] = scratch.kept_order[position]
        scratch.place[operation] = position
    for index in range(scratch.counters[CHANGES] - 2, -1, -2):
        assign(shop, scratch, scratch.undo[index], scratch.undo[index + 1])
