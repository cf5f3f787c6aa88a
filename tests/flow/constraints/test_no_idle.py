"""Machines that may not idle."""

import numpy as np
import pytest
from flow_shops import by_enumeration, on_kernels
from helpers import TOY, flow_shop, optimum, permutations, reference

from sched_gpu import CheckError, FlowShop, InputError, best_insertions, evaluate, read
from sched_gpu.flow.constraints.no_idle.constraint import NoIdle
from sched_gpu.instances.writers import layout_for, write_shop
from sched_gpu.model.checker import check
from sched_gpu.model.shop import core


@pytest.mark.xdist_group("no-idle-makespan")
def test_no_idle_changes_the_best_order(backend):
    plain, busy = (optimum(FlowShop(TOY, no_idle=flag), backend) for flag in (False, True))
    assert (plain.value, busy.value) == (29, 31) and reference(busy.shop, [plain.permutation])[0] > busy.value
    for machine in range(5):
        own = [each for each in busy.operations if each.machine == machine]
        assert max(each.end for each in own) - min(each.start for each in own) == sum(row[machine] for row in TOY)


@pytest.mark.xdist_group("no-idle-flowtime")
def test_no_idle_holds_back_the_first_jobs(backend):
    """The second machine may not start until it can go on, so the short job ends later."""
    times = [[1, 1, 0, 0, 0], [9, 1, 0, 0, 0]]
    flow_times = [optimum(FlowShop(times, no_idle=flag), backend, "flowtime").value for flag in (False, True)]
    assert flow_times == [2 + 11, 11 + 11]


def test_it_survives_json(tmp_path):
    write_shop(shop := FlowShop(TOY, no_idle=True), tmp_path / "shop.json", "json")
    assert read("shop.json").no_idle is True
    with pytest.raises(InputError, match="csv layout cannot hold no-idle"):
        layout_for(shop, "csv", None)


def test_a_program_may_assign_it():
    shop, rows = FlowShop(TOY, name="toy"), [[0, 1, 2]]
    before = evaluate(shop, rows, "cpu")
    shop.no_idle = True
    assert evaluate(shop, rows, "cpu") == reference(FlowShop(TOY, no_idle=True), rows) != before
    assert (shop.problem, shop.name) == ("flow shop, no-idle", "toy")


@on_kernels("mixed")
def test_chosen_machines_lie_between_none_and_all():
    values = [optimum(FlowShop(TOY, no_idle=chosen), "cpu").value for chosen in ([0], [1, 2], [2, 3], [0, 1, 2, 3])]
    assert values == [by_enumeration(FlowShop(TOY, no_idle=each), "makespan")[0] for each in ([], "2-3", "3,4", "1-4")]
    assert 29 == min(values) < max(values) <= 31


@on_kernels("mixed")
def test_the_mixed_recurrence_on_all_machines_is_the_no_idle_one(monkeypatch):
    shop, orders = flow_shop(40, "no-idle"), permutations(3, 40)
    assert FlowShop(TOY, no_idle=range(5)).no_idle is True
    expected = np.array(best_insertions(shop, orders, "cpu"))
    monkeypatch.setattr(NoIdle, "on_all_machines", False)
    assert not core(shop).is_basic("makespan")
    assert np.array_equal(best_insertions(shop.replace(), orders, "cpu"), expected)


def test_the_checker_lets_only_other_machines_idle():
    times, order = [[1, 1, 1], [5, 1, 1]], np.arange(2)
    check(FlowShop(times, no_idle=[0]), schedule := core(FlowShop(times)).timetable(order))
    with pytest.raises(CheckError, match="job 2, operation 3 follows idle time"):
        check(FlowShop(times, no_idle=[0, 2]), schedule)


def test_machines_are_chosen_by_number_or_name(cli):
    assert cli("generate example-flow --no-idle-machines Prove-bake,5 -o shop.json").status == 0
    assert read("shop.json").no_idle == [1, 2, 4] and read("shop.json").problem == "flow shop, no-idle 2-3,5"
    assert "no-idle machine '9' is not a machine or FIRST-LAST" in cli("info example-flow --no-idle-machines 9").err
    assert "not both" in cli("info example-flow --no-idle-machines 2 --no-idle").err
