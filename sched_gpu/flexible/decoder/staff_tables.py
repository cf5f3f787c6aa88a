"""Lays out the crews of a shop with resources as the kernels' `Staff`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.recurrence.generator import TRACK
from sched_gpu.flexible.recurrence.kernel_data import Staff


def staff_of(convert: Callable[[np.ndarray, Any], Any], residual: ResidualShop) -> Staff:
    b, staffing = residual, residual.staffing
    assert staffing is not None
    members, lengths = staffing.members, staffing.lengths
    order = np.argsort(np.where(members < 0, np.iinfo(np.int64).max, lengths), axis=1, kind="stable")
    members, lengths = np.take_along_axis(members, order, 1), np.take_along_axis(lengths, order, 1)
    rank = np.zeros_like(members)  # So many of the crew's earlier holds are of the same pool.
    for slot in range(members.shape[1]):
        rank[:, slot] = (members[:, :slot] == members[:, [slot]]).sum(axis=1)
    held, first_unit = members >= 0, b.machines + staffing.first_unit
    who, calendar_of = members[held], b.calendars.list_of[b.machines :]
    units = first_unit[who] + rank[held], first_unit[who], first_unit[who + 1] - 1
    holds = np.c_[TRACK * np.array(units).T, lengths[held], calendar_of[who]]
    sizes = np.array([len(each) for each in b.calendars.lists])
    cursors = np.cumsum([1, *sizes + 2])[calendar_of]
    indices = {
        "first_crew": staffing.first_crew,
        "crews": staffing.crew_count,
        "first_hold": np.r_[0, held.sum(axis=1).cumsum()],
        "pauses": (held & (sizes[calendar_of[members]] > 0)).any(axis=1),
        "pool": np.repeat(
            np.c_[staffing.first_unit[:-1], staffing.first_unit[1:]], np.diff(staffing.first_unit), 0
        ).ravel(),
        "cursor": np.repeat(cursors, np.diff(staffing.first_unit)),
    }
    return Staff(
        **{name: convert(array, np.int32) for name, array in indices.items()},
        holds=convert(np.r_[holds.ravel(), 0], np.int64),
        opens=convert(staffing.opens, np.int64),
        units=staffing.units,
        slot_bits=staffing.slot_bits,
    )
