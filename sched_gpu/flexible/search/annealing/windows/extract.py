"""Cuts a window of the order out of a plant, as a small shop of its own.

The part of a job that lies in the window is a job of that shop. What lies before the window becomes earliest starts,
and the state in which the machines open. What lies after it becomes *exits*, one for each job and each track. An exit
has a price for each tick, which is the flow through it, and a limit beyond which the next window would be disturbed.
Where an arc between two windows has slack, each of them may use half.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import NEVER, Pointer, inline
from sched_gpu.flexible.recurrence.generator import FREE, LAST, ROW, TRACK, Task, machine_ready
from sched_gpu.flexible.recurrence.kernel_data import Plant, Shop, Staff
from sched_gpu.flexible.recurrence.plain import gene_count, lag_between, tail_of
from sched_gpu.flexible.search.annealing.survey.data import (
    AFTER,
    END,
    FLOW,
    FLOW_BITS,
    JOB_SHARE,
    MACHINE_SHARE,
    PLACE,
    SOURCE,
    START,
    WEIGHTS,
    Survey,
    note_of,
)

OPERATIONS, JOBS = range(2)  # These are a window's `sizes`.


class Window(NamedTuple):
    """The small shop's tables. Those that `Shop`, `Plant` and `Staff` also have mean the same as there."""

    sizes: Pointer
    genes: Pointer
    number: Pointer  # By position in the window, the operation's number in the small shop.
    original: Pointer  # By operation, its number in the plant.
    job_of: Pointer
    job_before: Pointer
    job_after: Pointer
    first_option: Pointer
    wait: Pointer
    family: Pointer
    first_operation: Pointer  # by job
    original_job: Pointer  # It is -1 for a job that goes on after the window.
    weight: Pointer
    tail: Pointer
    first_part: Pointer
    parts: Pointer
    first_assembly: Pointer
    assemblies: Pointer
    operation_of: Pointer  # by option
    machine: Pointer
    time: Pointer
    earliest: Pointer
    row: Pointer
    first_crew: Pointer
    crews: Pointer
    first_row: Pointer  # by machine
    next_family: Pointer
    opens: Pointer
    unit_opens: Pointer
    price: Pointer  # By exit. Those of the tracks come first.
    limit: Pointer


# with_resources.py replaces the next four steps.


@inline
def tracks_in(shop: Shop) -> int:
    return shop.machines


@inline
def copy_crews(shop: Shop, window: Window, option: int, original: int) -> None:
    """Give an option of the small shop the crews of the plant's."""


@inline
def lay_units(shop: Shop, survey: Survey, window: Window, opening: Pointer, closing: Pointer) -> None:
    """Open the units, and lay their exits, from the states at the window's two ends."""


@inline
def staff_in(shop: Shop, window: Window) -> Staff:
    return shop.plant.staff


@inline
def small_shop(shop: Shop, window: Window) -> Shop:
    plant = shop.plant
    small = Plant(
        due=plant.due, weight=window.weight, first_part=window.first_part, parts=window.parts,
        first_assembly=window.first_assembly, assemblies=window.assemblies, tail=window.tail, wait=window.wait,
        family=window.family, row=window.row, first_row=window.first_row, opens=window.opens, setups=plant.setups,
        whole_setups=plant.whole_setups, calendar=plant.calendar, breaks=plant.breaks, staff=staff_in(shop, window),
        terms=plant.terms, rules=plant.rules, state_words=plant.state_words + 1, past_cost=0, radix=1, grain=NEVER,
        worth=1,
    )  # fmt: skip
    return Shop(
        operations=window.sizes[OPERATIONS], jobs=window.sizes[JOBS], machines=shop.machines,
        first_operation=window.first_operation, due=shop.due, job_of=window.job_of, job_before=window.job_before,
        job_after=window.job_after, first_option=window.first_option, operation_of=window.operation_of,
        machine=window.machine, time=window.time, earliest=window.earliest, rest=shop.rest, loads=shop.loads,
        first_slot=shop.first_slot, lags=shop.lags, past_makespan=0, past_deviation=0, horizon=shop.horizon,
        plant=small,
    )  # fmt: skip


def extract(
    shop: Shop, survey: Survey, window: Window, first: int, cut: int, opening: Pointer, closing: Pointer
) -> None:
    """Make a small shop of the positions [first, cut). The generator's states there are given."""
    n, count, jobs, options = shop.operations, cut - first, 0, 0
    window.first_operation[0] = window.first_option[0] = 0
    for position in range(first, cut):
        operation = survey.genes[position]
        if shop.job_before[operation] != n and note_of(survey, operation - 1)[PLACE] >= first:
            continue
        number = head = window.first_operation[jobs]
        while note_of(survey, operation)[PLACE] < cut:
            window.number[note_of(survey, operation)[PLACE] - first], window.original[number] = number, operation
            window.job_of[number], window.job_before[number], window.job_after[number] = jobs, number - 1, number + 1
            window.first_option[number + 1] = options = copy_operation(shop, survey, window, number, count, options)
            number, operation = number + 1, shop.job_after[operation]
        window.job_before[head] = window.job_after[number - 1] = count
        jobs += 1
        window.first_operation[jobs] = number
    window.sizes[OPERATIONS], window.sizes[JOBS], window.first_part[0], window.first_assembly[0] = count, jobs, 0, 0
    for position in range(count):
        window.genes[position] = window.number[position]
    for option in range(options):  # A shop without setups opens all its machines at 0.
        window.earliest[option] = max(window.earliest[option], opening[TRACK * window.machine[option] + FREE])
    for job in range(jobs):
        let_arrive(shop, survey, window, job, first)
        let_leave(shop, survey, window, job, first, cut)
    for k in range(shop.machines):
        window.opens[k], window.first_row[k] = opening[TRACK * k + FREE], opening[TRACK * k + ROW]
        following = note_of(survey, closing[TRACK * k + LAST])[AFTER]
        window.next_family[k] = shop.plant.family[following]
        ready = machine_ready(shop, closing, Task(0, 0, k, 0, window.next_family[k], 0))
        lay_exit(shop, survey, window, k, following, ready, note_of(survey, following)[MACHINE_SHARE])
    lay_units(shop, survey, window, opening, closing)


