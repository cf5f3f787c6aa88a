"""Due dates."""

from helpers import on_flexible_kernels, optimum, quickly

from sched_gpu import FlexibleShop

pytestmark = on_flexible_kernels


def test_due_dates_decide_the_order_only_under_their_objective(backend):
    for due, starts in (([2, 5], [0, 2]), ([5, 3], [3, 0])):
        shop = FlexibleShop([[{0: 2}], [{0: 3}]], due=due)
        punctual = quickly(shop, backend=backend, objective="earliness-tardiness")
        assert (punctual.value, [each.start for each in punctual.operations]) == (0, starts)
        assert optimum(shop, backend).value == 5


def test_dates_of_zero_are_still_dates():
    shop = FlexibleShop([[{0: 2}]], due=[0])
    assert quickly(shop.replace(name="copy"), objective="earliness-tardiness").value == 2
