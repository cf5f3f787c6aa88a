"""The kernel that prepares beam search on a window of an order, with the jobs outside it fixed."""

from sched_gpu.engine.language.team import LANES, TEAM, LaneTable, Pointer32, fill, member, sync
from sched_gpu.flow.recurrence.kernel_data import Shop, machines_of, stride_of, width_of
from sched_gpu.flow.recurrence.plain import extend_front
from sched_gpu.flow.search.beam.nodes import Jobs, Node, blocks_of, front_in, waiting_in, work_in


def open_window(
    item: int, scratch: None, shop: Shop, jobs: Jobs, root: LaneTable, order: Pointer32, first: int
) -> None:
    """Place the jobs on either side of the window in the root, and gather the times of those inside it.

    The window has `jobs.size` jobs from the position `first`. Each of two items does one side.
    """
    side, m, blocks = item, machines_of(shop), blocks_of(jobs.size)
    node = Node(root[0], stride_of(shop))
    front, worked = front_in(node, side), work_in(node, side)
    fill(front, node.stride, 0)
    fill(worked, node.stride, 0)
    for index in range(shop.jobs - first - jobs.size if side else first):
        row = order[shop.jobs - 1 - index] + shop.jobs if side else order[index]
        extend_front(shop, side, front, row, front)
        for k in range(member(), m, TEAM):
            worked[k] += shop.times[row][k]
        sync()
    for place in range(member(), blocks * LANES, TEAM):
        row = order[first + min(place, jobs.size - 1)] + side * shop.jobs
        for k in range(width_of(shop)):
            jobs.columns[side * blocks + place // LANES][k * LANES + place % LANES] = shop.times[row][k]
    for block in range(member(), blocks if side else 0, TEAM):
        waiting_in(node)[block] = (1 << min(LANES, jobs.size - block * LANES)) - 1
