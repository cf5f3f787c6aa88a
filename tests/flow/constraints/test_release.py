"""Release times."""

import numpy as np
import pytest
from flow_shops import by_enumeration
from helpers import TOY, identity

from sched_gpu import CheckError, FlowShop
from sched_gpu.model.checker import check
from sched_gpu.model.shop import core


def test_a_release_changes_the_optimum_and_is_checked():
    plain = FlowShop(TOY)
    shop = plain.replace(release=[0, 0, 20.5])
    assert (by_enumeration(plain, "makespan"), by_enumeration(shop, "makespan")) == ((29,), (43.5,))
    assert core(shop).lower_bound("makespan") == 435 and shop.problem == "flow shop, release times"
    with pytest.raises(CheckError, match="job 3, operation 1 starts before the job's release"):
        check(plain.replace(release=[0, 0, 20]), core(plain).timetable(np.arange(3)))


def test_dates_name_other_runs():
    fields = [{}, {"release": [1, 2, 3]}, {"due": [1, 2, 3]}, {"due": [0.1, 0.2, 0.3]}, {"weight": [1, 2, 3]}]
    assert len({identity(FlowShop(TOY, **each)) for each in fields}) == len(fields)
