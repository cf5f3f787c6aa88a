"""Iterated greedy for the distributed flow shop, after Ruiz, Pan and Naderi (2019).

A step works on two factories. It disturbs them, descends in both, and accepts the result by the Metropolis criterion on
the energy of pair.py.
"""

from typing import NamedTuple

from sched_gpu.engine.language.chains import Chains, record
from sched_gpu.engine.language.random import allowance, below, start_stream
from sched_gpu.engine.language.team import (
    NEVER,
    TEAM,
    Pointer,
    copy,
    inline,
    member,
    private,
    put,
    sync,
)
from sched_gpu.flow.insertion.best_move import SALTS
from sched_gpu.flow.insertion.heads_tails import LENGTH, VALUE, Chain, begin, refresh, remove
from sched_gpu.flow.insertion.moves import begin_descent, descend, descending, insert_or_reinsert
from sched_gpu.flow.operators.distributed_kernel import Factories, end_of_factory, together
from sched_gpu.flow.recurrence.kernel_data import FLOWTIME, LONGEST_RUN, RUNS, TAILS, Shop
from sched_gpu.flow.search.distributed.exchanges import best_exchange
from sched_gpu.flow.search.distributed.pair import Lines, PairScratch, chain_of, change


class Settings(NamedTuple):
    steps: int
    removals: int  # A step removes up to so many jobs.
    sample: int  # An exchange looks at so many jobs of each factory.
    margin: int  # pair.py explains this.
    cost_temperature: int
    makespan_temperature: int
    reach: int
    work_budget: int  # The most cells of one factory in one step.
    seed: int
    step: int


def iterate(
    item: int, scratch: PairScratch, shop: Shop, factories: Factories, chains: Chains, settings: Settings
) -> None:
    """Make the steps of one chain."""
    row, one, other = chains.current[item], chain_of(shop, scratch, 0, private()), chain_of(shop, scratch, 1, private())
    start_stream(one.state, settings.seed, 2 * item, settings.step)
    start_stream(other.state, settings.seed, 2 * item + 1, settings.step)
    put(scratch.first, 0, 0)
    for factory in range(factories.number):
        put(scratch.first, factory + 1, end_of_factory(shop, factories, row, scratch.first[factory]) + 1)
        take_up(one, scratch, row, factory, settings)
        put(scratch.score, factory, refresh(one))
    lines = lines_for(scratch, factories, settings.margin)
    for _ in range(settings.steps):
        first, second = draw_pair(one.state, scratch, factories)
        take_up(one, scratch, row, first, settings)
        take_up(other, scratch, row, second, settings)
        disturb(one, other, scratch, lines, settings)
        improve(one, settings)
        improve(other, settings)
        if is_accepted(one, other, scratch.score[first], scratch.score[second], lines, settings):
            grows = one.state[LENGTH] >= scratch.first[first + 1] - scratch.first[first]
            if not grows:
                put_down(one, scratch, factories, row, first)
            put_down(other, scratch, factories, row, second)
            if grows:
                put_down(one, scratch, factories, row, first)
            put(chains.values, item, score_of(scratch, factories))
            record(chains, item, shop.jobs + factories.number - 1, 0)


