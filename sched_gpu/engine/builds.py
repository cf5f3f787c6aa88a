"""Gets a kernel's machine code: from this process, from the disk, or from the compiler, several side by side."""

import gc
import threading
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from importlib import import_module
from typing import Any, NamedTuple, TypeVar

from sched_gpu.engine import cache
from sched_gpu.engine.arguments import Layout
from sched_gpu.engine.helpers import Helper

Loaded = TypeVar("Loaded")
Constants = tuple[tuple[str, Any], ...]


class Build(NamedTuple):
    """All that decides a kernel's machine code, but for the sources."""

    compiler: str  # the module whose `compiled(build)` makes the code
    target: Any  # the processor, and the versions of the tools
    kernel: Any
    constants: Constants
    layouts: tuple[Layout, ...]  # of the launch's words

    @property
    def title(self) -> str:
        """Such as flow.greedy.iterate."""
        path = self.kernel.__module__.split(".")
        return f"{path[1]}.{path[-1]}.{self.kernel.__name__}"

    @property
    def file_name(self) -> str:
        return cache.file_name(self.title, self._replace(kernel=None))

    def compiled(self) -> bytes:
        collecting = gc.isenabled()
        gc.disable()  # a compiler makes many objects and little garbage
        try:
            return import_module(self.compiler).compiled(self)
        finally:
            if collecting:
                gc.enable()


_code: dict[Build, bytes] = {}


def load(build: Build, loader: Callable[[bytes], Loaded], announce: Callable[[], None]) -> Loaded:
    """`announce` is called if the kernel has to be compiled."""
    if _at_hand(build):
        try:
            return loader(_code[build])
        except RuntimeError:  # code from the disk that this machine refuses is a miss
            del _code[build]
    announce()
    _keep(build, build.compiled())
    return loader(_code[build])


def provide(builds: Iterable[Build], processes: int, announce: Callable[[], None]) -> None:
    """Compile those that are not at hand, here and in helper processes. Each takes the next that is waiting.

    What a helper fails to deliver is left for `load`.
    """
    waiting = deque(build for build in dict.fromkeys(builds) if not _at_hand(build))
    if len(waiting) < 2 or processes < 2:
        return
    announce()

    def work_off(build: Build, compile_one: Callable[[Build], bytes]) -> None:
        while True:
            _keep(build, compile_one(build))
            try:
                build = waiting.popleft()
            except IndexError:
                return

    def by_helper(build: Build, helper: Helper) -> None:
        with suppress(Exception):
            work_off(build, lambda build: helper.call(Build.compiled, build))

    own, threads = waiting.popleft(), []
    with ExitStack() as helpers:
        with suppress(OSError, RuntimeError):  # no more processes or threads are to be had
            for build in [waiting.popleft() for _ in range(min(len(waiting), processes - 1))]:
                thread = threading.Thread(target=by_helper, args=(build, helpers.enter_context(Helper())), daemon=True)
                thread.start()
                threads.append(thread)
        work_off(own, Build.compiled)
        for thread in threads:
            thread.join()


def _at_hand(build: Build) -> bool:
    if build not in _code and (code := cache.read(build.file_name)):
        _code[build] = code
    return build in _code


def _keep(build: Build, code: bytes) -> None:
    _code[build] = code
    cache.write(build.file_name, code)
