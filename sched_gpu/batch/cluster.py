"""The workers of a Dask cluster. Results come back to be stored here."""

import inspect
import pickle
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from sched_gpu.batch.pool import DEATH, Answer, Pool, Worker
from sched_gpu.model.errors import InputError

PATIENCE = 15  # seconds, for the scheduler to answer and for a finished run to arrive
SETTLING = 1.5  # seconds without a new worker, after which those that were started together are taken to be there
REFRESH = 0.3  # seconds between two questions to the scheduler


class Cluster(Pool):
    grows, settled = True, False

    def __init__(self, address: str, device: int | None) -> None:
        self._client, self._device = _connect(address), device
        self._workers: dict[str, _Member] = {}
        self._asked = self._grown = time.monotonic() - REFRESH
        self._all = (
            {"n_workers": -1} if "n_workers" in inspect.signature(self._client.scheduler_info).parameters else {}
        )

    def workers(self) -> list[Worker]:
        if time.monotonic() >= self._asked + REFRESH:
            self._refresh()
        return list(self._workers.values())

    def _refresh(self) -> None:
        try:
            self._client.nthreads()  # unlike the next, it does not answer from memory
            listed = self._client.scheduler_info(**self._all)["workers"]
        except Exception as error:  # Dask has several for a connection that has gone
            raise ConnectionError(f"the Dask scheduler has gone ({error})") from None
        self._asked = time.monotonic()
        # A nanny starts its worker again under a new address.
        facts = {each.get("nanny") or address: (address, each) for address, each in sorted(listed.items())}
        for key, (address, _) in facts.items():
            if key not in self._workers:
                self._workers[key], self._grown = _Member(self._client, address, self._device), self._asked
        for key, worker in self._workers.items():
            worker.learn(*facts.get(key, ("", {})))
        self.settled |= bool(facts) and self._asked > self._grown + SETTLING

    def wait(self) -> None:
        while time.monotonic() < self._asked + REFRESH and not any(each.done for each in self._workers.values()):
            time.sleep(0.01)

    def close(self) -> None:
        with suppress(Exception):
            self._client.close()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        from sched_gpu.gpu.extras import install_command

        raise InputError(f"--scheduler needs Dask: run {install_command('cluster')}") from None
    try:
        return Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error}); start one with `dask scheduler`") from None


class _Call:
    """Unpickling it makes the call. So a worker that lacks our package fails a task, rather than its connection."""

    def __init__(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self._parts = function, arguments

    def __reduce__(self) -> Any:
        return self._parts


class _Member(Worker):
    def __init__(self, client: Any, address: str, device: int | None) -> None:
        self.name, self.host, self.device = f"the worker at {address}", address.rpartition(":")[0], device
        self._client, self._address, self._called_at = client, address, ""
        self._future: Any = None
        self._last_seen, self.heard = None, time.monotonic()

    def learn(self, address: str, facts: dict[str, Any]) -> None:
        """Dask pauses a worker that is short of memory. One that has hung sends no heartbeat."""
        self._address, self.present = address, bool(address)
        running = facts.get("status", "running") == "running"
        if running and facts.get("last_seen") != self._last_seen:
            self._last_seen, self.heard = facts.get("last_seen"), time.monotonic()
        self.ready = self.present and running and not self.stalled

    @property
    def done(self) -> bool:
        return self._future is not None and self._future.done()

    def start(self, function: Callable[..., Any], *arguments: Any) -> None:
        call, self._called_at = pickle.dumps(_Call(function, arguments)), self._address
        self._future = self._client.submit(pickle.loads, call, workers=[self._address], pure=False)

    def renew(self) -> None:
        """Its process is not ours to end."""
        if self._future is not None:
            self._future.release()
        self._future = None

    def answer(self) -> Answer | None:
        """A result that has not yet come over is lost with its worker."""
        from distributed import KilledWorker

        if not self.done and self._called_at == self._address:
            return None
        future, self._future = self._future, None
        try:
            if future.status == "error" and not isinstance(error := future.exception(), KilledWorker):
                return Answer(error=f"{type(error).__name__}: {error}")
            if future.status == "finished":
                return Answer(future.result(timeout=PATIENCE))
        except Exception:
            pass
        finally:
            future.release()
        return DEATH
