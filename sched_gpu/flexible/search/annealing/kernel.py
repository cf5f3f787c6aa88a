"""Simulated annealing of the machines' sequences and of the choice of machines (van Laarhoven, Aarts and Lenstra 1992).

It serves tardiness, flow time and sums of terms, and the makespan of a plant. Most moves are rejected
by an estimate, for which only their own stretch of the schedule is decoded. The rest are decoded to the end, so every
accepted value is exact.
"""

from typing import NamedTuple

from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.language.random import allowance, start_stream
from sched_gpu.engine.language.team import NEVER, Pointer, inline, private, solo
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flexible.decoder.decode import MERGING, Sorting, merge_runs
from sched_gpu.flexible.recurrence.generator import write_crew
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.annealing.costs import Costs, score_at
from sched_gpu.flexible.search.annealing.moves import MoveSettings, propose
from sched_gpu.flexible.search.annealing.state import (
    CHANGES,
    END,
    ENERGY,
    FIELDS,
    HIGH,
    LOW,
    AnnealingState,
    accept_range,
    build,
    copy_state,
    crew_of,
    decode,
    energy_of,
    estimate,
    reject,
    snapshot_of,
    trace_delay_costs,
)

MARGIN = 8  # So many positions after a trial's last change are decoded before it is estimated.
SECOND_LOOK = 80  # One that passes is estimated again so much further on, unless the end is near.
SORTING = 16  # After so many accepted trials, the order is sorted by time again.
PROPOSING, DECODING, ACCEPTING = 900, 45, 120  # GPU instructions for a move, and then for each operation.
BUILDING, TRACING = 100, 30  # These are for each operation too. Tracing the delay costs is a part of ACCEPTING.
PIECE = 4096  # So many operations are built or accepted between two chances to pause.
BUILD, ACCEPT, SORT, ACCEPT_SORTED, TRACE, TRYING = range(6)  # These are the kernel's stages.


class Settings(NamedTuple):
    objective: int
    steps: int
    work: int  # The steps end early once they have used so many instructions for each one that was planned.
    first_temperature: int  # The temperature, in 256ths, falls from this to the next.
    last_temperature: int
    ceiling: int  # No score from this value up is accepted.
    costs: Costs
    reach: MoveSettings
    seed: int
    step: int


@solo
@resumable
def anneal(
    item: int, scratch: AnnealingState, time_slice: TimeSlice, shop: Shop, chains: Chains, settings: Settings
) -> bool:
    """Make the steps of one chain. Each proposes a move, rates it, and accepts it by the Metropolis criterion."""
    genes, costs, steps = chains.current[item], settings.costs, settings.steps
    stream, saved, bits = private(), time_slice.saved, settings.reach.snapshot_bits
    if time_slice.resumed:
        stream[0], work_budget, step, accepted, stage, at = saved[0], saved[1], saved[2], saved[3], saved[4], saved[5]
    else:
        start_stream(stream, settings.seed, item, settings.step)
        work_budget, step, accepted, stage, at = settings.work * steps, 0, 0, BUILD, 0
    instructions = time_slice.instructions
    while stage != TRYING or (step < steps and work_budget > 0):
        if instructions <= 0:
            saved[0], saved[1], saved[2] = stream[0], work_budget, step
            saved[3], saved[4], saved[5] = accepted, stage, at
            return True
        if stage != TRYING:
            stage, at, spent = prepare_trials(shop, scratch, genes, bits, costs, stage, at, not accepted % SORTING)
            instructions -= spent
            if stage == TRYING:
                if not accepted % SORTING:  # Otherwise `attempt` has found it.
                    scratch.counters[ENERGY] = energy_of(shop, scratch, costs)
                keep_if_best(shop, scratch, settings, chains, item)
            continue
        scratch.counters[LOW], scratch.counters[HIGH], scratch.counters[CHANGES] = shop.operations, -1, 0
        propose(shop, scratch, stream, stream, settings.reach)
        work_budget, instructions = work_budget - PROPOSING, instructions - PROPOSING
        if scratch.counters[HIGH] >= 0:
            allowed = allowance(stream, temperature_at(settings, step, steps, work_budget))
            passed, decoded = attempt(shop, scratch, settings, costs, allowed)
            work_budget, instructions = work_budget - DECODING * decoded, instructions - DECODING * decoded
            if passed:
                work_budget -= ACCEPTING * shop.operations
                accepted, stage, at = accepted + 1, ACCEPT, scratch.counters[LOW] >> bits
        step += 1
    write_genes(shop, scratch, genes)
    chains.values[item] = accepted_score(shop, scratch, settings)
    return False


