"""Anneals a window with a team, whose members try a *batch* of moves against the same accepted schedule.

The moves of a batch are of one kind, so that the members mostly run the same instructions. Each member has a trial of
its own, and the first that passes is accepted and handed round. Each trial has its own random numbers too. So a CPU,
which makes one trial after another and stops at that one, accepts the same moves.
"""

from sched_gpu.engine.language.random import allowance, start_stream
from sched_gpu.engine.language.team import TEAM, Pointer, inline, member, private, sync, team_min, team_sum
from sched_gpu.engine.language.time_slices import TimeSlice
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.annealing.costs import Costs
from sched_gpu.flexible.search.annealing.kernel import (
    ACCEPT,
    ACCEPTING,
    BUILD,
    DECODING,
    PROPOSING,
    SORTING,
    TRYING,
    Settings,
    attempt,
    prepare_trials,
    temperature_at,
)
from sched_gpu.flexible.search.annealing.moves import propose
from sched_gpu.flexible.search.annealing.order_edits import UNDO
from sched_gpu.flexible.search.annealing.state import (
    CHANGES,
    COUNTERS,
    CRITICAL,
    END,
    ENERGY,
    FIELDS,
    HIGH,
    LOW,
    STAMP,
    AnnealingState,
    crew_of,
    energy_of,
    node_of,
    set_crew,
)

BATCH = 8  # One move in six or so passes, so few of a longer batch would count. Its trials would also overflow L1.
OF_A_TRIAL = ("nodes", "order", "place", "choice", "spare", "target", "dragged", "state", "undo", "counters", "crew")
APART = 1 << 10  # The random numbers of a batch's trials lie so far apart.


@inline
def trial_of(shop: Shop, scratch: AnnealingState, size: int, number: int) -> AnnealingState:
    """The state with one of the copies of the fields OF_A_TRIAL, which have room for `size` operations."""
    at = number * (size + 1 + shop.machines)
    return AnnealingState(
        nodes=scratch.nodes + FIELDS * at, order=scratch.order + at, place=scratch.place + at,
        choice=scratch.choice + at, kept_order=scratch.kept_order, kept_end=scratch.kept_end, start=scratch.start,
        ready=scratch.ready, set_up=scratch.set_up, parent=scratch.parent, before=scratch.before, after=scratch.after,
        delay_cost=scratch.delay_cost, critical=scratch.critical, snapshots=scratch.snapshots, spare=scratch.spare + at,
        target=scratch.target + at, dragged=scratch.dragged + number * size,
        state=scratch.state + number * shop.plant.state_words, undo=scratch.undo + number * UNDO,
        counters=scratch.counters + number * COUNTERS, crew=scratch.crew + number * (size + 1),
        kept_crew=scratch.kept_crew, next_holder=scratch.next_holder, begun=scratch.begun,
    )  # fmt: skip


@inline
def make_batches(
    item: int, scratch: AnnealingState, time_slice: TimeSlice, shop: Shop, genes: Pointer, settings: Settings,
    costs: Costs, steps: int, size: int,
) -> bool:  # fmt: skip
    """Make so many steps from the genes. Returns whether it paused. The leader's trial then has the result."""
    stream, saved, instructions = private(), time_slice.saved, time_slice.instructions
    trial, owner, stage = trial_of(shop, scratch, size, member() % BATCH), TEAM, ACCEPT
    if time_slice.resumed:
        stream[0], work_budget, step, accepted = saved[0], saved[1], saved[2], saved[3]
    else:
        start_stream(stream, settings.seed, item, settings.step)
        work_budget, step, accepted, owner, stage = settings.work * steps, 0, 0, 0, BUILD
        if member() < BATCH:
            open_trial(shop, trial)
    while True:
        if owner < TEAM:
            sync()
            if member() == owner:
                accept(shop, trial, genes, settings, costs, stage, not accepted % SORTING)
            sync()
            if TEAM > 1 and member() % BATCH != owner:
                take_over(shop, trial_of(shop, scratch, size, owner), trial)
            sync()
        if step >= steps or work_budget <= 0:
            return False
        if instructions <= 0:
            saved[0], saved[1], saved[2], saved[3] = stream[0], work_budget, step, accepted
            return True
        temperature = temperature_at(settings, step, steps, work_budget)
        owner, made, decoded = try_a_batch(shop, trial, settings, costs, stream, temperature, min(BATCH, steps - step))
        spent = PROPOSING * made + DECODING * decoded + ACCEPTING * shop.operations * (owner < TEAM)
        step, accepted, stage = step + made, accepted + (owner < TEAM), ACCEPT
        work_budget, instructions = work_budget - spent, instructions - spent


@inline
def open_trial(shop: Shop, trial: AnnealingState) -> None:
    """Set what `build` sets and `take_over` leaves out."""
    node_of(trial, shop.operations)[END] = trial.counters[STAMP] = 0
    trial.order[shop.operations] = shop.operations
    for job in range(shop.jobs):
        trial.dragged[job] = 0


@inline
def accept(
    shop: Shop, trial: AnnealingState, genes: Pointer, settings: Settings, costs: Costs, stage: int, sorts: bool
) -> None:
    """Make the accepted schedule of a trial that has passed, or at the stage BUILD of the genes."""
    bits = settings.reach.snapshot_bits
    at = 0 if stage == BUILD else trial.counters[LOW] >> bits
    while stage != TRYING:
        stage, at, _ = prepare_trials(shop, trial, genes, bits, costs, stage, at, sorts)
    if sorts:
        trial.counters[ENERGY] = energy_of(shop, trial, costs)


@inline
def take_over(shop: Shop, source: AnnealingState, trial: AnnealingState) -> None:
    """Copy the accepted trial, over any other that has passed. The members beyond the batch help."""
    if member() < BATCH:
        trial.counters[ENERGY], trial.counters[CRITICAL] = source.counters[ENERGY], source.counters[CRITICAL]
    for index in range(member() // BATCH, shop.operations, max(1, TEAM // BATCH)):
        trial.order[index], trial.place[index] = source.order[index], source.place[index]
        trial.choice[index] = source.choice[index]
        set_crew(trial, index, crew_of(source, index), False)
        for field in range(FIELDS):
            node_of(trial, index)[field] = node_of(source, index)[field]


@inline
def try_a_batch(
    shop: Shop, trial: AnnealingState, settings: Settings, costs: Costs, stream: Pointer, temperature: int, count: int
) -> tuple[int, int, int]:
    """The member whose trial is the first to pass, or TEAM; the trials up to that one; and what they have decoded."""
    seed, kinds, made, decoded, owner = stream[0], private(), 0, 0, TEAM
    while made < count and owner == TEAM:
        passed, own = False, 0
        if made + member() < count:
            kinds[0], stream[0] = seed, seed + APART * (1 + made + member())
            trial.counters[LOW], trial.counters[HIGH], trial.counters[CHANGES] = shop.operations, -1, 0
            propose(shop, trial, stream, kinds, settings.reach)
            if trial.counters[HIGH] >= 0:
                passed, own = attempt(shop, trial, settings, costs, allowance(stream, temperature))
        owner = team_min(member() if passed else TEAM)
        made, decoded = min(count, made + min(owner + 1, TEAM)), decoded + team_sum(own * (member() <= owner))
    stream[0] = seed + APART * (BATCH + 1)
    return owner, made, decoded
