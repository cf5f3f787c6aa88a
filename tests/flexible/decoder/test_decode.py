"""Decoding against its slow twin, on both back ends."""

import numpy as np
import pytest
from helpers import dispatch, encodings, flexible_shop, on_flexible_kernels

from sched_gpu import FlexibleShop, InputError, evaluate

pytestmark = on_flexible_kernels


@pytest.mark.parametrize("fill_gaps", [False, True])
def test_decoding(backend, fill_gaps):
    for seed, rows in enumerate((1, 31, 33, 65), 1):
        shop = flexible_shop(seed=seed, delays=seed > 1)
        orders, machines = encodings(shop, rows)
        expected = [dispatch(shop, *row, fill_gaps) for row in zip(orders, machines)]
        found = [
            evaluate(shop, (orders, machines), backend, objective=o, fill_gaps=fill_gaps) for o in shop.objectives[:3]
        ]
        assert np.transpose(found).tolist() == [[end, max(loads), sum(loads)] for end, loads in expected]


def test_early_jobs_wait_for_their_due_dates(backend):
    shop = FlexibleShop([[{0: 2}], [{0: 3}], [{1: 9}]], due=[10, 11, 5])
    assert evaluate(shop, [[0, 1, 2, 0, 0, 1]], backend, objective="earliness-tardiness").tolist() == [(2 + 0 + 4) / 3]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([0, 1, 1, 0, 1, 0], "row 0: job 1 appears 2 times, but has 1 operations"),
        ([0, 0, 2, 0, 1, 0], "job 2 is not between 0 and 1"),
        ([0, 0, 1, 0, 0, 0], "job 0, operation 1 cannot run on machine 0, only on 1"),
        ([0, 0, 1], r"shape \(P, 6\)"),
    ],
)
def test_invalid_encodings(backend, row, message):
    with pytest.raises(InputError, match=message):
        evaluate(FlexibleShop([[{0: 1, 1: 2}, {1: 3}], [{0: 4}]]), [row], backend)
