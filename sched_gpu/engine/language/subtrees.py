"""The parts of a tree of branch and bound that one launch works on, depth first. search/proof.py hands them out.

A node has up to 32 branches. A *decision* is a kernel's own word for what the node branches on, above the branch taken.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import Pointer64, Table32, inline

BRANCH_BITS = 5
BRANCH_MASK = (1 << BRANCH_BITS) - 1
CLOSED = -1  # the depth that a subtree is left at when none of it remains


class Subtrees(NamedTuple):
    """An item is given the node that `path[:depth]` leads to, with the branches `pending[depth]` of `path[depth]`.

    The root comes with none pending, and chooses its own. An item that stops early leaves the depth that it reached,
    and what is still pending at each depth on the way there.
    """

    paths: Table32
    pending: Table32  # a bit for each branch
    fanouts: Table32  # how many branches were pending at first
    depths: Pointer64
    best: Table32  # an individual below the cutoff
    values: Pointer64  # its value, or the cutoff


@inline
def bits_in(word: int) -> int:
    count = 0
    while word:
        word, count = word & (word - 1), count + 1
    return count
