"""What the constructors refuse."""

import pytest

from sched_gpu import FlexibleShop, FlowShop, InputError, read


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: FlowShop([[1, -2]]), r"times\[0, 1\]: the time -2 is negative"),
        (lambda: FlowShop([[1, 2], [3]]), "must be a matrix"),
        (lambda: FlowShop([[1, float("nan")]]), "not a finite number"),
        (lambda: FlowShop([[1, "2"]]), "not a number"),
        (lambda: FlowShop([[2**52, 2**52]]), "overflow"),
        (lambda: FlowShop([[1 / 3]]), "decimal places"),
        (lambda: FlowShop([[1, 2]], no_wait="1-3"), "from 1 to 2"),
        (lambda: FlowShop([[1, 2]], no_wait=True, no_idle=True), "cannot be combined"),
        (lambda: FlowShop([[1, 2]], family=8), "no family 8"),
        (lambda: FlowShop([[1], [2]], job_names=["A", "A"]), "two jobs are named 'A'"),
        (lambda: FlexibleShop([[{0: 1}, {}]]), "job 0, operation 1 has no machine"),
        (lambda: FlexibleShop([[{2: 1}]], 2), "job 0, operation 0: machine 2 is not between 0 and 1"),
        (lambda: FlexibleShop([[{0: 1}]], transport=[[1, 2]]), "transport must have the shape"),
        (lambda: read("ta0511"), "did you mean ta051"),
    ],
)
def test_bad_shops(make, message):
    with pytest.raises(InputError, match=message):
        make()
