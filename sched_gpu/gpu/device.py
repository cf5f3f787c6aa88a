"""The GPU back end: a warp for each team, as many of them as the device holds, each taking items in turn."""

import warnings
from typing import Any

import numpy as np

from sched_gpu.backend.base import Backend, Launch
from sched_gpu.gpu.cuda import cuda, cupy, errors
from sched_gpu.gpu.kernels import compiled
from sched_gpu.steps.team import LANES

BLOCK = 64
CHAINS_PER_MULTIPROCESSOR = 8  # the warps of a search kernel that its 65,536 registers hold
LIGHT_WARPS = 4  # times as many, of kernels that need few registers


class GpuBackend(Backend):
    name = "gpu"
    xp = cupy
    register_machines = 32
    memory_errors = (MemoryError, cupy.cuda.memory.OutOfMemoryError)

    def __init__(self, device: int = 0) -> None:
        super().__init__()
        self._device = cupy.cuda.Device(device)
        self.activate()
        self.teams = self._device.attributes["MultiProcessorCount"] * CHAINS_PER_MULTIPROCESSOR
        self.memory = self._device.mem_info[0] // 4

    def activate(self) -> None:
        self._device.use()
        cuda.select_device(self._device.id)

    @property
    def hardware(self) -> str:
        return cupy.cuda.runtime.getDeviceProperties(self._device.id)["name"].decode()

    def empty(self, shape: tuple[int, ...], dtype: Any) -> Any:
        return cupy.empty(shape, dtype)

    def to_host(self, array: Any) -> np.ndarray:
        return array.get()

    def _slots(self, launch: Launch, count: int) -> int:
        per_block = BLOCK // _threads_per_item(launch)
        resident = LIGHT_WARPS * self.teams * LANES // _threads_per_item(launch)
        fitting = max(1, self.memory // max(1, launch.slot_bytes))
        return -(-min(count, resident, fitting) // per_block) * per_block

    def _compile(self, launch: Launch, arguments: tuple[Any, ...]) -> None:
        self.announce_compilation()
        launch.function = compiled(launch.kernel, launch.constants)
        self._launch(launch, 0, 0, arguments)

    def _launch(self, launch: Launch, first: int, stop: int, arguments: tuple[Any, ...]) -> int:
        slots = max(1, min(stop - first, launch.slots))
        blocks = -(-slots * _threads_per_item(launch) // BLOCK)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", errors.NumbaPerformanceWarning)  # a small grid is the caller's choice
            launch.function[blocks, BLOCK](first, stop, launch.scratch, arguments)
        self._device.synchronize()
        return slots


def _threads_per_item(launch: Launch) -> int:
    return 1 if hasattr(launch.kernel, "solo") else LANES
