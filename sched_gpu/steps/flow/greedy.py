"""Many iterations of iterated greedy in one launch: on a small shop an iteration is shorter than a call from Python."""

from typing import NamedTuple

from sched_gpu.steps.flow.chain import LENGTH, Chain, begin, remove
from sched_gpu.steps.flow.data import Shop, Work
from sched_gpu.steps.flow.moves import descend, reinsert, take_next
from sched_gpu.steps.flow.scan import SALTS
from sched_gpu.steps.population import Chains, record
from sched_gpu.steps.random import allowance, below, start_stream
from sched_gpu.steps.team import copy, private, put


class Settings(NamedTuple):
    removals: int
    partial: int  # whether to descend on the sequence without the removed jobs
    temperature: int
    reach: int
    fuel: int
    seed: int


def iterate(item: int, work: Work, shop: Shop, chains: Chains, settings: Settings, first: int, stop: int) -> None:
    """Iterations [first, stop) of one chain: remove, descend, reinsert, descend, accept."""
    n = shop.jobs
    chain = Chain(shop, work, work.order, private())
    for iteration in range(first, stop):
        start_stream(chain.state, settings.seed, item, iteration)
        copy(chains.current[item], chain.order, n)
        begin(chain, n, settings.fuel)
        for _ in range(min(settings.removals, n - 1)):
            remove(chain, below(chain.state, chain.state[LENGTH]))
        value = 0
        for stage in range(0 if settings.partial else 1, 2):
            while stage and chain.state[LENGTH] < n:
                reinsert(chain, take_next(chain), below(chain.state, SALTS), settings.reach)
            value = descend(chain, settings.reach)
        if value <= chains.values[item] + allowance(chain.state, settings.temperature):
            copy(chain.order, chains.current[item], n)
            put(chains.values, item, value)
            record(chains, item, n, iteration)
