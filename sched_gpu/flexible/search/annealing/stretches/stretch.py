"""Cuts a stretch out of the order, decodes a trial of it, and puts it back."""

from sched_gpu.engine.language.team import TEAM, Pointer, inline, leader, member, sync
from sched_gpu.flexible.constraints.resources.recurrence import BEST_FIT
from sched_gpu.flexible.recurrence.generator import (
    ANY_CREW,
    LAST,
    TRACK,
    commit,
    crew_in,
    earliest,
    finish,
    open_tracks,
    task_of,
    write_crew,
)
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import lag_between, tail_of
from sched_gpu.flexible.search.annealing.stretches.data import (
    ARRIVED,
    BEGINS,
    CREW,
    EARLIEST,
    FAMILY,
    FIELDS,
    FOLLOWS,
    FROM_OPTION,
    MACHINE,
    NODES,
    ONWARD,
    OPERATION,
    OPTION,
    ROW,
    SELF,
    TIME,
    TO_OPTION,
    Settings,
    Stretch,
    Trial,
    node_at,
    task_at,
    trial_of,
)
from sched_gpu.flexible.search.annealing.stretches.exits import lay_completion, lay_exit, lay_tracks
from sched_gpu.flexible.search.annealing.survey.data import AFTER, END, PLACE, Survey, note_of


def open_sweep(shop: Shop, survey: Survey, stretch: Stretch) -> None:
    if leader():
        open_tracks(shop, stretch.state)
    sync()
    for k in range(member(), shop.machines, TEAM):
        stretch.waiting[k] = note_of(survey, shop.operations + 1 + k)[AFTER]
    for track in range(shop.machines + member(), shop.machines + shop.plant.staff.units, TEAM):
        stretch.waiting[track] = survey.next_holder[stretch.state[TRACK * track + LAST]]
        stretch.state[TRACK * track + BEST_FIT] = 1
    sync()


def cut_out(shop: Shop, survey: Survey, stretch: Stretch, settings: Settings, first: int, cut: int) -> None:
    """Make the positions [first, cut) the stretch."""
    count = cut - first
    for number in range(member(), count, TEAM):
        stretch.number[survey.genes[first + number]], stretch.order[number] = number, number
    sync()
    for number in range(member(), settings.length + 1, TEAM):
        if number < count:
            fill_node(shop, survey, stretch, settings, number, survey.genes[first + number], cut)
        else:
            lay_exit(shop, survey, stretch, settings, number, shop.operations)
    lay_tracks(shop, survey, stretch, settings, cut)
    if leader():
        stretch.counts[NODES] = count
        list_parts(shop, survey, stretch)
    sync()


def fill_node(
    shop: Shop, survey: Survey, stretch: Stretch, settings: Settings, number: int, operation: int, cut: int
) -> None:
    n, node, choice = shop.operations, node_at(stretch, number), survey.genes + shop.operations
    before, after, job = shop.job_before[operation], shop.job_after[operation], shop.job_of[operation]
    node[SELF], node[OPERATION], node[FOLLOWS], node[ARRIVED] = number, operation, settings.length, 0
    node[FROM_OPTION], node[TO_OPTION], node[ONWARD], node[BEGINS] = -1, -1, tail_of(shop, job), 0
    if before != n and stretch.number[before] >= 0:
        node[FOLLOWS] = stretch.number[before]
    elif before != n:
        node[ARRIVED], node[FROM_OPTION] = note_of(survey, before)[END], choice[before]
    if after != n:
        node[TO_OPTION] = choice[after]
        lay_exit(shop, survey, stretch, settings, number, n if note_of(survey, after)[PLACE] < cut else after)
    else:
        lay_completion(shop, survey, stretch, settings, number, job, cut)
    assign(shop, node, choice[operation])
    node[CREW] = crew_in(shop, choice, task_at(node))


def assign(shop: Shop, node: Pointer, option: int) -> None:
    """Fill in the fields that depend on the option."""
    task, ready = task_of(shop, node[OPERATION], option), node[ARRIVED]
    node[OPTION], node[MACHINE], node[TIME], node[FAMILY], node[ROW] = (
        option,
        task.machine,
        task.time,
        task.family,
        task.row,
    )
    if node[FROM_OPTION] >= 0:
        ready += lag_between(shop, node[FROM_OPTION], option)
    node[EARLIEST] = max(ready, shop.earliest[option])
    if node[TO_OPTION] >= 0:
        node[ONWARD] = lag_between(shop, option, node[TO_OPTION])


