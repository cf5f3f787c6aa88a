"""Setups between families, and before a machine's first operation."""

from pathlib import Path

import numpy as np
import pytest
from helpers import on_plant_kernels, planned, quickly, verdict

from sched_gpu import FlexibleShop, InputError, Result

pytestmark = on_plant_kernels

THREE = [[{0: 2}], [{0: 2}], [{0: 2}]]


def starts(result):
    return [each.start for each in result.operations]


def test_a_family_stays_together(backend):
    shop = FlexibleShop(THREE, families=["red", "blue"], job_families=["red", "blue", 0], setups=[[0, 5], [9, 0]])
    result = quickly(shop, backend=backend)
    assert (result.value, starts(result)[1]) == (11, 9)


def test_a_job_between_two_others_may_save_their_setup():
    assert starts(quickly(FlexibleShop(THREE, setups=[[0, 1, 50], [50, 0, 1], [50, 50, 0]]))) == [0, 3, 6]


def test_a_setup_needs_no_job_but_its_machine():
    shop = FlexibleShop([[{0: 2}]], initial_setups=[4], release=[3])
    assert [starts(quickly(shop.replace(ready=[at]))) for at in (0, 2)] == [[4], [6]]
    assert starts(quickly(shop.replace(release=[9]))) == [9]


def test_each_machine_and_each_operation_may_have_its_own():
    shop = FlexibleShop(
        [[{0: 1, 1: 2}, {0: 1, 1: 2}]], job_families=[[0, 1]], setups=[[[0, 9], [0, 0]], [[0, 0.5], [0, 0]]]
    )
    assert quickly(shop.replace(transport=[[0, 9], [9, 0]])).value == 4.5


def test_the_checker_misses_no_setup():
    shop = FlexibleShop(THREE[:2], setups=[[0, 3], [1, 0]], initial_setups=[2, 0], breaks=[[[5, 6]]])
    assert verdict(shop, [(0, 2, 4), (0, 8, 10)]) == ""
    assert verdict(shop, [(0, 2, 4), (0, 7, 9)]) == "job 2, operation 1 starts before its machine can have been set up"
    assert "first setup" in verdict(shop, [(0, 1, 3), (0, 8, 10)])


def test_operations_of_no_length_keep_the_order_that_their_setups_need():
    result = quickly(FlexibleShop([[{0: 0}]] * 3, setups=[[0, 7, 7], [0, 0, 7], [7, 0, 0]]))
    result.save("plan.json")
    assert result.value == Result.load("plan.json").value == 0
    assert '"ties": [[3, 1], [2, 1], [1, 1]]' in Path("plan.json").read_text()


def test_a_copy_keeps_them():
    shop = FlexibleShop(THREE, job_families=[1, 0, 1], setups=np.array([[0, 1.5], [2, 0]])).replace(name="copy")
    assert (shop.families, shop.job_families, shop.setups.tolist()) == (2, [1, 0, 1], [[0, 1.5], [2, 0]])
    assert planned(shop).value == 6 + 2 + 1.5


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"setups": [[0, 1], [1, 0]]}, r"shape \(3, 3\).* 3 jobs and no `families`; not \(2, 2\)"),
        ({"setups": [[0, 1], [1]], "families": 2, "job_families": [0, 0, 1]}, r"shape \(2, 2\)"),
        ({"setups": [[0, 1], [1, 0]], "job_families": [0, 1, 2]}, r"job_families\[2\]: there is no family 2"),
        ({"setups": [[0, 1], [1, 0]], "families": 2}, "each job needs one"),
        ({"setups": [[0, 1], [1, 0]], "job_families": ["a", "b", "a"]}, "`families` must list them"),
        ({"families": ["a"], "job_families": ["a", "b", "a"]}, "there is no family 'b'; the shop has a"),
        ({"job_families": [0, [0, 1], 0]}, r"job_families\[1\]: expected one family, or a list of 1"),
        ({"initial_setups": [1, -2, 3]}, r"initial_setups\[1\]: the time -2 is negative"),
    ],
)
def test_bad_input(given, message):
    with pytest.raises(InputError, match=message):
        FlexibleShop(THREE, **given)


def test_tables_of_zeros_are_no_setups():
    for zeros in ({"initial_setups": [0, 0, 0]}, {"setups": np.zeros((3, 3))}):
        assert planned(FlexibleShop(THREE, **zeros)).value == 6
