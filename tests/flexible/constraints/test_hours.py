"""Each machine's own shifts, holidays and overtime; and an operation's release and a job's tail."""

import json
from pathlib import Path

import pytest
from helpers import on_plant_kernels, planned, quickly, verdict

from sched_gpu import FlexibleShop, InputError, read

pytestmark = on_plant_kernels

MONDAY = {"begin": "2027-01-11", "unit": "h"}


def ends(shop):
    return [each.end for each in planned(shop).operations]


def test_each_machine_has_its_own_hours_and_a_star_stands_for_the_others():
    shop = FlexibleShop([[{k: 3}] for k in range(3)], shifts={"*": "06:00-08:00", 1: "10:00-20:00"}, **MONDAY)
    assert ends(shop) == [31, 13, 31]
    assert ends(shop.replace(shifts={1: "10:00-20:00"})) == [3, 13, 3]


def test_overtime_is_worked_in_spite_of_shifts_and_holidays_but_not_of_breaks():
    shop = FlexibleShop([[{0: 10}]], shifts="06:00-14:00", holidays=["2027-01-12"], **MONDAY)
    assert ends(shop) == [56] and "ends during a break" in verdict(shop, [(0, 6, 32)])
    longer = shop.replace(overtime=[[[14, 15], ["2027-01-12 09:00", "2027-01-12 12:00"]]])
    assert ends(longer) == [34]
    assert ends(longer.replace(breaks=[[[33, 34]]])) == [35]


def test_holidays_need_a_begin():
    with pytest.raises(InputError, match="begin"):
        FlexibleShop([[{0: 1}]], holidays=["2027-01-12"])


def test_an_operation_waits_for_its_own_release():
    shop = FlexibleShop([[{0: 2}, {0: 1}], [{0: 3}]], release=[[0, 6], 0])
    assert (quickly(shop).value, quickly(shop).optimal) == (7, True)
    assert "release" in verdict(shop, [(0, 0, 2), (0, 5, 6), (0, 2, 5)])


def test_a_tail_counts_in_the_objectives_and_for_the_jobs_after():
    shop = FlexibleShop([[{0: 2}], [{0: 3}]], tail=[0, 4], due=[9, 5])
    result = quickly(shop)
    assert (result.value, result.makespan, result.optimal, result.values["tardiness"]) == (7, 7, True, 2)
    assert ends(shop.replace(after=[[1], []])) == [9, 3]
    assert "before" in verdict(shop.replace(after=[[1], []]), [(0, 3, 5), (0, 0, 3)])


@pytest.mark.parametrize(
    ("fields", "number"),
    [
        ({"shifts": "06:00-14:00"}, 2),
        ({"release": [3]}, 1),
        ({"shifts": {1: "06:00-14:00"}}, 3),
        ({"holidays": ["2027-01-12"]}, 3),
        ({"shifts": "06:00-14:00", "overtime": [[[1, 2]], []]}, 3),
        ({"release": [[0, 3]]}, 3),
        ({"tail": [1]}, 3),
        ({"resources": ["Ann"]}, 3),
    ],
)
def test_a_result_is_format_3_only_if_it_depends_on_a_new_field(fields, number):
    shop = FlexibleShop([[{0: 1}, {1: 1}]], **MONDAY, **fields)
    planned(shop).save("plan.json")
    assert json.loads(Path("plan.json").read_text())["format"] == number
    assert ends(read("plan.json")) == ends(shop)