@inline
def copy_operation(shop: Shop, survey: Survey, window: Window, number: int, count: int, option: int) -> int:
    """Copy an operation with its genes, and its options from this number on. Returns the next free number."""
    operation = window.original[number]
    window.wait[number], window.family[number] = shop.plant.wait[operation], shop.plant.family[operation]
    for part in range(1, gene_count(shop) // shop.operations):
        window.genes[part * count + number] = survey.genes[part * shop.operations + operation]
    window.genes[count + number] += option - shop.first_option[operation]
    for original in range(shop.first_option[operation], shop.first_option[operation + 1]):
        window.operation_of[option], window.machine[option] = number, shop.machine[original]
        window.time[option], window.earliest[option] = shop.time[original], shop.earliest[original]
        window.row[option] = shop.plant.row[original]
        copy_crews(shop, window, option, original)
        option += 1
    return option


@inline
def half_the_slack(survey: Survey, operation: int, ready: int) -> int:
    return max(0, note_of(survey, operation)[START] - ready) >> 1


def let_arrive(shop: Shop, survey: Survey, window: Window, job: int, first: int) -> None:
    """List the job's parts in the window, and make earliest starts of what it waits for before the window."""
    plant, head, choice = shop.plant, window.first_operation[job], survey.genes + shop.operations
    operation, listed, ready = window.original[head], window.first_part[job], 0
    original, before = shop.job_of[operation], shop.job_before[operation]
    window.weight[job] = plant.weight[original]
    for arc in range(plant.first_part[original], plant.first_part[original + (before == shop.operations)]):
        note = note_of(survey, shop.first_operation[plant.parts[arc] + 1] - 1)
        if note[PLACE] >= first:
            window.parts[listed], listed = window.job_of[window.number[note[PLACE] - first]], listed + 1
        else:
            completion = note[END] + tail_of(shop, plant.parts[arc])
            ready = max(ready, completion + half_the_slack(survey, operation, completion))
    window.first_part[job + 1] = listed
    if before != shop.operations:
        ready = note_of(survey, before)[END]
        ready += half_the_slack(survey, operation, ready + lag_between(shop, choice[before], choice[operation]))
    for option in range(window.first_option[head], window.first_option[head + 1]):
        own = shop.first_option[operation] + option - window.first_option[head]
        lag = 0 if before == shop.operations else lag_between(shop, choice[before], own)
        window.earliest[option] = max(window.earliest[option], ready + lag)


def let_leave(shop: Shop, survey: Survey, window: Window, job: int, first: int, cut: int) -> None:
    """List the job's assemblies in the window, and lay its exit to the first operation after the window that waits."""
    plant, n, choice, listed = shop.plant, shop.operations, survey.genes + shop.operations, window.first_assembly[job]
    operation = window.original[window.first_operation[job + 1] - 1]
    original, following = shop.job_of[operation], shop.job_after[operation]
    window.original_job[job] = original if following == n else -1
    window.tail[job] = (
        tail_of(shop, original) if following == n else lag_between(shop, choice[operation], choice[following])
    )
    for arc in range(plant.first_assembly[original], plant.first_assembly[original + (following == n)]):
        head = shop.first_operation[plant.assemblies[arc]]
        place = note_of(survey, head)[PLACE]
        if place < cut:
            window.assemblies[listed], listed = window.job_of[window.number[place - first]], listed + 1
        elif place < note_of(survey, following)[PLACE]:
            following = head
    window.first_assembly[job + 1], note = listed, note_of(survey, following)
    share = note[JOB_SHARE] * (note[SOURCE] == operation)
    lay_exit(
        shop,
        survey,
        window,
        tracks_in(shop) + job,
        following,
        note_of(survey, operation)[END] + window.tail[job],
        share,
    )


def lay_exit(shop: Shop, survey: Survey, window: Window, index: int, following: int, ready: int, share: int) -> None:
    """Lay the exit of an arc that has this time and this weight, and leads to an operation or to none."""
    window.price[index], window.limit[index] = 0, NEVER
    if following != shop.operations:
        note = note_of(survey, following)
        window.price[index] = (note[FLOW] >> 8) * share // note[WEIGHTS] >> (FLOW_BITS - 8)
        window.limit[index] = ready + half_the_slack(survey, following, ready)
