"""Release times: a job does not start before its release time."""

from typing import Any

from sched_gpu.common.constraints.base import Dates
from sched_gpu.files.shop_fields import ShopFields
from sched_gpu.model.check_context import CheckContext


class Release(Dates):
    name = "release"
    title = "release times"
    of_jobs = True

    @classmethod
    def read(cls, fields: ShopFields) -> list[Any]:
        return [fields.moment(job[cls.name], from_begin=True) if cls.name in job else 0 for job in fields.jobs]

    def check(self, checked: CheckContext) -> None:
        checked.forbid(checked.start < self.ticks[checked.job], "starts before the job's release")
