"""Links floors, pins and transfer lots into the decoder, and gives a schedule that breaks a rule its score."""

from sched_gpu.engine.language.team import Pointer, replaces
from sched_gpu.flexible.constraints.batches.recurrence import joins
from sched_gpu.flexible.constraints.lots.recurrence import begin_for_the_last_lot, lot_time, takes_lots, work_done
from sched_gpu.flexible.decoder.decode import value_of
from sched_gpu.flexible.decoder.placing import append, arrival
from sched_gpu.flexible.decoder.rules.breach import BREACH, LAST_LOT, breach_of
from sched_gpu.flexible.recurrence.floors import floor_in
from sched_gpu.flexible.recurrence.generator import NO_CAUSE, Task, commit, earliest, first_moment, open_tracks, task_of
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop, choice_for, option_for, option_on
from sched_gpu.flexible.recurrence.plain import gene_count, lag_between
from sched_gpu.model.values.broken import BROKEN


@replaces(gene_count)
def genes_with_floors(shop: Shop) -> int:
    return gene_count(shop) + 2 * shop.operations


@replaces(option_for)
def option_among_those_left(shop: Shop, operation: int, choice: int, by_option: int) -> int:
    """Pins and capacities rule out some options, so the others do not keep their places."""
    if not by_option:
        return option_on(shop, operation, choice)
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        if shop.plant.rules.number[option] == choice:
            return option
    return -1


@replaces(choice_for)
def number_in_the_shop(shop: Shop, operation: int, option: int, by_option: int) -> int:
    return shop.plant.rules.number[option] if by_option else shop.machine[option]


@replaces(open_tracks)
def open_without_a_breach(shop: Shop, state: Pointer) -> None:
    open_tracks(shop, state)
    state[shop.plant.rules.words + BREACH] = state[shop.plant.rules.words + LAST_LOT] = 0


@replaces(arrival)
def arrival_of_the_first_lot(shop: Shop, scratch: DecoderScratch, choice: Pointer, operation: int, option: int) -> int:
    source = shop.job_before[operation]
    if source == shop.operations or not takes_lots(shop, operation, shop.machine[choice[source]], shop.machine[option]):
        return arrival(shop, scratch, choice, operation, option)
    task, start, end = task_of(shop, source, choice[source]), scratch.start[source], scratch.end[source]
    done = work_done(shop, scratch.state, task, start, end, scratch.crew[source], lot_time(shop, task))
    return max(done + lag_between(shop, choice[source], option), shop.earliest[option])


@replaces(append)
def append_from_its_floor(shop: Shop, scratch: DecoderScratch, choice: Pointer, operation: int, ready: int) -> None:
    rules, source, option = shop.plant.rules, shop.job_before[operation], choice[operation]
    if rules.has_lots:
        last_lot = rules.last_lot[option]
        if source != shop.operations:
            last_lot = scratch.end[source] + lag_between(shop, choice[source], option)
        scratch.state[rules.words + LAST_LOT] = last_lot
    append(shop, scratch, choice, operation, max(ready, floor_in(shop, choice, operation)))


@replaces(earliest)
def earliest_for_the_last_lot(shop: Shop, state: Pointer, task: Task, ready: int, crew: int) -> tuple[int, int, int]:
    time, cause, crew = earliest(shop, state, task, ready, crew)
    last_lot = state[shop.plant.rules.words + LAST_LOT]
    if time < last_lot:
        later = begin_for_the_last_lot(shop, state, task, time, crew, last_lot)
        return later, NO_CAUSE if later > time else cause, crew
    return time, cause, crew


@replaces(commit)
def commit_with_its_breach(shop: Shop, state: Pointer, task: Task, time: int, end: int, crew: int) -> None:
    rules, pinned = shop.plant.rules, shop.plant.rules.pinned[task.operation]
    if pinned < end or (end - time != task.time and rules.unbroken[task.machine]):
        start = first_moment(shop, state, task, time, end, crew)
        paused = (end - start - task.time) * rules.unbroken[task.machine] * (not joins(state, task, time))
        state[rules.words + BREACH] += max(0, start - pinned) + paused
    state[rules.words + LAST_LOT] = 0
    commit(shop, state, task, time, end, crew)


@replaces(value_of)
def value_unless_broken(shop: Shop, scratch: DecoderScratch, genes: Pointer, objective: int) -> int:
    breach = breach_of(shop, scratch, genes, shop.operations)
    return BROKEN + breach if breach else value_of(shop, scratch, genes, objective)
