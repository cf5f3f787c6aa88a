"""The day goes wrong: a machine is down, a job is cancelled, an operation takes another time."""

import json
from pathlib import Path

import pytest
from helpers import on_plant_kernels, planned, plant, quickly
from plants import FIELDS, tiny_plant

from sched_gpu import FlexibleShop, InputError, Result, reschedule, solve

pytestmark = on_plant_kernels

NAMES = {"job_names": ["Axle", "Bolt", "Cam"], "machine_names": ["Saw", "Mill"]}
SHOP = FlexibleShop([[{0: 4}, {1: 4}], [{0: 4}, {1: 4}], [{0: 4}]], due=[8, 12, 12], **NAMES)
PLAN = planned(SHOP, objective="tardiness", start=[0, 1, 2, 0, 1, 0, 1, 0, 1, 0])


def again(plan, at, add=None, **news):
    return reschedule(plan, add, at, backend="cpu", iterations=8, cross_check=True, **news)


def times(result):
    return [each[3:] for each in result.operations]


def test_without_events_nothing_moves():
    result = again(PLAN, 5)
    assert result.operations == PLAN.operations and "moved        nothing" in repr(result)


def test_the_running_operation_pauses_and_the_summary_says_what_follows():
    again(PLAN, 5, down=[("Mill", 6, 9)]).save("plan.json")
    result = Result.load("plan.json")
    assert times(result) == [(0, 4), (4, 11), (4, 8), (11, 15), (8, 12)]
    assert "1 operation, 0 of them to another machine" in repr(result) and "Axle (by 3), Bolt (by 3)" in repr(result)
    stored = json.loads(Path("plan.json").read_text())["insertion"]
    assert stored["moved"] == [{"job": 2, "operation": 2, "from_machine": 2, "from_start": 8}]
    assert stored["became_late"] == [1, 2] and "became late  no job" in repr(again(result, 6))


def test_what_an_event_made_impossible_has_not_started(caplog):
    assert times(again(PLAN, 9, takes={("Axle", 0): 10}))[:3] == [(0, 10), (10, 14), (10, 14)]
    assert "4 operations cannot have started as planned" in caplog.text
    assert times(again(PLAN, 6, down=["Mill=3..7"]))[1] == (7, 11)


@pytest.mark.parametrize("event", [{"down": "Mill=3..5"}, {"takes": "Axle:1=5"}])
def test_what_was_held_up_has_slipped_and_is_not_moved_to_now(caplog, event):
    assert times(again(PLAN, 100, **event))[1:4:2] == [(5, 9), (9, 13)]
    assert "started later than planned" in caplog.text


def test_an_operation_that_ended_early_lets_only_those_move_that_gain():
    plan = planned(SHOP.replace(due=[8, 12, 99]), objective="tardiness", start=PLAN)
    assert times(again(plan, 5, takes=["Axle:2=1.5"])) == [(0, 4), (4, 5.5), (4, 8), (8, 12), (8, 12)]


def test_a_cancelled_job_goes_and_the_others_keep_their_numbers_and_places():
    shop = FlexibleShop([[{0: 4}], [{0: 4}], [{0: 4}], [{1: 20}]])
    result = again(planned(shop), 1, cancel=["2"])
    assert (result.shop.job_names, times(result)) == (("1", "3", "4"), [(0, 4), (8, 12), (0, 20)])
    assert again(result, 2, FlexibleShop([[{0: 1}]])).shop.job_names[-1] == "5"
    with pytest.raises(InputError, match="cancel: there is no job '2'; the shop has 1, 3, 4"):
        again(result, 2, cancel=["2"])


def test_what_has_started_of_a_cancelled_job_stays_and_nothing_waits_for_it(caplog):
    shop = FlexibleShop(
        [[{0: 4}, {0: 9}], [{1: 2}]], after=[[], [0]], waits=[[1], []], due=[1, 9], job_names=["A", "B"]
    )
    result = again(planned(shop, objective="tardiness"), 1, cancel="A")
    assert (times(result), result.value) == ([(0, 4), (1, 3)], 0)
    assert "keeps the 1 operation that started" in caplog.text and "B no longer waits for job A" in caplog.text


def test_everything_has_started():
    result = again(PLAN, 100, takes=[(2, 0, 6)])
    assert (result.value, result.optimal, times(result)[-1]) == (2, True, (8, 14))


COLOURS = {
    "families": ["red", "blue", "green"],
    "setups": [[0, 6, 6], [6, 0, 6], [6, 6, 0]],
    "initial_setups": [1, 1, 1],
}


