"""The subtrees of branch and bound that one launch searches, depth first. search/proof.py hands them out.

A node has up to 32 branches. A *decision* has the branch that was taken in its low bits. In its high bits, the kernel
notes what the node branches on.
"""

from typing import NamedTuple

from sched_gpu.engine.language.team import Pointer64, Table32, inline

BRANCH_BITS = 5
BRANCH_MASK = (1 << BRANCH_BITS) - 1
CLOSED = -1  # A subtree of which nothing remains is left at this depth.


class Subtrees(NamedTuple):
    """An item searches the node that `path[:depth]` leads to, along the branches in `pending[depth]`.

    The root comes with no branch pending, and chooses its own. An item that stops early leaves the depth that it has
    reached, and the branches that are still pending at each depth on the way there.
    """

    paths: Table32
    pending: Table32  # A bit for each branch.
    fanouts: Table32  # How many branches were pending at first.
    depths: Pointer64
    best: Table32  # An individual that beats the cutoff.
    values: Pointer64  # Its value, or the cutoff if there is none.


@inline
def bits_in(word: int) -> int:
    count = 0
    while word:
        word, count = word & (word - 1), count + 1
    return count
