"""The kernel that turns a user's encoding into genes. model/encodings.py describes the encoding."""

from sched_gpu.engine.language.team import Pointer32, Table32, solo
from sched_gpu.flexible.recurrence.kernel_data import DecoderScratch, Shop, option_for
from sched_gpu.flexible.recurrence.plain import in_order


@solo
def translate(
    item: int, scratch: DecoderScratch, shop: Shop, given: Table32, genes: Table32, faulty: Pointer32, by_option: int
) -> None:
    """Turn one row of jobs and choices into operations and options, or flag it as invalid."""
    n, row = shop.operations, given[item]
    faulty[item] = 1
    for job in range(shop.jobs):
        scratch.spare[job] = shop.first_operation[job]
    for index in range(n):
        job, option = row[index], option_for(shop, index, row[n + index], by_option)
        if option < 0 or job < 0 or job >= shop.jobs or scratch.spare[job] == shop.first_operation[job + 1]:
            return
        genes[item][index] = scratch.spare[job]
        genes[item][n + index] = option
        scratch.spare[job] += 1
    faulty[item] = not in_order(shop, scratch, genes[item])
