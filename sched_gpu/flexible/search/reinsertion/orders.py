"""The orders in which the jobs are inserted into a first schedule."""

import numpy as np

from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.reinsertion.guide import begins_by, ends_by

DECISIONS = 200  # A larger shop takes several jobs in each turn of the rule.


def orders_of_jobs(ops: FlexibleOperators, count: int) -> np.ndarray:
    """Jobs that block a machine go first, then those with pins, then those with deadlines, each by their urgency.

    All orders but the first have noise. A part goes in no later than its assembly would.
    """
    b, random, rules = ops.residual, np.random.default_rng(ops.seed), ops.residual.rules
    assert rules is not None
    first, (due, weight) = b.first_operation[:-1], b.job_costs(ops.leading_term)[0]
    work = np.add.reduceat(np.minimum.reduceat(b.time, b.first_option[:-1]), first)
    release, dates = np.minimum.reduceat(b.earliest, b.first_option[:-1])[first], begins_by(b, ends_by(b))
    by_the_objective = _turns(work, b.machines, release, due, weight)
    urgency = np.where(dates < b.horizon, dates, by_the_objective)
    keeps = [rules.blocks[first] >= 0, np.minimum.reduceat(rules.pinned, first) < b.horizon, dates < b.horizon]
    group, orders = np.select(keeps, [0, 1, 2], 3), []
    for turn in range(count):
        ranks = np.argsort(np.lexsort((urgency + random.normal(0, work.mean(), b.jobs) * bool(turn), group)))
        for job, parts in reversed(list(b.assemblies())):
            ranks[parts] = np.minimum(ranks[parts], ranks[job])
        orders.append(np.lexsort((b.depths, ranks)))
    return np.array(orders)


def _turns(work: np.ndarray, machines: int, release: np.ndarray, due: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """When each job would begin if the shop were one fast machine, which takes the least weighted modified due date.

    That rule (Kanet and Li 2004) goes by the due dates while they can be met, and by weight over work once they cannot.
    """
    turns, left, now = np.zeros(work.size), np.arange(work.size), float(release.min())
    share = np.maximum(weight / max(1, weight.max()), 0.01)
    while left.size:
        slack = np.maximum(work[left] + np.maximum(0, release[left] - now), due[left] - now)
        taken, left = np.split(left[np.argsort(slack / share[left], kind="stable")], [1 + work.size // DECISIONS])
        turns[taken] = now + (work[taken].cumsum() - work[taken]) / machines
        now += work[taken].sum() / machines
    return turns
