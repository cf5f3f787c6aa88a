"""The base class of FlowShop and FlexibleShop, and the library's way to a shop's core."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

from sched_gpu.model.constraint import Constraint
from sched_gpu.model.core import Core
from sched_gpu.model.errors import InputError
from sched_gpu.model.remembered.sheet_memory import SheetMemory
from sched_gpu.model.values.names import Names, labels
from sched_gpu.model.values.validation import one_of


class Shop(ABC):
    objectives: tuple[str, ...]

    def __init__(self, core: Core, name: str, job_names: Names, machine_names: Names) -> None:
        self._core = core
        self.jobs, self.machines = core.jobs, core.machines
        self.name, self.job_names, self.machine_names = str(name), job_names, machine_names

    @property
    def operations(self) -> int:
        return self._core.operations

    @property
    def problem(self) -> str:
        return self._core.problem

    @abstractmethod
    def replace(self, **changes: Any) -> "Shop":
        """A copy with some of the constructor's arguments changed."""


def core(shop: Shop) -> Core:
    """A shop's core. It is a function rather than an attribute, so that it adds no name to the public classes."""
    return shop._core


def inherit(copy: Shop, shop: Shop) -> None:
    """Give a copy what is known about the original's file."""
    core(copy).machines_from, core(copy).provenance = core(shop).machines_from, core(shop).provenance


def bare(shop: Shop) -> Shop:
    """The same shop in the library's own class, which any process can unpickle. A user's subclass may not be."""
    copy: Shop = object.__new__(next(kind for kind in type(shop).__mro__ if kind.__module__.startswith("sched_gpu.")))
    Shop.__init__(copy, core(shop), shop.name, shop.job_names, shop.machine_names)
    return copy


def note_ignored(shop: Shop, items: Iterable[str]) -> None:
    origin = core(shop).provenance
    core(shop).provenance = origin._replace(ignored=tuple(dict.fromkeys([*origin.ignored, *items])))


def note_guesses(shop: Shop, items: Iterable[str]) -> None:
    origin = core(shop).provenance
    core(shop).provenance = origin._replace(guesses=tuple(dict.fromkeys([*origin.guesses, *items])))


def memory_of(shop: Shop) -> SheetMemory:
    return core(shop).provenance.memory


def remember(shop: Shop, **changes: Any) -> None:
    core(shop).provenance = core(shop).provenance._replace(memory=memory_of(shop)._replace(**changes))


def operation_labels(shop: Shop) -> list[str]:
    """Each operation as JOB:OPERATION, which is how a user names it."""
    (job, step), jobs = core(shop).jobs_and_steps(), labels(shop.job_names, shop.jobs, "")
    names = core(shop).operation_names() or (step + 1).tolist()
    return [f"{jobs[own]}:{name}" for own, name in zip(job.tolist(), names)]


def add_attributes(kind: type[Shop], constraints: Iterable[type[Constraint]]) -> None:
    """Give the class an attribute for each constraint that has none yet. It returns the constraint's argument."""

    def attribute(name: str) -> property:
        return property(lambda shop: core(shop).constraint(name).argument)

    for each in constraints:
        if not hasattr(kind, each.name):
            setattr(kind, each.name, attribute(each.name))


def kept_arguments(shop: Shop) -> dict[str, Any]:
    """The constructor's arguments for the names and the constraints, which `replace` keeps."""
    names = {"name": shop.name, "job_names": shop.job_names, "machine_names": shop.machine_names}
    return names | {each.name: each.kept for each in core(shop).constraints}


def one_for(shop: Shop, what: str, value: str, choices: Any) -> str:
    return one_of(what, value, choices, f" for a {shop.problem.partition(',')[0]}")


def ready_for(shop: Any, objective: str) -> Shop:
    """Check that this is a shop which has the objective, and add any defaults that the objective needs."""
    if not isinstance(shop, Shop):
        raise InputError(f"expected a FlowShop or a FlexibleShop, as read() gives, not a {type(shop).__name__}")
    defaults = core(shop).defaults_for(core(shop).checked_objective(objective))
    return shop.replace(**defaults) if defaults else shop
