"""Links a kernel: it compiles the kernel's steps for one back end and one set of constants."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

from numba import types

from sched_gpu.engine.recurrences import Recurrences, is_step

# It takes a function and its argument types, and gives numba's result.
Translate = Callable[[FunctionType, tuple[Any, ...]], Any]


class Linker:
    """Copies a function and all that it calls, with constants and primitives in place of the globals of their names.

    The constant RECURRENCES names the modules whose steps replace others: see engine/recurrences.py.
    """

    def __init__(
        self, translate: Translate, intrinsic: Any, constants: dict[str, Any], primitives: dict[str, Any]
    ) -> None:
        self._translate, self._intrinsic, self._names = translate, intrinsic, constants | primitives
        self._tag = hashlib.sha256(repr(sorted(constants.items())).encode()).hexdigest()[:12]
        self._linked: dict[Any, Any] = {}
        self._recurrences = Recurrences(constants.get("RECURRENCES", ()))

    def entry(self, template: Any, kernel: Any, names: dict[str, Any]) -> FunctionType:
        """A copy of the back end's launch loop, `template`, that calls the kernel and sees these `names`."""
        return self._copy(template, f"{kernel.__module__}.{kernel.__name__}.launch", {"kernel": kernel} | names)

    def _link(self, step: Any) -> Any:
        if step not in self._linked:
            copy = cache(lambda: self._copy(step, f"{step.__module__}.{step.__name__}", {}))
            self._linked[step] = self._intrinsic(_call_of(step, cache(lambda kinds: self._translate(copy(), kinds))))
        return self._linked[step]

    def _copy(self, function: Any, name: str, extra: dict[str, Any]) -> FunctionType:
        scope, code = function.__globals__ | extra, function.__code__
        # Numba refuses another value under the name of a builtin, so a primitive such as `own_range` takes its place.
        renamed = (f"own_{used}" if f"own_{used}" in self._names else used for used in code.co_names)
        code = code.replace(co_names=tuple(renamed))
        for used in code.co_names:
            value = self._names.get(used, scope.get(used))
            if is_step(value):
                value = self._link(self._recurrences.version_for(function, value))
            if value is not None:
                scope[used] = value
        copy = FunctionType(code, scope, function.__name__)
        copy.__qualname__, copy.__dict__ = f"{name}.{self._tag}", function.__dict__
        return copy


def _call_of(step: Any, translated: Callable[[tuple[Any, ...]], Any]) -> Callable[..., Any]:
    """The definition of an intrinsic that calls the step.

    One of numba's dispatchers would also make machine code of the step alone, and again for each distinct literal.
    """
    parameters = inspect.signature(step)

    def call(context: Any, *given: Any, **named: Any) -> Any:
        result = translated(tuple(map(types.unliteral, parameters.bind(*given, **named).args)))

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            context.add_linking_libs([result.library])
            return context.call_internal(builder, result.fndesc, result.signature, values)

        return result.signature, generate

    first = inspect.Parameter("typing_context", inspect.Parameter.POSITIONAL_ONLY)
    call.__signature__ = inspect.Signature([first, *parameters.parameters.values()])  # type: ignore[attr-defined]
    call.__name__ = step.__name__
    return call
