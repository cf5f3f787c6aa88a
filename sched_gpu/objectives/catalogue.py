"""All objectives by name, and the groups of them that searches treat alike."""

from fractions import Fraction
from functools import lru_cache

from sched_gpu.model.support import CHANGES, is_sum
from sched_gpu.objectives.base import Objective
from sched_gpu.objectives.changes import Changes
from sched_gpu.objectives.earliness_tardiness import EarlinessTardiness
from sched_gpu.objectives.flowtime import FlowTime, WeightedFlowTime
from sched_gpu.objectives.makespan import Makespan
from sched_gpu.objectives.max_tardiness import MaxTardiness
from sched_gpu.objectives.sums import Sum
from sched_gpu.objectives.tardiness import LateJobs, Tardiness
from sched_gpu.objectives.workload import MaxWorkload, SetupTime, TotalWorkload

# The flexible shop's kernels number the objectives in this order: see flexible/recurrence/kernel_data.py.
_TERMS = (
    Makespan, MaxWorkload, TotalWorkload, EarlinessTardiness, Tardiness, LateJobs, MaxTardiness, FlowTime,
    WeightedFlowTime, SetupTime,
)  # fmt: skip
BY_NAME = {term.name: term() for term in _TERMS}
OBJECTIVES = tuple(BY_NAME)

WORKLOADS = ("max-workload", "total-workload")
OF_LATENESS = ("tardiness", "late-jobs", "max-tardiness")
# These add up a cost for each job, or take the greatest.
OF_COMPLETIONS = (*OF_LATENESS, "flowtime", "weighted-flowtime")


@lru_cache(64)
def objective_called(name: str) -> Objective:
    """One of the OBJECTIVES, or a sum of them. Earliness is no term, as it would need timetables of its own."""
    if not is_sum(name):
        return BY_NAME[name]
    terms = {key: each for key, each in BY_NAME.items() if key != EarlinessTardiness.name}
    return Sum(name, terms | {CHANGES: Changes()})


def factors_of(name: str) -> dict[str, Fraction]:
    """Each term of an objective, with the factor that the user gave it."""
    return found.factors if isinstance(found := objective_called(name), Sum) else {name: Fraction(1)}


def counts_changes(name: str) -> bool:
    return is_sum(name) and bool(factors_of(name).get(CHANGES))


def number_of(name: str) -> int:
    """The objective's number in the kernels. All sums share the one after the last."""
    return len(OBJECTIVES) if is_sum(name) else OBJECTIVES.index(name)


def is_composite(name: str) -> bool:
    """Whether the searches take the objective as a sum of terms. The setup time alone is such a sum too."""
    return is_sum(name) or name == SetupTime.name


def breaks_ties(name: str) -> bool:
    """Whether a tie goes to the shorter makespan."""
    return name in OF_LATENESS or is_composite(name)
