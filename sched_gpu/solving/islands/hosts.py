"""The processes that can host an island: this one, a helper on this machine, or a worker of a Dask cluster."""

import atexit
import math
import os
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from sched_gpu.engine.helper_process import Helper
from sched_gpu.solving import dask_client


class Host(ABC):
    """A process in which an island can run. It makes one short call at a time."""

    interval = 0.02  # seconds between two exchanges with its island
    lease = math.inf  # seconds for which its island goes on without news

    @abstractmethod
    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Raises an exception that says what happened, if the process has gone."""

    def close(self, idle: bool) -> None:  # noqa: B027 (not every process is ours to end)
        """Let go of the process. `idle` says that the island has ended in good order."""


class ThisProcess(Host):
    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return function(*arguments)


_spare_helpers: dict[int, Helper] = {}  # by the process that started it, as a forked child must not share it


class HelperProcess(Host):
    """It shares no interpreter lock with the other islands, which matters as CuPy's sorts wait for the device.

    One that is `reusable` is kept for the next search, which then need not wait for Python to start. One with a GPU is
    not, as clusters often allow only one process to a device. Raises OSError if no process can be started.
    """

    def __init__(self, reusable: bool) -> None:
        spare = _spare_helpers.pop(os.getpid(), None) if reusable else None
        self._helper, self._reusable = spare if spare and spare.is_alive else Helper(), reusable

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return self._helper.call(function, *arguments)
        except Exception:
            raise ConnectionError("its process has ended") from None

    def close(self, idle: bool) -> None:
        if not (idle and self._reusable and _spare_helpers.setdefault(os.getpid(), self._helper) is self._helper):
            self._helper.close()


@atexit.register
def _end_spare_helper() -> None:
    if helper := _spare_helpers.pop(os.getpid(), None):
        helper.close()


class DaskWorker(Host):
    """Its island runs in a thread of its own, so that the worker is free to take each exchange as a task."""

    interval, lease = 0.1, 60.0

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address, self._closed = client, address, False

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        from distributed import KilledWorker

        future = dask_client.submit(self._client, self._address, function, *arguments)
        try:
            while not self._closed and (future.done() or self._address in self._client.nthreads()):
                with suppress(TimeoutError):
                    return future.result(timeout=0.5)
        except KilledWorker:
            pass
        finally:
            future.release()
        raise ConnectionError("it has left the cluster")

    def close(self, idle: bool) -> None:
        self._closed = True
