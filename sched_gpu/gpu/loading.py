"""Loads a kernel on the current device: from the disk where it was compiled before, and then without numba-cuda."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from sched_gpu.compiler.linker import source_digest
from sched_gpu.files import replacing
from sched_gpu.gpu.arguments import Layout, length_of
from sched_gpu.gpu.cuda import cupy
from sched_gpu.gpu.driver import DriverError, Function

_loaded: dict[tuple[Any, ...], Function] = {}


def loaded(
    step: Any, constants: tuple[tuple[str, int], ...], layouts: tuple[Layout, ...], announce: Callable[[], None]
) -> Function:
    """`announce` is called if the kernel has to be compiled."""
    device = cupy.cuda.Device()
    key, words = (device.id, step, constants, layouts), sum(map(length_of, layouts))
    if key in _loaded:
        return _loaded[key]
    name = f"{step.__module__.removeprefix('sched_gpu.steps.')}.{step.__name__}"
    inputs = (source_digest(), _compiler(), device.compute_capability, constants, layouts)
    file = f"{name}-{_digest(repr(inputs).encode()).decode()}.kernel"
    with suppress(OSError, RuntimeError, ValueError, DriverError):  # whatever is wrong with the file, it is a miss
        _loaded[key] = Function(*_read(_folder() / file), words)
    if key not in _loaded:
        announce()
        from sched_gpu.gpu.kernels import compiled

        cubin, symbol = compiled(step, constants, layouts)
        with suppress(OSError, RuntimeError):  # as on a node with a read-only home
            _write(_folder() / file, cubin, symbol)
        _loaded[key] = Function(cubin, symbol, words)
    return _loaded[key]


@cache
def _compiler() -> tuple[Any, ...]:
    return version("numba-cuda"), cupy.cuda.nvrtc.getVersion()


def _folder() -> Path:
    if folder := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(folder, "sched-gpu")
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "sched-gpu", "kernels")


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest()[:24].encode()


def _read(path: Path) -> tuple[bytes, str]:
    """The file has a line with the digest of the rest, a line with the symbol, and the cubin."""
    digest, _, content = path.read_bytes().partition(b"\n")
    if digest != _digest(content):
        raise ValueError(f"{path} is damaged")
    symbol, _, cubin = content.partition(b"\n")
    return cubin, symbol.decode()


def _write(path: Path, cubin: bytes, symbol: str) -> None:
    content = symbol.encode() + b"\n" + cubin
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as temporary:
        temporary.write_bytes(_digest(content) + b"\n" + content)
