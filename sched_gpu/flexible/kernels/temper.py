"""Annealing of the orders and the machines, for the objectives of completion and for intricate shops."""

from typing import NamedTuple

from sched_gpu.engine.language.population import Chains
from sched_gpu.engine.language.random import allowance, start_stream
from sched_gpu.engine.language.stints import Stint, resumable
from sched_gpu.engine.language.team import NEVER, Pointer, private, solo
from sched_gpu.flexible.kernels.costs import Costs
from sched_gpu.flexible.kernels.data import Shop
from sched_gpu.flexible.kernels.decode import MERGING, Sorting, merge_runs
from sched_gpu.flexible.kernels.lateness import score_of
from sched_gpu.flexible.kernels.lineup import (
    CHANGES,
    END,
    FIELDS,
    HIGH,
    LOW,
    Lineup,
    build,
    decode,
    energy_of,
    estimate,
    go_to_mark,
    reject,
    survey,
    trace_flows,
)
from sched_gpu.flexible.kernels.moves import Reach, propose

MARGIN = 8  # positions behind a trial's last change that are decoded before it is estimated
SORTING = 16  # accepted trials, after which the order is sorted by time again
PROPOSING, DECODING, SURVEYING = 900, 45, 120  # a GPU's instructions: for a move, and for each operation
BUILDING, TRACING = 100, 30  # for each operation too. Tracing the flows is a part of SURVEYING.
PIECE = 4096  # the operations that are built or surveyed between two chances to pause
BUILD, SURVEY, SORT, SURVEY_SORTED, TRACE, TRYING = range(6)  # the stages


class Settings(NamedTuple):
    objective: int
    steps: int
    fuel: int  # the steps end early once they have used so many instructions
    first_heat: int  # the temperature, in 256ths, goes from the one to the other
    last_heat: int
    ceiling: int  # no score from this up is accepted
    costs: Costs
    reach: Reach
    seed: int
    step: int


@solo
@resumable
def temper(item: int, work: Lineup, stint: Stint, shop: Shop, chains: Chains, settings: Settings) -> bool:
    stream, saved, costs, bits = private(), stint.saved, settings.costs, settings.reach.mark_bits
    if stint.resumed:
        stream[0], fuel, step, accepted, stage, at = saved[0], saved[1], saved[2], saved[3], saved[4], saved[5]
    else:
        start_stream(stream, settings.seed, item, settings.step)
        fuel, step, accepted, stage, at = settings.fuel, 0, 0, BUILD, 0
    effort, energy = stint.effort, energy_of(shop, work, costs) if stage == TRYING else 0
    while stage != TRYING or (step < settings.steps and fuel > 0):
        if effort <= 0:
            saved[0], saved[1], saved[2], saved[3], saved[4], saved[5] = stream[0], fuel, step, accepted, stage, at
            return True
        if stage != TRYING:
            stage, at, spent = settle(shop, work, chains.current[item], settings, stage, at, not accepted % SORTING)
            effort -= spent
            if stage == TRYING:
                energy = energy_of(shop, work, costs)
                score = score_of(shop, work.nodes + END, FIELDS, settings.objective)
                if accepted and score < chains.best_values[item]:
                    chains.best_values[item] = score
                    write_genes(shop, work, chains.best[item])
            continue
        work.tally[LOW], work.tally[HIGH], work.tally[CHANGES] = shop.operations, -1, 0
        propose(shop, work, stream, settings.reach)
        fuel, effort = fuel - PROPOSING, effort - PROPOSING
        if work.tally[HIGH] >= 0:
            spent = max(64 * step // settings.steps, 64 - 64 * fuel // settings.fuel)
            heat = settings.first_heat + ((settings.last_heat - settings.first_heat) * spent >> 6)
            passed, decoded = attempt(shop, work, settings, energy, allowance(stream, heat))
            fuel, effort = fuel - DECODING * decoded, effort - DECODING * decoded
            if passed:
                fuel -= SURVEYING * shop.operations
                accepted, stage, at = accepted + 1, SURVEY, work.tally[LOW] >> bits
        step += 1
    chains.values[item] = score_of(shop, work.nodes + END, FIELDS, settings.objective)
    write_genes(shop, work, chains.current[item])
    return False


def settle(
    shop: Shop, work: Lineup, genes: Pointer, settings: Settings, stage: int, at: int, sorts: bool
) -> tuple[int, int, int]:
    """One piece of the work between a new schedule and its first trial. A kernel may pause after any piece.

    `at` is where the stage goes on: an operation, a mark, or the width of the sorted runs. Returns the next stage, its
    `at`, and the instructions that the piece took.
    """
    n, bits = shop.operations, settings.reach.mark_bits
    if stage == BUILD:
        stop = min(at + PIECE, n)
        build(shop, work, genes, at, stop)
        return (BUILD if stop < n else SURVEY), (stop if stop < n else 0), BUILDING * (stop - at)
    if stage == SORT:  # by start, which changes no machine's sequence
        merge_runs(Sorting(key=work.start, spare=work.spare), work.order, n, at)
        return (SORT if 2 * at < n else SURVEY_SORTED), (2 * at if 2 * at < n else 0), MERGING * n
    if stage == TRACE:
        trace_flows(shop, work, settings.costs)
        return TRYING, 0, TRACING * n
    marks = ((n - 1) >> bits) + 1
    stop = min(at + (PIECE >> bits), marks)
    survey(shop, work, at, stop, bits)
    spent = (SURVEYING - TRACING) * (stop - at) << bits
    if stop < marks:
        return stage, stop, spent
    return (SORT if sorts and stage == SURVEY else TRACE), 1, spent


def attempt(shop: Shop, work: Lineup, settings: Settings, energy: int, allowed: int) -> tuple[bool, int]:
    """Whether the trial is accepted, and how many operations were decoded for that.

    Most trials are rejected by an estimate, so that only their own stretch is decoded.
    """
    n, bits = shop.operations, settings.reach.mark_bits
    mark, first = ((work.tally[HIGH] + MARGIN) >> bits) + 1, work.tally[LOW] >> bits << bits
    stop = min(n, mark << bits)
    go_to_mark(shop, work, first >> bits)
    decode(shop, work, first, stop)
    if stop == n or estimate(shop, work, settings.costs, first, mark, stop) <= allowed:
        decode(shop, work, stop, n)
        stop, found = n, energy_of(shop, work, settings.costs)
        if found <= energy + allowed:
            if (
                settings.ceiling == NEVER
                or score_of(shop, work.nodes + END, FIELDS, settings.objective) < settings.ceiling
            ):
                return True, n - first
    reject(shop, work, first, stop)
    return False, stop - first


def write_genes(shop: Shop, work: Lineup, genes: Pointer) -> None:
    for index in range(shop.operations):
        genes[index], genes[shop.operations + index] = work.order[index], work.choice[index]
