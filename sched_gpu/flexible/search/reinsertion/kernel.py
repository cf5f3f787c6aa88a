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
from sched_gpu.flexible.search.reinsertion.genes import read_genes, sort_order, write_genes
from sched_gpu.flexible.search.reinsertion.graph.backwards import limit_all
from sched_gpu.flexible.search.reinsertion.graph.costs import PARTS, Prices, cost_of_the_jobs, energy_and_score
from sched_gpu.flexible.search.reinsertion.graph.forwards import WORK, time_all
from sched_gpu.flexible.search.reinsertion.graph.nodes import (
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
from sched_gpu.flexible.search.reinsertion.ruin import (
    breaking_job,
    enter,
    is_placed,
    line_up,
    list_rivals,
    list_with_parts,
    random_job,
    take_out,
)
from sched_gpu.model.values.broken import BROKEN, MOST_BREACH
from sched_gpu.search.rows.moves import copy_individual

INSTRUCTIONS = 150  # A GPU needs about so many for each unit of work.
# These counters follow those of forwards.py: the energy and the score of the accepted schedule, the energy that the
# step may reach, and the operation that may not go back behind the node that it followed.
ENERGY, SCORE, THRESHOLD, BANNED, BEHIND = range(4, 9)
COUNTERS = 9
LOADING, BUILDING, RUINING, RECREATING, LOADED, RUINED = range(6)  # These are the kernel's stages.
# A launch starts from the GIVEN genes, from a schedule that is built AFRESH from a list of all jobs, or from the genes
# with the LISTED jobs inserted again, or only those of them that are WAITING too long. While MENDING only the rules
# count. The jobs without dates are then left out until the launch ends, and a job's fines grow for as long as it breaks
# a rule (Morris 1993).
GIVEN, AFRESH, LISTED, WAITING, MENDING = range(5)
HEAVIEST = 4_096
PATIENT = 200  # The last attempts at a job allow so many rounds: see `propagate` in forwards.py.
# These chances are in 256ths. A step begins at a job that breaks a rule, and that job's fines grow, if it is the only
# one. It takes out a job that is no rival, or a part of one that breaks a rule, or of another. It lets the others miss
# their dates, overlooks a place, and bans the first job from where it was.
FOCUS, GROWTH, AT_RANDOM, PART_IF_BROKEN, PART, GRACE, BLINK, BAN = 160, 128, 40, 192, 64, 64, 4, 64


class Settings(NamedTuple):
    start: int
    work: int  # A chain makes steps until it has done so much work.
    temperature: int  # In 256ths of the energy's unit.
    prices: Prices
    rule_prices: Prices  # These hold while mending.
    time: int  # An operation's mean time.
    most_removed: int
    wild: int  # The chance, in 256ths, that a job is inserted with no limits, and overlooks half of the places.
    noise: int  # See `Attempt` in places.py.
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
    weights: Table32,
    settings: Settings,
) -> bool:
    """Make the steps of one chain. Its row of `lists` has a number of jobs, and then those."""
    stream, saved, counters = private(), time_slice.saved, graph.counters
    stage, at, count, mends = LOADING, 0, 0, 1 if settings.start == MENDING else 0
    if time_slice.resumed:
        stream[0], stage, at, count, mends = saved[0], saved[1], saved[2], saved[3], saved[4]
    else:
        start_stream(stream, settings.seed, item, settings.step)
        copy_individual(weights[item], graph.weight, shop.jobs)
        counters[WORK] = 0
    pause_at = counters[WORK] + 1 + time_slice.instructions // INSTRUCTIONS
    while stage != RUINING or counters[WORK] < settings.work or mends:
        if counters[WORK] >= pause_at:
            saved[0], saved[1], saved[2], saved[3], saved[4] = stream[0], stage, at, count, mends
            return True
        prices = settings.rule_prices if mends else settings.prices
        if stage == LOADING:
            stage, count = begin(shop, graph, guide, stream, chains.current[item], lists[item], settings.start)
        elif stage == RUINING and mends and (counters[WORK] >= settings.work or counters[SCORE] < BROKEN):
            copy_individual(graph.weight, weights[item], shop.jobs)
            stage, at, count, mends = BUILDING, 0, list_the_rest(shop, graph, lists[item]), 0
            counters[WORK], pause_at = counters[WORK] + settings.work, pause_at + settings.work
        elif stage == RUINING:
            stage, at, count = RUINED, 0, ruin(shop, graph, guide, stream, settings, prices)
        elif stage >= LOADED:
            if time_all(shop, graph):
                stage, count = RECREATING, 0 if stage == LOADED and mends else count
            elif stage == RUINED:
                stage, count = RECREATING, -1
            else:
                stage, count = BUILDING, list_all_jobs(shop, graph, chains.current[item])
        elif at < count:
            placed = recreate(shop, graph, guide, stream, settings, prices, at, stage == BUILDING)
            at, count = at + 1, count if placed else -1
        else:
            if stage == BUILDING:
                sort_order(shop, graph)
            is_kept = is_accepted(shop, graph, guide, prices, count >= 0)
            if is_kept and not mends and counters[SCORE] < chains.best_values[item]:
                chains.best_values[item] = counters[SCORE]
                write_genes(shop, graph, guide, chains.best[item])
            stage = RUINING
    if order_in(shop, graph)[-1] == shop.operations:
        write_genes(shop, graph, guide, chains.current[item])
        chains.values[item] = counters[SCORE]
    return False


