"""Simulated annealing of the machines' sequences and of the choice of machines (van Laarhoven, Aarts and Lenstra 1992).

It serves tardiness and flow time, and the makespan of shops with setups, breaks or assemblies. Most moves are rejected
by an estimate, for which only their own stretch of the schedule is decoded. The rest are decoded to the end, so every
accepted value is exact.
"""

from typing import NamedTuple

from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.language.random import allowance, start_stream
from sched_gpu.engine.language.team import NEVER, Pointer, private, solo
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flexible.decoder.decode import MERGING, Sorting, merge_runs
from sched_gpu.flexible.decoder.lateness import score_of
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.annealing.costs import Costs
from sched_gpu.flexible.search.annealing.moves import MoveSettings, propose
from sched_gpu.flexible.search.annealing.state import (
    CHANGES,
    END,
    FIELDS,
    HIGH,
    LOW,
    AnnealingState,
    accept_range,
    build,
    copy_state,
    decode,
    energy_of,
    estimate,
    reject,
    snapshot_of,
    trace_delay_costs,
)

MARGIN = 8  # So many positions after a trial's last change are decoded before it is estimated.
SORTING = 16  # After so many accepted trials, the order is sorted by time again.
PROPOSING, DECODING, ACCEPTING = 900, 45, 120  # GPU instructions for a move, and then for each operation.
BUILDING, TRACING = 100, 30  # These are for each operation too. Tracing the delay costs is a part of ACCEPTING.
PIECE = 4096  # So many operations are built or accepted between two chances to pause.
BUILD, ACCEPT, SORT, ACCEPT_SORTED, TRACE, TRYING = range(6)  # These are the kernel's stages.


class Settings(NamedTuple):
    objective: int
    steps: int
    work_budget: int  # The steps end early once they have used so many instructions.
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
    """Make the steps of one chain: propose a move, rate it, and accept it by the Metropolis criterion."""
    stream, saved, costs, bits = private(), time_slice.saved, settings.costs, settings.reach.snapshot_bits
    if time_slice.resumed:
        stream[0], work_budget, step, accepted, stage, at = saved[0], saved[1], saved[2], saved[3], saved[4], saved[5]
    else:
        start_stream(stream, settings.seed, item, settings.step)
        work_budget, step, accepted, stage, at = settings.work_budget, 0, 0, BUILD, 0
    instructions, energy = time_slice.instructions, energy_of(shop, scratch, costs) if stage == TRYING else 0
    while stage != TRYING or (step < settings.steps and work_budget > 0):
        if instructions <= 0:
            saved[0], saved[1], saved[2], saved[3], saved[4], saved[5] = (
                stream[0],
                work_budget,
                step,
                accepted,
                stage,
                at,
            )
            return True
        if stage != TRYING:
            stage, at, spent = prepare_trials(
                shop, scratch, chains.current[item], settings, stage, at, not accepted % SORTING
            )
            instructions -= spent
            if stage == TRYING:
                energy = energy_of(shop, scratch, costs)
                score = score_of(shop, scratch.nodes + END, FIELDS, settings.objective)
                if accepted and score < chains.best_values[item]:
                    chains.best_values[item] = score
                    write_genes(shop, scratch, chains.best[item])
            continue
        scratch.counters[LOW], scratch.counters[HIGH], scratch.counters[CHANGES] = shop.operations, -1, 0
        propose(shop, scratch, stream, settings.reach)
        work_budget, instructions = work_budget - PROPOSING, instructions - PROPOSING
        if scratch.counters[HIGH] >= 0:
            spent = max(64 * step // settings.steps, 64 - 64 * work_budget // settings.work_budget)
            temperature = settings.first_temperature + (
                (settings.last_temperature - settings.first_temperature) * spent >> 6
            )
            passed, decoded = attempt(shop, scratch, settings, energy, allowance(stream, temperature))
            work_budget, instructions = work_budget - DECODING * decoded, instructions - DECODING * decoded
            if passed:
                work_budget -= ACCEPTING * shop.operations
                accepted, stage, at = accepted + 1, ACCEPT, scratch.counters[LOW] >> bits
        step += 1
    chains.values[item] = score_of(shop, scratch.nodes + END, FIELDS, settings.objective)
    write_genes(shop, scratch, chains.current[item])
    return False


def prepare_trials(
    shop: Shop, scratch: AnnealingState, genes: Pointer, settings: Settings, stage: int, at: int, sorts: bool
) -> tuple[int, int, int]:
    """Do one piece of the work between a new schedule and its first trial. The kernel may pause after any piece.

    `at` is where the stage goes on: an operation, a snapshot, or the width of the sorted runs. The result is the next
    stage, its `at`, and the instructions that the piece took.
    """
    n, bits = shop.operations, settings.reach.snapshot_bits
    if stage == BUILD:
        stop = min(at + PIECE, n)
        build(shop, scratch, genes, at, stop)
        return (BUILD if stop < n else ACCEPT), (stop if stop < n else 0), BUILDING * (stop - at)
    if stage == SORT:  # Sorting by start changes no machine's sequence.
        merge_runs(Sorting(key=scratch.start, spare=scratch.spare), scratch.order, n, at)
        return (SORT if 2 * at < n else ACCEPT_SORTED), (2 * at if 2 * at < n else 0), MERGING * n
    if stage == TRACE:
        trace_delay_costs(shop, scratch, settings.costs)
        return TRYING, 0, TRACING * n
    snapshots = ((n - 1) >> bits) + 1
    stop = min(at + (PIECE >> bits), snapshots)
    accept_range(shop, scratch, at, stop, bits)
    spent = (ACCEPTING - TRACING) * (stop - at) << bits
    if stop < snapshots:
        return stage, stop, spent
    return (SORT if sorts and stage == ACCEPT else TRACE), 1, spent


def attempt(shop: Shop, scratch: AnnealingState, settings: Settings, energy: int, allowed: int) -> tuple[bool, int]:
    """Whether the trial is accepted, and how many operations were decoded to find that out."""
    n, bits = shop.operations, settings.reach.snapshot_bits
    snapshot, first = ((scratch.counters[HIGH] + MARGIN) >> bits) + 1, scratch.counters[LOW] >> bits << bits
    stop = min(n, snapshot << bits)
    copy_state(shop, snapshot_of(shop, scratch, first >> bits), scratch.state)
    decode(shop, scratch, first, stop)
    if stop == n or estimate(shop, scratch, settings.costs, first, snapshot, stop) <= allowed:
        decode(shop, scratch, stop, n)
        stop, found = n, energy_of(shop, scratch, settings.costs)
        if found <= energy + allowed:
            if (
                settings.ceiling == NEVER
                or score_of(shop, scratch.nodes + END, FIELDS, settings.objective) < settings.ceiling
            ):
                return True, n - first
    reject(shop, scratch, first, stop)
    return False, stop - first


def write_genes(shop: Shop, scratch: AnnealingState, genes: Pointer) -> None:
    for index in range(shop.operations):
        genes[index], genes[shop.operations + index] = scratch.order[index], scratch.choice[index]
