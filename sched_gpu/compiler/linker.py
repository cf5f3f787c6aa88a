"""Turns the plain functions of steps/ into compiled ones, for one back end and one set of constants."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any


@cache
def source_digest() -> str:
    """Numba's cache watches one source file only, so the names that it files kernels under cover the rest."""
    root = Path(__file__).parent.parent
    files = sorted(path for folder in ("steps", "compiler", "cpu", "gpu") for path in (root / folder).rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


class Linker:
    """Copies a function, and all that it calls, with `names` in place of the globals so named, and compiles them."""

    def __init__(self, jit: Callable[..., Any], constants: dict[str, int], primitives: dict[str, Any]) -> None:
        self._jit, self._names = jit, constants | primitives
        self._tag = hashlib.sha256(f"{source_digest()}{sorted(constants.items())}".encode()).hexdigest()[:12]
        self._linked: dict[Any, Any] = {}

    def entry(self, template: Any, kernel: Any, names: dict[str, Any]) -> FunctionType:
        """The back end's launch loop `template`, calling `kernel` and with these `names`, ready for its compiler."""
        name = f"{kernel.__module__.removeprefix('sched_gpu.steps.')}.{kernel.__name__}"
        return self._copy(template, name, {"kernel": kernel} | names)

    def _link(self, function: Any) -> Any:
        if function not in self._linked:
            copy = self._copy(function, f"{function.__module__}.{function.__name__}", {})
            self._linked[function] = self._jit(copy, getattr(function, "inline", False))
        return self._linked[function]

    def _copy(self, function: Any, name: str, extra: dict[str, Any]) -> FunctionType:
        scope = function.__globals__ | extra
        code = function.__code__  # numba refuses another value under the name `range`, so the name changes too
        code = code.replace(co_names=tuple("span" if used == "range" else used for used in code.co_names))
        for used in code.co_names:
            value = self._names.get(used, scope.get(used))
            if isinstance(value, FunctionType) and value.__module__.startswith("sched_gpu."):
                value = self._link(value)
            if value is not None:
                scope[used] = value
        copy = FunctionType(code, scope, function.__name__)
        copy.__qualname__ = f"{name}.{self._tag}"
        return copy
