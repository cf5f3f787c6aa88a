"""Workers on this machine: this process for the CPU, or a process for each GPU.

The parent never loads CUDA, since clusters often allow only one process to a device.
"""

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from sched_gpu.batch.pool import DEATH, Answer, Pool, Worker
from sched_gpu.gpu.probe import gpu_count

log = logging.getLogger("sched_gpu")

MOMENT = 0.05  # seconds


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
    """Without a `device`, a worker of its own first counts them."""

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
    """A thread does the talking, as a pipe to a process that has stopped blocks."""

    def __init__(self, device: int, news: threading.Event) -> None:
        self.name, self.device, self._news = f"GPU {device}", device, news
        self._process: Any = None
        self._answers: list[Answer] = []
        self.heard = time.monotonic()

    def start(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._answers, self.heard = [], time.monotonic()
        try:
            if self._process is None:
                context = multiprocessing.get_context("spawn")  # CUDA does not survive a fork
                self._pipe, far_end = context.Pipe()
                with far_end:
                    (process := context.Process(target=_serve, args=(far_end,), daemon=True)).start()
                self._process = process
            call = self._pipe, (function, arguments), self._answers
            threading.Thread(target=self._converse, args=call, daemon=True).start()
        except (OSError, RuntimeError) as error:
            self._answers.append(Answer(error=f"its worker cannot be started: {error}"))

    def _converse(self, pipe: Any, call: Any, answers: list[Answer]) -> None:
        try:
            pipe.send(call)
            while not isinstance(message := pipe.recv(), Answer):
                self.heard = time.monotonic()
                if message:
                    log.log(*message)
        except (EOFError, OSError):
            message = DEATH
        answers.append(message)
        self._news.set()

    def answer(self) -> Answer | None:
        if self._answers and self._answers[0].died:
            self.renew()
        return self._answers.pop() if self._answers else None

    def renew(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join(5)  # one that hangs in the driver may not die
            self._process = None


class _Parent(logging.Handler):
    """A worker's end of the pipe. During a call it carries notes, and a sign of life each second."""

    def __init__(self, pipe: Any) -> None:
        super().__init__()
        self._pipe, self._turn, self.waiting = pipe, threading.Lock(), False

    def send(self, message: Any) -> None:
        with self._turn:
            if self.waiting:
                self._pipe.send(message)
                self.waiting = not isinstance(message, Answer)

    def emit(self, record: logging.LogRecord) -> None:
        self.send((record.levelno, "%s", record.getMessage()))

    def beat(self) -> None:
        with suppress(OSError):
            while True:
                time.sleep(1)
                self.send(None)
        os._exit(1)  # the parent was killed, and the GPU should be free for the next


def _serve(pipe: Any) -> None:
    """Until the pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    log.handlers, log.propagate = [parent := _Parent(pipe)], False
    log.setLevel(logging.INFO)
    with suppress(EOFError, OSError, KeyboardInterrupt):
        with suppress(RuntimeError):
            threading.Thread(target=parent.beat, daemon=True).start()
        while True:
            function, arguments = pipe.recv()
            parent.waiting = True
            parent.send(Answer(function(*arguments)))
