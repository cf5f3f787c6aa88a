"""Decides which version of a step a kernel calls, once the constraints' recurrences have replaced some steps.

The linker and the cache's keys both ask here, so that a key covers exactly the code that is linked.
"""

from collections.abc import Iterable
from importlib import import_module
from types import FunctionType
from typing import Any


def is_step(value: Any) -> bool:
    """Whether a value that a step refers to is itself one of our functions, and so is compiled with it."""
    return isinstance(value, FunctionType) and value.__module__.startswith("sched_gpu.")


class Recurrences:
    """The replacements in these modules, in their order: see `replaces` in language/team.py."""

    def __init__(self, modules: Iterable[str]) -> None:
        self._versions: dict[Any, list[Any]] = {}  # For each step that is replaced, from the plain one on.
        for module in map(import_module, modules):
            for step in vars(module).values():
                if hasattr(step, "replaced") and step.__module__ == module.__name__:
                    self._versions.setdefault(step.replaced, [step.replaced]).append(step)

    def version_for(self, caller: Any, step: Any) -> Any:
        """The last replacement of the step. A replacement that calls the step itself gets the version before it."""
        versions = self._versions.get(step, [step])
        return versions[versions.index(caller) - 1] if caller in versions[1:] else versions[-1]
