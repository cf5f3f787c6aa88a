"""Shops, families, the catalogue and the checker."""

from dataclasses import replace

import numpy as np
import pytest

from sched_gpu import CheckError, FlexibleShop, FlowShop, InputError, read
from sched_gpu.instances import catalogue
from sched_gpu.instances.known import known
from sched_gpu.model.checker import check, check_frozen
from sched_gpu.model.flow_bounds import lower_bound
from sched_gpu.model.flow_timetable import flow_timetable
from sched_gpu.model.schedule import Schedule


def test_taillard():
    assert read("ta001").times[:4, 0].tolist() == [54, 83, 15, 71]
    assert len(catalogue.expand("taillard")) == 120
    for item in catalogue.expand("taillard")[::7]:
        shop = read(item.name)
        assert known(shop.replace(name="other"), "makespan") == (item.name, int(item.facts["makespan_best"]))
        assert lower_bound(shop, "makespan") <= int(item.facts["makespan_best"])
    assert known(FlowShop(read("ta001").times + 1, name="ta001"), "makespan").best is None
    assert [known(read("ta001").replace(family=f), "makespan").best for f in (3, 7)] == [None, 1486]


@pytest.mark.parametrize(
    ("family", "groups"),
    [
        (1, "1-5"),
        (2, "6-10"),
        (3, "1-2,3-4,5-6,7-8,9-10"),
        (4, "1-2,8-10"),
        (5, "2-4,5-6,7-9"),
        (6, "1-4,5-8,9-10"),
        (7, "1-10"),
    ],
)
def test_families_never_change(family, groups):
    assert read("ta071").replace(family=family).problem == f"flow shop, no-wait {groups}"


def test_families_on_an_odd_number_of_machines():
    assert [read("ta001").replace(family=family).no_wait for family in (1, 2)] == [[range(3)], [range(2, 5)]]


def test_no_wait_by_names():
    shop = FlowShop(np.ones((2, 4)), machine_names=["Pre-heat", "Bake", "Cool, slowly", "Pack"])
    assert shop.replace(no_wait="pre-heat-Bake,Cool, slowly-4").no_wait == [range(2), range(2, 4)]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: FlowShop([[1, -2]]), r"times\[0, 1\]: the time -2 is negative"),
        (lambda: FlowShop([[1, 2], [3]]), "must be a matrix"),
        (lambda: FlowShop([[1, float("nan")]]), "not a finite number"),
        (lambda: FlowShop([[1, "2"]]), "not a number"),
        (lambda: FlowShop([[2**52, 2**52]]), "overflow"),
        (lambda: FlowShop([[1 / 3]]), "decimal places"),
        (lambda: FlowShop([[1, 2]], no_wait="1-3"), "from 1 to 2"),
        (lambda: FlowShop([[1, 2]], no_wait=True, no_idle=True), "not both"),
        (lambda: FlowShop([[1, 2]], family=8), "no family 8"),
        (lambda: FlowShop([[1], [2]], job_names=["A", "A"]), "two jobs are named 'A'"),
        (lambda: FlexibleShop([[{0: 1}, {}]]), "job 0, operation 1 has no machine"),
        (lambda: FlexibleShop([[{2: 1}]], 2), "job 0, operation 0: machine 2 is not between 0 and 1"),
        (lambda: FlexibleShop([[{0: 1}]], transport=[[1, 2]]), "transport must have the shape"),
        (lambda: read("ta0511"), "did you mean ta051"),
    ],
)
def test_bad_shops(make, message):
    with pytest.raises(InputError, match=message):
        make()


def shifted(schedule, operation, by):
    change = by * (np.arange(schedule.start.size) == operation)
    return replace(schedule, start=schedule.start + change, end=schedule.end + change)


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
    check(shop, schedule := flow_timetable(shop, np.arange(2)))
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
        with pytest.raises(CheckError, match="before the new jobs arrived"):
            check_frozen(shop, shifted(schedule, operation, by), schedule, 3)
