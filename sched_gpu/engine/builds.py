"""Gets a kernel's machine code from this process, from the cache on disk, or from the compiler."""

import threading
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from importlib import import_module
from typing import Any, NamedTuple, TypeVar

from sched_gpu.engine import cache
from sched_gpu.engine.arguments import Layout
from sched_gpu.engine.cache_keys import key_of
from sched_gpu.engine.helper_process import Helper
from sched_gpu.files.collector import uncollected
from sched_gpu.model.errors import BackendError

Loaded = TypeVar("Loaded")
Constants = tuple[tuple[str, Any], ...]


class LinkError(RuntimeError):
    """Machine code cannot be linked into this process, as when it needs a symbol that the process lacks."""


class Build(NamedTuple):
    """A kernel, with all that decides its machine code besides the sources."""

    compiler: str  # The module whose `compiled(build)` makes the code.
    target: Any  # The processor, and the versions of the tools.
    kernel: Any
    constants: Constants
    layouts: tuple[Layout, ...]  # The layouts of the launch's words.

    @property
    def title(self) -> str:
        """The kernel's place in the package, such as flow.search.beam.kernel.expand."""
        return f"{self.kernel.__module__.removeprefix('sched_gpu.')}.{self.kernel.__name__}"

    @property
    def file_name(self) -> str:
        key = key_of(self.compiler, self.target, self.kernel, dict(self.constants), self.layouts)
        return f"{self.title}-{key}.kernel"

    def compiled(self) -> bytes:
        with uncollected():  # A compiler makes many objects and little garbage.
            return import_module(self.compiler).compiled(self)


_code: dict[Build, bytes] = {}


def load(build: Build, loader: Callable[[bytes], Loaded], announce: Callable[[], None]) -> Loaded:
    """Load a kernel by `loader`. `announce` is called first if the kernel has to be compiled."""
    if _at_hand(build):
        try:
            return loader(_code[build])
        except RuntimeError:  # Code from the disk that this machine refuses is compiled again.
            del _code[build]
    announce()
    _keep(build, build.compiled())
    try:
        return loader(_code[build])
    except LinkError as error:
        raise BackendError(f"the kernel {build.title} was compiled, but cannot be loaded: {error}") from None


def provide(builds: Iterable[Build], processes: int, announce: Callable[[], None]) -> None:
    """Compile the kernels that are not at hand, in this process and in helpers. Each takes the next that is waiting.

    A kernel that a helper fails to deliver is left for `load`.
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
        with suppress(OSError, RuntimeError):  # The system may have no more processes or threads to give.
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
