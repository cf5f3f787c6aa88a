"""A flow shop as its kernels want it: constants, tables and scratch memory."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from sched_gpu.engine.arguments import Packed
from sched_gpu.engine.backend import Backend
from sched_gpu.engine.builds import Constants
from sched_gpu.engine.language.team import LANES, TILE
from sched_gpu.engine.launch import Space, rounded_up
from sched_gpu.flow.bounds import upper_bound
from sched_gpu.flow.data import FlowData
from sched_gpu.flow.kernels import abreast, evaluate
from sched_gpu.flow.kernels.data import Shop, Work

LARGE_BATCH, MOST_UNROLLED = 1_000_000, 32  # cells, and machines
TOPS = {16: 2**16 - 1, 32: 2**31 - 1, 64: 2**62}


class FlowTables:
    """kernels/data.py says what the constants and the tables mean."""

    def __init__(self, backend: Backend, shop: FlowData, objective: str, headroom: int = 1) -> None:
        """The lanes are the narrowest that hold any value. With `headroom`, that multiple of it, in 32 bits or more."""
        self._backend, self._ticks = backend, shop.ticks
        n, m = shop.jobs, shop.machines
        most, may_be_narrow = upper_bound(shop, objective) * headroom, objective == "makespan" and headroom == 1
        bits = 16 if backend.narrow_lanes and may_be_narrow and most < TOPS[16] else 32 if most < TOPS[32] else 64
        unit = 0x10001 if bits == 16 else 1
        self.lane: Any = {16: np.uint16, 32: np.int32, 64: np.int64}[bits]
        self.word: Any = np.uint32 if bits == 16 else self.lane
        self.stride = rounded_up(m, 8)
        # Two rows of 64-bit lanes take twice the registers.
        unrolled = m <= backend.register_machines * 32 // max(bits, 32)
        # A paired lane that has not started counts its own job twice, and must not carry into its neighbour.
        pairable = backend.paired_lanes and unrolled and may_be_narrow
        self.constants: Constants = (
            ("RECURRENCES", tuple(each.recurrence for each in shop.in_force)),
            ("PLAIN", not shop.in_force),
            ("FLOWTIME", objective == "flowtime"),
            ("TAILS", objective == "makespan" or any(objective in each.tails_for for each in shop.in_force)),
            ("MACHINES", m if unrolled else 0),
            ("PAIRED", pairable and most + int(shop.ticks.sum(axis=1).max()) < TOPS[16]),
            ("BITS", bits),
            ("UNIT", unit),
            ("TOP", TOPS[bits]),
        )
        self._unrollable = m if not backend.register_machines and m <= MOST_UNROLLED else 0
        # A GPU's instructions for one cell of a scan, with its share of the loop and of the shared fronts.
        self.cell_effort = (7 if unrolled else 18) * math.prod(each.cell_effort for each in shop.in_force) + 80 // m

        times = np.zeros((2 * n, self.stride), np.int64)
        times[:n, :m], times[n:, :m] = shop.ticks, shop.ticks[:, ::-1]
        self.shop = backend.fixed(self._shop(backend, shop, times, unit))
        self.per_machine = Space(self.stride * LANES, self.lane)
        self.work = Work(
            fronts=Space(self.stride, self.word, rows=2 * (n + 1)),
            **dict.fromkeys(("origins", "places"), Space(LANES)),
            **dict.fromkeys(("front", "own", "second", "trial"), self.per_machine),
            **dict.fromkeys(("order", "spare", "where"), Space(n)),
        )

        by_position = Space(2 * n * self.stride * LANES, self.lane)
        self.abreast_bytes = 2 * by_position.size * np.dtype(self.lane).itemsize
        self.abreast = abreast.Work(
            times=by_position,
            fronts=by_position,
            front=self.per_machine,
            places=Space(LANES),
            found=Space(2 * LANES, self.lane),
        )
        self.batch_work = evaluate.Work(
            front=self.per_machine,
            times=Space(rounded_up(m, 16) * LANES, self.lane),
            tile=Space(LANES * TILE, np.uint32),
            seen=Space(LANES * (n + 1), np.uint8),
        )

    @cached_property
    def chunk_bits(self) -> int:
        """Of a time in `chunks`."""
        longest, widths = int(self._ticks.max()), (8, 16) if self._backend.narrow_lanes else ()
        return next((bits for bits in widths if longest < 1 << bits), 8 * np.dtype(self.lane).itemsize)

    @cached_property
    def chunks(self) -> Packed:
        """For kernels/evaluate.py alone."""
        (n, m), side = self._ticks.shape, 128 // self.chunk_bits  # the times in 128 bits
        kind = self.lane if self.chunk_bits == 8 * np.dtype(self.lane).itemsize else np.dtype(f"uint{self.chunk_bits}")
        by_job = np.zeros((n + 1, rounded_up(self.stride, side)), kind)
        by_job[:n, :m], by_job[n, :m] = self._ticks, self._ticks[0]  # with a spare job
        chunks = by_job.reshape(n + 1, -1, side).transpose(1, 0, 2).reshape(-1, (n + 1) * side)
        return self._backend.fixed(self._backend.to_device(chunks, kind))

    def _shop(self, backend: Backend, shop: FlowData, times: np.ndarray, unit: int) -> Shop:
        m = shop.machines
        elapsed = np.c_[np.zeros(len(times), np.int64), times[:, :m].cumsum(axis=1)]
        last_machines = np.r_[shop.stages[1:], m] - 1, m - 1 - shop.stages[::-1]
        stage_end = [last[np.searchsorted(last, np.arange(m))] for last in last_machines]
        in_registers = range(min(m, backend.register_machines))
        link_bits = [sum(1 << k for k in in_registers if ends[k] != k) for ends in stage_end]
        in_units = backend.to_device(times * unit, self.word)
        return Shop(
            jobs=shop.jobs,
            machines=m,
            times=in_units,
            elapsed=backend.to_device(elapsed * unit, self.word),
            packed=in_units if unit == 1 else backend.to_device(times, self.lane),
            stage_end=backend.to_device(stage_end, np.int32),
            link_bits=backend.to_device(link_bits, np.int64),
        )

    def constants_for(self, cells: int) -> Constants:
        """A large batch repays a kernel for the exact number of machines on the CPU too."""
        if not self._unrollable or cells < LARGE_BATCH:
            return self.constants
        return tuple((dict(self.constants) | {"MACHINES": self._unrollable}).items())
