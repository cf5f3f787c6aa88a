"""All objectives by name, and the groups of them that searches treat alike."""

from sched_gpu.objectives.earliness_tardiness import EarlinessTardiness
from sched_gpu.objectives.flowtime import FlowTime
from sched_gpu.objectives.late_jobs import LateJobs
from sched_gpu.objectives.makespan import Makespan
from sched_gpu.objectives.max_tardiness import MaxTardiness
from sched_gpu.objectives.tardiness import Tardiness
from sched_gpu.objectives.workload import MaxWorkload, TotalWorkload

# The flexible shop's kernels number the objectives in this order: see flexible/recurrence/kernel_data.py.
_TERMS = (Makespan, MaxWorkload, TotalWorkload, EarlinessTardiness, Tardiness, LateJobs, MaxTardiness, FlowTime)
BY_NAME = {term.name: term() for term in _TERMS}
OBJECTIVES = tuple(BY_NAME)

WORKLOADS = ("max-workload", "total-workload")
OF_LATENESS = ("tardiness", "late-jobs", "max-tardiness")  # Under these, a tie goes to the shorter makespan.
OF_COMPLETIONS = (*OF_LATENESS, "flowtime")  # These add up a cost for each job, or take the greatest.
