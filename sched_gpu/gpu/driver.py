"""What the back end asks of the CUDA driver itself: contexts, and a kernel's loading, occupancy and launch."""

import ctypes
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from sched_gpu.engine.language.team import LANES
from sched_gpu.gpu.cuda import driver

MOST_WORDS = 512  # a kernel's parameters may take 4 KB


class DriverError(RuntimeError):
    """The message is the name of the driver's status."""


def checked(answer: tuple[Any, ...]) -> Any:
    """The value of a call of the bindings, which answer with a status first."""
    if answer[0] == driver.CUresult.CUDA_ERROR_OUT_OF_MEMORY:
        raise MemoryError("the device is out of memory")
    if answer[0] != driver.CUresult.CUDA_SUCCESS:
        raise DriverError(answer[0].name)
    return answer[-1]


@cache
def _context(device: int) -> Any:
    checked(driver.cuInit(0))
    return checked(driver.cuDevicePrimaryCtxRetain(checked(driver.cuDeviceGet(device))))


@contextmanager
def on_device(device: int) -> Iterator[None]:
    """Make the device's context the driver's current one, which CuPy and numba-cuda both follow.

    Switching back through the runtime instead would open a context on device 0 for a caller who had none.
    """
    checked(driver.cuCtxPushCurrent(_context(device)))
    try:
        yield
    finally:
        driver.cuCtxPopCurrent()


class Function:
    """A kernel in the current context, whose parameters are `words` 64-bit integers.

    A block is one warp. That spreads a small launch over many multiprocessors, and lets the assembler keep a team's
    addresses in the warp's uniform registers.
    """

    def __init__(self, cubin: bytes, symbol: str, words: int) -> None:
        self._module = checked(driver.cuModuleLoadData(cubin))
        self.handle = checked(driver.cuModuleGetFunction(self._module, symbol.encode()))
        self.words, self.parameters = words, struct.Struct(f"{words}q")

    def resident_warps(self, on_chip_bytes: int) -> int:
        """The number of warps that a multiprocessor holds at once, if each has so much shared memory."""
        return checked(driver.cuOccupancyMaxActiveBlocksPerMultiprocessor(self.handle, LANES, on_chip_bytes))


class Launcher:
    """Launches kernels. It holds the words of one launch, and the table of their addresses that the driver reads."""

    def __init__(self) -> None:
        self._words = (ctypes.c_int64 * MOST_WORDS)()
        first = ctypes.addressof(self._words)
        self._table = (ctypes.c_void_p * MOST_WORDS)(*range(first, first + 8 * MOST_WORDS, 8))
        self._address, self._stream = ctypes.addressof(self._table), driver.CUstream(0)

    def use_stream(self, stream: int) -> None:
        self._stream = driver.CUstream(stream)

    def launch(self, function: Function, warps: int, words: list[int], on_chip_bytes: int = 0) -> None:
        function.parameters.pack_into(self._words, 0, *words)
        shape = warps, 1, 1, LANES, 1, 1, on_chip_bytes
        answer = driver.cuLaunchKernel(function.handle, *shape, self._stream, self._address, 0)
        if answer[0]:
            checked(answer)
