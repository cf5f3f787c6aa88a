"""Weights, and the objectives of lateness."""

import pytest
from helpers import on_plant_kernels, quickly

from sched_gpu import FlexibleShop, InputError

pytestmark = on_plant_kernels

SHOP = FlexibleShop([[{0: 2}], [{0: 3}], [{0: 1}]], due=[2, 3, None])


@pytest.mark.parametrize(
    ("objective", "weight", "value", "first"),
    [
        ("tardiness", None, 2, 0), ("tardiness", [0.25, 1, 9], 0.75, 1), ("late-jobs", [3, 2.5, 9], 2.5, 0),
        ("late-jobs", [2, 3, 9], 2, 1), ("max-tardiness", [1, 9, 9], 2, 0), ("flowtime", [1, 9, 1], 10, 2),
    ],
)  # fmt: skip
def test_weights_count_where_the_objective_has_them(objective, weight, value, first):
    result = quickly(SHOP.replace(weight=weight), objective=objective, iterations=6)
    assert (result.value, result.operations[first].start) == (value, 0)


def test_without_due_dates_nothing_is_late(caplog):
    assert quickly(SHOP.replace(due=None), objective="tardiness").value == 0 and "no job is late" in caplog.text


def test_a_job_without_a_date_gets_one_under_earliness(caplog):
    assert quickly(SHOP.replace(weight=[1, 2, 3]), objective="earliness-tardiness").shop.due.tolist() == [2, 3, 2]
    assert "Some jobs have no due date" in caplog.text and "The weights are not used" in caplog.text


def test_a_negative_weight():
    with pytest.raises(InputError, match=r"weight\[1\]: the weight -1 is negative"):
        SHOP.replace(weight=[1, -1, 1])
