"""Runs a batch on this machine: in this process, or in a process for each GPU."""

import multiprocessing
import signal
from collections import deque
from collections.abc import Iterator
from multiprocessing.connection import Connection, wait
from typing import Any

from sched_gpu.batch.plan import Task
from sched_gpu.batch.work import Outcome, perform


def on_this_machine(tasks: list[Task], devices: list[int]) -> Iterator[tuple[Task, Outcome]]:
    if len(devices) == 1:
        yield from ((task, perform(task, devices[0])) for task in tasks)
        return
    context, waiting = multiprocessing.get_context("spawn"), deque(tasks)  # CUDA does not survive a fork
    processes: list[Any] = []
    running: dict[Any, tuple[Task, int]] = {}

    def give(device: int, pipe: Any = None) -> None:
        if waiting and pipe is None:
            pipe, far_end = context.Pipe()
            processes.append(context.Process(target=_serve, args=(far_end, device), daemon=True))
            processes[-1].start()
            far_end.close()
        if waiting:
            running[pipe] = waiting.popleft(), device
            pipe.send(running[pipe][0])

    try:
        for device in devices:
            give(device)
        while running:
            pipe: Any = wait(list(running))[0]
            task, device = running.pop(pipe)
            try:
                outcome = pipe.recv()
            except (EOFError, OSError):
                outcome, pipe = Outcome(fault=f"the worker of GPU {device} died"), None
            yield task, outcome
            give(device, pipe)
    finally:
        for process in processes:
            process.kill()
            process.join()


def _serve(pipe: Connection, device: int) -> None:
    """Until the pipe closes, as it does even when the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        while True:
            pipe.send(perform(pipe.recv(), device))
    except (EOFError, OSError, KeyboardInterrupt):
        pass
