"""Anneals a chain by *sweeps*, each of which goes through the whole order in stretches that overlap by half.

The members of a team try different moves against the same accepted stretch, and the first that passes is accepted.
Each trial has random numbers of its own. So a CPU, which makes one trial after another, accepts the same moves.

Where the shop has a mirror image, every other sweep goes through that, from the last end to the first. Turning round
also pushes all operations towards the new start, which is the justification of Valls, Ballestín and Quintanilla (2005).
"""

from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.language.random import allowance, below, mix, start_stream
from sched_gpu.engine.language.team import (
    LANES,
    NEVER,
    TEAM,
    Pointer,
    copy,
    inline,
    leader,
    member,
    private,
    put,
    sync,
    team_min,
)
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flexible.decoder.decode import Sorting, sort_by_key
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.recurrence.plain import gene_count
from sched_gpu.flexible.search.annealing.stretches.data import NODES, Settings, Stretch, Tables, trial_of
from sched_gpu.flexible.search.annealing.stretches.exits import energy_of, set_base, time_the_tracks
from sched_gpu.flexible.search.annealing.stretches.moves import MENU, propose
from sched_gpu.flexible.search.annealing.stretches.stretch import accept, cut_out, decode, open_sweep, put_back
from sched_gpu.flexible.search.annealing.survey.data import END, PEAK, Survey, Surveys, note_of, survey_of
from sched_gpu.flexible.search.annealing.survey.steps import begin, trace
from sched_gpu.flexible.search.annealing.survey.steps import decode as decode_in_full

PIECE = 2_048  # So many operations are surveyed between two chances to pause.
SURVEYING, TRYING = 250, 100  # GPU instructions for each operation: in a pass of a survey, and in a trial.
USEFUL = 4  # About so many of a warp's trials count before one passes.
DECODE, TRACE, SWEEP, TURN_ROUND = range(4)  # These are the stages, in their order.
STAGES = 4


@resumable
def anneal(
    item: int, stretch: Stretch, time_slice: TimeSlice, forwards: Shop, tables: Tables, chains: Chains,
    surveys: Surveys, settings: Settings,
) -> bool:  # fmt: skip
    """Make the sweeps of one chain. A survey comes before each, and a decoding after the last."""
    n, saved, instructions, stream = forwards.operations, time_slice.saved, time_slice.instructions, private()
    survey, turn, stage, at = survey_of(surveys, item, chains.current[item], stretch.state), 0, DECODE, 0
    if time_slice.resumed:
        turn, stage, at = saved[0], saved[1], saved[2]
    while turn < settings.sweeps or stage == DECODE:
        if instructions <= 0:
            saved[0], saved[1], saved[2] = turn, stage, at
            return True
        backwards = settings.mirrors & turn
        shop, stop = facing(forwards, backwards), min(n, at + PIECE)
        if stage == SWEEP:
            start_stream(stream, settings.seed, item, settings.step - ((turn * n + at) << 32))
            stop = anneal_a_stretch(shop, tables, survey, stretch, settings, stream, at)
            instructions -= TRYING * settings.length * (4 + settings.steps // min(TEAM, USEFUL))
        else:
            if leader():
                survey_a_piece(shop, survey, stretch, settings, stage, at, stop)
            sync()
            instructions -= SURVEYING * (stop - at)
        at = stop if stop < n else 0
        if stop == n:
            if stage == DECODE and not backwards:
                keep_if_best(shop, survey, chains, item)
            stage = (stage + 1) % (STAGES if settings.mirrors else TURN_ROUND)
            turn += stage == DECODE
    return False


@inline
def facing(shop: Shop, backwards: int) -> Shop:
    """The shop, or its mirror image."""
    before, after = (shop.job_after, shop.job_before) if backwards else (shop.job_before, shop.job_after)
    return Shop(
        shop.operations, shop.jobs, shop.machines, shop.first_operation, shop.due, shop.job_of, before, after,
        shop.first_option, shop.operation_of, shop.machine, shop.time, shop.earliest, shop.rest, shop.loads,
        shop.first_slot, shop.lags, shop.past_makespan, shop.past_deviation, shop.horizon, shop.plant,
    )  # fmt: skip


@inline
def survey_a_piece(
    shop: Shop, survey: Survey, stretch: Stretch, settings: Settings, stage: int, first: int, stop: int
) -> None:
    n, order = shop.operations, survey.genes
    if stage == TRACE:
        trace(shop, survey, settings.pricing, n - stop, n - first)
        return
    if first == 0:
        begin(shop, survey)
    decode_in_full(shop, survey, settings.pricing, first, stop)
    if stage == TURN_ROUND and stop == n:
        for operation in range(n):
            stretch.key[operation] = note_of(survey, operation)[END]
        sort_by_key(Sorting(stretch.key, stretch.spare), order, n, 1, NEVER)
        for position in range(n >> 1):
            order[position], order[n - 1 - position] = order[n - 1 - position], order[position]


def keep_if_best(shop: Shop, survey: Survey, chains: Chains, item: int) -> None:
    makespan = max(survey.totals[PEAK], shop.past_makespan)
    put(chains.values, item, makespan)
    if makespan < chains.best_values[item]:
        copy(survey.genes, chains.best[item], gene_count(shop))
        put(chains.best_values, item, makespan)


@inline
def anneal_a_stretch(
    shop: Shop, tables: Tables, survey: Survey, stretch: Stretch, settings: Settings, stream: Pointer, first: int
) -> int:
    """Returns where the next stretch begins. The first step of a sweep is random, so that the cuts move."""
    cut, half = min(shop.operations, first + settings.length), (settings.length + 1) >> 1
    if first == 0:
        open_sweep(shop, survey, stretch)
    passed = cut - first if cut == shop.operations else half if first else 1 + below(stream, half)
    cut_out(shop, survey, stretch, settings, first, cut)
    make_trials(shop, tables, stretch, settings, stream, settings.steps * passed // half)
    put_back(shop, survey, stretch, settings, first, passed)
    return first + passed


@inline
def make_trials(shop: Shop, tables: Tables, stretch: Stretch, settings: Settings, stream: Pointer, steps: int) -> None:
    """Trial -1 is the stretch as it is. The trials that a warp makes together are mostly of one kind."""
    trial, count, seed = trial_of(shop, stretch, settings, member()), stretch.counts[NODES], stream[0]
    for index in range(settings.length + 1):
        trial.leaves[index] = 0
    step, energy = -1, NEVER
    while step < steps:
        own, found, changed = step + member(), energy, count
        stream[0] = seed + (own << 10)
        for position in range(count):
            trial.order[position] = stretch.order[position]
        if step >= 0:
            kind = tables.menu[mix(seed, own // LANES) & (MENU - 1)]
            changed = propose(shop, tables, stretch, settings, trial, stream, kind) if own < steps else -1
        if changed >= 0:
            decode(shop, stretch, settings, trial, count, changed if settings.crews and below(stream, 2) else count)
            time_the_tracks(shop, stretch, settings, trial)
            if step < 0:
                set_base(shop, stretch, settings, trial)
            found = energy_of(shop, stretch, settings, trial)
        passes = found != energy and found - energy <= allowance(stream, settings.temperature)
        winner = team_min(member() if passes else TEAM)
        if winner < TEAM:
            energy = team_min(found if member() == winner else NEVER)
            accept(stretch, trial_of(shop, stretch, settings, winner))
        step += min(winner + 1, TEAM)
