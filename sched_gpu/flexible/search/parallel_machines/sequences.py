"""The machines' sequences as linked rings, and their energy, which the search minimises.

A *node* is a job, or the number of jobs + k for machine k, which opens and closes its own ring. The *energy* is a sum
over the machines. It counts their work, how far each ends beyond its *line*, and their jobs' costs.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import NEVER, Pointer, inline
from sched_gpu.flexible.recurrence.kernel_data import LATE_JOBS, MAKESPAN, MAX_TARDINESS

TIMED = False  # Whether it matters when each job runs, because of release times or the objective.


class Machines(NamedTuple):
    """A shop of parallel machines as its kernel sees it. model/setup_table.py explains the setups."""

    jobs: int
    machines: int
    first_option: Pointer  # by job
    family: Pointer
    due: Pointer
    weight: Pointer
    least_time: Pointer  # By node. It is 0 for a machine.
    fastest_first: Pointer  # Each job's options, sorted by their times.
    machine: Pointer  # by option
    time: Pointer
    earliest: Pointer
    row: Pointer
    first_row: Pointer  # by machine
    opens: Pointer
    setups: Pointer
    objective: int
    past_cost: int
    past_makespan: int
    radix: int
    grain: int


class Weights(NamedTuple):
    """What counts how much in the energy."""

    unit: int  # A job's mean work: its processing time and its setup.
    work: int  # A tick of work.
    excess: int  # The first tick beyond a line.
    steepness: int  # A tick counts as much again for each 2 ** this ticks that it lies beyond the line.
    cost: int  # A unit of the jobs' costs.
    grace: int  # A job costs nothing until so long after its due date. Only the greatest tardiness has a grace.


class Sequences(NamedTuple):
    before: Pointer  # by node
    after: Pointer
    option: Pointer
    row: Pointer
    time: Pointer
    setup: Pointer  # The setup before the job.
    moved: Pointer  # Whether an ejection chain has moved it. A machine counts as moved, and so is never ejected.
    end: Pointer  # This field and the next four serve only a shop that is TIMED. A machine's node ends when it opens.
    rest: Pointer  # The work from the job's start to the end of its machine.
    forced: Pointer  # The end of its machine that the release times of the later jobs force.
    slope: Pointer  # What a tick of delay costs the job and those that follow it without a wait.
    slack: Pointer  # Up to so much delay, the slope is exact.
    count: Pointer  # by machine
    work: Pointer
    cursor: Pointer  # Any of its nodes.
    line: Pointer
    finish: Pointer
    cost: Pointer  # The jobs' costs under the objective, without any grace.
    energy: Pointer
    removed: Pointer  # For each removal of a move: the job, its option, and the node before it.
    waiting: Pointer  # The removed jobs, in the order in which they go back.


@inline
def setup_for(shop: Machines, row: int, node: int) -> int:
    """The setup from a row of the table to a node. The end of a machine needs none."""
    return shop.setups[row + shop.family[node]] if node < shop.jobs else 0


@inline
def penalty(held: Sequences, weights: Weights, k: int, finish: int) -> int:
    """The energy of machine k's ending at this time. It is convex, so it also evens out machines beyond their lines."""
    beyond = max(0, finish - held.line[k])
    return weights.excess * (beyond + (beyond * min(beyond, 64 << weights.steepness) >> weights.steepness))


@inline
def cost_at(shop: Machines, job: int, end: int) -> int:
    late = max(0, end - shop.due[job])
    return shop.weight[job] * (min(late, 1) if shop.objective == LATE_JOBS else late)


@inline
def link(shop: Machines, held: Sequences, job: int, option: int, previous: int) -> None:
    """Put the job after the node `previous`. The machine's energy is stale until it is `refreshed`."""
    following, k = held.after[previous], shop.machine[option]
    held.after[previous] = held.before[following] = job
    held.before[job], held.after[job], held.option[job], held.row[job] = previous, following, option, shop.row[option]
    held.setup[job], onward = setup_for(shop, held.row[previous], job), setup_for(shop, shop.row[option], following)
    held.work[k] += held.setup[job] + shop.time[option] + onward - held.setup[following]
    held.setup[following], held.time[job] = onward, shop.time[option]
    held.count[k] += 1


