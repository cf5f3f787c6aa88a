"""The kernel that orders the jobs of each factory by NEH, once they have been dealt out."""

from sched_gpu.engine.language.team import Pointer32, Pointer64, private, put
from sched_gpu.flow.insertion.heads_tails import LENGTH, WORK_BUDGET, Chain, begin
from sched_gpu.flow.insertion.moves import insert_or_reinsert
from sched_gpu.flow.recurrence.kernel_data import ScanScratch, Shop


def insert_dealt(
    item: int,
    scratch: ScanScratch,
    shop: Shop,
    row: Pointer32,
    firsts: Pointer64,
    inserted: Pointer64,
    reach: int,
    work_budget: int,
) -> None:
    """Insert one factory's jobs in turn, each at its best position, until all are `inserted` or the budget is spent."""
    chain, count = Chain(shop, scratch, row + firsts[item], private()), firsts[item + 1] - 1 - firsts[item]
    begin(chain, inserted[item], work_budget)
    while chain.state[LENGTH] < count and chain.state[WORK_BUDGET] > 0:
        insert_or_reinsert(chain, -1, 0, reach)
    put(inserted, item, chain.state[LENGTH])
