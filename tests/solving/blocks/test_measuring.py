"""Several objectives, parts of rows, scenarios and timetables, against the host's own timetable."""

import numpy as np
import pytest
from flow_shops import COMBINATIONS, constrained_shop
from helpers import dispatch, flexible_shop, flow_shop, on_flexible_kernels, on_plain_kernels, on_plant_kernels
from row_shops import each_shop, on_host, times_of, timetable, value_of, values_of, with_times

from sched_gpu import FlexibleShop, FlowShop, InputError, evaluate, random_rows, schedules
from sched_gpu.cpu.device import CpuBackend


def rows_for(shop, count, seed=1):
    return random_rows(shop, count, seed, backend="cpu")


def scenarios(shop, count):
    """Times with two decimals, which a shop of its own can hold exactly."""
    return (times_of(shop) * np.random.default_rng(0).uniform(0.5, 2, (count, *times_of(shop).shape))).round(2)


@each_shop("plain", "factories", "flexible", "plant")
def test_each_column_is_one_objective(backend, shop, objective):
    rows, names = rows_for(shop, 5), ("flowtime", "makespan") if isinstance(shop, FlowShop) else shop.objectives[::-1]
    expected = np.transpose([values_of(shop, rows, name) for name in names])
    assert evaluate(shop, rows, backend, objective=names).tolist() == expected.tolist()


@each_shop()
def test_schedules_are_those_that_the_checker_passes(backend, shop, objective):
    rows = rows_for(shop, 6)
    starts, ends = schedules(shop, rows, objective=objective, backend=backend)
    expected = [timetable(shop, row, objective) for row in rows]
    assert (starts.tolist(), ends.tolist()) == (
        [x.start.tolist() for x in expected],
        [x.end.tolist() for x in expected],
    )


@on_flexible_kernels
def test_filled_gaps_in_schedules_scenarios_and_lists(backend):
    shop = flexible_shop()
    rows = rows_for(shop, 6)
    expected = [dispatch(shop, *np.split(row, 2), fill_gaps=True)[0] for row in rows]
    assert expected != evaluate(shop, rows, backend).tolist()
    assert schedules(shop, rows, True, backend=backend)[1].max(axis=1).tolist() == expected
    assert evaluate(shop, rows, backend, fill_gaps=True, times=[times_of(shop)]).tolist() == [expected]
    names = ["earliness-tardiness", "makespan"]
    alone = [evaluate(shop, rows, backend, fill_gaps=True, objective=name).tolist() for name in names]
    assert evaluate(shop, rows, backend, fill_gaps=True, objective=names).T.tolist() == alone


@on_plain_kernels
@pytest.mark.parametrize("count", [2, 35])  # with a thread for each scenario, and with a lane
def test_scenarios_of_flow_shops_under_every_combination_of_rules(backend, count):
    for seed, fields in enumerate(COMBINATIONS[:: 1 if backend == "cpu" else 7]):
        shop = constrained_shop(5, fields, seed=seed).replace(factories=1 + seed % 3)
        rows, times = rows_for(shop, 2), scenarios(shop, count)
        found = evaluate(shop, rows, backend, objective=shop.objectives, times=times)
        for s in (0, count - 1):
            expected = [values_of(with_times(shop, times[s]), rows, name) for name in shop.objectives]
            np.testing.assert_allclose(found[s].T, expected, rtol=1e-9, err_msg=str(fields))


@each_shop("factories", "flexible", "plant")
def test_each_scenario_may_have_rows_of_its_own(backend, shop, objective, monkeypatch):
    monkeypatch.setattr(CpuBackend, "memory", 2000)  # so that the scenarios take several launches
    rows, times = rows_for(shop, 21).reshape(7, 3, -1), scenarios(shop, 7)
    names = shop.objectives if isinstance(shop, FlexibleShop) else ["makespan"]
    expected = [[values_of(with_times(shop, own), mine, name) for name in names] for own, mine in zip(times, rows)]
    found = evaluate(shop, rows, backend, objective=names, times=times)
    np.testing.assert_allclose(found.transpose(0, 2, 1), expected, rtol=1e-9, atol=1e-9)


@on_plant_kernels
def test_scenarios_that_need_more_weeks_of_shifts_than_the_shop_does():
    shop = FlexibleShop([[{0: 60}, {0: 30}]], shifts="Mon-Fri 06:00-14:00", begin="2027-01-11 06:00")
    times = np.array([[[60], [30]], [[60_000.5], [30]]])
    expected = [[value_of(with_times(shop, own), [0] * 4, "makespan")] for own in times]
    assert evaluate(shop, [[0] * 4], "cpu", times=times).tolist() == expected


@each_shop("plain", "flexible")
def test_times_of_any_size_keep_their_precision(shop, objective):
    shop = flexible_shop(4, delays=False) if isinstance(shop, FlexibleShop) else shop
    rows, factors = rows_for(shop, 4), np.array([1e-300, 1e-9, 0, np.pi, 1e30, 1e290])
    found = evaluate(shop, rows, "cpu", times=times_of(shop) * factors[:, None, None])
    np.testing.assert_allclose(found, factors[:, None] * values_of(shop, rows, "makespan"), rtol=1e-6)


