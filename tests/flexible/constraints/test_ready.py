"""Ready times."""

from helpers import on_flexible_kernels, optimum

from sched_gpu import FlexibleShop

pytestmark = on_flexible_kernels


def test_a_machine_that_is_not_ready_loses_the_work_to_a_slower_one(backend):
    shop = FlexibleShop([[{0: 2, 1: 5}]])
    assert optimum(shop, backend).operations == [(0, 0, 0, 0, 2)]
    assert optimum(shop.replace(ready=[2, 0]), backend).operations == [(0, 0, 0, 2, 4)]
    assert optimum(shop.replace(ready=[4, 0]), backend).operations == [(0, 0, 1, 0, 5)]
