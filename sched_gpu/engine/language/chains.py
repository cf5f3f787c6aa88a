"""A *chain* is an independent local search, with its current individual and the best that it has met."""

from typing import NamedTuple

from sched_gpu.engine.language.team import Pointer64, Table32, copy, put


class Chains(NamedTuple):
    current: Table32
    values: Pointer64
    best: Table32
    best_values: Pointer64
    found_at: Pointer64  # The iteration of each best. The earliest wins a tie, however launches divide the iterations.


def record(chains: Chains, item: int, length: int, iteration: int) -> None:
    """Keep the chain's current individual if it is the chain's best so far."""
    if chains.values[item] < chains.best_values[item]:
        copy(chains.current[item], chains.best[item], length)
        put(chains.best_values, item, chains.values[item])
        put(chains.found_at, item, iteration)
