"""The tables that the flexible shop kernels are given. model/residual_shop.py describes the numbering and the genes.

The number `operations` stands for no operation, and arrays by operation have an item for it.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import Pointer, Table, inline

# These are in the order of objectives/catalogue.py.
MAKESPAN, MAX_WORKLOAD, TOTAL_WORKLOAD, DEVIATION, TARDINESS, LATE_JOBS, MAX_TARDINESS, FLOWTIME = range(8)
WEIGHTED_FLOWTIME, SETUP_TIME, SUM = range(8, 11)
LOOKBACK = 512  # An operation may fill one of its machine's last so many gaps.
LOOKS = 20_000_000  # Dispatching rules look at no more gaps than this for one schedule.


class BreakTables(NamedTuple):
    """The breaks of each *calendar*, in order, between one that ended before all time and one that never begins."""

    first: Pointer  # By calendar, the index of its first real break. The last item is past the end by one.
    repeats_from: Pointer  # From this time on, its breaks are those of the week before.
    start: Pointer  # by break
    end: Pointer
    week: int


class Staff(NamedTuple):
    """The crews of a shop with resources. constraints/resources/recurrence.py describes a hold."""

    first_crew: Pointer  # by option
    crews: Pointer  # Their number.
    first_hold: Pointer  # by crew
    pauses: Pointer  # Whether any of its members has breaks.
    holds: Pointer
    opens: Pointer  # By unit, when it is first free.
    cursor: Pointer  # The first break of its calendar.
    pool: Pointer  # For each unit two items: the first unit of its pool, and that of the next pool.
    units: int
    slot_bits: int  # A *holder* is an operation's number, shifted by so many bits, plus the number of one of its holds.


class Previous(NamedTuple):
    """The previous plan, as model/rules/staying.py describes it."""

    since: Pointer  # by option
    until: Pointer
    stays: Pointer
    home: Pointer  # By operation, its first option that stays, or -1.
    far: int  # Annealing adds up the slips, each to at most so many ticks.
    factor: int  # That of the term `changes`.
    word: int  # Where annealing counts the changes in the generator's state. The slips follow.


class Terms(NamedTuple):
    """A sum of objectives."""

    factor: Pointer  # by objective
    due: Pointer  # By job. One without a due date has the horizon.
    weight: Pointer
    past_tardiness: int  # This is the greatest among the jobs that are done.
    totals: int  # Where annealing keeps its totals in the generator's state.
    previous: Previous  # It is 0 unless `changes` is a term.


class Rules(NamedTuple):
    """The hard rules, as model/rules/open_rules.py describes them. The horizon stands for no limit."""

    deadline: Pointer  # by job
    pinned: Pointer  # by operation
    longest: Pointer
    lots: Pointer
    size: Pointer
    family: Pointer
    last_lot: Pointer  # by option
    number: Pointer
    capacity: Pointer  # by machine
    batch: Pointer  # Where the words of its open batch lie in the generator's state, or 0.
    unbroken: Pointer
    first_blocker: Pointer  # Where its part of `blockers` begins.
    blockers: Pointer
    blocking: int
    has_lots: int
    has_pins: int
    has_batches: int
    regular_from: int
    passes: int
    floors: int  # Where the floors lie in the genes, counted from the options.
    words: int  # Where the words of decoder/rules/with_rules.py lie in the generator's state.


class Plant(NamedTuple):
    """The tables that only a plant's recurrences and objectives read. model/setup_table.py explains the setups."""

    due: Pointer  # By job, as the objective defines them.
    weight: Pointer
    first_part: Pointer  # Where each job's parts begin in `parts`.
    parts: Pointer
    first_assembly: Pointer  # Where the jobs that wait for it begin in `assemblies`.
    assemblies: Pointer
    tail: Pointer
    wait: Pointer  # By operation, the wait after it.
    family: Pointer
    row: Pointer  # by option
    first_row: Pointer  # by machine
    opens: Pointer
    setups: Pointer
    whole_setups: Pointer  # The same, with what is done of the setups that are under way in a reschedule.
    calendar: Pointer  # by machine
    breaks: BreakTables
    staff: Staff  # This field and the next two are 0 where they do not apply.
    terms: Terms
    rules: Rules
    state_words: int  # The length of the generator's state.
    past_cost: int
    radix: int  # decoder/lateness.py uses this field and the next.
    grain: int
    worth: int  # What a unit of cost is worth, in 16ths of a tick.


class Shop(NamedTuple):
    """A flexible shop as its kernels see it. A comment such as "by job" holds for the fields below it too."""

    operations: int
    jobs: int
    machines: int
    first_operation: Pointer  # by job
    due: Pointer
    job_of: Pointer  # by operation
    job_before: Pointer
    job_after: Pointer
    first_option: Pointer
    operation_of: Pointer  # by option
    machine: Pointer
    time: Pointer
    earliest: Pointer
    rest: Pointer  # The delivery time from its end to the makespan, which only a time window has.
    loads: Pointer  # By machine, the work that has started already.
    first_slot: Pointer  # Where a machine's sequence begins, in an array with room for all its options and two ends.
    lags: Table  # [from][to] is the time lag between the machines of a job's consecutive operations.
    past_makespan: int
    past_deviation: int
    horizon: int
    plant: Plant  # It is 0 in other shops, whose launches are thereby shorter.


class DecoderScratch(NamedTuple):
    """A schedule under construction."""

    start: Pointer  # by operation
    end: Pointer
    before: Pointer  # The operation before it on its machine.
    key: Pointer
    spare: Pointer
    state: Pointer  # This is the row of generator.py.
    load: Pointer  # By machine. One further item has the time of all setups.
    limit: Pointer
    trial: Pointer  # This field and the next hold genes.
    current: Pointer
    timing: Pointer  # Only decoder/with_optimal_timing.py uses this.
    crew: Pointer  # By operation. Only a shop with resources uses this field and the next.
    next_holder: Pointer  # By holder, the next holder of its unit, or the first holder of no operation.


@inline
def lookback_in(shop: Shop) -> int:
    """How many gaps a dispatching rule looks back.

    They are fewer in a very large shop, so that it soon has a schedule.
    """
    return min(LOOKBACK, LOOKS // shop.first_option[shop.operations])


@inline
def option_on(shop: Shop, operation: int, machine: int) -> int:
    """The operation's first option on this machine, or -1."""
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        if shop.machine[option] == machine:
            return option
    return -1


@inline
def option_for(shop: Shop, operation: int, choice: int, by_option: int) -> int:
    """The option that a user's row means, by its number or else by its machine; or -1."""
    if not by_option:
        return option_on(shop, operation, choice)
    first = shop.first_option[operation]
    return first + choice if 0 <= choice < shop.first_option[operation + 1] - first else -1


@inline
def choice_for(shop: Shop, operation: int, option: int, by_option: int) -> int:
    """The inverse of `option_for`."""
    return option - shop.first_option[operation] if by_option else shop.machine[option]