@pytest.mark.parametrize(("family", "start"), [("red", 7), ("blue", 9), ("green", 13)])
def test_the_setup_state_carries_over_and_only_the_planned_setup_is_under_way(family, start):
    plan = planned(FlexibleShop([[{0: 2}], [{0: 2}]], job_families=["red", "blue"], **COLOURS), objective="tardiness")
    rush = FlexibleShop([[{0: 1}]], job_families=[family], due=[0])
    assert times(plan) == [(1, 3), (9, 11)] and times(again(plan, 7, rush))[-1] == (start, start + 1)


def test_new_jobs_need_a_known_family_and_find_all_machines_of_a_kind():
    shop = FlexibleShop([[2, 2]], counts=[2, 1], machine_names=["Lathe", "Pack"], job_families=["red"], **COLOURS)
    new = FlexibleShop([[{0: 1}, {1: 1}]], machine_names=["lathe", "Lathe 2"], job_families=["blue"], weight=[3])
    result = again(planned(shop), 1, new, down=[("Lathe", 3, 4)])
    assert result.shop.routes[1] == [{0: 1, 1: 1}, {1: 1}] and result.shop.weight.tolist() == [1, 3]
    assert result.shop.breaks == [[[3, 4]], [[3, 4]], []]
    for families, message in (
        (None, "each new job needs a family, from red, blue, green"),
        (["pink"], "no family 'pink'"),
    ):
        with pytest.raises(InputError, match=message):
            again(planned(shop), 1, new.replace(families=None, job_families=families))


def test_among_equal_plans_the_operations_stay_on_their_machines():
    """Only the last job has to move, and any order of the others would do."""
    shop = FlexibleShop([[{0: 2, 1: 2}]] * 8 + [[{2: 3, 3: 3}], [{4: 30}]], release=[1] * 10, due=[30] * 8 + [4, 99])
    plan = solve(shop, objective="tardiness", iterations=3, seed=5, backend="cpu")
    result = again(plan, 0, down=[(plan.operations[8].machine, 0, 9)])
    assert result.value == 0 and [a == b for a, b in zip(plan.operations, result.operations)].count(False) == 1


@pytest.mark.parametrize("objective", FlexibleShop.objectives)
def test_any_plant_takes_any_events(objective):
    for seed in range(10):
        result = quickly(FlexibleShop(**tiny_plant(FIELDS, seed, [3, 2, 3, 1, 2, 3], 3)), objective=objective)
        for at in (2 + seed, 9.5 + seed, 30):
            job, old = seed % result.shop.jobs, result
            news = {
                "down": [(seed % 4, at - seed % 3, at + 4)],
                "takes": [(job, 0, seed % 7)],
                "cancel": [0] * (at == 30),
            }
            result.save("plan.json")
            result = reschedule("plan.json", at=at, backend="cpu", iterations=2, cross_check=True, **news)
            before = {each[2:4] for each in old.operations}
            started = [each for each in result.operations if each.start < at]
            assert all(any(k == each.machine and start <= each.start for k, start in before) for each in started)


def test_same_plan_on_both_back_ends(gpu):
    plan = quickly(plant(10, 4), objective="tardiness")
    options = {"down": [(0, 100, 400)], "iterations": 2, "population": 2, "parameters": {"steps": 60}}
    cpu, other = (reschedule(plan, at=100, backend=each, **options) for each in ("cpu", gpu))
    assert cpu.operations == other.operations != plan.operations


def test_the_command_takes_dates_and_lists_the_moves(cli):
    planned(SHOP.replace(begin="2027-01-11 06:00", unit="h"), start=PLAN).save("plan.json")
    done = cli("reschedule plan.json --iterations 2 --at", "2027-01-11 11:00", "--down", "mill=..2027-01-11 14:00")
    assert "Bolt:2  from Mill at 2027-01-11 14:00 to Mill at 2027-01-11 17:00" in done.out
    assert "the worst is job Axle (by 3 h); --objective tardiness" in done.out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--down Drill=1..2", "'Drill' is not one of the shop's machines: Saw, Mill"),
        ("--down Saw=9..2", "down Saw=9..2: it must end after it begins"),
        ("--down Saw=9", "expected MACHINE=FROM..TO"),
        ("--down Saw=1..soon", "'soon' is not a number"),
        ("--down Saw=1..2027-01-11", "needs a `begin`"),
        ("--cancel Dowel", "there is no job 'Dowel'; the shop has Axle, Bolt, Cam"),
        ("--cancel 1 --cancel 2 --cancel 3", "nothing would be left"),
        ("--takes Axle=3", "expected JOB:OPERATION=TIME"),
        ("--takes Axle:3=3", "there is no operation '3'; the shop has 1 to 2"),
        ("--takes Axle:1=-3", "the time -3 is negative"),
    ],
)
def test_bad_events_are_refused(cli, flags, message):
    PLAN.save("plan.json")
    done = cli(f"reschedule plan.json --at 0 {flags}")
    assert done.status == 2 and message in done.err
