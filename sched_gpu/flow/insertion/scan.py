"""Chooses the fastest way to scan the insertion neighbourhood that the shop allows.

Each lane takes the jobs at its own position, `scratch.origins[lane]`, and rates their moves. A scan returns each lane's
best value, or TOP, and the position that gives it. best_move.py says which move wins a tie.
"""

from sched_gpu.engine.language.team import LANES, TEAM, Lanes, inline, member, sync
from sched_gpu.flow.insertion.full_evaluation import evaluate_moves
from sched_gpu.flow.insertion.heads_tails import LENGTH, Chain
from sched_gpu.flow.insertion.packed16 import scan_in_pairs
from sched_gpu.flow.insertion.taillard import scan_by_heads_and_tails
from sched_gpu.flow.recurrence.kernel_data import PAIRED, RUNS, TAILS


@inline
def open_window(chain: Chain, first: int, size: int) -> None:
    """Give the lanes 32 neighbouring positions from `first`, or the last 32."""
    last = chain.state[LENGTH] - size
    first = max(0, min(first, last + 1 - LANES))
    sync()
    for lane in range(member(), LANES, TEAM):
        chain.scratch.origins[lane] = min(first + lane, last)
    sync()


@inline
def best_insertions(chain: Chain, size: int, salt: int, reach: int) -> tuple[Lanes, Lanes]:
    """Rate all insertions of `size` neighbouring jobs.

    Where a move takes more than O(m), `reach` limits its distance.
    """
    if not TAILS:
        return evaluate_moves(chain, size, salt, reach, swap=False)
    if PAIRED and (not RUNS or size == 1):
        return scan_in_pairs(chain, salt)
    return scan_by_heads_and_tails(chain, size, salt)
