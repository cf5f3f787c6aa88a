"""An operation's *floor* is a gene that says when it may start at the earliest.

Under hard rules a schedule may need operations that wait although nothing before them in the order holds them up. With
floors, one pass of the decoder gives any schedule. A floor may have more bits than a gene, so it takes two.
"""

import numpy as np

from sched_gpu.engine.language.team import Pointer, inline
from sched_gpu.flexible.recurrence.kernel_data import Shop

BITS = 31


@inline
def floor_in(shop: Shop, choice: Pointer, operation: int) -> int:
    """`choice` is the part of the genes from the options on."""
    at = shop.plant.rules.floors + operation
    return choice[at] + (choice[at + shop.operations] << BITS)


@inline
def write_floor(shop: Shop, choice: Pointer, operation: int, floor: int) -> None:
    at = shop.plant.rules.floors + operation
    choice[at], choice[at + shop.operations] = floor & ((1 << BITS) - 1), floor >> BITS


def genes_for(floors: np.ndarray) -> np.ndarray:
    """The last two parts of the genes."""
    return np.r_[floors & ((1 << BITS) - 1), floors >> BITS]
