"""Iterated greedy over jobs (Pranzo and Pacciarelli 2016), with the Metropolis criterion.

A *step* takes a few jobs out of the schedule, lets the others close up, and inserts each of them again where it costs
least. Every schedule on the way keeps the longest waits and blocking, while pins and deadlines are kept by fines.
"""

from typing import NamedTuple

from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.language.random import allowance, below, exponential, start_stream
from sched_gpu.engine.language.team import NEVER, Pointer, Table32, inline, private, solo
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.reinsertion.backwards import limit_all
from sched_gpu.flexible.search.reinsertion.costs import PARTS, Prices, cost_of_the_jobs, energy_and_score
from sched_gpu.flexible.search.reinsertion.forwards import WORK, time_all
from sched_gpu.flexible.search.reinsertion.genes import read_genes, sort_order, write_genes
from sched_gpu.flexible.search.reinsertion.graph import (
    LATEST,
    LEAN,
    PREVIOUS,
    START,
    Graph,
    Guide,
    empty,
    loose_in,
    node_of,
    order_in,
)
from sched_gpu.flexible.search.reinsertion.insertion import insert
from sched_gpu.flexible.search.reinsertion.places import Attempt
from sched_gpu.flexible.search.reinsertion.ruin import breaking_job, choose, enter, take_out
from sched_gpu.model.values.broken import BROKEN, MOST_BREACH
from sched_gpu.search.rows.moves import copy_individual

INSTRUCTIONS = 150  # A GPU needs about so many for each unit of work.
# These counters follow those of forwards.py: the energy and the score of the accepted schedule, the energy that the
# step may reach, and the operation that may not go back behind the node that it followed.
ENERGY, SCORE, THRESHOLD, BANNED, BEHIND = range(4, 9)
COUNTERS = 9
LOADING, BUILDING, RUINING, RECREATING = range(4)  # These are the kernel's stages.
# A launch starts from the GIVEN genes, from a schedule that is built AFRESH from a list of all jobs, or from the genes
# with the LISTED jobs inserted again.
GIVEN, AFRESH, LISTED = range(3)
PATIENT = 200  # The last attempts at a job allow so many rounds: see `propagate` in forwards.py.


class Settings(NamedTuple):
    start: int
    work: int  # A chain makes steps until it has done so much work.
    temperature: int  # In 256ths of the energy's unit.
    prices: Prices
    time: int  # An operation's mean time.
    least_removed: int
    most_removed: int
    at_random: int  # This chance and the next three are in 256ths: see `choose` in ruin.py.
    blinks: int  # See `Attempt` in places.py.
    bans: int  # That the first job must take another place.
    wild: int  # That a job is inserted with no regard to the cost.
    noise: int
    slack: int  # See `limit_all` in backwards.py. Each insertion draws its own, with this mean.
    visits: int  # For each operation of a job: see `insert` in insertion.py.
    width: int
    seed: int
    step: int


@solo
@resumable
def reinsert(
    item: int,
    graph: Graph,
    time_slice: TimeSlice,
    shop: Shop,
    guide: Guide,
    chains: Chains,
    lists: Table32,
    settings: Settings,
) -> bool:
    """Make the steps of one chain. Its row of `lists` has a number of jobs, and then those."""
    stream, saved, counters = private(), time_slice.saved, graph.counters
    stage, at, count = LOADING, 0, 0
    if time_slice.resumed:
        stream[0], stage, at, count = saved[0], saved[1], saved[2], saved[3]
    else:
        start_stream(stream, settings.seed, item, settings.step)
        counters[WORK] = 0
    pause_at = counters[WORK] + 1 + time_slice.instructions // INSTRUCTIONS
    while stage != RUINING or counters[WORK] < settings.work:
        if counters[WORK] >= pause_at:
            saved[0], saved[1], saved[2], saved[3] = stream[0], stage, at, count
            return True
        if stage == LOADING:
            stage, count = begin(shop, graph, guide, stream, chains.current[item], lists[item], settings)
        elif stage == RUINING:
            stage, at, count = RECREATING, 0, ruin(shop, graph, guide, stream, settings)
        elif at < count:
            placed = recreate(shop, graph, guide, stream, settings, at, stage == BUILDING)
            at, count = at + 1, count if placed else -1
        else:
            if stage == BUILDING:
                sort_order(shop, graph)
            if is_accepted(shop, graph, guide, settings, count >= 0) and counters[SCORE] < chains.best_values[item]:
                chains.best_values[item] = counters[SCORE]
                write_genes(shop, graph, guide, chains.best[item])
            stage = RUINING
    write_genes(shop, graph, guide, chains.current[item])
    chains.values[item] = counters[SCORE]
    return False


def begin(
    shop: Shop, graph: Graph, guide: Guide, stream: Pointer, genes: Pointer, listed: Pointer, settings: Settings
) -> tuple[int, int]:
    """Returns the next stage, and the number of jobs to insert. Genes that have no schedule give their jobs' order."""
    read_genes(shop, graph, guide, genes)
    graph.counters[THRESHOLD], graph.counters[BANNED], graph.counters[WORK] = NEVER, -1, 4 * shop.operations
    graph.counters[ENERGY], graph.counters[SCORE] = NEVER // 2, BROKEN + MOST_BREACH  # These stand if all else fails.
    copy_individual(graph.nodes, graph.kept, guide.words)
    count = 0 if settings.start == GIVEN else listed[0]
    for index in range(count):
        graph.removed[index] = listed[1 + index]
    if settings.start != AFRESH:
        count = take_out(shop, graph, guide, stream, count, 0)
        if time_all(shop, graph):
            return RECREATING, count
        count = 0
        for position in range(shop.operations):
            if shop.job_before[genes[position]] == shop.operations:
                graph.removed[count], count = shop.job_of[genes[position]], count + 1
    empty(shop, graph)
    return BUILDING, count


