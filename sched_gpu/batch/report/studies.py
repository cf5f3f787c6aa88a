"""Settings that can be compared, paired by the instances that all of them have run."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from sched_gpu.batch.report.gaps import Score, grouped, needs_index
from sched_gpu.batch.settings import Settings, short_names
from sched_gpu.model.values.names import counted

Unit = tuple[str, str]


class Study:
    """Settings that are compared on the same instances, as `scores[setting][instance]`.

    The arrays have a row for each instance and a column for each setting.
    """

    def __init__(self, members: list[dict[Unit, Score]]) -> None:
        units = sorted(set(members[0]).intersection(*members))
        self.scores = sorted(([own[unit] for unit in units] for own in members), key=lambda own: own[0].run.settings)
        self.settings: list[Settings] = [own[0].run.settings for own in self.scores]
        self.names = list(short_names(self.settings).values())
        self.instances = [score.run for score in self.scores[0]]
        self.left_out = len(set().union(*members)) - len(units)
        self.indexed = needs_index(self.scores[0])
        self.measure = "RDI" if self.indexed else "ARPD"

    @cached_property
    def deviations(self) -> np.ndarray:
        return np.array([[score.deviation(self.indexed) for score in own] for own in self.scores]).T

    @cached_property
    def values(self) -> np.ndarray:
        return np.array([[score.value for score in own] for own in self.scores]).T

    @property
    def subject(self) -> str:
        kind = "flow" if self.instances[0].flow else "flexible"
        return f"{self.settings[0].objective}, {counted(len(self.instances), f'{kind} shop')}"


def studies_of(scores: list[Score]) -> list[Study]:
    """All comparisons that the scores allow. Different objectives are never compared, nor are the kinds of shop.

    Nor are runs that stop at different targets, or at none.
    """
    found = []
    for group in grouped(
        scores, lambda score: (not score.run.flow, score.run.objective, score.run.settings.target)
    ).values():
        by_settings = grouped(group, lambda score: score.run.settings).values()
        members = [{score.run.unit: score for score in own} for own in by_settings]
        found += [Study(chosen) for chosen in _comparable_groups(members) if len(chosen) > 1]
    return found


def _comparable_groups(members: list[dict[Unit, Score]]) -> Iterator[list[dict[Unit, Score]]]:
    """Group the settings that have run much the same instances.

    A setting joins the one that has run the most only if half of that one's instances stay in common. So a trial on one
    instance gets a study of its own, and does not cut a large one down.
    """
    members = sorted(members, key=len, reverse=True)
    waiting = list(range(len(members)))
    while waiting:
        leader, chosen = members[waiting[0]], set()
        shared = set(leader)
        for index in dict.fromkeys([*waiting, *range(len(members))]):
            if 2 * len(common := shared & members[index].keys()) >= len(leader):
                shared = common
                chosen.add(index)
        yield [members[index] for index in chosen]
        waiting = [index for index in waiting if index not in chosen]
