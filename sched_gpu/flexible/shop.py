"""The public class of flexible job shops."""

from collections.abc import Iterable, Sized
from numbers import Integral
from typing import Any

import numpy as np

from sched_gpu.flexible.constraints.due import Due
from sched_gpu.flexible.constraints.ready import Ready
from sched_gpu.flexible.constraints.release import Release
from sched_gpu.flexible.constraints.transport import Transport
from sched_gpu.flexible.core import FlexibleCore
from sched_gpu.flexible.routes import options_of
from sched_gpu.model import limits
from sched_gpu.model.core import Routes
from sched_gpu.model.errors import InputError
from sched_gpu.model.names import checked_names
from sched_gpu.model.shop import Shop, core, kept_arguments

CONSTRAINTS = (Release, Ready, Due, Transport)


class FlexibleShop(Shop):
    """Each job is a chain of operations, and each operation runs on one of its machines.

    `routes[job][operation]` maps machines to processing times, as a dict or as pairs. `release` and `due` have a
    time for each job, `ready` one for each machine, and `transport[a, b]` is the delay between an operation on
    machine a and its job's next one on machine b.
    """

    objectives = FlexibleCore.objectives

    def __init__(
        self,
        routes: Any,
        machines: int | None = None,
        *,
        release: Any = None,
        ready: Any = None,
        due: Any = None,
        transport: Any = None,
        name: str = "",
        job_names: Iterable[object] | None = None,
        machine_names: Iterable[object] | None = None,
    ) -> None:
        if machines is not None and (not isinstance(machines, Integral) or machines < 1):
            raise InputError(f"the number of machines must be a whole number from 1 up, not {machines!r}")
        if machines is None and isinstance(machine_names, Sized):
            machines = len(machine_names)
        limits.at_most(machines or 0, limits.MACHINES, "machines")
        options = options_of(routes, machines or limits.MACHINES)
        n, m = len(options.first_operation) - 1, int(machines or options.machine.max() + 1)
        names = checked_names(job_names, n, "job"), checked_names(machine_names, m, "machine")
        constraints = Release(release, n, m), Ready(ready, n, m), Due(due, n, m), Transport(transport, n, m)
        super().__init__(FlexibleCore(options, m, constraints), name, *names)

    @property
    def routes(self) -> Routes:
        return core(self).routes

    @property
    def release(self) -> np.ndarray:
        return core(self).constraint("release").argument

    @property
    def ready(self) -> np.ndarray:
        return core(self).constraint("ready").argument

    @property
    def due(self) -> np.ndarray | None:
        return core(self).constraint("due").argument

    @property
    def transport(self) -> np.ndarray:
        return core(self).constraint("transport").argument

    def replace(self, **changes: Any) -> "FlexibleShop":
        """A copy with some of the constructor's arguments changed."""
        kept: dict[str, Any] = kept_arguments(self) | {"machines": self.machines}
        if "routes" not in changes:
            kept["routes"] = self.routes
        copy = FlexibleShop(**kept | changes)
        core(copy).machines_from = core(self).machines_from
        return copy

    def __repr__(self) -> str:
        size = f"{self.jobs} jobs x {self.machines} machines, {self.operations} operations"
        return f"<{self.name or 'shop'}: {self.problem}, {size}>"