def ruin(shop: Shop, graph: Graph, guide: Guide, stream: Pointer, settings: Settings) -> int:
    """Take some jobs out, and return their number; or -1 if the others then have no schedule."""
    counters, seed, breach = graph.counters, below(stream, shop.jobs), 0
    if counters[SCORE] >= BROKEN and below(stream, 4):
        seed, breach = breaking_job(shop, graph, guide, stream)
    wanted = settings.least_removed + below(stream, 1 + settings.most_removed - settings.least_removed)
    reach = breach + (settings.time * exponential(stream) >> 16) * (not settings.prices.by_makespan)
    count = choose(shop, graph, stream, seed, wanted, reach, settings.at_random)
    first, counters[BANNED] = shop.first_operation[seed], -1
    if not breach and (count == 1 or below(stream, 256) < settings.bans):
        counters[BANNED] = first + below(stream, shop.first_operation[seed + 1] - first)
        counters[BEHIND] = node_of(graph, counters[BANNED])[PREVIOUS]
    counters[THRESHOLD] = counters[ENERGY] + allowance(stream, settings.temperature)
    count = take_out(shop, graph, guide, stream, count, 1 if breach and below(stream, 4) else 0)
    return count if time_all(shop, graph) else -1


def recreate(
    shop: Shop, graph: Graph, guide: Guide, stream: Pointer, settings: Settings, at: int, builds: bool
) -> bool:
    """Insert the next of the removed jobs. Returns False if the step can no longer be accepted.

    A schedule that is being built only fills gaps, as nothing has to be timed again for that.
    """
    counters, prices, job = graph.counters, settings.prices, graph.removed[at]
    first, stop = shop.first_operation[job], shop.first_operation[job + 1]
    cost, _, makespan = cost_of_the_jobs(shop, graph, guide, prices)
    is_wild, is_needed = below(stream, 256) < settings.wild and not builds, counters[THRESHOLD] == NEVER
    slack = shop.horizon if is_wild else (settings.slack * exponential(stream) >> 16) * below(stream, 2)
    if builds:
        prices = Prices(0, prices.fine, prices.flow, prices.line, prices.late_line, prices.thrift, prices.push)
    else:
        grace = slack * (is_wild or (counters[SCORE] >= BROKEN and not below(stream, 4)))
        limit_all(shop, graph, prices, makespan, slack, grace)
    most = counters[THRESHOLD] - cost
    most = NEVER - 1 if is_needed else most // PARTS - makespan if prices.by_makespan else most
    if most < 0:
        return False
    blinks, noise = 128 if is_wild else settings.blinks * (not builds), settings.noise * (not builds)
    span = 2 * (guide.rest[first] + settings.time)
    for turn in range(4):  # The first attempt looks everywhere, the second near the end, and the others only append.
        since = 0 if not turn else makespan - span if turn == 1 else 2 * shop.horizon
        rounds = 1 if LEAN else PATIENT if turn > 1 or is_wild else 6
        banned = counters[BANNED] if not turn else -1
        attempt = Attempt(
            below(stream, 1 << 30) << 24, noise, blinks * (not turn), since, banned, counters[BEHIND], makespan, rounds
        )
        loose_in(shop, graph)[job] = turn == 3
        if insert(shop, graph, guide, prices, attempt, job, most, settings.visits * (stop - first), settings.width):
            break
        if not is_needed and counters[SCORE] < BROKEN or turn == 3:
            return False
    if builds:
        fix(shop, graph, job)
    else:
        enter(shop, graph, job)
    counters[WORK] += (shop.jobs + order_in(shop, graph)[-1] * (not builds)) >> 1
    return True


@inline
def fix(shop: Shop, graph: Graph, job: int) -> None:
    """Add a job to a schedule that is being built, in which no later job may push it."""
    order = order_in(shop, graph)
    for operation in range(shop.first_operation[job], shop.first_operation[job + 1]):
        node_of(graph, operation)[LATEST] = node_of(graph, operation)[START]
        order[order[-1]] = operation
        order[-1] += 1


def is_accepted(shop: Shop, graph: Graph, guide: Guide, settings: Settings, is_whole: bool) -> bool:
    """End a step: keep its schedule, or go back to the last one that was kept."""
    energy, score = energy_and_score(shop, graph, guide, settings.prices) if is_whole else (NEVER, NEVER)
    accepted = is_whole and energy <= graph.counters[THRESHOLD]
    if accepted:
        graph.counters[ENERGY], graph.counters[SCORE] = energy, score
        copy_individual(graph.nodes, graph.kept, guide.words)
    else:
        copy_individual(graph.kept, graph.nodes, guide.words)
    graph.counters[WORK] += shop.operations >> 1
    return accepted
