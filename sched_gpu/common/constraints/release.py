"""Release times: a job starts no sooner than its own."""

from typing import Any

from sched_gpu.common.constraints.base import Dates
from sched_gpu.model.audit import Audit
from sched_gpu.sheets.fields import ShopFields


class Release(Dates):
    name = "release"
    title = "release times"
    of_jobs = True

    @classmethod
    def read(cls, fields: ShopFields) -> list[Any]:
        return [fields.moment(job[cls.name], from_begin=True) if cls.name in job else 0 for job in fields.jobs]

    def check(self, audit: Audit) -> None:
        audit.forbid(audit.start < self.ticks[audit.job], "starts before the job's release")
