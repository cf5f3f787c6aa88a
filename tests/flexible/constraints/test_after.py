"""Jobs that come after others."""

import pytest
from helpers import on_plant_kernels, planned, quickly, verdict

from sched_gpu import FlexibleShop, InputError

pytestmark = on_plant_kernels

ROUTES = [[{0: 1}], [{1: 2}, {1: 3}], [{2: 4}]]


def test_an_assembly_waits_for_its_last_part(backend):
    result = quickly(FlexibleShop(ROUTES, after=[["b", 2], [], None], job_names=list("abc")), backend=backend)
    assert (result.operations[0].start, result.value, result.optimal) == (5, 6, True)


def test_a_long_chain_against_the_order_of_the_jobs():
    shop = FlexibleShop([[{job % 3: 1}] for job in range(3000)], after=[[job + 1] for job in range(2999)] + [[]])
    assert planned(shop).value == planned(shop).lower_bound == 3000


def test_a_warm_start_that_knew_nothing_of_it_is_mended():
    old = quickly(FlexibleShop(ROUTES))
    assert planned(FlexibleShop(ROUTES, after=[[1], [2], []]), start=old).value == 10


def test_the_checker():
    shop, parts = FlexibleShop(ROUTES, after=[[1], [], []]), [(1, 0, 2), (1, 2, 5), (2, 0, 4)]
    assert verdict(shop, [(0, 5, 6), *parts]) == ""
    assert (
        verdict(shop, [(0, 4, 5), *parts]) == "job 1, operation 1 starts before a job that it comes after is complete"
    )


@pytest.mark.parametrize(
    ("after", "message"),
    [
        ([[1], [2], [0]], "cycle in `after`: job (.) is after job ., which is after job ., which is after job \\1$"),
        ([[], [1], []], "job 1 is after job 1"),
        ([[3], [], []], r"after\[0\]: there is no job 3; they count from 0 to 2"),
        ([[1]], "an item for each of the 3 jobs"),
    ],
)
def test_bad_input(after, message):
    with pytest.raises(InputError, match=message):
        FlexibleShop(ROUTES, after=after)
