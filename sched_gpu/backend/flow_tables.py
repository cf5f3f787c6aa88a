"""A flow shop as the kernels of steps/flow want it: constants, tables and scratch memory."""

from typing import Any

import numpy as np

from sched_gpu.backend.base import Backend, Space
from sched_gpu.model.flow_bounds import upper_bound
from sched_gpu.model.flow_shop import FlowShop
from sched_gpu.steps.flow import evaluate
from sched_gpu.steps.flow.data import Shop, Work
from sched_gpu.steps.team import LANES, TILE

LARGE_BATCH, MOST_UNROLLED = 1_000_000, 32  # cells, and machines
TOPS = {16: 2**16 - 1, 32: 2**31 - 1, 64: 2**62}


def rounded_up(count: int, multiple: int) -> int:
    return -(-count // multiple) * multiple


class FlowTables:
    def __init__(self, backend: Backend, shop: FlowShop, objective: str, headroom: int = 1) -> None:
        """The lanes are the narrowest that hold any value. With `headroom`, that multiple of it, in 32 bits or more."""
        n, m = shop.jobs, shop.machines
        narrow = backend.narrow_lanes and objective == "makespan" and headroom == 1
        most = upper_bound(shop, objective) * headroom
        bits = 16 if narrow and most < TOPS[16] else 32 if most < TOPS[32] else 64
        unit = 0x10001 if bits == 16 else 1
        self.lane: Any = {16: np.uint16, 32: np.int32, 64: np.int64}[bits]
        self.word: Any = np.uint32 if bits == 16 else self.lane
        self.stride = rounded_up(m, 8)
        # Two rows of 64-bit lanes take twice the registers.
        unrolled = m <= backend.register_machines * 32 // max(bits, 32)
        # A paired lane that has not started counts its own job twice, and must not carry into its neighbour.
        pairable = unrolled and objective == "makespan" and headroom == 1
        paired = backend.paired_lanes and pairable and most + int(shop._ticks.sum(axis=1).max()) < TOPS[16]
        self.constants = (
            ("NO_WAIT", bool(shop._links.any())),
            ("NO_IDLE", shop.no_idle),
            ("FLOWTIME", objective == "flowtime"),
            ("MACHINES", m if unrolled else 0),
            ("PAIRED", paired),
            ("BITS", bits),
            ("UNIT", unit),
            ("TOP", TOPS[bits]),
        )

        # A GPU's instructions for one cell of a scan, with its share of the loop and of the shared fronts.
        self.cell_effort = (7 if unrolled else 18) * (2 if shop._links.any() else 1) + 80 // m

        times = np.zeros((2 * n, self.stride), np.int64)
        times[:n, :m], times[n:, :m] = shop._ticks, shop._ticks[:, ::-1]
        elapsed = np.c_[np.zeros(2 * n, np.int64), times[:, :m].cumsum(axis=1)]
        last_machines = [np.flatnonzero(np.r_[~links, True]) for links in (shop._links, shop._links[::-1])]
        group_end = [last[np.searchsorted(last, np.arange(m))] for last in last_machines]
        in_units = backend.to_device(times * unit, self.word)
        packed = in_units if unit == 1 else backend.to_device(times, self.lane)
        elapsed_units, group_ends = backend.to_device(elapsed * unit, self.word), backend.to_device(group_end, np.int32)
        links = [sum(1 << k for k in range(min(m, backend.register_machines)) if ends[k] != k) for ends in group_end]
        link_bits = backend.to_device(links, np.int64)
        self.shop = backend.fixed(Shop(n, m, in_units, elapsed_units, packed, group_ends, link_bits))
        self._by_size = not backend.register_machines

        self.per_machine, per_lane = Space(self.stride * LANES, self.lane), Space(LANES)
        fronts = Space(self.stride, self.word, 2 * (n + 1))
        self.work = Work(fronts, per_lane, per_lane, *[self.per_machine] * 4, *[Space(n)] * 3)

        side = 128 // bits
        chunks = np.r_[times[:n], times[:1]].reshape(n + 1, -1, side).transpose(1, 0, 2).reshape(-1, (n + 1) * side)
        self.chunks = backend.to_device(chunks, self.lane)
        tile, seen = Space(LANES * TILE, np.uint32), Space(LANES * (n + 1), np.uint8)
        self.batch_work = evaluate.Work(self.per_machine, self.per_machine, tile, seen)

    def constants_for(self, cells: int) -> tuple[tuple[str, int], ...]:
        """A large batch repays a kernel for the exact number of machines on the CPU too."""
        if not self._by_size or cells < LARGE_BATCH or self.shop.machines > MOST_UNROLLED:
            return self.constants
        return tuple((dict(self.constants) | {"MACHINES": self.shop.machines}).items())
