"""Describes this processor to LLVM, and loads compiled kernels. A kernel from the cache runs without numba."""

import ctypes
import os
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from itertools import count
from typing import Any, NamedTuple

from llvmlite import binding

from sched_gpu.engine.builds import LinkError

ENTRY = "launch"
# A launch's words begin with two counters, a cache line apart: the next item to take, and the items that are not done.
# HALT is set to give up the rest. The launch's Share follows, then its scratch memory, then the kernel's arguments.
NEXT, HALT, UNDONE, SHARE = 0, 1, 8, 16
HELD_WORDS = 16  # Each thread has so many words: 1 + the item that has paused, or 0, and then what that item has saved.
_library_numbers = count()


class Share(NamedTuple):
    """The words that tell the threads how to share a launch."""

    bell: Any  # [0] counts the launches.
    held: Any
    stop: int
    grain: int  # A thread takes so many items at a time.
    instructions: int  # The instructions of a time slice.


class Target(NamedTuple):
    triple: str
    processor: str
    features: str
    tools: tuple[Any, ...]


@cache
def this_target() -> Target:
    """This processor, or the lesser one that numba's environment variables ask for."""
    try:
        features = binding.get_host_cpu_features()
    except RuntimeError:  # LLVM cannot tell on every system
        features = binding.FeatureMap()
    if os.environ.get("NUMBA_ENABLE_AVX") == "0":
        features.update({name: False for name in features if name.startswith("avx")})
    processor = os.environ.get("NUMBA_CPU_NAME") or binding.get_host_cpu_name()
    chosen = os.environ.get("NUMBA_CPU_FEATURES", "" if processor == "generic" else features.flatten())
    return Target(binding.get_process_triple(), processor, chosen, (version("numba"), binding.llvm_version_info))


def target_machine(target: Target) -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    binding.initialize_native_asmparser()
    family = binding.Target.from_triple(target.triple)
    relocation = "static" if family.name.startswith("x86") else "pic" if family.name.startswith("ppc") else "default"
    return family.create_target_machine(target.processor, target.features, 3, relocation, "jitdefault", jit=True)


def entry_of(code: bytes) -> Callable[[int, int], int]:
    """Link an object file into this process, and return its `launch(words, slot)`, which releases the GIL.

    LLVM's ORC linker fails on a symbol that it cannot find, and names it on standard error. Its older MCJIT leaves the
    call unresolved, to crash later.
    """
    library = binding.JITLibraryBuilder().add_object_img(code).add_current_process().export_symbol(ENTRY)
    try:
        linked = library.link(_linker(), f"kernel {next(_library_numbers)}")
    except RuntimeError as error:
        raise LinkError(" ".join(str(error).split())) from None
    function: Any = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64)(linked[ENTRY])
    function.library = linked  # The machine code is freed with it.
    return function


@cache
def _linker() -> Any:
    return binding.create_lljit_compiler(target_machine(this_target()))
