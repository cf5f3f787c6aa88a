"""Fixes the next hours of a plan. Its operations keep their machines and their order, and slip only if they must."""

from dataclasses import replace
from typing import Any

import numpy as np

from sched_gpu.flexible.decoder.timetable import Timetable
from sched_gpu.flexible.model.data import FlexibleData
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.recurrence import floors
from sched_gpu.model.schedule import Schedule


def frozen_plan(b: ResidualShop, planned: np.ndarray, until: int, unplaced: Any = False) -> Schedule:
    """A plan of the same operations as the old one, whose part before `until` is to be kept.

    `planned` flags those operations of the old plan that still have the starts that were planned. The others, such as
    work that is overdue, must not push them out of the frozen hours. They follow them, or fill idle machines.
    Of the `unplaced` ones only the order counts, and like new jobs they wait for the end of those hours.
    """
    past, n = b.past, b.shop.operations
    assert past is not None
    old = past.start.size
    holds = np.r_[planned & (past.start < until), np.zeros(n - old, bool)][b.open]
    for first, stop in zip(b.first_operation, b.first_operation[1:]):
        np.logical_and.accumulate(holds[first:stop], out=holds[first:stop])
    for job, parts in b.assemblies():
        holds[b.first_operation[job] : b.first_operation[job + 1]] &= holds[b.first_operation[parts + 1] - 1].all()
    genes = b.old_then_new()
    order, wanted = genes[: b.operations], np.r_[np.where(unplaced, until, past.start), np.full(n - old, until)][b.open]
    if b.rules:  # A pin goes before the freeze.
        pinned = b.rules.pinned < b.horizon
        holds, wanted = holds & ~pinned | pinned & (b.rules.pinned < until), np.where(pinned, b.rules.pinned, wanted)
        genes[-2 * b.operations :] = floors.genes_for(wanted)
    if not (b.rules and b.rules.couplings):  # Under those, few orders but the old one have a schedule.
        genes[: b.operations] = b.in_order(np.argsort(np.lexsort((np.argsort(order), wanted * holds, ~holds))))
    table = Timetable(b, Timetable(b, genes).settled_genes() if b.rules and b.rules.couplings else genes)
    table.forwards(wanted)
    return b.with_the_past(genes, table.start, table.end, table.crew).of_operations(np.arange(old))


def carried_over(shop: FlexibleData, places: Schedule, known: np.ndarray, until: int) -> Schedule:
    """A new operation takes its fastest machine. It comes just before its job's next old one, or else after all."""
    job, each = shop.jobs_and_steps()[0], np.arange(shop.operations)
    has_machine = known & np.logical_or.reduceat(shop.options_on(places.machine), shop.first_option[:-1])
    fastest = np.lexsort((shop.ticks, np.repeat(each, np.diff(shop.first_option))))[shop.first_option[:-1]]
    machine = np.where(has_machine, places.machine, shop.option_machine[fastest])
    following = np.minimum.accumulate(np.where(known, each, each[-1])[::-1])[::-1]
    last = max(0, int(places.end[known].max(initial=0)))
    start = np.where(known[following] & (job[following] == job), np.maximum(places.start[following], 0), last)
    end = np.where(known & (places.start >= 0), places.end, start)
    ties = np.argsort(np.where(known, places.ranks, each.size + each))
    past = Schedule(machine, start, end, ties=ties)
    if shop.crews:
        held = np.zeros((each.size, 0), np.int64) if places.resources is None else places.resources
        holding = shop.holding(replace(past, resources=np.where(known[:, None], held, -1)))
        past = replace(past, resources=holding.held, option=holding.option - shop.first_option[:-1])
    is_planned = has_machine & ((places.end > 0) | (places.start >= 0))
    return frozen_plan(ResidualShop(shop, past, 0, max(until, last)), is_planned, until, ~known)
