"""The kernel that anneals parallel machines: by ejection chains, or by ruin and recreate where the shop is TIMED."""

from typing import NamedTuple

from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.language.random import allowance, below, start_stream
from sched_gpu.engine.language.team import Pointer, Table64, inline, private, solo
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flexible.search.parallel_machines.ejection import eject, exchange_segments
from sched_gpu.flexible.search.parallel_machines.ruin_recreate import ruin_and_recreate
from sched_gpu.flexible.search.parallel_machines.sequences import (
    TIMED,
    Machines,
    Sequences,
    Weights,
    load_genes,
    refreshed,
    score_of,
    write_genes,
)

JOBS_PER_RECORD = 200  # A best schedule is written down at most once in jobs / this steps, as that takes O(n).
EXCHANGING = 3  # One step in so many exchanges segments.
ADJUSTING = 4096  # After so many steps the machines' lines are adjusted.


class Settings(NamedTuple):
    weights: Weights
    makespan: int  # That of the best schedule so far.
    steps: int
    temperature: int  # It is in 256ths of a unit of energy.
    step_instructions: int  # A GPU needs about so many for a step.
    seed: int
    step: int


@solo
@resumable
def anneal(
    item: int,
    scratch: Sequences,
    time_slice: TimeSlice,
    shop: Machines,
    chains: Chains,
    handicaps: Table64,
    settings: Settings,
) -> bool:
    """Make the steps of one chain. Returns whether the kernel has paused."""
    stream, saved, first, recorded = private(), time_slice.saved, 0, 0
    if time_slice.resumed:
        first, recorded, stream[0] = saved[0], saved[1], saved[2]
    else:
        start_stream(stream, settings.seed, item, settings.step)
        load_genes(shop, scratch, settings.weights, chains.current[item])
    stop = min(settings.steps, first + 1 + time_slice.instructions // settings.step_instructions)
    for step in range(first, stop):
        if step & ADJUSTING - 1 == 0:
            adjust_lines(shop, scratch, handicaps[item], settings)
        if make_step(shop, scratch, stream, settings) and step - recorded >= shop.jobs // JOBS_PER_RECORD:
            recorded = step if record(item, shop, scratch, chains) else recorded
    if stop < settings.steps:
        saved[0], saved[1], saved[2] = stop, recorded, stream[0]
        return True
    record(item, shop, scratch, chains)
    write_genes(shop, scratch, chains.current[item])
    chains.values[item] = score_of(shop, scratch)
    return False


@inline
def make_step(shop: Machines, held: Sequences, stream: Pointer, settings: Settings) -> bool:
    """Try one move by the Metropolis criterion, and return whether it was made."""
    allowed = allowance(stream, settings.temperature)
    if TIMED:
        return ruin_and_recreate(shop, held, settings.weights, stream, allowed)
    if below(stream, EXCHANGING):
        return eject(shop, held, settings.weights, stream, allowed)
    return exchange_segments(shop, held, settings.weights, stream, allowed)


def adjust_lines(shop: Machines, held: Sequences, handicaps: Pointer, settings: Settings) -> None:
    """Draw each machine's line at the mean of their ends, less its handicap, which is in 16ths of a tick.

    A machine that suits many jobs would always end last, as its penalty is what keeps further jobs away. So a handicap
    grows while its machine ends late, as a multiplier does in the augmented Lagrangian method.
    """
    total, most = 0, 2 * settings.weights.unit
    for k in range(shop.machines):
        total += held.finish[k]
    centre = min(max(total // shop.machines, settings.makespan - most), settings.makespan)
    for k in range(shop.machines):
        handicaps[k] = max(-16 * most, min(handicaps[k] + 4 * (held.finish[k] - centre), 16 * most))
        held.line[k] = centre - 1 - (handicaps[k] + 8 >> 4)
        refreshed(shop, held, settings.weights, k)


@inline
def record(item: int, shop: Machines, held: Sequences, chains: Chains) -> bool:
    """Keep the schedule if it is the chain's best so far, and return whether it was."""
    score = score_of(shop, held)
    if score >= chains.best_values[item]:
        return False
    write_genes(shop, held, chains.best[item])
    chains.best_values[item] = score
    return True
