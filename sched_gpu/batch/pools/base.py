"""What a batch asks of its workers, whether they are on this machine or in a cluster."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

SILENCE = 10.0  # A worker counts as stalled after so many seconds without a heartbeat.


class Answer(NamedTuple):
    value: Any = None
    error: str = ""
    died: bool = False


DEATH = Answer(error="its process died", died=True)


class Worker(ABC):
    """A worker makes one call at a time. It stays the same worker when its process is replaced."""

    name: str  # Messages call it by this.
    host = ""
    device: int | None = None  # The GPU that it must use, if that is fixed.
    present = True
    ready = True  # Whether it would begin a call now.
    heard = math.inf  # The time of its last heartbeat, if it sends any.

    @abstractmethod
    def start(self, function: Callable[..., Any], *arguments: Any) -> None: ...

    @abstractmethod
    def answer(self) -> Answer | None:
        """The answer to the call that was started, or None while there is none."""

    @property
    def stalled(self) -> bool:
        return time.monotonic() > self.heard + SILENCE

    def renew(self) -> None:  # noqa: B027 (not every worker can be renewed)
        """End the worker's process, which frees its GPU. The next call gets a new process."""


class Pool(ABC):
    settled = True  # Whether the workers that were starting have all arrived.
    grows = False  # Whether more workers may arrive at any time.

    @abstractmethod
    def workers(self) -> list[Worker]:
        """All workers that the pool has ever had."""

    @abstractmethod
    def wait(self) -> None:
        """Wait for a moment, or until an answer comes."""

    def close(self) -> None:
        for worker in self.workers():
            worker.renew()
