"""The building blocks under hard rules. A row that breaks one has the value infinity."""

import math

import numpy as np
import pytest
from helpers import on_rule_kernels, plant

from sched_gpu import FlexibleShop, InputError, crossover, evaluate, improve, random_rows, rebuild, schedules, solve

pytestmark = on_rule_kernels

CPU = {"backend": "cpu"}
CROSSING = FlexibleShop([[{0: 3}, {1: 3}], [{1: 2}, {0: 3}]], blocking=True)
NO_WAIT = FlexibleShop([[{0: 1}, {1: 5}], [{0: 1}, {1: 1}]], longest_waits=[[0], [0]])


def test_a_row_gets_the_earliest_schedule_of_its_sequences(backend):
    assert evaluate(CROSSING, [[0, 1, 0, 1, 0, 1, 1, 0], [0, 0, 1, 1, 0, 1, 1, 0]], backend).tolist() == [6, 11]
    starts, _ = schedules(NO_WAIT, [[0, 1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 0, 1]], backend=backend)
    assert starts.tolist() == [[0, 1, 5, 6], [math.inf] * 4]


def test_parts_of_rows_and_scenarios_keep_the_rules():
    row, shop = [[0, 1, 0, 1, 0, 1, 0, 1]], NO_WAIT.replace(deadline=[None, 9])
    assert evaluate(shop, row * 2, lengths=[3, 4], objective="flowtime", **CPU).tolist() == [8, 13]
    times = np.array([[1, 0], [0, 5], [1, 0], [0, 1]]) * np.array([0.5, 1.25, 1000])[:, None, None]
    assert evaluate(shop, row, times=times, **CPU).tolist() == [[3.5], [8.75], [math.inf]]


def test_the_first_of_a_batch_in_the_order_sets_its_start_and_its_length():
    oven = FlexibleShop([[{0: 3}], [{0: 5}], [{0: 4}]], capacities=[3])
    assert evaluate(oven, [[1, 0, 2, 0, 0, 0], [0, 1, 2, 0, 0, 0]], **CPU).tolist() == [5, 8]


def test_a_row_may_not_take_a_machine_that_a_rule_forbids():
    shop = FlexibleShop([[{0: 1, 1: 1, 2: 1}]], pins=[{"job": 0, "operation": 0, "machine": 1}])
    with pytest.raises(InputError, match="row 1: job 0, operation 0 is pinned to another machine than machine 2"):
        evaluate(shop, [[0, 1], [0, 2]], **CPU)


@pytest.mark.parametrize("rules", [["blocking"], ["capacities", "transfer_lots", "interruptible"]])
def test_every_operator_gives_rows_with_the_values_that_it_states(rules):
    shop = plant(7, 4, ["setups", "breaks", *rules])
    values = evaluate(shop, rows := random_rows(shop, 6, **CPU), **CPU)
    assert np.isfinite(values).all()
    for method in ("auto", "insertion", "tabu"):
        better, stated = improve(shop, rows, method, steps=40, **CPU)
        assert (
            (stated == evaluate(shop, better, **CPU)).all() and (stated <= values).all() and stated.sum() < values.sum()
        )
    rebuilt, stated = rebuild(shop, rows, 3, **CPU)
    assert (stated == evaluate(shop, rebuilt, **CPU)).all() and np.isfinite(stated).all() and (rebuilt != rows).any()
    children = crossover(shop, better, rebuilt, **CPU)
    assert np.isfinite(improve(shop, children, **CPU)[1]).all()


def test_an_algorithm_of_ones_own_sees_no_value_until_a_row_keeps_the_rules():
    seen = []

    def mine(shop, run):
        for row in ([0, 1, 1, 0, 0, 1, 0, 1], [0, 1, 0, 1, 0, 1, 0, 1]):
            seen.append((run.offer([row]).tolist(), run.value))

    result = solve(NO_WAIT, algorithm=mine, **CPU)
    assert seen == [([math.inf], math.inf), ([7], 7)] and [value for *_, value in result.history] == [7]
    assert evaluate(NO_WAIT, [result.encoding], **CPU).tolist() == [7]