def list_parts(shop: Shop, survey: Survey, stretch: Stretch) -> None:
    """Let each assembly follow its parts in the stretch, and wait for those before it."""
    plant, listed = shop.plant, 0
    for number in range(stretch.counts[NODES] if plant.first_part[shop.jobs] else 0):
        node = node_at(stretch, number)
        job = shop.job_of[node[OPERATION]]
        if shop.job_before[node[OPERATION]] == shop.operations and plant.first_part[job] < plant.first_part[job + 1]:
            node[FOLLOWS] = -1 - listed
            for arc in range(plant.first_part[job], plant.first_part[job + 1]):
                last = shop.first_operation[plant.parts[arc] + 1] - 1
                if stretch.number[last] >= 0:
                    stretch.parts[listed], listed = stretch.number[last], listed + 1
                else:
                    node[ARRIVED] = max(node[ARRIVED], note_of(survey, last)[END] + tail_of(shop, plant.parts[arc]))
            stretch.parts[listed], listed = -1, listed + 1
            assign(shop, node, node[OPTION])


@inline
def decode(shop: Shop, stretch: Stretch, settings: Settings, trial: Trial, stop: int, choosing_from: int) -> None:
    """Decode the first `stop` nodes of the trial's order. From some position on, the crews are chosen afresh."""
    state, trial.leaves[settings.length] = trial.state, 0
    for word in range(shop.plant.state_words):
        state[word] = stretch.state[word]
    for position in range(stop):
        node = node_at(stretch, trial.order[position])
        task, source, ready = task_at(node), node[FOLLOWS], node[EARLIEST]
        if source >= 0:
            ready = max(ready, trial.leaves[source])
        else:
            while stretch.parts[-1 - source] >= 0:
                ready, source = max(ready, trial.leaves[stretch.parts[-1 - source]]), source - 1
        time, _, crew = earliest(shop, state, task, ready, ANY_CREW if position >= choosing_from else node[CREW])
        end, number, onward = finish(shop, state, task, time, crew), node[SELF], node[ONWARD]
        commit(shop, state, task, time, end, crew)
        trial.leaves[number], trial.start[number], trial.crew[number] = end + onward, time, crew


def accept(stretch: Stretch, trial: Trial) -> None:
    sync()
    for position in range(member(), stretch.counts[NODES], TEAM):
        place = trial.order[position]
        own = node_at(stretch, place)
        number = own[SELF]
        node, stretch.order[position] = node_at(stretch, number), number
        for field in range(FIELDS if place != number else 0):
            node[field] = own[field]
        node[BEGINS], node[CREW] = trial.start[number], trial.crew[number]
    sync()


def put_back(shop: Shop, survey: Survey, stretch: Stretch, settings: Settings, first: int, passed: int) -> None:
    """Write the stretch into the genes, sorted by time. Then move the state on over its first so many operations."""
    count, trial = stretch.counts[NODES], trial_of(shop, stretch, settings, 0)
    sync()
    for position in range(member(), count, TEAM):
        node, rank = node_at(stretch, stretch.order[position]), 0
        for other in range(count):
            rank += node_at(stretch, stretch.order[other])[BEGINS] < node[BEGINS] + (other < position)
        trial.order[rank], survey.genes[first + rank] = node[SELF], node[OPERATION]
        survey.genes[shop.operations + node[OPERATION]] = node[OPTION]
        write_crew(shop, survey.genes, node[OPERATION], node[OPTION], node[CREW])
    sync()
    if leader():
        decode(shop, stretch, settings, trial, passed, passed)
    sync()
    for word in range(member(), shop.plant.state_words, TEAM):
        stretch.state[word] = trial.state[word]
    for position in range(member(), passed, TEAM):
        node = node_at(stretch, trial.order[position])
        stretch.number[node[OPERATION]] = -1
        note_of(survey, node[OPERATION])[END] = trial.leaves[node[SELF]] - node[ONWARD]
    sync()
