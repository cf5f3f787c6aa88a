"""The workers of a Dask cluster. Results come back to be stored here."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from sched_gpu.batch.pools.base import DEATH, Answer, Pool, Worker
from sched_gpu.solving.dask_client import PATIENCE, SETTLING, connect, host_of, submit, workers_of

REFRESH = 0.3  # seconds between two questions to the scheduler


class Cluster(Pool):
    grows, settled = True, False

    def __init__(self, address: str, device: int | None) -> None:
        self._client, self._device = connect(address), device
        self._workers: dict[str, _DaskWorker] = {}
        self._asked = self._grown = time.monotonic() - REFRESH

    def workers(self) -> list[Worker]:
        if time.monotonic() >= self._asked + REFRESH:
            self._refresh()
        return list(self._workers.values())

    def _refresh(self) -> None:
        listed = workers_of(self._client)
        self._asked = time.monotonic()
        # A nanny starts its worker again under a new address.
        facts = {each.get("nanny") or address: (address, each) for address, each in sorted(listed.items())}
        for key, (address, _) in facts.items():
            if key not in self._workers:
                self._workers[key], self._grown = _DaskWorker(self._client, address, self._device), self._asked
        for key, worker in self._workers.items():
            worker.update(*facts.get(key, ("", {})))
        self.settled |= bool(facts) and self._asked > self._grown + SETTLING

    def wait(self) -> None:
        while time.monotonic() < self._asked + REFRESH and not any(each.done for each in self._workers.values()):
            time.sleep(0.01)

    def close(self) -> None:
        with suppress(Exception):
            self._client.close()


class _DaskWorker(Worker):
    def __init__(self, client: Any, address: str, device: int | None) -> None:
        self.name, self.host, self.device = f"the worker at {address}", host_of(address), device
        self._client, self._address, self._called_at = client, address, ""
        self._future: Any = None
        self._last_seen, self.heard = None, time.monotonic()

    def update(self, address: str, facts: dict[str, Any]) -> None:
        """Take in the scheduler's facts. Dask pauses a worker that is short of memory, and a hung one falls silent."""
        self._address, self.present = address, bool(address)
        running = facts.get("status", "running") == "running"
        if running and facts.get("last_seen") != self._last_seen:
            self._last_seen, self.heard = facts.get("last_seen"), time.monotonic()
        self.ready = self.present and running and not self.stalled

    @property
    def done(self) -> bool:
        return self._future is not None and self._future.done()

    def start(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._called_at = self._address
        self._future = submit(self._client, self._address, function, *arguments)

    def renew(self) -> None:
        """Do nothing, because a Dask worker's process is not ours to end."""
        if self._future is not None:
            self._future.release()
        self._future = None

    def answer(self) -> Answer | None:
        """The answer to the call, if it has come. A result that has not yet been fetched is lost with its worker."""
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
