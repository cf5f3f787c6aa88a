"""Makes a user's function an algorithm like any other, which can also travel to other processes."""

import importlib
import inspect
import os
import pickle
import sys
from collections.abc import Callable
from functools import cached_property, partial
from numbers import Real
from pathlib import Path
from typing import Any

from sched_gpu.model.errors import InputError
from sched_gpu.model.shop import Shop
from sched_gpu.model.values import limits
from sched_gpu.search.algorithm import Algorithm, Parameter
from sched_gpu.search.run import Run, Stop
from sched_gpu.solving.own_algorithms.failure import in_users_code
from sched_gpu.solving.own_algorithms.source import Source

ANY = 10**15  # No parameter of a user's function is limited in any other way.


class OwnAlgorithm:
    """A function `(shop, run)`. Its further arguments whose defaults are numbers are its parameters."""

    def __init__(self, function: Callable[..., Any], name: str = "") -> None:
        named = function.func if isinstance(function, partial) else function
        self.name = name or str(getattr(named, "__name__", type(named).__name__))
        self._function: Callable[..., Any] | bytes = function
        try:
            signature = inspect.signature(function)
            taken = signature.bind("shop", "run").arguments
        except (TypeError, ValueError) as error:
            raise InputError(f"the algorithm {self.name} must be a function of a shop and a run: {error}") from None
        if inspect.isgeneratorfunction(function) or inspect.iscoroutinefunction(function):
            raise InputError(f"the algorithm {self.name} must be a plain function, which gives rows to `run.offer`")
        defaults = {name: each.default for name, each in signature.parameters.items() if name not in taken}
        self._defaults = {
            name: int(default) if isinstance(default, int) else float(default)
            for name, default in defaults.items()
            if isinstance(default, Real) and abs(float(default)) <= ANY
        }

    def __str__(self) -> str:
        return self.name

    @cached_property
    def source(self) -> Source:
        return Source(self._function)

    def __getstate__(self) -> dict[str, Any]:
        """The function travels as bytes, so that a worker which cannot load it fails the run and not its connection."""
        return {"name": self.name, "_defaults": self._defaults, "_function": self.pickled}

    @cached_property
    def pickled(self) -> bytes:
        try:
            return self._function if isinstance(self._function, bytes) else self.source.pickled()
        except Exception as error:  # Objects refuse to be pickled in all sorts of ways.
            raise InputError(f"the algorithm {self.name} cannot be sent to another process: {error}") from None

    def on(self, shop: Shop) -> Algorithm:
        """It launches nothing but the building blocks, which themselves refuse what they do not support."""
        parameters = {
            name.lower(): Parameter(default, -ANY, ANY, fractional=isinstance(default, float))
            for name, default in self._defaults.items()
        }
        if "population" in parameters:
            parameters["population"] = Parameter(self._defaults.get("population"), 1, limits.POPULATION)
        return Algorithm(partial(self._search, shop), parameters, lambda *_: [], None)

    def _search(self, shop: Shop, ops: Any, run: Run, **parameters: float) -> None:
        from sched_gpu.solving.blocks.workbench import defaulting_to
        from sched_gpu.solving.own_algorithms import run as public

        backend, function = run.backend, self._function
        # The function learns of the end from `going`, so no call of a building block is broken off.
        with backend.unstoppable(), defaulting_to(backend):
            given = public.Run(shop, ops.objective, ops.seed, run)
            with in_users_code():
                if isinstance(function, bytes):
                    with backend.clock_stopped():
                        function = pickle.loads(function)
                function(shop, given, **{name: parameters[name.lower()] for name in self._defaults})
        if run.best is None and public.ending_of(given) in ("", "iterations"):
            raise InputError(f"the algorithm {self.name} gave no rows to `run.offer`, so there is no schedule")
        if public.ending_of(given):
            raise Stop(public.ending_of(given))


def own_algorithm(given: Any, name: str = "") -> Any:
    """An OwnAlgorithm for a function, or for a text such as "module:function". Anything else is returned as it is."""
    if isinstance(given, str) and ":" in given:
        return OwnAlgorithm(_function_named(given), name or given)
    return OwnAlgorithm(given, name) if callable(given) else given


def _function_named(text: str) -> Callable[..., Any]:
    """The module is looked for in the current folder first, as `python -m` does, or it may be given as a file."""
    place, _, path = text.rpartition(":")
    file = Path(place).expanduser()
    folder, module = (file.parent, file.stem) if file.suffix == ".py" else (Path(), place)
    if (folder_name := os.path.abspath(folder)) not in sys.path:
        sys.path.insert(0, folder_name)
    importlib.invalidate_caches()
    with in_users_code():
        try:
            found = importlib.import_module(module) if module and module[0] != "." else None
        except ModuleNotFoundError as error:
            if not f"{module}.".startswith(f"{error.name}."):
                raise
            found = None
    if found is None or file.suffix == ".py" and Path(found.__file__ or "").resolve() != file.resolve():
        cause = (
            f"there is no module {place!r}"
            if found is None or not file.exists()
            else f"{module} is another module's name"
        )
        raise InputError(
            f"the algorithm {text}: {cause}; it is looked for in {folder_name} and among the installed ones"
        )
    function: Any = found
    for name in path.split("."):
        function = getattr(function, name, None)
    if not callable(function):
        raise InputError(f"the algorithm {text}: {place} has no function {path!r}")
    return function
