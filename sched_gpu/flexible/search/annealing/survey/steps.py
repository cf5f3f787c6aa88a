"""A *survey* decodes a chain's whole schedule, and prices a delay of each operation.

Each job's price of a tick of delay flows back from its last operation. An operation passes its flow on to all that it
waits for: its job, its machine and its crew. The share of each halves with every `softness` ticks of its slack. So the
flows are the slopes of an objective in which each maximum is softened, and a path that is nearly critical counts too.
"""

from sched_gpu.engine.language.random import ONE
from sched_gpu.engine.language.team import inline
from sched_gpu.flexible.recurrence.generator import (
    LAST,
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
    task_of,
    write_crew,
)
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import breaks_around, lag_between, parts_done, tail_of
from sched_gpu.flexible.search.annealing.costs import cost_of
from sched_gpu.flexible.search.annealing.survey.data import (
    AFTER,
    ALIVE,
    BEFORE,
    CROSSING,
    END,
    FLOW,
    FLOW_BITS,
    JOB_SHARE,
    LEVEL,
    MACHINE_SHARE,
    NOTES,
    PEAK,
    PLACE,
    SHARE_BITS,
    SOURCE,
    START,
    WEIGHTS,
    Pricing,
    Survey,
    doublings_in,
    note_of,
)
from sched_gpu.flexible.search.annealing.survey.doublings import logarithm, power

LAST_JOB = (FLOW_BITS + 12) * ONE  # Under `by_makespan`, this is the logarithm of the flow from the job that sets it.
Around = tuple[int, int, int, int]  # These are the breaks around a start, as `breaks_around` gives them.


@inline
def weight_of(pricing: Pricing, start: int, ready: int, around: Around) -> int:
    """An arc's weight, from the working time between its `ready` and the start."""
    slack = start - ready - min(max(around[1] - ready, 0), around[1] - around[0])
    return power(SHARE_BITS * ONE - doublings_in(pricing, slack))


# with_resources.py replaces the next three steps.


@inline
def weigh_holds(
    shop: Shop, survey: Survey, pricing: Pricing, operation: int, crew: int, start: int, around: Around
) -> int:
    """Note the holder that each of the operation's holds waits for, with that arc's weight. Returns their sum."""
    return 0


@inline
def pass_to_holders(shop: Shop, survey: Survey, operation: int, flow: int) -> int:
    """Pass on so much flow for each unit of those weights. Returns the sum that has found an operation."""
    return 0


@inline
def open_units(shop: Shop, survey: Survey) -> None:
    """Say that no unit has a next holder."""


def begin(shop: Shop, survey: Survey) -> None:
    n = shop.operations
    open_tracks(shop, survey.state)
    open_units(shop, survey)
    for k in range(shop.machines):
        survey.state[TRACK * k + LAST] = n + 1 + k
    for word in range(NOTES * n, NOTES * (n + 1 + shop.machines)):
        survey.notes[word] = n if word % NOTES == PLACE or word % NOTES == AFTER else 0
    survey.totals[PEAK] = survey.totals[ALIVE] = 0


def decode(shop: Shop, survey: Survey, pricing: Pricing, first: int, stop: int) -> None:
    """Decode the positions [first, stop). From now on the genes name each operation's crew."""
    n, state, choice = shop.operations, survey.state, survey.genes + shop.operations
    for position in range(first, stop):
        operation = survey.genes[position]
        task, source = task_of(shop, operation, choice[operation]), shop.job_before[operation]
        if source != n:
            arrival = note_of(survey, source)[END] + lag_between(shop, choice[source], task.option)
        else:
            arrival, source = parts_done(shop, survey.notes + END, NOTES, operation)
        ready, before = max(arrival, shop.earliest[task.option]), last_on(state, task.machine)
        time, _, crew = earliest(shop, state, task, ready, crew_in(shop, choice, task))
        note, end = note_of(survey, operation), finish(shop, state, task, time, crew)
        weigh(shop, survey, pricing, task, crew, ready, time)
        note[START], note[END], note[PLACE], note[AFTER], note[FLOW] = time, end, position, n, 0
        note[SOURCE], note[BEFORE], note_of(survey, before)[AFTER] = (
            source if arrival == ready else n,
            before,
            operation,
        )
        note_crew(shop, survey, task, crew)
        commit(shop, state, task, time, end, crew)
        write_crew(shop, survey.genes, operation, task.option, crew)
        if shop.job_after[operation] == n:
            survey.totals[PEAK] = max(survey.totals[PEAK], end + tail_of(shop, shop.job_of[operation]))


@inline
def weigh(shop: Shop, survey: Survey, pricing: Pricing, task: Task, crew: int, ready: int, time: int) -> None:
    """Note the weights of the arcs into a task, whose job is `ready` then and which may begin at this time."""
    note, around = note_of(survey, task.operation), breaks_around(shop, survey.state, task.machine, time)
    start = min(time, around[2])
    note[JOB_SHARE] = weight_of(pricing, start, ready, around)
    note[MACHINE_SHARE] = weight_of(pricing, start, machine_ready(shop, survey.state, task), around)
    holds = weigh_holds(shop, survey, pricing, task.operation, crew, start, around)
    note[WEIGHTS] = note[JOB_SHARE] + note[MACHINE_SHARE] + holds


@inline
def flow_from(shop: Shop, survey: Survey, pricing: Pricing, job: int, end: int) -> int:
    """The flow from a job whose last operation has this end. It is the slope of the job's cost, smoothed."""
    if pricing.by_makespan:
        return power(LAST_JOB - doublings_in(pricing, survey.totals[PEAK] - end - tail_of(shop, job)))
    near, costs = 1 + (pricing.softness >> 4), pricing.costs
    rise = 12 * (cost_of(shop, costs, job, end + near) - cost_of(shop, costs, job, end - near))
    rise += cost_of(shop, costs, job, end + 4 * near) - cost_of(shop, costs, job, end - 4 * near)
    return (rise << FLOW_BITS) // (32 * near)


def trace(shop: Shop, survey: Survey, pricing: Pricing, first: int, stop: int) -> None:
    """Pass the flows back over the positions [first, stop), from the last."""
    n, alive = shop.operations, survey.totals[ALIVE]
    for position in range(stop - 1, first - 1, -1):
        operation = survey.genes[position]
        note = note_of(survey, operation)
        alive, flow = alive - note[FLOW], note[FLOW]
        if shop.job_after[operation] == n:
            flow += flow_from(shop, survey, pricing, shop.job_of[operation], note[END])
        each = (flow << SHARE_BITS) // note[WEIGHTS]
        for other, share in ((note[SOURCE], note[JOB_SHARE]), (note[BEFORE], note[MACHINE_SHARE])):
            note_of(survey, other)[FLOW] += each * share >> SHARE_BITS
            alive += (each * share >> SHARE_BITS) * (other < n)
        alive += pass_to_holders(shop, survey, operation, each)
        note[LEVEL], note[CROSSING], note[FLOW] = logarithm(each + 1), alive, flow
    survey.totals[ALIVE] = alive
