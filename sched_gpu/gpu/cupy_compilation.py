"""Keeps CuPy's own compilation off a search's clock, and its cache from ever failing a search.

CuPy builds a kernel the first time that it meets an operation, and has no public way to hear of that. So functions
of its compiler are wrapped. Outside `reported_to` they act as before, and a CuPy that lacks them is left alone.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from functools import wraps
from typing import Any

from sched_gpu.engine.backend import Backend
from sched_gpu.gpu.cuda import cupy

_listener: ContextVar[Backend | None] = ContextVar("listener", default=None)


@contextmanager
def reported_to(backend: Backend) -> Iterator[None]:
    token = _listener.set(backend)
    try:
        yield
    finally:
        _listener.reset(token)


def in_our_call() -> bool:
    return _listener.get() is not None


def _surround(owner: Any, name: str, context: Callable[[Backend], Any]) -> None:
    if function := getattr(owner, name, None):

        @wraps(function)
        def surrounded(*arguments: Any, **named: Any) -> Any:
            backend = _listener.get()
            with context(backend) if backend else nullcontext():
                return function(*arguments, **named)

        setattr(owner, name, surrounded)


@contextmanager
def _announced(backend: Backend) -> Iterator[None]:
    backend.announce_compilation()
    yield


_compiler = cupy.cuda.compiler
_surround(_compiler, "_compile_module_with_cache", Backend.clock_stopped)  # also where the disk cache has the kernel
_surround(_compiler, "_compile_using_nvrtc_no_warning", _announced)
for _method in ("load", "save"):  # a `load` that gives None is a miss
    _surround(getattr(_compiler, "_kernel_cache_backend", None), _method, lambda _: suppress(OSError))
