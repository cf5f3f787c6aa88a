"""Lists every order of some items, in batches, so that a small shop can be enumerated."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

BATCH = 50_000  # A batch has at most so many orders.


def log_of_count(counts: Sequence[int]) -> float:
    """The natural logarithm of the number of orders in which item k stands `counts[k]` times."""
    return math.lgamma(sum(counts) + 1) - sum(math.lgamma(count + 1) for count in counts)


def orders_of(counts: Sequence[int]) -> Iterator[np.ndarray]:
    """All those orders. The endings come from a table, which serves every beginning that leaves the like."""
    waiting: list[tuple[list[int], list[int]]] = [([], list(counts))]
    while waiting:
        beginning, left = waiting.pop()
        items = [item for item, count in enumerate(left) if count]
        if log_of_count(left) > math.log(BATCH):
            waiting += [([*beginning, item], [count - (k == item) for k, count in enumerate(left)]) for item in items]
        else:
            endings = np.array(items, np.int32)[_table(tuple(left[item] for item in items))]
            yield np.c_[np.broadcast_to(np.array(beginning, np.int32), (len(endings), len(beginning))), endings]


@lru_cache(maxsize=16)
def _table(counts: tuple[int, ...]) -> np.ndarray:
    orders, left = np.zeros((1, 0), np.int16), np.array([counts])
    for _ in range(sum(counts)):
        rows, items = np.nonzero(left)
        orders, left = np.c_[orders[rows], items.astype(np.int16)], left[rows] - np.eye(len(counts), dtype=int)[items]
    return orders
