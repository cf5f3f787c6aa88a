"""Says which hard rules a schedule breaks and by how much, in the user's own names and times."""

from typing import Any

import numpy as np

from sched_gpu.flexible.model.checker_rules import breaches
from sched_gpu.flexible.model.data import FlexibleData
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.values.dates import text_of_date
from sched_gpu.model.values.names import Names, labels
from sched_gpu.model.values.units import in_units, show

SHOWN = 8  # A message names at most so many items.
BREACHES = {
    "pins": "{operation} misses its pin by {span}",
    "deadline": "{job} misses its deadline by {span}",
    "longest_waits": "{operation} starts {span} after its longest wait is over",
    "blocking": "{operation} starts {span} too soon for blocking",
    "interruptible": "{operation} pauses for {span} on {machine}, which is not interruptible",
}


class Wording:
    """Names a shop's items, which it counts from 1."""

    def __init__(self, shop: FlexibleData, job_names: Names, machine_names: Names) -> None:
        self._shop, self._clock = shop, shop.constraint("begin").clock
        self._jobs, self._machines = labels(job_names, shop.jobs, ""), labels(machine_names, shop.machines, "")
        self._job, self._step = shop.jobs_and_steps()

    def job(self, operation: Any) -> str:
        return f"job {self._jobs[self._job[operation]]}"

    def operation(self, operation: Any) -> str:
        names = self._shop.constraint("operation_names")
        return (
            f"{self.job(operation)}, operation {names.of_operation[operation] if names else self._step[operation] + 1}"
        )

    def machine(self, k: Any) -> str:
        return f"machine {self._machines[k]}"

    def span(self, ticks: Any) -> str:
        unit = self._clock.unit or "min" * bool(self._clock.begin)
        return f"{show(in_units(int(ticks), self._shop.scale))} {unit}".strip()

    def moment(self, ticks: Any) -> str:
        time = in_units(int(ticks), self._shop.scale)
        return text_of_date(self._clock.dates_of([time]).tolist()[0]) if self._clock.begin else show(time)


def broken_rules(shop: FlexibleData, schedule: Schedule, words: Wording, among: Any = True) -> list[str]:
    """What the operations that `among` flags break. Each rule's worst breach comes first, and then the others."""
    found = []
    for rule, ticks in breaches(shop, schedule):
        worst = np.argsort(-ticks * among, kind="stable")[: np.count_nonzero(ticks * among)]
        for rank, i in enumerate(worst.tolist()):
            text = BREACHES[rule.name].format(
                job=words.job(i),
                operation=words.operation(i),
                machine=words.machine(schedule.machine[i]),
                span=words.span(ticks[i]),
            )
            found.append((rank, text))
    return [text for _, text in sorted(found, key=lambda each: each[0])]


def joined(items: list[str]) -> str:
    return "; ".join(items[:SHOWN]) + f"; and {len(items) - SHOWN:,} more" * (len(items) > SHOWN)
