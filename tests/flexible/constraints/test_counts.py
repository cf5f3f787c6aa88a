"""Several identical machines of a kind."""

import pytest
from helpers import on_flexible_kernels, quickly

from sched_gpu import FlexibleShop, InputError

pytestmark = on_flexible_kernels

LINE = FlexibleShop([[4, 1], [4, 1]], counts={"Lathe": 2}, machine_names=["Lathe", "Pack"], ready=[0, 3])


def test_a_second_machine_shortens_the_plan():
    assert [quickly(LINE.replace(counts=counts)).value for counts in (None, [2, 1], [2, 2])] == [9, 6, 5]


def test_the_attributes_are_of_single_machines():
    assert (LINE.machine_names, LINE.problem, LINE.ready.tolist()) == (
        ("Lathe 1", "Lathe 2", "Pack"),
        "hybrid flow shop",
        [0, 0, 3],
    )
    assert LINE.routes[0] == [{0: 4, 1: 4}, {2: 1}]


def test_a_copy_keeps_the_kinds_while_their_machines_are_alike():
    assert LINE.replace(routes=LINE.routes[:1], release=None, ready=[0, 1, 2]).counts == [2, 1]
    unlike = LINE.replace(routes=[[{0: 4}, {2: 1}]] * 2)
    assert (unlike.counts, unlike.machine_names, unlike.ready.tolist()) == (None, LINE.machine_names, [0, 0, 3])


@pytest.mark.parametrize(
    ("counts", "message"),
    [([2], "for each of the 2 machines"), ([0, 1], "from 1 to 1,000, not 0"), ([900, 900], "1,800 machines is past")],
)
def test_bad_input(counts, message):
    with pytest.raises(InputError, match=message):
        FlexibleShop([[4, 1]], counts=counts)
