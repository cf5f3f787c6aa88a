"""The list of constraints and objectives that a search, a lower bound or a proof is known to handle.

Whatever is not listed is not supported. So a new constraint starts out with no bound and no proof, and a forgotten
line costs speed rather than a false "optimal". Only constraints that rule out schedules are listed: names, due dates
and weights never stand in a search's way.
"""

from collections.abc import Collection, Iterable

from sched_gpu.model.errors import InputError

STARTED_WORK = "started work"  # This stands among the constraints of a reschedule in which something may have started.
SUM = "sums of terms"  # This stands among the objectives for every sum of them.
CHANGES = "changes"  # This is a term only. Alone, it is a sum of one term.


def is_sum(objective: object) -> bool:
    return isinstance(objective, str) and ("+" in objective or "*" in objective or objective == CHANGES)


class Support:
    """Any of these objectives, under any combination of these constraints. `a | b` covers what either covers."""

    def __init__(self, objectives: Iterable[str], constraints: Iterable[str]) -> None:
        self._constraints_by_objective = {objective: [frozenset(constraints)] for objective in objectives}

    def __or__(self, other: "Support") -> "Support":
        either = Support((), ())
        for each in (self, other):
            for objective, lists in each._constraints_by_objective.items():
                either._constraints_by_objective.setdefault(objective, []).extend(lists)
        return either

    def _lists_for(self, objective: str) -> list[frozenset[str]]:
        return self._constraints_by_objective.get(SUM if is_sum(objective) else objective, [])

    def covers(self, objective: str, constraints: Collection[str]) -> bool:
        """Whether the objective is supported with all of these constraints at once."""
        return any(listed.issuperset(constraints) for listed in self._lists_for(objective))

    def require(self, subject: str, objective: str, constraints: Collection[str]) -> None:
        """Raise an InputError that names what the `subject`, such as "tabu search", does not support."""
        if self.covers(objective, constraints):
            return
        if not self._lists_for(objective):
            raise InputError(f"{subject} does not support the objective {objective}")
        missing = min((set(constraints) - listed for listed in self._lists_for(objective)), key=len)
        raise InputError(f"{subject} does not support {' or '.join(sorted(missing))} under the objective {objective}")
