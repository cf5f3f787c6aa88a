"""Independent chains of search, each with the best permutation that it has met."""

from typing import NamedTuple

from sched_gpu.steps.team import Pointer, Table, copy, put


class Chains(NamedTuple):
    orders: Table
    values: Pointer
    best_orders: Table
    best_values: Pointer
    found_at: Pointer  # the iteration of each best: the earliest wins a tie, however launches divide the iterations


def record(chains: Chains, item: int, jobs: int, iteration: int) -> None:
    if chains.values[item] < chains.best_values[item]:
        copy(chains.orders[item], chains.best_orders[item], jobs)
        put(chains.best_values, item, chains.values[item])
        put(chains.found_at, item, iteration)
