"""A context for numba that knows only numbers, tuples and our primitives.

Numba's own context first loads its whole library, which takes longer than compiling a small kernel.
"""

import inspect
from collections.abc import Callable
from copy import copy
from functools import cache
from importlib import import_module
from types import SimpleNamespace
from typing import Any

from numba import types
from numba.core import cpu, typing
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, builtin_registry

TYPINGS = ("core.typing.builtins", "core.typing.collections")
LOWERINGS = ("cpython.builtins", "cpython.iterators", "cpython.numbers", "cpython.tupleobj")
for _module in TYPINGS + LOWERINGS:
    import_module(f"numba.{_module}")  # it registers its operations


class _Typing(typing.Context):
    def __init__(self) -> None:
        super().__init__()
        self._known = copy(builtin_registry)
        # Methods that numba writes in Python load the library as soon as they are installed. Steps call none.
        self._known.attributes = [each for each in builtin_registry.attributes if not hasattr(each, "is_method")]

    def refresh(self) -> None:
        self.install_registry(self._known)


class _Lowering(cpu.CPUContext):
    def load_additional_registries(self) -> None:
        """Load nothing, as steps need no other registries."""

    def get_function(self, function: Any, signature: Any, _firstcall: bool = True) -> Any:
        """A builtin that numba writes in Python, such as `abs`, is compiled by its own context, which is slow."""
        try:
            return super().get_function(function, signature, _firstcall)
        except NotImplementedError:
            return cpu_target.target_context.get_function(function, signature, _firstcall=False)

    def post_lowering(self, module: Any, library: Any) -> None:
        """Steps allocate nothing, so numba's runtime is not linked in."""


@cache
def context() -> _Lowering:
    return _Lowering(_Typing())


def intrinsic(define: Callable[..., Any]) -> Any:
    """Do what `numba.extending.intrinsic` does, without loading numba's library.

    `define` gives a signature and its generator.
    """
    parameters = inspect.Signature(list(inspect.signature(define).parameters.values())[1:])
    generators: dict[Any, Any] = {}

    @cache
    def signature_for(*given: Any, **named: Any) -> Any:
        signature, generate = define(context().typing_context, *given, **named)
        generators[signature.args] = generate
        context().insert_func_defn([(generate, generate, signature.args)])
        return signature.replace(pysig=parameters)

    class Template(AbstractTemplate):
        key = define
        metadata = {"target": "generic"}

        def generic(self, given: tuple[Any, ...], named: dict[str, Any]) -> Any:
            return signature_for(*given, **named)

        def get_impl_key(self, signature: Any) -> Any:
            return generators[signature.args]

    return SimpleNamespace(_numba_type_=types.Function(Template))
