"""No buffers between the machines."""

import numpy as np
import pytest
from flow_shops import by_enumeration, on_kernels
from helpers import shifted

from sched_gpu import CheckError, FlowShop, InputError, read, solve
from sched_gpu.model.checker import check
from sched_gpu.model.shop import core

TIMES = [[1, 5, 1, 0, 0], [1, 1, 1, 0, 0], [4, 1, 1, 0, 0]]


@on_kernels("blocking")
def test_blocking_changes_the_optimum():
    shop = FlowShop([[1, 5, 1, 0, 0], [1, 5, 1, 0, 0], [1, 5, 1, 0, 0], [12, 1, 1, 0, 0]])
    found = solve(shop.replace(blocking=True), backend="cpu", iterations=200)
    assert (by_enumeration(shop, "makespan"), found.value, found.optimal) == ((18,), 25, True)


def test_a_blocked_operation_ends_with_its_processing():
    schedule = core(FlowShop(TIMES, blocking=True)).timetable(np.arange(3))
    assert (schedule.start[5], schedule.end[5], schedule.start[6], schedule.start[10]) == (1, 2, 6, 6)


def test_the_checker_knows_when_a_job_leaves():
    shop = FlowShop(TIMES, blocking=True)
    with pytest.raises(CheckError, match="job 3, operation 1 starts while the previous job still blocks"):
        check(shop, core(FlowShop(TIMES)).timetable(np.arange(3)))
    schedule = core(shop := shop.replace(setups=np.full((3, 3), 2))).timetable(np.arange(3))
    with pytest.raises(CheckError, match="job 3, operation 1 starts before its machine, which was blocked"):
        check(shop, shifted(schedule, 10, -1))


def test_it_is_a_flag_and_has_known_values(cli):
    assert "best known   1374" in cli("solve ta001 --blocking --time-limit 0").out
    assert cli("generate ta001 --blocking -o shop.json").status == 0 and read("shop.json").blocking is True
    with pytest.raises(InputError, match="blocking is True or False"):
        FlowShop(TIMES, blocking=[0, 1])
