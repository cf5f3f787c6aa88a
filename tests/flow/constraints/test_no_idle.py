"""Machines that may not idle."""

import pytest
from helpers import TOY, optimum, reference

from sched_gpu import FlowShop, InputError, evaluate, read
from sched_gpu.instances.writers import layout_for, write_shop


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