def begin(
    shop: Shop, graph: Graph, guide: Guide, stream: Pointer, genes: Pointer, listed: Pointer, start: int
) -> tuple[int, int]:
    """Returns the next stage, and the number of jobs to insert."""
    read_genes(shop, graph, guide, genes)
    graph.counters[THRESHOLD], graph.counters[BANNED], graph.counters[WORK] = NEVER, -1, 4 * shop.operations
    graph.counters[ENERGY], graph.counters[SCORE] = NEVER // 2, BROKEN + MOST_BREACH  # These stand if all else fails.
    copy_individual(graph.nodes, graph.kept, guide.words)
    count = 0
    for index in range(0 if start == GIVEN else listed[0]):
        job = graph.removed[count] = listed[1 + index]
        count += not guide.is_dated[job] if start == MENDING else start != WAITING or loose_in(shop, graph)[job] != 0
    if start == AFRESH:
        empty(shop, graph)
        return BUILDING, count
    count = take_out(shop, graph, count)
    line_up(shop, graph, stream, count * (start != MENDING), count * (start == WAITING))
    return LOADED, count


def list_all_jobs(shop: Shop, graph: Graph, genes: Pointer) -> int:
    """Get ready to build a schedule in the order of genes that have none, and return the number of jobs."""
    count = 0
    for position in range(shop.operations):
        if shop.job_before[genes[position]] == shop.operations:
            graph.removed[count], count = shop.job_of[genes[position]], count + 1
    empty(shop, graph)
    return count


def list_the_rest(shop: Shop, graph: Graph, listed: Pointer) -> int:
    """Get ready to put the jobs that were left out into the gaps, and return their number."""
    order, count = order_in(shop, graph), 0
    graph.counters[THRESHOLD], graph.counters[BANNED] = NEVER, -1
    for position in range(order[-1]):
        node_of(graph, order[position])[LATEST] = node_of(graph, order[position])[START]
    for index in range(listed[0]):
        if not is_placed(shop, graph, listed[1 + index]):
            graph.removed[count], count = listed[1 + index], count + 1
    return count


def ruin(shop: Shop, graph: Graph, guide: Guide, stream: Pointer, settings: Settings, prices: Prices) -> int:
    """Take some jobs out, and return their number."""
    counters, seed, breach, breaking = graph.counters, random_job(shop, graph, stream), 0, 0
    if counters[SCORE] >= BROKEN and below(stream, 256) < FOCUS:
        seed, breach, breaking = breaking_job(shop, graph, guide, stream)
    if breach and not prices.worth and graph.weight[seed] < HEAVIEST and below(stream, 256 * breaking) < GROWTH:
        more = 1 + (graph.weight[seed] >> 3)
        graph.weight[seed], counters[ENERGY] = graph.weight[seed] + more, counters[ENERGY] + prices.fine * more * breach
    first = 1 if LEAN else list_with_parts(shop, graph, stream, seed, PART_IF_BROKEN if breach else PART)
    graph.removed[0] = seed
    reach = breach + (settings.time * exponential(stream) >> 16) * (not prices.by_makespan)
    count = list_rivals(shop, graph, stream, first, below(stream, settings.most_removed), reach, AT_RANDOM)
    counters[BANNED] = -1
    if not breach and (count == 1 or below(stream, 256) < BAN):
        counters[BANNED] = shop.first_operation[seed] + below(
            stream, shop.first_operation[seed + 1] - shop.first_operation[seed]
        )
        counters[BEHIND] = node_of(graph, counters[BANNED])[PREVIOUS]
    counters[THRESHOLD] = counters[ENERGY] + allowance(stream, settings.temperature)
    count = take_out(shop, graph, count)
    line_up(shop, graph, stream, count, first if breach and below(stream, 4) else 0)
    return count


def recreate(
    shop: Shop, graph: Graph, guide: Guide, stream: Pointer, settings: Settings, prices: Prices, at: int, builds: bool
) -> bool:
    """Insert the next of the removed jobs. Returns False if the step can no longer be accepted.

    A schedule that is being built only fills gaps, as nothing has to be timed again for that.
    """
    counters, job = graph.counters, graph.removed[at]
    first, stop = shop.first_operation[job], shop.first_operation[job + 1]
    cost, _, makespan = cost_of_the_jobs(shop, graph, guide, prices)
    is_wild, is_needed = below(stream, 256) < settings.wild and not builds, counters[THRESHOLD] == NEVER
    slack = shop.horizon if is_wild else (settings.slack * exponential(stream) >> 16) * below(stream, 2)
    if builds:
        prices = Prices(
            0, prices.worth, prices.fine, prices.flow, prices.line, prices.late_line, prices.thrift, prices.push
        )
    else:
        grace = slack * (is_wild or (counters[SCORE] >= BROKEN and below(stream, 256) < GRACE))
        limit_all(shop, graph, prices, makespan, slack, grace)
    most = counters[THRESHOLD] - cost
    most = NEVER - 1 if is_needed else most // PARTS - makespan if prices.by_makespan else most
    if most < 0:
        return False
    blinks, noise = 128 if is_wild else BLINK * (not builds), settings.noise * (not builds)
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


def is_accepted(shop: Shop, graph: Graph, guide: Guide, prices: Prices, is_whole: bool) -> bool:
    """End a step: keep its schedule, or go back to the last one that was kept."""
    energy, score = energy_and_score(shop, graph, guide, prices) if is_whole else (NEVER, NEVER)
    accepted = is_whole and energy <= graph.counters[THRESHOLD]
    if accepted:
        graph.counters[ENERGY], graph.counters[SCORE] = energy, score
        copy_individual(graph.nodes, graph.kept, guide.words)
    else:
        copy_individual(graph.kept, graph.nodes, guide.words)
    graph.counters[WORK] += 4 + (shop.operations >> 1)
    return accepted
