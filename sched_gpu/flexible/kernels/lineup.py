"""A schedule under annealing: an order that is nearly one of time, which trials change in a stretch and decode again.

Each operation has a *node*. Node `operations` stands for none, and node `operations + 1 + k` for the state in which
machine k opens. Every so many positions, a *mark* has each machine's last node, so that decoding can begin there.

An operation's *parent* is what it waits for last. The parents form the critical paths of the jobs, and an operation's
*flow* is what one tick of its delay would cost on all the paths through it.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import Pointer, inline
from sched_gpu.flexible.kernels.costs import Costs, cost_of, price_of
from sched_gpu.flexible.kernels.data import Shop
from sched_gpu.flexible.kernels.recurrence import lag_between

# A node. SOURCE is its job's previous operation, or ASSEMBLY where it waits for parts.
END, MACHINE, TIME, SOURCE, LAG, EARLIEST, FAMILY, ROW = range(8)
FIELDS, ASSEMBLY = 8, -1
# The tally: the stretch that a trial has changed, its changes of option, the critical operations, and the last drag.
LOW, HIGH, CHANGES, CRITICAL, STAMP = range(5)


class Lineup(NamedTuple):
    nodes: Pointer
    order: Pointer  # these three hold the trial
    place: Pointer
    choice: Pointer
    kept_order: Pointer  # and these by node what was last accepted
    kept_end: Pointer
    kept_cursor: Pointer
    start: Pointer  # but for a break
    ready: Pointer  # when its job is
    set_up: Pointer  # when its machine is
    set_up_work: Pointer  # the same in the machine's working time
    parent: Pointer
    before: Pointer  # on its machine
    after: Pointer
    flow: Pointer
    critical: Pointer  # the operations with a flow that wait for their machines
    marks: Pointer
    spare: Pointer
    target: Pointer
    dragged: Pointer  # by job: the stamp of the last drag that took it along
    last_on: Pointer  # by machine, while decoding
    cursor: Pointer
    undo: Pointer  # pairs of an operation and its old option
    tally: Pointer


# setups.py replaces these four.


@inline
def setup_of(shop: Shop, previous: Pointer, node: Pointer) -> int:
    return 0


@inline
def first_cursor(shop: Shop, k: int) -> int:
    return 0


@inline
def paused_before(shop: Shop, cursor: int) -> int:
    return 0


@inline
def run(shop: Shop, work: Lineup, k: int, previous: Pointer, node: Pointer, ready: int) -> int:
    """Set the node's end. Returns when its machine is set up."""
    set_up = previous[END]
    node[END] = max(ready, set_up) + node[TIME]
    return set_up


@inline
def node_of(work: Lineup, operation: int) -> Pointer:
    return work.nodes + FIELDS * operation


def mark_bits(machines: int) -> int:
    """Marks lie 2 to this power apart."""
    bits = 3
    while 2 << bits < machines:
        bits += 1
    return bits


def assign(shop: Shop, work: Lineup, operation: int, option: int) -> None:
    node, work.choice[operation] = node_of(work, operation), option
    node[MACHINE], node[TIME] = shop.machine[option], shop.time[option]
    node[EARLIEST], node[ROW] = shop.earliest[option], shop.plant.row[option]
    if shop.job_before[operation] != shop.operations:
        node[LAG] = lag_between(shop, work.choice[operation - 1], option)
    if shop.job_after[operation] != shop.operations:
        node[FIELDS + LAG] = lag_between(shop, option, work.choice[operation + 1])


def build(shop: Shop, work: Lineup, genes: Pointer, first: int, stop: int) -> None:
    """All but what `survey` finds, for the operations [first, stop). Those before them are built already."""
    n, plant = shop.operations, shop.plant
    for operation in range(first, min(stop + 1, n)):  # `assign` reads the next one's choice
        work.order[operation], work.choice[operation] = genes[operation], genes[n + operation]
    for operation in range(first, stop):
        node, job = node_of(work, operation), shop.job_of[operation]
        node[SOURCE], node[FAMILY], node[LAG] = shop.job_before[operation], plant.family[operation], 0
        if node[SOURCE] == n and plant.first_part[job] < plant.first_part[job + 1]:
            node[SOURCE] = ASSEMBLY
        work.dragged[job] = 0
        assign(shop, work, operation, genes[n + operation])
    node_of(work, n)[END] = work.tally[STAMP] = 0
    work.order[n] = n
    for k in range(shop.machines):
        node, work.marks[k] = node_of(work, n + 1 + k), n + 1 + k
        node[END], node[ROW] = plant.opens[k], plant.first_row[k]
        work.kept_end[n + 1 + k], work.kept_cursor[n + 1 + k] = plant.opens[k], first_cursor(shop, k)


@inline
def entry_at(work: Lineup, position: int) -> tuple[int, int, int]:
    """The operation at a position, which may be the one past the last, with its SOURCE and its MACHINE.

    A loop reads the next position's ahead of time, as a GPU's thread would otherwise wait for each load in turn.
    """
    operation = work.order[position]
    return operation, node_of(work, operation)[SOURCE], node_of(work, operation)[MACHINE]


@inline
def source_of(shop: Shop, work: Lineup, operation: int, source: int) -> int:
    """From its SOURCE: its job's previous operation, or the last one of its latest part, or none."""
    if source == ASSEMBLY:
        job, source = shop.job_of[operation], shop.operations
        for arc in range(shop.plant.first_part[job], shop.plant.first_part[job + 1]):
            last = shop.first_operation[shop.plant.parts[arc] + 1] - 1
            source = last if node_of(work, last)[END] >= node_of(work, source)[END] else source
    return source


