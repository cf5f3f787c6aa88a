"""Replaces the steps of decode.py that fill gaps, for a shop with resources or hard rules.

A gap on a machine says nothing of the crew, the batch or the job's other operations, so none is filled. The order is
then not sorted either, as the generator might choose other crews in another order.
"""

from sched_gpu.engine.language.team import Pointer, replaces
from sched_gpu.flexible.decoder.decode import find_gap, key_by_start
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop


@replaces(find_gap)
def no_gap(
    shop: Shop, scratch: DecoderScratch, choice: Pointer, option: int, ready: int, lookback: int
) -> tuple[int, int, int]:
    return 0, 0, shop.operations


@replaces(key_by_start)
def equal_keys(shop: Shop, scratch: DecoderScratch) -> None:
    for operation in range(shop.operations):
        scratch.key[operation] = 0
