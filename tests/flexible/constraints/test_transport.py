"""Transport times."""

from helpers import on_flexible_kernels, optimum

from sched_gpu import FlexibleShop

pytestmark = on_flexible_kernels


def test_a_long_way_keeps_the_job_on_its_machine(backend):
    shop = FlexibleShop([[{0: 2}, {0: 6, 1: 3}]])
    assert optimum(shop, backend).operations[1] == (0, 1, 1, 2, 5)
    assert optimum(shop.replace(transport=[[0, 4], [0, 0]]), backend).operations[1] == (0, 1, 0, 2, 8)


def test_transport_has_a_direction(backend):
    shop = FlexibleShop([[{0: 2}, {1: 3}]], transport=[[0, 1], [9, 0]])
    assert optimum(shop, backend).value == 2 + 1 + 3