@inline
def go_to_mark(shop: Shop, work: Lineup, mark: int) -> None:
    for k in range(shop.machines):
        last = work.last_on[k] = work.marks[mark * shop.machines + k]
        work.cursor[k] = work.kept_cursor[last]


def decode(shop: Shop, work: Lineup, first: int, stop: int) -> None:
    """The ends at these positions, going on from `last_on` and `cursor`."""
    ahead = entry_at(work, first)
    for position in range(first, stop):
        (operation, source, k), ahead = ahead, entry_at(work, position + 1)
        node = node_of(work, operation)
        ready = max(node_of(work, source_of(shop, work, operation, source))[END] + node[LAG], node[EARLIEST])
        run(shop, work, k, node_of(work, work.last_on[k]), node, ready)
        work.last_on[k] = operation


def survey(shop: Shop, work: Lineup, first: int, stop: int, bits: int) -> None:
    """Accept the trial from the mark `first` to the mark `stop`. After the last one, `trace_flows` must follow."""
    n, m = shop.operations, shop.machines
    go_to_mark(shop, work, first)
    ahead = entry_at(work, first << bits)
    for mark in range(first, stop):
        for position in range(mark << bits, min(n, (mark + 1) << bits)):
            (operation, source, k), ahead = ahead, entry_at(work, position + 1)
            keep(shop, work, position, operation, source_of(shop, work, operation, source), k)
        for k in range(m):
            work.marks[(mark + 1) * m + k] = work.last_on[k]


@inline
def keep(shop: Shop, work: Lineup, position: int, operation: int, source: int, k: int) -> None:
    node, work.kept_order[position] = node_of(work, operation), operation
    arrival = node_of(work, source)[END] + node[LAG]
    last, ready = work.last_on[k], max(arrival, node[EARLIEST])
    previous = node_of(work, last)
    work.set_up_work[operation] = previous[END] - paused_before(shop, work.cursor[k]) + setup_of(shop, previous, node)
    set_up = run(shop, work, k, previous, node, ready)
    work.parent[operation] = last if set_up > ready else source if arrival == ready else shop.operations
    work.ready[operation], work.set_up[operation], work.start[operation] = ready, set_up, max(ready, set_up)
    work.kept_end[operation], work.kept_cursor[operation], work.place[operation] = node[END], work.cursor[k], position
    work.before[operation], work.after[last], work.last_on[k] = last, operation, operation


def trace_flows(shop: Shop, work: Lineup, costs: Costs) -> None:
    n, count = shop.operations, 0
    for k in range(shop.machines):
        work.after[work.last_on[k]] = n
    for operation in range(n + 1 + shop.machines):
        work.flow[operation] = 0
    for job in range(shop.jobs):
        last = shop.first_operation[job + 1] - 1
        work.flow[last] = price_of(shop, costs, job, work.kept_end[last])
    ahead = work.order[n - 1]
    for position in range(n - 1, -1, -1):
        operation, ahead = ahead, work.order[max(position - 1, 0)]
        flow, parent = work.flow[operation], work.parent[operation]
        waits = work.set_up[operation] > work.ready[operation]
        work.flow[parent] += flow
        work.critical[count] = operation
        count += (flow > 0) & waits
    work.flow[n], work.tally[CRITICAL] = 0, count


def energy_of(shop: Shop, work: Lineup, costs: Costs) -> int:
    energy = 0
    for job in range(shop.jobs):
        energy += cost_of(shop, costs, job, node_of(work, shop.first_operation[job + 1] - 1)[END])
    return energy


def estimate(shop: Shop, work: Lineup, costs: Costs, first: int, mark: int, stop: int) -> int:
    """What a trial adds to the energy, once it is decoded from `first` to a mark at `stop`, behind its last change.

    Each arc that crosses the mark is charged its delay times the flow behind it, as if no path changed.
    """
    n, change = shop.operations, 0
    for k in range(shop.machines):
        waiting = work.after[work.marks[mark * shop.machines + k]]
        if work.flow[waiting]:
            previous = node_of(work, work.last_on[k])
            free = previous[END] - paused_before(shop, work.cursor[k])
            delay = free + setup_of(shop, previous, node_of(work, waiting)) - work.set_up_work[waiting]
            slack = work.ready[waiting] - work.set_up[waiting]
            change += work.flow[waiting] * (delay if slack < 0 else max(0, delay - slack))
    for position in range(first, stop):
        operation = work.order[position]
        node, waiting = node_of(work, operation), shop.job_after[operation]
        if waiting == n:
            job = shop.job_of[operation]
            change += cost_of(shop, costs, job, node[END]) - cost_of(shop, costs, job, work.kept_end[operation])
        elif work.place[waiting] >= stop:
            delay = node[END] + node[FIELDS + LAG] - work.start[waiting]
            change += work.flow[waiting] * (delay if work.parent[waiting] == operation else max(0, delay))
    return change


def reject(shop: Shop, work: Lineup, first: int, stop: int) -> None:
    """A trial that was decoded at these positions."""
    for position in range(first, stop):
        node_of(work, work.order[position])[END] = work.kept_end[work.order[position]]
    for position in range(work.tally[LOW], work.tally[HIGH] + 1):
        operation = work.order[position] = work.kept_order[position]
        work.place[operation] = position
    for index in range(work.tally[CHANGES] - 2, -1, -2):
        assign(shop, work, work.undo[index], work.undo[index + 1])
