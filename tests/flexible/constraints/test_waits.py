"""Waits between a job's operations."""

import pytest
from helpers import on_plant_kernels, planned, quickly, verdict

from sched_gpu import FlexibleShop, InputError

pytestmark = on_plant_kernels


def test_another_job_uses_the_machine_meanwhile():
    result = quickly(FlexibleShop([[{0: 2}, {0: 2}], [{0: 3}]], waits=[[3], None]))
    assert ([each.start for each in result.operations], result.optimal) == ([0, 5, 2], True)


def test_a_wait_runs_on_through_a_break_and_transport_follows_it():
    shop = FlexibleShop([[{0: 2}, {1: 1}]], waits=[[4, 0]], transport=[[0, 1], [0, 0]], breaks=[[[2, 9]], [[3, 5]]])
    assert planned(shop).operations[1].start == 7
    assert "transported" in verdict(shop, [(0, 0, 2), (1, 6, 7)])
    assert "wait is over" in verdict(shop.replace(transport=None), [(0, 0, 2), (1, 5, 6)])


def test_a_wait_after_the_last_operation_is_named(caplog):
    assert planned(FlexibleShop([[{0: 2}]], waits=[[5]])).value == 2 and "last operation is not used" in caplog.text


def test_a_list_of_the_wrong_length():
    with pytest.raises(InputError, match=r"waits\[0\]: expected a list of 2 waits"):
        FlexibleShop([[{0: 2}, {0: 2}]], waits=[[1, 2, 3]])
