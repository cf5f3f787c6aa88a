"""Builds a plant's first schedules by apparent tardiness cost with setups. atcs_kernel.py states the rule."""

import numpy as np

from sched_gpu.engine.backend import Array
from sched_gpu.engine.language.team import NEVER
from sched_gpu.engine.launch import Space
from sched_gpu.flexible.constraints.names import CALENDARS, EARLIEST_STARTS, SETUPS, UNCOUPLED_RULES
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.dispatching import atcs_kernel, with_batches
from sched_gpu.model.support import SUM, Support

# The rule's constants lie between these bounds, in the order of atcs_kernel.py. The first is in units of a machine's
# load, and the last in operation times. The third says how many times the first outweighs the loss of one mean
# operation time.
LEAST, MOST = np.array([0.003, 0.02, 1.5, 0.4, 0.1]), np.array([0.7, 5, 100, 6, 20])
SUPPORT = Support(
    ("makespan", "tardiness", "late-jobs", "max-tardiness", "flowtime", "weighted-flowtime", "setup-time", SUM),
    (
        *EARLIEST_STARTS,
        *CALENDARS,
        *SETUPS,
        "transport",
        "counts",
        "waits",
        "tail",
        "after",
        "resources",
        *UNCOUPLED_RULES,
        "longest_waits",  # The rule overlooks these, and the search by whole jobs repairs its schedules.
    ),
)


class AtcsDispatching:
    """A *setting* places each of the rule's constants between its bounds, from 0 to 1 on a logarithmic scale."""

    def __init__(self, ops: FlexibleOperators) -> None:
        ops.require(SUPPORT, "dispatching by apparent tardiness cost")
        residual, tables = ops.residual, ops.tables
        self._ops, b, n, m = ops, residual, residual.operations, residual.machines
        times = np.add.reduceat(b.time, b.first_option[:-1]) // np.diff(b.first_option)
        self._time, self._load = max(1.0, float(times.mean())), max(1.0, float(times.sum()) / m)
        given = atcs_kernel.JobUrgency(
            *(ops.backend.to_device(each, np.int64) for each in _urgency(b, ops.leading_term, times))
        )
        time, wide = Space(n + 1, tables.tick), Space(n + 1, np.int64)
        scratch = atcs_kernel.AtcsScratch(
            start=time,
            end=time,
            before=Space(n + 1),
            state=tables.scratch.state,
            load=tables.scratch.load,
            crew=tables.scratch.crew,
            next_holder=tables.scratch.next_holder,
            base_priority=wide,
            latest=wide,
            ready=Space(b.time.size, tables.tick),
            queue=Space(b.time.size + 2 * m),
            slot=Space(b.time.size),
            queued=Space(m),
            soonest=Space(m, np.int64),
            missing=Space(b.jobs),
        )
        constants = tables.constants_with(*[with_batches.__name__] * bool(b.rules))
        self.kernel = ops.launch(
            atcs_kernel.dispatch, scratch, tables.shop, ops.backend.fixed(given), constants=constants
        )

    def genes_for(self, settings: np.ndarray) -> Array:
        """The genes of one schedule for each row of settings."""
        horizon, share, setup_weight, lead, grace = (LEAST * (MOST / LEAST) ** settings).T
        horizon = np.minimum(horizon * self._load, 2**45)
        setup_weight = np.minimum(setup_weight * np.maximum(horizon / self._time, 1), 2**16)
        grace = grace * self._time if self._ops.leading_term == "late-jobs" else np.full_like(grace, NEVER // 4)
        rules = self._ops.backend.to_device(np.c_[horizon, 16 * share, 16 * setup_weight, 16 * lead, grace], np.int64)
        genes = self._ops.new_genes(len(settings))
        self._ops.run(self.kernel, len(settings), genes, rules)
        return genes


def _urgency(residual: ResidualShop, objective: str, times: np.ndarray) -> atcs_kernel.JobUrgency:
    """Under a maximum, the due dates are moved far out.

    Then no slack runs out, and the least slack always comes first.
    """
    b, first, (due, weight) = residual, residual.first_operation, residual.job_costs(objective)[0]
    done = np.r_[0, (times + b.wait).cumsum()]
    length, follows = np.diff(done[first]), np.zeros(b.jobs, np.int64)
    due = np.where(weight > 0, due, due.max() + done[-1]) + 8 * b.horizon * (objective in ("makespan", "max-tardiness"))
    due, weight = np.minimum(due, NEVER // 8), np.maximum(weight, objective == "makespan")
    if b.rules and (is_dated := b.rules.deadline < b.horizon).any():
        # A deadline is a due date of a great weight. The jobs that have one keep the ratios of their own weights.
        own = np.maximum(weight, weight.max(initial=1) // 16 + (weight == 0))
        raised = np.minimum(own * (4 * weight.max(initial=1) / own[is_dated].min()), 2**53).astype(np.int64)
        due, weight = np.where(is_dated, np.minimum(due, b.rules.deadline), due), np.where(is_dated, raised, weight)
    for job, parts in reversed(list(b.assemblies())):
        follows[parts] = np.maximum(follows[parts], (follows[job] + length[job]) * (objective == "makespan"))
        due[parts] = np.minimum(due[parts], due[job] - 2 * length[job] * (objective != "makespan"))
        weight[parts] = np.minimum(weight[parts] + weight[job] // (2 * parts.size), 2**53)
    return atcs_kernel.JobUrgency(
        left=follows[b.job_of] + done[first[b.job_of + 1]] - done[:-1], due=due, weight=weight
    )
