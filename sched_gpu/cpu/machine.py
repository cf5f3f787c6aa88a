"""This processor as LLVM sees it, and a kernel's loading. A kernel from the cache runs without numba."""

import ctypes
import os
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from typing import Any, NamedTuple

from llvmlite import binding

ENTRY = "launch"
# A launch's words begin with two counters, a cache line apart: the next item to take, and the items that are not done.
# HALT is set to give up the rest. The launch's Share follows, then its scratch memory, then the kernel's arguments.
NEXT, HALT, UNDONE, SHARE = 0, 1, 8, 16
HELD_WORDS = 16  # for each thread: 1 + the item that has paused or else 0, and then what that has saved


class Share(NamedTuple):
    bell: Any  # [0] counts the launches
    held: Any
    stop: int
    grain: int  # the items that a thread takes at a time
    effort: int  # of a stint


class Target(NamedTuple):
    triple: str
    processor: str
    features: str
    tools: tuple[Any, ...]


@cache
def this_target() -> Target:
    """Numba's variables for a lesser processor hold."""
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
    """`launch(words, slot)`, which lets go of the GIL."""
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), target_machine(this_target()))
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    prototype = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64)
    function: Any = prototype(engine.get_function_address(ENTRY))
    function.memory = engine, code  # they must last as long as it does
    return function
