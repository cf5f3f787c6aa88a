"""Workers on this machine: this process for the CPU, or a process for each GPU.

The parent never loads CUDA, since clusters often allow only one process to a device.
"""

import logging
import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any

from sched_gpu.batch.pools.base import DEATH, Answer, Pool, Worker
from sched_gpu.gpu.discovery.probe import gpu_count

log = logging.getLogger("sched_gpu")

MOMENT = 0.05  # seconds
# CUDA and the compiler add hundreds of MB to a worker. loky would mistake that for a leak, and restart the worker.
NO_MEMORY_LIMIT = {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e18"}


class ThisProcess(Worker, Pool):
    name = "this process"
    _answer: Answer | None = None

    def workers(self) -> list[Worker]:
        return [self]

    def start(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._answer = Answer(function(*arguments))

    def answer(self) -> Answer | None:
        found, self._answer = self._answer, None
        return found

    def wait(self) -> None:
        if not self._answer:
            time.sleep(MOMENT)


class Gpus(Pool):
    """A worker for each GPU, or for one `device`.

    The first worker counts the GPUs, as this process must not load CUDA.
    """

    def __init__(self, device: int | None) -> None:
        self._news = threading.Event()
        self._workers = [_Process(device or 0, self._news)]
        self.settled = device is not None
        if not self.settled:
            self._workers[0].start(gpu_count)

    def workers(self) -> list[Worker]:
        if not self.settled and (count := self._workers[0].answer()):
            self._workers += [_Process(device, self._news) for device in range(1, count.value or 0)]
            self.settled = True
        return list(self._workers)

    def wait(self) -> None:
        self._news.wait(MOMENT)
        self._news.clear()


class _Process(Worker):
    """A process for one GPU, which loky starts and watches. A pipe brings its notes, and a heartbeat each second."""

    def __init__(self, device: int, news: threading.Event) -> None:
        self.name, self.device, self._news = f"GPU {device}", device, news
        self._executor: Any = None
        self._call: Future[Any] | None = None
        self.heard = time.monotonic()

    def start(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.heard = time.monotonic()
        try:
            if self._executor is None:
                from loky import ProcessPoolExecutor

                self._notes, far_end = Pipe(duplex=False)
                self._executor = ProcessPoolExecutor(
                    1, initializer=_report_to, initargs=(far_end,), env=NO_MEMORY_LIMIT
                )
            call = self._executor.submit(function, *arguments)
        except (OSError, RuntimeError) as error:
            (call := Future()).set_exception(error)
        call.add_done_callback(lambda _: self._news.set())
        self._call = call

    def answer(self) -> Answer | None:
        call = self._call if self._call and self._call.done() else None
        self._pass_on_notes()
        if call is None:
            return None
        self._call = None
        if (error := call.exception()) is None:
            return Answer(call.result())
        self.renew()
        return DEATH if isinstance(error, BrokenExecutor) else Answer(error=f"its worker failed: {error}")

    def _pass_on_notes(self) -> None:
        with suppress(EOFError, OSError):
            while self._executor and self._notes.poll():
                self.heard = time.monotonic()
                if note := self._notes.recv():
                    log.log(*note)

    def renew(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(wait=False, kill_workers=True)
            self._executor = None


class _ToParent(logging.Handler):
    """Sends a worker's notes and its heartbeat up the pipe."""

    def __init__(self, pipe: Any) -> None:
        super().__init__()
        self._pipe, self._turn = pipe, threading.Lock()

    def emit(self, record: logging.LogRecord) -> None:
        self._send((record.levelno, "%s", record.getMessage()))

    def beat(self) -> None:
        with suppress(OSError):
            while True:
                time.sleep(1)
                self._send(None)
        os._exit(1)  # The parent was killed, and the GPU should be free for the next job.

    def _send(self, message: Any) -> None:
        with self._turn:
            self._pipe.send(message)


def _report_to(pipe: Any) -> None:
    """Set up a new worker. Ctrl-C is for the parent to answer."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    log.handlers, log.propagate = [handler := _ToParent(pipe)], False
    log.setLevel(logging.INFO)
    with suppress(RuntimeError):
        threading.Thread(target=handler.beat, daemon=True).start()
