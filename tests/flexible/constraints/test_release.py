"""Release times."""

from helpers import on_flexible_kernels, optimum, quickly

from sched_gpu import FlexibleShop

pytestmark = on_flexible_kernels


def test_a_late_release_reverses_the_order(backend):
    shop = FlexibleShop([[{0: 1}, {1: 5}], [{0: 4}, {1: 1}]])
    at_once, late = optimum(shop, backend), optimum(shop.replace(release=[4, 0]), backend)
    assert (at_once.value, at_once.operations[0].start) == (7, 0)
    assert (late.value, late.operations[2].start, late.operations[0].start) == (10, 0, 4)


def test_a_release_may_be_finer_than_the_times():
    assert quickly(FlexibleShop([[{0: 2}]], release=[0.25])).operations == [(0, 0, 0, 0.25, 2.25)]
