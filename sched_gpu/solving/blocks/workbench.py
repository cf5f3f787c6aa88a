"""Opens a shop's operators for the building blocks, and keeps them from call to call."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import numpy as np

from sched_gpu.engine.backend import Array, Backend
from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop, core, ready_for
from sched_gpu.model.values.broken import or_infinite
from sched_gpu.model.values.units import in_units
from sched_gpu.model.values.validation import whole
from sched_gpu.search.rows.operators import RowOperators
from sched_gpu.solving.backends import check_name, checked_device, checked_threads, examine, open_backend

T = TypeVar("T")
KEPT = 16  # So many workbenches keep their tables and scratch memory.


class Workbench:
    """One shop under one objective, on one back end."""

    def __init__(self, shop: Shop, objective: str, backend: Backend) -> None:
        self.shop, self.backend, self.xp = ready_for(shop, objective), backend, backend.xp
        self.problem, self.divisor = core(self.shop).problem_for(objective), core(self.shop).divisor(objective)
        self.ops = self.run(self.problem.operators, backend, 0)

    @cached_property
    def rows(self) -> RowOperators:
        return self.problem.row_operators(self.ops)

    def run(self, work: Callable[..., T], *arguments: Any) -> T:
        """Call a function on the device, so that its local arrays are freed there too.

        Freeing one of CuPy's arrays outside would open a context on device 0 for a caller who has none.
        """
        try:
            with self.backend.active():
                return work(*arguments)
        except MemoryError:
            raise too_little_memory(self.backend) from None

    def reseed(self, seed: Any, purpose: int) -> None:
        """Begin the random streams. Each `purpose` has its own, so that one seed can serve several calls."""
        self.ops.reseed(whole("the seed", seed, 0, 2**64) % 2**63, purpose << 32)

    def accepted(self, rows: Array, lengths: Array = None, place: Callable[[int], str] = "row {}".format) -> Array:
        """The individuals for a user's rows. An InputError names the `place` of the first that is invalid."""
        individuals, faulty = self.rows.accepted(self.on_device(rows), lengths)
        if faulty.any():
            index = int(faulty.argmax())
            row = rows[index] if isinstance(rows, np.ndarray) else self.backend.to_host(rows[index])
            shop = core(self.shop)
            fault = shop.fault_in(row) if lengths is None else shop.fault_in_part(row, int(lengths[index]))
            raise InputError(f"{place(index)}: {fault}")
        return individuals

    def on_device(self, rows: Array) -> Array:
        """The rows as the kernels read them: without gaps in memory, and in 32 bits only if they came so."""
        return self.xp.ascontiguousarray(self.xp.asarray(rows, dtype=np.int32 if rows.dtype == np.int32 else np.int64))

    def returned(self, array: Array, *given: Any) -> Array:
        """A result stays on the device if any of the `given` arrays was there."""
        stays = any(isinstance(each, self.xp.ndarray) for each in given)
        return array if stays or self.xp is np else self.backend.to_host(array)

    def in_units(self, ticks: Array, divisor: int | None = None) -> Array:
        """By default the ticks are values of the objective. Those of a row that breaks a hard rule become infinite."""
        return (or_infinite if self.problem.may_break else in_units)(ticks, divisor or self.divisor)


def too_little_memory(backend: Backend) -> InputError:
    return InputError(f"the {backend.name.upper()} has too little free memory for this shop and these rows")


# Inside a user's algorithm this has the run's back end, and a function that opens workbenches on it.
_of_the_run: ContextVar[tuple[Backend, Callable[..., Workbench]] | None] = ContextVar("run", default=None)


@contextmanager
def defaulting_to(backend: Backend) -> Iterator[None]:
    """Let the building blocks use this back end unless they are told otherwise. It stops its clock as they compile."""
    token = _of_the_run.set((backend, lru_cache(KEPT)(lambda shop, objective, _: Workbench(shop, objective, backend))))
    try:
        yield
    finally:
        _of_the_run.reset(token)


def workbench(shop: Shop, objective: str, name: str, device: int | None, threads: int | None) -> Workbench:
    """Each calling thread has workbenches of its own.

    The reason why a GPU cannot be used is part of the key, so a GPU that was short of memory is tried again. So is the
    shop's core, which changes when `no_idle` is assigned to.
    """
    if not isinstance(shop, Shop) or not isinstance(objective, str):
        ready_for(shop, objective)  # for its error message
    threads = checked_threads(threads)
    if (of_the_run := _of_the_run.get()) and _agrees(of_the_run[0], name, device, threads):
        return of_the_run[1](shop, objective, core(shop))
    device, obstacle = examine(name, device)
    return _open(shop, objective, name, device, threads, obstacle, threading.get_ident(), core(shop))


def _agrees(backend: Backend, name: str, device: int | None, threads: int | None) -> bool:
    check_name(name)
    if backend.threads:
        return name != "gpu" and threads in (None, backend.threads)
    return name != "cpu" and checked_device(device) in (None, backend.device)


@lru_cache(KEPT)
def _open(shop: Shop, objective: str, name: str, device: int, threads: int | None, *_: Any) -> Workbench:
    return Workbench(shop, objective, open_backend(name, device, threads))
