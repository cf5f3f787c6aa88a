"""Annealing of the orders and the machines, for the objectives of completion and for intricate shops."""

from typing import NamedTuple

from sched_gpu.engine.language.population import Chains
from sched_gpu.engine.language.random import allowance, start_stream
from sched_gpu.engine.language.stints import Stint, resumable
from sched_gpu.engine.language.team import NEVER, Pointer, private, solo
from sched_gpu.flexible.kernels.costs import Costs
from sched_gpu.flexible.kernels.data import Shop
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
    sort_by_start,
    survey,
)
from sched_gpu.flexible.kernels.moves import Reach, propose

MARGIN = 8  # positions behind a trial's last change that are decoded before it is estimated
SORTING = 16  # accepted trials, after which the order is sorted by time again
PROPOSING, DECODING, SURVEYING = 900, 45, 120  # a GPU's instructions: for a move, and for each operation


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
        stream[0], fuel, first, accepted = saved[0], saved[1], saved[2], saved[3]
    else:
        start_stream(stream, settings.seed, item, settings.step)
        fuel, first, accepted = settings.fuel, 0, 0
        build(shop, work, chains.current[item])
        survey(shop, work, costs, 0, bits)
        sort_by_start(shop, work)
        survey(shop, work, costs, 0, bits)
    energy, pause_at = energy_of(shop, work, costs), fuel - stint.effort
    for step in range(first, settings.steps):
        if fuel <= 0:
            break
        if fuel < pause_at:
            saved[0], saved[1], saved[2], saved[3] = stream[0], fuel, step, accepted
            return True
        work.tally[LOW], work.tally[HIGH], work.tally[CHANGES] = shop.operations, -1, 0
        propose(shop, work, stream, settings.reach)
        fuel -= PROPOSING
        if work.tally[HIGH] < 0:
            continue
        spent = max(64 * step // settings.steps, 64 - 64 * fuel // settings.fuel)
        heat = settings.first_heat + ((settings.last_heat - settings.first_heat) * spent >> 6)
        found, decoded = attempt(shop, work, settings, energy, allowance(stream, heat))
        fuel -= DECODING * decoded
        if found != NEVER:
            energy, accepted = found, accepted + 1
            survey(shop, work, costs, work.tally[LOW], bits)
            if not accepted % SORTING:
                sort_by_start(shop, work)
                survey(shop, work, costs, 0, bits)
            fuel -= SURVEYING * shop.operations
            score = score_of(shop, work.nodes + END, FIELDS, settings.objective)
            if score < chains.best_values[item]:
                chains.best_values[item] = score
                write_genes(shop, work, chains.best[item])
    chains.values[item] = score_of(shop, work.nodes + END, FIELDS, settings.objective)
    write_genes(shop, work, chains.current[item])
    return False


def attempt(shop: Shop, work: Lineup, settings: Settings, energy: int, allowed: int) -> tuple[int, int]:
    """The trial's energy, or NEVER if it is rejected; and how many operations that took.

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
                return found, n - first
    reject(shop, work, first, stop)
    return NEVER, stop - first


def write_genes(shop: Shop, work: Lineup, genes: Pointer) -> None:
    for index in range(shop.operations):
        genes[index], genes[shop.operations + index] = work.order[index], work.choice[index]
