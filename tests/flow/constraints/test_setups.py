"""Setups between jobs, and before the first."""

import numpy as np
import pytest
from flow_shops import by_enumeration, constrained_shop, on_kernels, outcome
from helpers import shifted

from sched_gpu import CheckError, FlowShop, InputError, solve
from sched_gpu.model.checker import check
from sched_gpu.model.shop import core

COLOURS = {"families": ["white", "black"], "job_families": ["black", "white", "black", "white"]}
SHOP = FlowShop(np.ones((4, 5), int), setups=[[0, 1], [9, 0]], **COLOURS)


@on_kernels("setups")
def test_setups_group_the_families_and_initial_setups_choose_the_first():
    found = solve(SHOP, backend="cpu", iterations=20)
    assert found.value == 8 + 1 and set(found.permutation[:2]) == {1, 3}
    found = solve(SHOP.replace(initial_setups=[20, 0]), backend="cpu", iterations=20)
    assert found.value == 8 + 9 and set(found.permutation[:2]) == {0, 2}


def test_a_setup_needs_no_job():
    shop = FlowShop([[1, 1], [9, 1]], setups=[[[0, 0], [0, 0]], [[0, 5], [0, 0]]])
    assert core(shop).timetable(np.arange(2)).end.max() == 11
    assert core(shop).stops(core(shop).timetable(np.arange(2)))[0].tolist() == [[1, 5, 10]]


def test_the_checker_goes_by_the_permutation_where_times_are_zero():
    shop = FlowShop([[0], [0]], setups=[[0, 7], [0, 0]])
    check(shop, core(shop).timetable(np.array([1, 0])))
    with pytest.raises(CheckError, match="job 2, operation 1 starts before its machine can have been set up"):
        check(shop, shifted(core(shop).timetable(np.arange(2)), 1, -7))
    with pytest.raises(CheckError, match="first setup"):
        check(SHOP.replace(initial_setups=[1, 1]), core(SHOP).timetable(np.arange(4)))


@on_kernels("all")
def test_no_wait_with_setups_is_a_tour():
    for seed in range(5):
        shop = constrained_shop(6, ["setups", "initial_setups"], seed=seed).replace(no_wait=True)
        found = solve(shop, backend="cpu", iterations=300, cross_check=True, parameters={"proof": 0})
        assert outcome(found) == by_enumeration(shop, "makespan") and found.parameters["width"] == 0


def test_a_job_has_one_family():
    with pytest.raises(InputError, match="in a flow shop a job has one family"):
        FlowShop([[1, 1]], families=2, job_families=[[0, 1]])