@inline
def lines_for(scratch: PairScratch, factories: Factories, margin: int) -> Lines:
    """The lines lie at the factories' means, or within the margin of the worst. A sum of costs has none."""
    cost = makespan = 0
    for factory in range(factories.number):
        own_cost, own_makespan = divmod(scratch.score[factory], factories.radix)
        cost, makespan = cost + own_cost, makespan + own_makespan
    worst_cost, worst_makespan = divmod(score_of(scratch, factories), factories.radix)
    return Lines(
        radix=factories.radix,
        cost=max(cost // factories.number, worst_cost - margin // 2) if factories.greatest else NEVER,
        makespan=max(makespan // factories.number, worst_makespan - margin // 2),
        margin=margin,
    )


@inline
def score_of(scratch: PairScratch, factories: Factories) -> int:
    score = 0
    for factory in range(factories.number):
        score = together(factories, score, scratch.score[factory])
    return score


@inline
def draw_pair(stream: Pointer, scratch: PairScratch, factories: Factories) -> tuple[int, int]:
    """Two random factories. One time in four, the first is the worst of all."""
    first = below(stream, factories.number)
    if below(stream, 4) == 0:
        offset = first
        for turn in range(1, factories.number):
            factory = (offset + turn) % factories.number
            first = factory if scratch.score[factory] > scratch.score[first] else first
    return first, (first + 1 + below(stream, factories.number - 1)) % factories.number


def take_up(chain: Chain, scratch: PairScratch, row: Pointer, factory: int, settings: Settings) -> None:
    """Copy a factory's jobs from the row."""
    length = scratch.first[factory + 1] - 1 - scratch.first[factory]
    copy(row + scratch.first[factory], chain.order, length)
    begin(chain, length, settings.work_budget)


def put_down(chain: Chain, scratch: PairScratch, factories: Factories, row: Pointer, factory: int) -> None:
    """Write a factory's jobs into the row, and move the later factories if their number has changed.

    Of a pair, a factory that has grown must be written second, or the row would overflow.
    """
    stop, length = scratch.first[factory + 1] - 1, chain.state[LENGTH]
    growth, later = scratch.first[factory] + length - stop, scratch.first[factories.number] - 1 - stop
    if growth:
        copy(row + stop, scratch.spare, later)
        copy(scratch.spare, row + (stop + growth), later)
        for each in range(factory + 1 + member(), factories.number + 1, TEAM):
            scratch.first[each] += growth
        sync()
    copy(chain.order, row + scratch.first[factory], length)
    put(scratch.score, factory, chain.state[VALUE])


@inline
def disturb(one: Chain, other: Chain, scratch: PairScratch, lines: Lines, settings: Settings) -> None:
    """Make the best exchange every other time, where heads and tails can rate one.

    Otherwise remove some jobs, descend, and put each back into the factory where it adds less energy. One time in three
    that is done `inner`, in the first factory alone.
    """
    stream, waiting = one.state, scratch.where
    if TAILS and not FLOWTIME:
        if one.state[LENGTH] and other.state[LENGTH] and below(stream, 2):
            ours, theirs = best_exchange(one, other, scratch.replaced, lines, settings.sample)
            job, other_job = take_out(one, ours), take_out(other, theirs)
            insert(one, other_job, settings)
            insert(other, job, settings)
            return
    count = min(2 + below(stream, settings.removals - 1), one.state[LENGTH] + other.state[LENGTH])
    inner = below(stream, 3) == 0
    if inner:
        count = min(count, one.state[LENGTH])
    for index in range(count):
        at = below(stream, one.state[LENGTH] + other.state[LENGTH] * (1 - inner))
        put(waiting, index, take_out(one, at) if at < one.state[LENGTH] else take_out(other, at - one.state[LENGTH]))
    improve(one, settings)
    improve(other, settings)
    for index in range(count):
        score, other_score = one.state[VALUE], other.state[VALUE]
        position = insert(one, waiting[index], settings)
        if inner:
            continue
        other_position = insert(other, waiting[index], settings)
        cost, makespan = change(lines, score, one.state[VALUE])
        other_cost, other_makespan = change(lines, other_score, other.state[VALUE])
        if cost < other_cost or (cost == other_cost and makespan < other_makespan):
            take_out(other, other_position)
            other.state[VALUE] = other_score
        else:
            take_out(one, position)
            one.state[VALUE] = score


def take_out(chain: Chain, position: int) -> int:
    """Remove the job at a position, and return it."""
    remove(chain, position)
    return chain.order[chain.state[LENGTH]]


def insert(chain: Chain, job: int, settings: Settings) -> int:
    """Insert a job at its best position, and return that. The chain's value is then up to date."""
    put(chain.order, chain.state[LENGTH], job)
    position = insert_or_reinsert(chain, -1, below(chain.state, SALTS), settings.reach)
    refresh(chain)
    return position


def improve(chain: Chain, settings: Settings) -> None:
    """Descend to a local optimum of the insertions within one factory."""
    begin_descent(chain)
    sizes = max(1, min(LONGEST_RUN, chain.state[LENGTH] // 2)) if RUNS else 1
    while chain.state[LENGTH] > 1 and descending(chain, sizes):
        descend(chain, settings.reach)


@inline
def is_accepted(one: Chain, other: Chain, score: int, other_score: int, lines: Lines, settings: Settings) -> bool:
    cost, makespan = change(lines, score, one.state[VALUE])
    other_cost, other_makespan = change(lines, other_score, other.state[VALUE])
    if cost + other_cost:
        return cost + other_cost <= allowance(one.state, settings.cost_temperature)
    return makespan + other_makespan <= allowance(one.state, settings.makespan_temperature)