@on_flexible_kernels
def test_a_huge_time_on_a_machine_that_is_not_taken_costs_no_precision():
    shop = FlexibleShop([[{0: 1, 1: 1}, {0: 2}]], release=[1])
    found = evaluate(shop, [[0, 0, 0, 0], [0, 0, 1, 0]], "cpu", times=[[[0.001, 1e30], [0.002, np.inf]]])
    np.testing.assert_allclose(found, [[1.003, 1e30]], rtol=1e-9)


@on_plain_kernels
@pytest.mark.parametrize("kind", [np.float32, float])
def test_a_job_that_ends_on_its_decimal_due_date_is_not_late(kind):
    shop = FlowShop([[1.1, 0.07]], due=[1.17])
    assert evaluate(shop, [[0]], "cpu", objective="late-jobs", times=shop.times[None].astype(kind)).tolist() == [[0]]


@on_plain_kernels
def test_part_of_a_flow_shops_row_is_a_smaller_shop(backend):
    shop = flow_shop(6, "no-idle").replace(due=[200] * 6)
    rows = rows_for(shop, 7)
    padded = np.where(np.arange(6) < np.arange(7)[:, None], rows, -1)
    found = evaluate(shop, padded, backend, objective=shop.objectives, lengths=np.arange(7))
    parts = [FlowShop(shop.times[row[:k]], no_idle=True, due=[200] * k) for k, row in enumerate(rows) if k]
    assert found.tolist() == [[0] * 5] + [[value_of(x, range(x.jobs), name) for name in x.objectives] for x in parts]


@each_shop("flexible", "plant")
def test_part_of_a_flexible_shops_row_is_the_start_of_its_schedule(backend, shop, objective):
    (row,), n = rows_for(shop, 1), shop.operations
    place, ends = np.argsort(row[:n], kind="stable"), timetable(shop, row).end
    padded = [np.where(np.r_[:n, place] < length, row, -7) for length in range(n + 1)]
    found = evaluate(shop, padded, backend, objective=shop.objectives, lengths=range(n + 1))
    assert found[:, 0].tolist() == [ends[place < length].max(initial=0) for length in range(n + 1)]
    assert found[-1].tolist() == [value_of(shop, row, name) for name in shop.objectives]
    assert (np.diff(found, axis=0) >= 0).all()


@on_plain_kernels
@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ([[0, 1, 2], [1, 1, 9]], {"lengths": [3, 2]}, "row 1: job 1 appears 2 times among the first 2"),
        ([[0, 7, 2]], {"lengths": 2}, "row 0: job 7 is not between 0 and 2"),
        ([[0, 1, 2]] * 2, {"lengths": [1, 4]}, "lengths: 4 in row 1 is not between 0 and 3"),
        ([[0, 1, 2]] * 2, {"lengths": [1]}, r"lengths: expected one number, or one for each row in the shape \(2,\)"),
        ([[0, 1, 2]], {"lengths": [1.5]}, "lengths: expected whole numbers"),
        ([[0, 1, 2]], {"times": np.ones((3, 5))}, r"times: expected the shape \(S, 3, 5\), by scenario, job and"),
        ([[0, 1, 2]], {"times": np.full((1, 3, 5), "a")}, "times: expected numbers"),
        ([[0, 1, 2]], {"times": 20 - np.arange(30).reshape(2, 3, 5)}, r"times\[1, 1, 1\]: the time -1 is negative"),
        ([[0, 1, 2]], {"times": np.full((1, 3, 5), np.nan)}, r"times\[0, 0, 0\]: the time nan is not a finite"),
        ([[[0, 1, 2]], [[0, 1, 1]]], {"times": np.ones((2, 3, 5))}, "scenario 1, row 0: not a permutation"),
        ([[[0, 1, 2]]], {"times": np.ones((2, 3, 5))}, "rows for 1 scenarios, and times for 2"),
        ([[0, 1, 2]], {"objective": ()}, "expected a list of objectives"),
        ([[0, 1, 2]], {"objective": ["makespan", "max-workload"]}, "there is no objective 'max-workload' for a flow"),
    ],
)
def test_bad_arguments_are_named(backend, rows, options, message):
    with pytest.raises(InputError, match=message):
        evaluate(flow_shop(3), rows, backend, **options)


@on_plant_kernels
@pytest.mark.parametrize(
    ("row", "length", "message"),
    [
        ([1, 9, 9, 0, 0, 0], 1, "job 1 is after job 0"),
        ([0, 1, 9, 0, 0, 0], 2, "job 1 is after job 0"),
        ([0, 0, 0, 0, 0, 0], 3, "job 0 appears 3 times, but has 2 operations"),
        ([0, 0, 1, 0, 5, 5], 2, "job 0, operation 1 cannot run on machine 5"),
    ],
)
def test_bad_parts_of_a_flexible_shops_row(row, length, message):
    with pytest.raises(InputError, match=f"row 0: {message}"):
        evaluate(FlexibleShop([[{0: 1}, {0: 2}], [{0: 3}]], after=[[], [0]]), [row], "cpu", lengths=[length])


@each_shop("plain", "flexible")
def test_no_rows_and_no_scenarios(backend, shop, objective):
    rows, times = rows_for(shop, 2), scenarios(shop, 3)
    assert evaluate(shop, rows[:0], backend, times=times).shape == (3, 0)
    assert evaluate(shop, rows, backend, times=times[:0], objective=["makespan"]).shape == (0, 2, 1)
    assert evaluate(shop, rows[:0], backend, lengths=[]).shape == (0,)
    assert on_host(schedules(shop, rows[:0], backend=backend)[0]).shape == (0, shop.operations)
