"""From a user's encoding, which model/encodings.py describes, to genes."""

from sched_gpu.steps.flexible.data import Shop, Work, option_on
from sched_gpu.steps.team import Pointer, Table, solo


@solo
def translate(item: int, work: Work, shop: Shop, given: Table, genes: Table, faulty: Pointer) -> None:
    n, row = shop.operations, given[item]
    faulty[item] = 1
    for job in range(shop.jobs):
        work.spare[job] = shop.first_operation[job]
    for index in range(n):
        job, option = row[index], option_on(shop, index, row[n + index])
        if option < 0 or job < 0 or job >= shop.jobs or work.spare[job] == shop.first_operation[job + 1]:
            return
        genes[item][index], genes[item][n + index] = work.spare[job], option
        work.spare[job] += 1
    faulty[item] = 0
