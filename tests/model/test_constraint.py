"""What a constraint has by default."""

import numpy as np

from sched_gpu import FlexibleShop
from sched_gpu.common.constraints.base import Outline
from sched_gpu.flexible.constraints.ready import Ready
from sched_gpu.model.constraint import Constraint
from sched_gpu.model.shop import core


def test_a_new_constraint_renames_no_stored_run():
    class Closing(Ready):
        name, identity = "closing", Constraint.identity

    outline = Outline(first_operation=np.arange(2), counts=np.ones(2, int))
    assert Closing(None, outline).identity == [] and Closing([0, 7], outline).identity == [["closing", [0, 7]]]


def test_published_values_hold_under_due_dates_alone():
    shop, fields = FlexibleShop([[{0: 1}]]), {"due": [1], "release": [1], "ready": [1], "transport": [[1]]}
    columns = [core(shop.replace(**{name: value})).published_column("makespan") for name, value in fields.items()]
    assert columns == ["best", "", "", ""]
