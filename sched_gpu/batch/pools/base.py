"""What a batch asks of its workers, whether they are on this machine or in a cluster."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

SILENCE = 10.0  # seconds without a sign of life, after which a worker counts as stalled


class Answer(NamedTuple):
    value: Any = None
    error: str = ""
    died: bool = False


DEATH = Answer(error="its process died", died=True)


class Worker(ABC):
    """A worker makes one call at a time. It stays the same worker when its process is replaced."""

    name: str  # for a message
    host = ""
    device: int | None = None  # the one that it must use
    present = True
    ready = True  # whether it would begin a call now
    heard = math.inf  # the time of its last sign of life, if it gives any

    @abstractmethod
    def start(self, function: Callable[..., Any], *arguments: Any) -> None: ...

    @abstractmethod
    def answer(self) -> Answer | None:
        """The answer to the call that was started, or None while there is none."""

    @property
    def stalled(self) -> bool:
        return time.monotonic() > self.heard + SILENCE

    def renew(self) -> None:  # noqa: B027 (not every worker can be renewed)
        """Give up its process, and so its GPU. The next call gets a new one."""


class Pool(ABC):
    settled = True  # whether the workers that are about to come have come
    grows = False  # whether more may come at any time

    @abstractmethod
    def workers(self) -> list[Worker]:
        """All workers that the pool has ever had."""

    @abstractmethod
    def wait(self) -> None:
        """Wait for a moment, or until an answer comes."""

    def close(self) -> None:
        for worker in self.workers():
            worker.renew()
