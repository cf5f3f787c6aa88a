"""The key under which a kernel's machine code is cached. It is a digest of all that the compiler would be given.

That is the bytecode of the kernel and of every step that is linked into it, the values that those steps refer to, the
launch's constants and layouts, the target, and the compiler's own sources. Steps are found by following names, as the
linker does, so it makes no difference where their files lie. Comments and the text of docstrings do not count.
"""

import hashlib
import sys
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from sched_gpu.engine.recurrences import Recurrences, is_step

ENGINE = Path(__file__).parent
# Besides each back end's own folder, both compilers consist of these. A test holds the list to what they import.
SHARED_SOURCES = ("compiler/*.py", "arguments.py", "recurrences.py", "language/team.py")


def key_of(compiler: str, target: Any, kernel: Any, constants: dict[str, Any], layouts: Any) -> str:
    """`compiler` names the module that makes the machine code."""
    values = {name: value for name, value in constants.items() if name != "RECURRENCES"}
    steps = list(_linked_steps(kernel, Recurrences(constants.get("RECURRENCES", ()))))
    parts = sys.implementation.cache_tag, _compiler_digest(compiler), target, values, _described(layouts), steps
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def compiler_sources(compiler: str) -> list[Path]:
    spec = find_spec(compiler)
    assert spec and spec.origin
    shared = [path for pattern in SHARED_SOURCES for path in sorted(ENGINE.glob(pattern))]
    return shared + sorted(Path(spec.origin).parent.glob("*.py"))


@cache
def _compiler_digest(compiler: str) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in compiler_sources(compiler))).hexdigest()


def _linked_steps(kernel: Any, recurrences: Recurrences) -> Iterator[Any]:
    """A description of each step, in the order of their discovery. A step that is called stands as its number."""
    steps, numbers = [kernel], {kernel: 0}
    for step in steps:
        referred = {}
        for name, value in _globals_of(step):
            if is_step(value):
                called = recurrences.version_for(step, value)
                if called not in numbers:
                    numbers[called] = len(steps)
                    steps.append(called)
                value = "step", numbers[called]
            referred[name] = _described(value)
        marks = sorted(vars(step))  # Such as `inline` and `solo`.
        yield step.__name__, marks, _described(step.__defaults__), _bytecode(step.__code__, step.__doc__), referred


def _globals_of(step: Any) -> Iterator[tuple[str, Any]]:
    """The global values that a step may read, directly or as attributes of one of our modules."""
    names = step.__code__.co_names
    for name in filter(step.__globals__.__contains__, names):
        yield name, (value := step.__globals__[name])
        if isinstance(value, ModuleType) and value.__name__.startswith("sched_gpu."):
            yield from ((f"{name}.{each}", vars(value)[each]) for each in names if each in vars(value))


def _bytecode(code: CodeType, docstring: str | None = None) -> Any:
    literals = [None if docstring and each is docstring else _described(each) for each in code.co_consts]
    return code.co_code, literals, code.co_names, code.co_varnames, code.co_argcount


def _described(value: Any) -> Any:
    """A form of the value whose repr is the same in every process, and shows all that a compiler could see of it."""
    if isinstance(value, tuple):
        return type(value).__name__, *map(_described, value)
    if isinstance(value, CodeType):
        return _bytecode(value)
    if isinstance(value, type) and hasattr(value, "_fields"):
        return value.__name__, value._fields, getattr(value, "_field_defaults", None)
    if isinstance(value, ModuleType) or callable(value):
        return getattr(value, "__name__", type(value).__name__)
    return value
