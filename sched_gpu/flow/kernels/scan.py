"""The neighbourhood scans. Each lane takes the jobs at its own position, `work.origins[lane]`, and rates their moves.

A scan returns each lane's best value, or TOP, and the position that gives it. ranking.py says which wins a tie.
"""

from sched_gpu.engine.language.team import LANES, TEAM, Lanes, inline, member, sync
from sched_gpu.flow.kernels.chain import LENGTH, Chain
from sched_gpu.flow.kernels.data import PAIRED, RUNS, TAILS
from sched_gpu.flow.kernels.pairs import slide_in_pairs
from sched_gpu.flow.kernels.slide import slide
from sched_gpu.flow.kernels.walk import walk


@inline
def open_window(chain: Chain, first: int, size: int) -> None:
    """Give the lanes 32 neighbouring positions from `first`, or the last 32."""
    last = chain.state[LENGTH] - size
    first = max(0, min(first, last + 1 - LANES))
    sync()
    for lane in range(member(), LANES, TEAM):
        chain.work.origins[lane] = min(first + lane, last)
    sync()


@inline
def best_insertions(chain: Chain, size: int, salt: int, reach: int) -> tuple[Lanes, Lanes]:
    """For `size` neighbouring jobs. `reach` limits the distance where a move costs more than O(m) to rate."""
    if not TAILS:
        return walk(chain, size, salt, reach, swap=False)
    if PAIRED and (not RUNS or size == 1):
        return slide_in_pairs(chain, salt)
    return slide(chain, size, salt)
