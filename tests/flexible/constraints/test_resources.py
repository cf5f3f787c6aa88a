"""Operators and tools: what they do to a schedule, what the checker says, and what is refused."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import planned, quickly

from sched_gpu import CheckError, FlexibleShop, InputError, read
from sched_gpu.model.checker import check
from sched_gpu.model.schedule import Schedule

MONDAY = {"begin": "2027-01-11", "unit": "h"}
searches = pytest.mark.xdist_group("resources")


def step(machine, time, *needs):
    return [{"machine": machine, "time": time, "needs": list(needs)}]


def spans(result):
    return [(each.start, each.end) for each in result.operations]


def objection(shop, rows, held):
    with pytest.raises(CheckError) as error:
        check(shop, replace(Schedule(*np.array(rows).T), resources=np.array(held)))
    return str(error.value)


def test_one_operator_serves_two_machines_in_turn():
    shop = FlexibleShop([[step(0, 3, "Ann")], [step(1, 4, "Ann")]], resources=["Ann"])
    result = planned(shop)
    assert (result.value, result.optimal, [each.resources for each in result.operations]) == (7, True, [[0], [0]])
    assert "takes 'Ann' while another operation has it" in objection(shop, [(0, 0, 3), (1, 2, 6)], [[0], [0]])


def test_a_pool_serves_as_many_as_it_has_and_an_item_given_twice_takes_two():
    routes = [[step(0, 3, "Pool")], [step(1, 3, "Pool")], [step(2, 3, "Pool", "Pool")]]
    shop = FlexibleShop(routes, resources=[{"name": "Pool", "count": 2}])
    assert (planned(shop).value, planned(shop).lower_bound) == (6, 6)
    assert "all 2 are in use" in objection(shop, [(0, 0, 3), (1, 3, 6), (2, 3, 6)], [[0, -1], [0, -1], [0, 0]])


def test_a_setter_is_free_again_after_the_first_minutes():
    shop = FlexibleShop([[step(k, 10, {"any": ["Ann"], "for": 2})] for k in range(3)], resources=["Ann"])
    assert sorted(spans(planned(shop))) == [(0, 10), (2, 12), (4, 14)]


def test_work_pauses_while_the_operator_or_the_machine_is_off():
    ann = {"name": "Ann", "shifts": "02:00-06:00"}
    shop = FlexibleShop([[step(0, 5, "Ann")]], resources=[ann], breaks=[[[3, 4]]], **MONDAY)
    assert spans(planned(shop)) == [(2, 28)]
    assert "does not last" in objection(shop, [(0, 2, 8)], [[0]])


def test_only_a_listed_resource_will_do():
    shop = FlexibleShop([[step(0, 3, "Die", ["Ann", "Bob"])]], resources=["Ann", "Bob", "Die"])
    assert planned(shop).operations[0].resources == [2, 0]
    for held in ([2, 2], [0, 2], [2, -1]):
        assert "does not hold the resources that it needs" in objection(shop, [(0, 0, 3)], [held])


@searches
def test_the_time_depends_on_who_does_the_work():
    routes = [[step(k, 2, "Ann") + step(k, 5 + k, "Bob")] for k in range(4)]
    shop = FlexibleShop(routes, resources=["Ann", "Bob"])
    assert shop.routes[0] == [{0: 2}] and len(shop.options[0][0]) == 2
    result = quickly(shop)
    assert result.value == 6 and [each.resources for each in result.operations].count([1]) == 1
    assert "does not last" in objection(shop, [(k, 2 * k, 2 * k + 2) for k in range(4)], [[0], [0], [0], [1]])


def test_decimals_in_a_need_refine_the_clock():
    shop = FlexibleShop([[step(k, 2, {"any": "Ann", "for": 0.25})] for k in range(2)], resources=["Ann"])
    assert planned(shop).value == 2.25


UNMET = [
    (["Anne"], "Anne"),
    (["Pool"] * 3, "Pool"),
    (["Night"], "Night"),
    ([["Ann"], "Ann"], "Ann"),
    ([[]], "no resource"),
    ([{"any": ["Ann"], "for": 0}], "above 0"),
]


@pytest.mark.parametrize(("needs", "cause"), UNMET)
def test_a_need_that_nobody_can_meet_is_refused_with_its_job_and_operation(cli, needs, cause):
    resources = ["Ann", {"name": "Pool", "count": 2}, {"name": "Night", "shifts": "22:00-05:00"}]
    given = {"resources": resources, "shifts": "06:00-22:00", **MONDAY}
    with pytest.raises(InputError, match=f"Shaft.*operation.*{cause}"):
        FlexibleShop([[step(0, 1)], [step(0, 1), step(0, 2, *needs)]], job_names=["Bush", "Shaft"], **given)
    jobs = [{"name": "Shaft", "operations": [step(1, 1), step(1, 2, *needs)]}]
    Path("shop.json").write_text(json.dumps(given | {"machines": 1, "jobs": jobs}, indent=1))
    status, _, error = cli("solve shop.json")
    assert status == 2 and all(word in error for word in ("shop.json", "job 1", "operation 2", cause))


def test_a_shop_is_written_and_read_whole(cli):
    assert cli("generate flexible --with all --jobs 8 -o one.json").status == 0
    assert cli("generate one.json -o two.json").status == 0
    assert Path("one.json").read_text() == Path("two.json").read_text()
    shop = read("one.json")
    assert shop.replace(name="other").options == shop.options and shop.resources and shop.holidays


@pytest.mark.parametrize("suffix", ["fjs", "csv"])
def test_a_layout_that_cannot_hold_resources_is_refused(cli, suffix):
    cli("generate flexible --with resources -o shop.json")
    status, _, error = cli(f"generate shop.json -o shop.{suffix}")
    assert status == 2 and "operators and tools" in error
