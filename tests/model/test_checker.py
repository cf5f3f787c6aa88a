"""The checker finds each kind of fault."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import shifted

from sched_gpu import CheckError, FlexibleShop, FlowShop
from sched_gpu.model.checker import check, check_frozen
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import core


@pytest.mark.parametrize(
    ("variant", "spoil", "message"),
    [
        ({}, lambda s: shifted(s, 0, -1), "before time 0"),
        ({}, lambda s: shifted(s, 1, -1), "previous operation ends"),
        ({}, lambda s: shifted(s, 2, -1), "previous job leaves"),
        ({}, lambda s: replace(s, end=s.end + [0, 0, 0, 1]), "does not last"),
        ({}, lambda s: replace(s, machine=s.machine[::-1]), "wrong machine"),
        ({}, lambda s: replace(s, permutation=np.array([0, 0])), "each job once"),
        ({"no_wait": True}, lambda s: shifted(s, 3, 1), "waits inside"),
        ({"no_idle": True}, lambda s: shifted(s, 3, 1), "idle time"),
    ],
)
def test_checker_on_flow_shops(variant, spoil, message):
    shop = FlowShop([[2, 3], [4, 1]], **variant)
    check(shop, schedule := core(shop).timetable(np.arange(2)))
    with pytest.raises(CheckError, match=message):
        check(shop, spoil(schedule))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda s: shifted(s, 0, -1), "job's release"),
        (lambda s: shifted(s, 1, -1), "transported"),
        (lambda s: shifted(s, 2, -1), "machine is ready"),
        (lambda s: shifted(s, 2, 2), "overlaps"),
        (lambda s: replace(s, machine=np.array([0, 1, 0])), "cannot do it"),
        (lambda s: replace(s, machine=np.array([0, 1, 2])), "does not exist"),
        (lambda s: replace(s, end=s.end + [0, 1, 0]), "does not last"),
    ],
)
def test_checker_on_flexible_shops(spoil, message):
    shop = FlexibleShop([[{0: 2}, {1: 3}], [{1: 2}]], release=[1, 0], ready=[0, 2], transport=[[0, 2], [9, 0]])
    check(shop, schedule := Schedule(np.array([0, 1, 1]), np.array([1, 5, 2]), np.array([3, 8, 4])))
    with pytest.raises(CheckError, match=message):
        check(shop, spoil(schedule))
    check_frozen(shop, shifted(schedule, 1, 4), schedule, 3)
    for operation, by in ((2, 5), (1, -3)):
        with pytest.raises(CheckError, match="before the reschedule"):
            check_frozen(shop, shifted(schedule, operation, by), schedule, 3)
