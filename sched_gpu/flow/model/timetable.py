"""Computes the earliest schedule of a permutation, on the host."""

import numpy as np

from sched_gpu.flow.constraints.base import StagedSequence
from sched_gpu.flow.model.data import FlowData
from sched_gpu.model.schedule import Schedule


def timetable(shop: FlowData, order: np.ndarray, floor: np.ndarray | None = None) -> Schedule:
    start = starts_of(shop, order, floor)[np.argsort(order)].ravel()
    machine = np.tile(np.arange(shop.machines), shop.jobs)
    return Schedule(machine, start, start + shop.ticks.ravel(), np.array(order, int))


def starts_of(shop: FlowData, order: np.ndarray, floor: np.ndarray | None = None) -> np.ndarray:
    """The start times by position and machine, for an order of all jobs or of some. None lies below its `floor`."""
    times, stages = shop.ticks[order], shop.stages
    floor = np.zeros_like(times) if floor is None else floor.copy()
    for rule in shop.rules:
        rule.hold_back(floor, order)
    stage = np.searchsorted(stages, np.arange(shop.machines), "right") - 1
    offset = times.cumsum(axis=1) - times
    offset -= offset[:, stages[stage]]  # These count from the time at which the job enters the stage.
    cleared = sum(rule.gaps(order[:-1], order[1:]) for rule in shop.rules) - offset[1:]
    sequence = StagedSequence(
        floor=_by_stage(np.maximum, floor - offset, stages),
        through=_by_stage(np.add, times, stages),
        after_previous=_by_stage(np.maximum, (offset + times)[:-1] + cleared, stages),
        cleared=cleared[:, np.r_[stages[1:], shop.machines] - 1],
    )
    entries = next((found for rule in shop.rules if (found := rule.entries(sequence)) is not None), None)
    return (_stage_by_stage(sequence, shop.unbroken[stages]) if entries is None else entries)[:, stage] + offset


def _by_stage(combine: np.ufunc, table: np.ndarray, stages: np.ndarray) -> np.ndarray:
    return table if stages.size == table.shape[1] else combine.reduceat(table, stages, axis=1)


def _stage_by_stage(sequence: StagedSequence, unbroken: np.ndarray) -> np.ndarray:
    """When each job enters each stage: once it has arrived, and is far enough after the job before it."""
    entries, arrival = np.empty(sequence.floor.shape[::-1], np.int64), 0
    for stage, in_one_piece in enumerate(unbroken):
        packed = np.r_[0, sequence.after_previous[:, stage].cumsum()]
        delays = np.maximum.accumulate(np.maximum(arrival, sequence.floor[:, stage]) - packed)
        entries[stage] = packed + (delays[-1] if in_one_piece else delays)
        arrival = entries[stage] + sequence.through[:, stage]
    return entries.T