@inline
def temperature_at(settings: Settings, step: int, steps: int, work_budget: int) -> int:
    """It falls with the steps, or with the work if that runs out sooner."""
    spent = max(64 * step // steps, 64 - 64 * work_budget // (settings.work * steps))
    return settings.first_temperature + ((settings.last_temperature - settings.first_temperature) * spent >> 6)


@inline
def keep_if_best(shop: Shop, scratch: AnnealingState, settings: Settings, chains: Chains, item: int) -> None:
    score = accepted_score(shop, scratch, settings)
    if score < chains.best_values[item]:
        chains.best_values[item] = score
        write_genes(shop, scratch, chains.best[item])


def accepted_score(shop: Shop, scratch: AnnealingState, settings: Settings) -> int:
    last = snapshot_of(shop, scratch, ((shop.operations - 1) >> settings.reach.snapshot_bits) + 1)
    return score_at(shop, scratch.nodes + END, FIELDS, last, settings.objective)


def prepare_trials(
    shop: Shop, scratch: AnnealingState, genes: Pointer, bits: int, costs: Costs, stage: int, at: int, sorts: bool
) -> tuple[int, int, int]:
    """Do one piece of the work between a new schedule and its first trial. The kernel may pause after any piece.

    `at` is where the stage goes on: an operation, a snapshot, or the width of the sorted runs. The result is the next
    stage, its `at`, and the instructions that the piece took.
    """
    n = shop.operations
    if stage == BUILD:
        stop = min(at + PIECE, n)
        build(shop, scratch, genes, at, stop)
        return (BUILD if stop < n else ACCEPT), (stop if stop < n else 0), BUILDING * (stop - at)
    if stage == SORT:  # Sorting by start changes no machine's sequence.
        merge_runs(Sorting(key=scratch.start, spare=scratch.spare), scratch.order, n, at)
        return (SORT if 2 * at < n else ACCEPT_SORTED), (2 * at if 2 * at < n else 0), MERGING * n
    if stage == TRACE:
        trace_delay_costs(shop, scratch, costs)
        return TRYING, 0, TRACING * n
    snapshots = ((n - 1) >> bits) + 1
    stop = min(at + (PIECE >> bits), snapshots)
    accept_range(shop, scratch, at, stop, bits)
    spent = (ACCEPTING - TRACING) * (stop - at) << bits
    if stop < snapshots:
        return stage, stop, spent
    return (SORT if sorts and stage == ACCEPT else TRACE), 1, spent


def attempt(shop: Shop, scratch: AnnealingState, settings: Settings, costs: Costs, allowed: int) -> tuple[bool, int]:
    """Whether the trial is accepted, and how many operations were decoded to find that out."""
    n, bits = shop.operations, settings.reach.snapshot_bits
    first = stop = scratch.counters[LOW] >> bits << bits
    copy_state(shop, snapshot_of(shop, scratch, first >> bits), scratch.state)
    snapshot, may_look_again = ((scratch.counters[HIGH] + MARGIN) >> bits) + 1, True
    while True:
        decode(shop, scratch, stop, min(n, snapshot << bits))
        stop = min(n, snapshot << bits)
        if stop == n or estimate(shop, scratch, costs, first, snapshot, stop) > allowed:
            break
        may_look_again &= stop + 2 * SECOND_LOOK < n
        snapshot, may_look_again = snapshot + 1 + (SECOND_LOOK >> bits) if may_look_again else n, False
    energy = energy_of(shop, scratch, costs) if stop == n else 0
    if stop == n and energy <= scratch.counters[ENERGY] + allowed:
        if (
            settings.ceiling == NEVER
            or score_at(shop, scratch.nodes + END, FIELDS, scratch.state, settings.objective) < settings.ceiling
        ):
            scratch.counters[ENERGY] = energy
            return True, n - first
    reject(shop, scratch, first, stop)
    return False, stop - first


def write_genes(shop: Shop, scratch: AnnealingState, genes: Pointer) -> None:
    for index in range(shop.operations):
        genes[index], genes[shop.operations + index] = scratch.order[index], scratch.choice[index]
        write_crew(shop, genes, index, scratch.choice[index], crew_of(scratch, index))
