"""The three steps by which the searches of this folder know a shop. Each kind of shop replaces them.

An individual begins with an *order* of items: a flow shop's jobs and separators, or a flexible shop's operations.
A *move* is a number, which says what happens to the item at the position `origin`. Every trial is measured in full.

A shop's scratch memory has at least these fields: `trial` and `current`, which hold individuals; `waiting` and `queue`,
which have an integer for each item; and `measures`, which has one for each objective and one for TIE.
"""

from typing import Any, NamedTuple

from sched_gpu.engine.language.random import below
from sched_gpu.engine.language.team import Pointer, inline

# These are the kinds of move. An ANY_INSERTION may change only the order, and leave the schedule as it is.
INSERTION, SWAP, ANY_INSERTION = range(3)
NO_MOVE = -1
# This measure follows those of objectives/catalogue.py and their sum. It guides a search across the others' plateaus.
TIE = 11


class Settings(NamedTuple):
    items: int  # The length of an order.
    length: int  # The length of an individual.
    objective: int  # Its place among the measures.
    holds_back: int  # Whether early jobs wait for their due dates, as they do under earliness and tardiness.
    instructions: int  # A GPU needs about so many for one trial.
    steps: int
    seed: int
    step: int


def measure(shop: Any, scratch: Any, individual: Pointer, holds_back: int, some_wait: int) -> None:
    """Fill in `scratch.measures`. With `some_wait`, the items that `scratch.waiting` flags take up no machine."""


def moves_from(shop: Any, individual: Pointer, origin: int, kind: int) -> Any:
    """The number of moves of this kind."""


def make_move(shop: Any, scratch: Any, individual: Pointer, origin: int, move: int, kind: int) -> Any:
    """Write the neighbour to `scratch.trial`. Returns False instead if the move is not worth a trial."""


def is_removable(shop: Any, item: int) -> bool:
    """Whether the item stands for some work."""
    return True


def copy_individual(source: Pointer, target: Pointer, length: int) -> None:
    for index in range(length):
        target[index] = source[index]


@inline
def make_trial(shop: Any, scratch: Any, individual: Pointer, length: int, origin: int, move: int, kind: int) -> bool:
    """The same as `make_move`, but NO_MOVE gives the individual itself."""
    if move != NO_MOVE:
        return make_move(shop, scratch, individual, origin, move, kind)
    copy_individual(individual, scratch.trial, length)
    return True


@inline
def make_random_trial(shop: Any, scratch: Any, stream: Pointer, individual: Pointer, settings: Settings) -> int:
    """Write a random neighbour to `scratch.trial`, or the individual itself if there is none. Returns the origin.

    One move in three is a swap. Moves with low numbers go less far, and are drawn more often.
    """
    origin, kind = below(stream, settings.items), SWAP if below(stream, 3) == 0 else ANY_INSERTION
    count = moves_from(shop, individual, origin, kind)
    move = below(stream, 1 + below(stream, count)) if count else NO_MOVE
    if not make_trial(shop, scratch, individual, settings.length, origin, move, kind):
        copy_individual(individual, scratch.trial, settings.length)
    return origin


@inline
def is_better(value: int, tie: int, other_value: int, other_tie: int) -> bool:
    return value < other_value or (value == other_value and tie < other_tie)
