"""Passes a row of genes to the plain decoder of cpu_reference, which is imported only then."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.recurrence import floors
from sched_gpu.model.support import CHANGES
from sched_gpu.model.values.broken import BROKEN, MOST_BREACH
from sched_gpu.objectives.catalogue import OF_COMPLETIONS


def reference_value(residual: ResidualShop, genes: np.ndarray, objective: str) -> tuple[int, int] | None:
    """The objective value and the makespan, or None if the genes are not valid. A broken schedule has its score."""
    from sched_gpu.cpu_reference import flexible, plant

    b, n, first, table = residual, residual.operations, residual.first_operation, residual.setup_table
    order, option = genes[:n], genes[n : 2 * n]
    if not _are_valid(b, order, option):
        return None
    machine, time, earliest = b.machine[option], b.time[option], b.earliest[option]
    holds_back, rows = objective == "earliness-tardiness", table.rows(machine, table.family)
    setup, whole_setup = (
        plant.setups_in(order, machine, table.family, rows, table.first_row, times) if table else 0 * time
        for times in (table.times, table.whole_times)
    )
    shop = plant.Plant(
        b.job_of, machine, time, earliest, b.wait, setup, _crews(b, genes), b.lags, table.opens, [], _units(b),
        np.c_[b.part, b.assembly],
    )  # fmt: skip
    setup_time, start = whole_setup.sum(), np.zeros(n, np.int64)
    if b.rules:
        decoding = _under_rules(b, shop, genes, whole_setup)
        if breach := decoding.breach():
            return BROKEN + min(breach, MOST_BREACH), 0
        start, end, setup_time = decoding.start, decoding.end, decoding.setup_time()
    elif b.has_side_constraints or b.wait.any():
        end = _decoded(b, shop, order, b.due if holds_back else None, start)
        earliest = _decoded(b, shop, order, None) - time if holds_back else earliest
    else:
        end = flexible.decode(order, b.job_of, machine, time, earliest, b.lags, b.due, holds_back)
        start = end - time
    completions = (end + b.wait)[first[1:] - 1]
    makespan = int(completions.max(initial=b.past_makespan))
    if b.is_timed_optimally(objective) and n:
        gaps, due = b.lags[np.roll(machine, 1), machine] + np.roll(b.wait, 1), b.due - b.wait[first[1:] - 1]
        return b.past_deviation + flexible.least_deviation(
            order, b.job_of, machine, time, earliest, gaps, setup, due
        ), 0
    loads = b.loads + np.bincount(machine, time, b.machines).astype(np.int64)
    values = {"makespan": makespan, "max-workload": loads.max(), "total-workload": loads.sum()}
    values["earliness-tardiness"] = b.past_deviation + np.abs(completions - b.due).sum()
    values["setup-time"] = b.past_setups + setup_time
    if b.staying and (old := b.shop.previous):
        tolerance, own = old.tolerance * b.shop.scale, b.open[old.counts[b.open]]
        places = zip(machine[old.counts[b.open]], start[old.counts[b.open]], old.machine[own], old.start[own])
        moved = (k != was_on or abs(int(time - was_at)) > tolerance for k, time, was_on, was_at in places)
        values[CHANGES] = b.staying.past_changes + sum(moved)
    for name in b.terms(objective).keys() & {*OF_COMPLETIONS}:
        (due, weight), past = b.job_costs(name)
        values[name] = plant.cost(name, completions, due, weight, past)
    return sum(factor * int(values[name]) for name, factor in b.terms(objective).items()), makespan


def _are_valid(b: ResidualShop, order: np.ndarray, option: np.ndarray) -> bool:
    each, place, first = np.arange(b.operations), np.argsort(order), b.first_operation
    if (np.sort(order) != each).any() or (order[np.argsort(b.job_of[order], kind="stable")] != each).any():
        return False
    if ((option < b.first_option[:-1]) | (option >= b.first_option[1:])).any():
        return False
    return not (place[first[b.assembly]] < place[first[b.part + 1] - 1]).any()


def _decoded(b: ResidualShop, shop: Any, order: np.ndarray, due: np.ndarray | None, start: Any = None) -> np.ndarray:
    from sched_gpu.cpu_reference import plant

    until = max(1, 0 if due is None else int(due.max(initial=0)))
    return _with_breaks(b, shop, until, lambda shop: (end := plant.decode(shop, order, due, start), end))


def _under_rules(b: ResidualShop, shop: Any, genes: np.ndarray, whole_setup: np.ndarray) -> Any:
    from sched_gpu.cpu_reference.rules import Decoding, Rules

    own = b.rules
    assert own is not None
    order, option, *_, low, high = genes.astype(np.int64).reshape(-1, b.operations)
    rules = Rules(
        low + (high << floors.BITS), own.pinned, own.longest, own.lots, own.last_lot[option], own.size, own.family,
        own.blocks, whole_setup, own.capacity, own.unbroken, own.deadline, own.blocking, own.regular_from,
        b.calendars.week,
    )  # fmt: skip
    return _with_breaks(b, shop, 1, lambda shop: (decoding := Decoding(shop, rules, order), decoding.end))


def _with_breaks(b: ResidualShop, shop: Any, until: int, decode: Callable[[Any], tuple[Any, np.ndarray]]) -> Any:
    """The reference knows only listed breaks, so they are listed further until that covers the ends that it gives."""
    while True:
        calendars = b.shop.calendars(until)
        found, end = decode(shop._replace(breaks=list(map(calendars.of, range(calendars.list_of.size)))))
        if not b.shop.week or end.max(initial=0) <= until:
            return found
        until = 2 * int(end.max())


def _crews(b: ResidualShop, genes: np.ndarray) -> list[list[Any]]:
    """For each operation the crew that its gene names, or else all of its option."""
    if not (staffing := b.staffing):
        return [[[]]] * b.operations
    found = []
    for option, gene in genes.reshape(-1, b.operations)[1:3].T.tolist():
        own = range(staffing.first_crew[option], staffing.first_crew[option] + staffing.crew_count[option])
        rows = [zip(staffing.members[crew].tolist(), staffing.lengths[crew].tolist()) for crew in own]
        crews = [[hold for hold in row if hold[0] >= 0] for row in rows]
        found.append([crews[gene - 1]] if 0 < gene <= len(crews) else crews)
    return found


def _units(b: ResidualShop) -> list[list[int]]:
    return [own.tolist() for own in np.split(b.staffing.opens, b.staffing.first_unit[1:-1])] if b.staffing else []
