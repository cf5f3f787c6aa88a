"""Passes a row of genes to the plain decoder of cpu_reference, which is imported only then."""

import numpy as np

from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.objectives.catalogue import OF_COMPLETIONS


def reference_value(residual: ResidualShop, genes: np.ndarray, objective: str) -> tuple[int, int] | None:
    """The objective value and the makespan, or None if the genes are not valid."""
    from sched_gpu.cpu_reference import flexible, plant

    b, (order, option), first = residual, np.split(genes, 2), residual.first_operation
    each = np.arange(b.operations)
    if (np.sort(order) != each).any() or (order[np.argsort(b.job_of[order], kind="stable")] != each).any():
        return None
    place = np.argsort(order)
    if ((option < b.first_option[:-1]) | (option >= b.first_option[1:])).any():
        return None
    if (place[first[b.assembly]] < place[first[b.part + 1] - 1]).any():
        return None
    machine, time, earliest = b.machine[option], b.time[option], b.earliest[option]
    holds_back, setup = objective == "earliness-tardiness", np.zeros_like(each)
    if b.has_side_constraints or b.wait.any():
        setup_table = b.setup_table
        rows = setup_table.rows(machine, setup_table.family)
        setup = plant.setups_in(order, machine, setup_table.family, rows, setup_table.first_row, setup_table.times)
        arcs, breaks = np.c_[b.part, b.assembly], [b.calendars.of(k) for k in range(b.machines)]
        shop = plant.Plant(b.job_of, machine, time, earliest, b.wait, setup, b.lags, setup_table.opens, breaks, arcs)
        end = plant.decode(shop, order, b.due if holds_back else None)
        earliest = plant.decode(shop, order, None) - time if holds_back else earliest
    else:
        end = flexible.decode(order, b.job_of, machine, time, earliest, b.lags, b.due, holds_back)
    completions, makespan = end[first[1:] - 1], int(end.max(initial=b.past_makespan))
    if b.is_timed_optimally(objective) and b.operations:
        gaps = b.lags[np.roll(machine, 1), machine] + np.roll(b.wait, 1)
        return b.past_deviation + flexible.least_deviation(
            order, b.job_of, machine, time, earliest, gaps, setup, b.due
        ), 0
    if holds_back:
        return b.past_deviation + int(np.abs(completions - b.due).sum()), makespan
    if objective in OF_COMPLETIONS:
        (due, weight), past = b.job_costs(objective)
        return plant.cost(objective, completions, due, weight, past), makespan
    loads = b.loads + np.bincount(machine, time, b.machines).astype(np.int64)
    return int({"makespan": makespan, "max-workload": loads.max(), "total-workload": loads.sum()}[objective]), makespan
