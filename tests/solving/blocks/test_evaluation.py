"""What `evaluate` and `best_insertions` make of unusual rows."""

import numpy as np
import pytest
from helpers import (
    MACHINES,
    flow_shop,
    on_plain_kernels,
)

from sched_gpu import FlowShop, InputError, best_insertions, evaluate


@on_plain_kernels
def test_one_job_zero_times_no_rows_and_decimals(backend):
    one = FlowShop([[1, 2, 3, 4, 5]])
    assert evaluate(one, [[0]], backend).tolist() == [15]
    assert [part.tolist() for part in best_insertions(one, [[0]], backend)] == [[[15]], [[0]]]
    assert evaluate(FlowShop(np.zeros((3, MACHINES))), [[2, 0, 1]], backend).tolist() == [0]
    assert evaluate(one, np.empty((0, 1), int), backend).shape == (0,)
    assert evaluate(FlowShop([[0.1, 0.2, 0, 0, 0]]), [[0]], backend).tolist() == [0.3]


@on_plain_kernels
@pytest.mark.parametrize("function", [evaluate, best_insertions])
@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[0, 1, 2], [0, 1, 1]], "row 1: not a permutation: job 1 appears 2 times, and job 2 is missing"),
        ([[1, 2, 3]], "row 0: job 3 is not between 0 and 2"),
        ([[-1, 1, 2]], "job -1 is not between"),
        ([[2**32, 1, 2]], "job 4294967296 is not between"),
        ([[0, 1]], r"shape \(P, 3\)"),
        ([0, 1, 2], r"shape \(P, 3\)"),
        ([[0, 1, 2], [0]], "same length"),
        ([[0.5, 1, 2]], "must hold integers"),
    ],
)
def test_bad_rows(backend, function, rows, message):
    with pytest.raises(InputError, match=message):
        function(flow_shop(3), rows, backend)
