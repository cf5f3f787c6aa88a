"""New jobs arrive while a schedule is under way."""

import json
from pathlib import Path

import pytest
from helpers import CLASSIC, FLEXIBLE, flexible_shop, on_flexible_kernels, planned, quickly

from sched_gpu import FlexibleShop, FlowShop, InputError, Result, read, reschedule

pytestmark = on_flexible_kernels


@pytest.mark.parametrize("objective", CLASSIC)
@pytest.mark.parametrize("algorithm", FLEXIBLE)
def test_rescheduling_keeps_the_past(backend, algorithm, objective):
    result = quickly(flexible_shop(), objective=objective)
    for turn, at in enumerate((0, 25, 40.5, 40.5, 500)):
        result.save("plan.json")
        new, old = flexible_shop(2, seed=turn + 2, delays=False), result.operations
        steps = {"steps": 20} if "steps" in FLEXIBLE[algorithm].parameters else {}
        options = {"algorithm": algorithm, "iterations": 2, "population": 4, "parameters": steps, "cross_check": True}
        result = reschedule(Result.load("plan.json"), new, at, backend=backend, **options)
        kept = [operation for operation in old if operation.start < at]
        assert [operation for operation in result.operations if operation.start < at] == kept
        assert result.objective == objective and result.shop.routes[-2:] == new.routes
        assert result.shop.jobs == 8 + 2 * turn


def test_new_jobs_find_machines_by_name():
    old = quickly(FlexibleShop([[{0: 4}, {1: 4}]], job_names=["A"], machine_names=["Saw", "Drill"]))
    new = FlexibleShop([[{0: 1.5}]], job_names=["A"], machine_names=["drill"])
    result = reschedule(old, new, 1, iterations=2, backend="cpu")
    assert (result.shop.job_names, result.makespan, result.operations[-1]) == (("A", "A (2)"), 8, (1, 0, 1, 1, 2.5))
    with pytest.raises(
        InputError, match="new job 1, operation 1: machine 'Lathe' is not one of the shop's: Saw, Drill"
    ):
        reschedule(old, new.replace(machine_names=["Lathe"]), 1)
    with pytest.raises(InputError, match="insertion: the time -1 is negative"):
        reschedule(old, new, -1)


@pytest.mark.parametrize(
    ("rule", "title"), [({"no_wait": True}, "no-wait groups"), ({"no_idle": True}, "no-idle"), ({}, None)]
)
def test_a_rule_of_the_new_jobs_that_the_plan_ignores_is_named(rule, title, caplog):
    old = quickly(FlexibleShop([[{0: 4}, {1: 4}]]))
    reschedule(old, FlowShop([[1, 2]], **rule), 1, iterations=2, backend="cpu")
    notes = [note.partition(",")[0] for note in caplog.messages if "ignores" in note]
    assert notes == [f"The new jobs' file has {title}"] * bool(rule)


def test_the_time_is_kept_exactly_though_the_shop_has_whole_numbers():
    """The second job is due to start at 4, and moves to the machine that is free at 2.25."""
    old = planned(FlexibleShop([[{0: 4}], [{0: 8, 1: 9}]]))
    late = FlexibleShop([[{0: 3}]], release=[5])
    options = {"iterations": 3, "backend": "cpu", "parameters": {"steps": 60}}
    reschedule(old, late, 2.25, **options).save("plan.json")
    result = Result.load("plan.json")
    assert json.loads(Path("plan.json").read_text())["insertion"]["at"] == 2.25 and "at 2.25" in repr(result)
    assert result.operations[1] == (1, 0, 1, 2.25, 11.25)
    reschedule(result, late, 3, **options).save("plan.json")
    assert Result.load("plan.json").operations[1] == (1, 0, 1, 2.25, 11.25)


def test_time_does_not_run_backwards(caplog):
    new = FlexibleShop([[{0: 1}]])
    reschedule(planned(flexible_shop()), new, 60, time_limit=0, backend="cpu").save("plan.json")
    for at in (6, 59.5):
        with pytest.raises(InputError, match=f"was rescheduled at 60, .* cannot be undone at {at};"):
            reschedule("plan.json", new, at)
    assert "leaves free" not in caplog.text and read("plan.json").jobs == 7 and "leaves free" in caplog.text
