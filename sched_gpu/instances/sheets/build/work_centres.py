"""A sheet's machines: their order, how many there are of each, and when they are ready."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from sched_gpu.files.numbers import whole_number
from sched_gpu.instances.sheets.build.datetimes import Moments
from sched_gpu.instances.sheets.build.job_attributes import agreed
from sched_gpu.instances.sheets.build.machine_options import Offer
from sched_gpu.instances.sheets.extract.grid import Column, key_of
from sched_gpu.instances.sheets.extract.headings import heading
from sched_gpu.instances.sheets.infer import column_features
from sched_gpu.instances.sheets.infer.roles import Reading
from sched_gpu.model.values import limits


def machine_key(name: str) -> str:
    """Other tables speak of "Cut (min)" as Cut."""
    bare = re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", name)
    return key_of(bare if bare != name and heading(name[len(bare) :]).unit else name)


@dataclass
class Park:
    """By the key of a machine's name. Each column has the one cell that speaks of it."""

    counts: dict[str, Column] = field(default_factory=dict)
    ready: dict[str, Column] = field(default_factory=dict)
    members: dict[str, list[str]] = field(default_factory=dict)  # of a work centre

    def learn(self, reading: Reading, offers: list[list[Offer]], jobs: list[int]) -> None:
        """From the columns beside the operations. A ready time that is not the machine's is the job's."""
        owners = (
            [machine_key(own[0].machine) if len(own) == 1 else None for own in offers]
            if reading.one("count", "ready")
            else []
        )
        for column in reading.having("count", "ready"):
            role, values = reading.roles[column], dict(zip(column.distinct, map(key_of, column.distinct)))
            fits = None not in owners and reading.by_operation
            if role == "ready" and not column.given and "machine" not in column.heading.meanings:
                if not (fits and _agrees(column, owners)) and _agrees(column, jobs) or "job" in column.heading.meanings:
                    reading.roles[column] = "release"
                    continue
            if not fits:
                reading.roles[column] = "unknown"
                continue
            agreed(column, values, owners, f"has another {role}{' time' * (role == 'ready')}")
            rows = {owner: row for row, owner in enumerate(owners) if column.cells[row] in values}
            (self.counts if role == "count" else self.ready).update(
                {str(key): column.taken([row]) for key, row in rows.items()}
            )

    def counts_of(self, names: list[str], stated: list[int]) -> list[int] | None:
        counts = []
        for name, count in zip(names, stated):
            if (column := self.counts.get(machine_key(name))) and column.distinct:
                if not 1 <= (count := whole_number(column.cells[0]) or 0) <= limits.MACHINES:
                    raise column.fault(
                        0, f"a number of machines is a whole number from 1 up, not {column.cells[0][:40]!r}"
                    )
            counts.append(count)
        return counts if max(counts) > 1 else None

    def ready_times(self, names: list[str], moments: Moments) -> list[Any]:
        columns = [self.ready.get(machine_key(name)) for name in names]
        return [max(moments.of(column).values(), default=0) if column else 0 for column in columns]


def _agrees(column: Column, owners: list[Any]) -> bool:
    pairs = {(owner, key) for owner, key in zip(owners, column.keys) if key}
    return len(pairs) == len({owner for owner, _ in pairs})


def in_order(machines: Iterable[str]) -> list[str]:
    """Machines that are numbered from 1 keep their numbers, even if a few are unused."""
    names = list(machines)
    numbers = [int(name) if re.fullmatch(r"[1-9][0-9]{0,3}", name) else 0 for name in names]
    if min(numbers) > 0 and max(numbers) <= 2 * len(numbers):
        return [str(k + 1) for k in range(max(numbers))]
    return sorted(names, key=column_features.rank_of) if column_features.is_series(names) else names
