"""Independent chains of search, each with the best individual that it has met."""

from typing import NamedTuple

from sched_gpu.steps.team import Pointer, Table, copy, put


class Chains(NamedTuple):
    current: Table
    values: Pointer
    best: Table
    best_values: Pointer
    found_at: Pointer  # the iteration of each best: the earliest wins a tie, however launches divide the iterations


def record(chains: Chains, item: int, length: int, iteration: int) -> None:
    if chains.values[item] < chains.best_values[item]:
        copy(chains.current[item], chains.best[item], length)
        put(chains.best_values, item, chains.values[item])
        put(chains.found_at, item, iteration)