@inline
def unlink(shop: Machines, held: Sequences, job: int) -> None:
    previous, following, option = held.before[job], held.after[job], held.option[job]
    held.after[previous], held.before[following] = following, previous
    bridge, k = setup_for(shop, held.row[previous], following), shop.machine[option]
    held.work[k] += bridge - held.setup[job] - shop.time[option] - held.setup[following]
    held.setup[following], held.cursor[k] = bridge, previous if held.cursor[k] == job else held.cursor[k]
    held.count[k] -= 1


@inline
def note_removal(held: Sequences, index: int, job: int) -> int:
    """Note where the job is, so that its removal can be undone. Returns the node before it."""
    held.removed[3 * index], held.removed[3 * index + 1] = job, held.option[job]
    held.removed[3 * index + 2] = held.before[job]
    return held.before[job]


@inline
def refreshed(shop: Machines, held: Sequences, weights: Weights, k: int) -> int:
    """Bring a machine's times and energy up to date, and return the change in energy."""
    old, energy = held.energy[k], weights.work * held.work[k]
    if TIMED:
        energy += weights.cost * retime(shop, held, weights, k)
    else:
        held.finish[k] = shop.opens[k] + held.work[k] if held.count[k] else 0
    held.energy[k] = energy + penalty(held, weights, k, held.finish[k])
    return held.energy[k] - old


def retime(shop: Machines, held: Sequences, weights: Weights, k: int) -> int:
    """Time a machine's jobs, and note what a delay would do to each. Returns their costs after the grace."""
    ring, end, cost, graced = shop.jobs + k, shop.opens[k], 0, 0
    job = held.after[ring]
    while job != ring:
        option = held.option[job]
        end = held.end[job] = max(end + held.setup[job], shop.earliest[option]) + shop.time[option]
        own = cost_at(shop, job, end)
        cost = max(cost, own) if shop.objective == MAX_TARDINESS else cost + own
        graced += cost_at(shop, job, end - weights.grace)
        job = held.after[job]
    held.finish[k], held.cost[k] = end if held.count[k] else 0, cost

    rest, forced, slope, slack, idle = 0, 0, 0, NEVER, 0
    job = held.before[ring]
    while job != ring:
        option, previous, early = held.option[job], held.before[job], shop.due[job] + weights.grace - held.end[job]
        if idle:
            slope, slack = 0, idle + (0 if slope else slack)
        if early >= 0 and shop.weight[job]:
            slack = min(slack, early)
        elif shop.objective != LATE_JOBS:
            slope += shop.weight[job]
        rest += shop.time[option]
        held.rest[job], held.forced[job], held.slope[job], held.slack[job] = rest, forced, slope, slack
        idle = held.end[job] - shop.time[option] - held.setup[job] - held.end[previous]
        forced, rest, job = max(forced, shop.earliest[option] + rest), rest + held.setup[job], previous
    return graced


def load_genes(shop: Machines, held: Sequences, weights: Weights, genes: Pointer) -> None:
    for k in range(shop.machines):
        ring = shop.jobs + k
        held.before[ring] = held.after[ring] = ring
        held.row[ring], held.end[ring] = shop.first_row[k], shop.opens[k]
        held.setup[ring] = held.count[k] = held.work[k] = held.cost[k] = held.energy[k] = 0
        held.time[ring], held.moved[ring], held.cursor[k], held.line[k] = 0, 1, ring, NEVER
    for position in range(shop.jobs):
        option, held.moved[position] = genes[shop.jobs + genes[position]], 0
        link(shop, held, genes[position], option, held.before[shop.jobs + shop.machine[option]])
    for k in range(shop.machines):
        refreshed(shop, held, weights, k)


def write_genes(shop: Machines, held: Sequences, genes: Pointer) -> None:
    position = 0
    for ring in range(shop.jobs, shop.jobs + shop.machines):
        job = held.after[ring]
        while job != ring:
            genes[position], genes[shop.jobs + job] = job, held.option[job]
            position, job = position + 1, held.after[job]


@inline
def score_of(shop: Machines, held: Sequences) -> int:
    """The schedule's score, as the decoder would give it."""
    cost, makespan = shop.past_cost, shop.past_makespan
    for k in range(shop.machines):
        makespan = max(makespan, held.finish[k])
        if TIMED:
            cost = max(cost, held.cost[k]) if shop.objective == MAX_TARDINESS else cost + held.cost[k]
    return makespan if shop.objective == MAKESPAN else cost * shop.radix + makespan // shop.grain
