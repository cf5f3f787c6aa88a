"""Due dates, for all jobs or for none. They rule nothing out: an objective measures against them."""

from typing import Any

import numpy as np

from sched_gpu.flexible.constraints.base import Dates
from sched_gpu.model.audit import Audit
from sched_gpu.sheets.fields import ShopFields


class Due(Dates):
    name = "due"
    of_jobs = True
    restricts = False

    def __init__(self, given: Any, jobs: int, machines: int) -> None:
        super().__init__(given, jobs, machines)
        self._given = given is not None

    def __bool__(self) -> bool:
        return self._given

    @property
    def argument(self) -> np.ndarray | None:
        return super().argument if self else None

    @property
    def identity(self) -> list[Any]:
        return [self.ticks.tolist() if self else None]

    @classmethod
    def read(cls, fields: ShopFields) -> list[Any] | None:
        if not any(cls.name in job for job in fields.jobs):
            return None
        return [job.require(cls.name)[cls.name].time() for job in fields.job_nodes]

    def check(self, audit: Audit) -> None:
        """A late job is feasible."""
