"""The recurrence on a machine with setups and breaks, where (+) is a sum that pauses over breaks:

end = max(the job is ready, the end of the machine's previous operation (+) the setup between the two) (+) time
"""

from sched_gpu.engine.language.team import Pointer, inline, replaces
from sched_gpu.flexible.kernels.breaks import cursor_at, earliest, finish, latest
from sched_gpu.flexible.kernels.data import Shop, Work
from sched_gpu.flexible.kernels.decode import hold_back, window
from sched_gpu.flexible.kernels.lineup import END, FAMILY, ROW, TIME, Lineup, first_cursor, paused_before, run, setup_of
from sched_gpu.flexible.kernels.recurrence import end_of, lag_between, setup_behind, setup_between, start_of


@replaces(setup_between)
def setup_by_family(shop: Shop, row: int, operation: int) -> int:
    return shop.plant.setups[row + shop.plant.family[operation]]


@replaces(setup_behind)
def setup_behind_an_option(shop: Shop, option: int, operation: int) -> int:
    return setup_between(shop, shop.plant.row[option], operation)


@replaces(start_of)
def start_outside_breaks(shop: Shop, k: int, ready: int) -> int:
    return earliest(shop.plant, k, ready, 1)[0]


@replaces(end_of)
def end_over_breaks(shop: Shop, option: int, start: int) -> int:
    return earliest(shop.plant, shop.machine[option], start, shop.time[option])[1]


@replaces(window)
def window_with_setups(
    shop: Shop, work: Work, choice: Pointer, option: int, ready: int, lookback: int
) -> tuple[int, int]:
    return find_gap(shop, work, choice, option, ready, lookback)


def find_gap(shop: Shop, work: Work, choice: Pointer, option: int, ready: int, lookback: int) -> tuple[int, int]:
    """What follows a gap must keep its start. So it must have time for its new setup, and must not gain any."""
    plant, k, time, none = shop.plant, shop.machine[option], shop.time[option], shop.operations
    best, best_following, following, previous = 0, none, none, work.last_on[k]
    while True:
        row, free = plant.first_row[k], plant.opens[k]
        if previous != none:
            row, free = plant.row[choice[previous]], work.end[previous]
        setup, fits = setup_between(shop, row, shop.operation_of[option]), True
        if following != none:
            next_setup = setup_between(shop, plant.row[option], following)
            fits = max(ready, free + setup) + time + next_setup <= work.start[following]
            fits &= setup + time + next_setup >= setup_between(shop, row, following)
        if fits:
            start, end = earliest(plant, k, max(ready, earliest(plant, k, free, setup)[1]), time)
            if following == none or is_in_time(shop, work, option, start, end, following):
                best, best_following = start, following
        if lookback <= 0 or previous == none or ready + time > work.start[previous]:
            return best, best_following
        following, previous, lookback = previous, work.before[previous], lookback - 1


@inline
def is_in_time(shop: Shop, work: Work, option: int, start: int, end: int, following: int) -> bool:
    """The two must not start together, as sorting by start might then exchange them."""
    setup = setup_between(shop, shop.plant.row[option], following)
    return (
        start < work.start[following]
        and earliest(shop.plant, shop.machine[option], end, setup)[1] <= work.start[following]
    )


@replaces(hold_back)
def hold_back_in_a_plant(shop: Shop, work: Work, genes: Pointer) -> int:
    return wait_for_due_dates(shop, work, genes)


def wait_for_due_dates(shop: Shop, work: Work, genes: Pointer) -> int:
    """`work.limit` has the operation that follows on each machine, and `work.key` the starts."""
    plant, none, choice, total = shop.plant, shop.operations, genes + shop.operations, shop.past_deviation
    for k in range(shop.machines):
        work.limit[k] = none
    for position in range(none - 1, -1, -1):
        operation = genes[position]
        option, job = choice[operation], shop.job_of[operation]
        k, due, is_last = shop.machine[option], shop.due[job], shop.job_after[operation] == none
        deadline = due if is_last else work.key[operation + 1] - lag_between(shop, option, choice[operation + 1])
        for arc in range(plant.first_assembly[job], plant.first_assembly[job + is_last]):
            deadline = min(deadline, work.key[shop.first_operation[plant.assemblies[arc]]])
        if work.limit[k] != none:
            setup = setup_between(shop, plant.row[option], work.limit[k])
            deadline = min(deadline, latest(plant, k, work.key[work.limit[k]], setup)[0])
        start, end = work.start[operation], work.end[operation]
        if deadline > end:
            start, end = latest(plant, k, deadline, shop.time[option])
        work.key[operation], work.limit[k] = start, operation
        total += max(end - due, due - end) * is_last
    return total


# The same for lineup.py, which keeps a cursor for each machine.


@replaces(setup_of)
def setup_between_nodes(shop: Shop, previous: Pointer, node: Pointer) -> int:
    return shop.plant.setups[previous[ROW] + node[FAMILY]]


@replaces(first_cursor)
def cursor_at_opening(shop: Shop, k: int) -> int:
    return cursor_at(shop.plant, k, shop.plant.opens[k])


@replaces(paused_before)
def breaks_before(shop: Shop, cursor: int) -> int:
    return shop.plant.paused[cursor]


@replaces(run)
def run_over_breaks(shop: Shop, work: Lineup, k: int, previous: Pointer, node: Pointer, ready: int) -> int:
    setup, cursor = setup_of(shop, previous, node), work.cursor[k]
    set_up = previous[END] + setup
    end = max(ready, set_up) + node[TIME]
    if end > shop.plant.break_start[cursor]:
        set_up, cursor = finish(shop.plant, cursor, previous[END], setup)
        end, work.cursor[k] = finish(shop.plant, cursor, max(ready, set_up), node[TIME])
    node[END] = end
    return set_up
