"""No-wait groups."""

import numpy as np
import pytest
from helpers import TOY, optimum

from sched_gpu import FlowShop, InputError, read
from sched_gpu.instances.writers import layout_for, write_shop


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


@pytest.mark.xdist_group("no-wait-makespan")
def test_no_wait_changes_the_best_order(backend):
    plain, joined = (optimum(FlowShop(TOY, no_wait=groups), backend) for groups in (None, "1-3"))
    assert (plain.value, joined.value) == (29, 30) and plain.permutation.tolist() != joined.permutation.tolist()
    for job in range(3):
        first, second, third = joined.operations[5 * job : 5 * job + 3]
        assert (first.end, second.end) == (second.start, third.start)


def test_groups_survive_json(tmp_path):
    shop = FlowShop(TOY, no_wait="1-2,3-5")
    write_shop(shop, tmp_path / "shop.json", "json")
    assert read("shop.json").no_wait == [range(2), range(2, 5)]
    with pytest.raises(InputError, match="csv layout cannot hold no-wait groups"):
        layout_for(shop, "csv", None)
