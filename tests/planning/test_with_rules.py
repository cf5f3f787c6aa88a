"""Rescheduling under hard rules. Every plan passes the checker, and keeps what has started."""

import numpy as np
import pytest
from helpers import on_rule_kernels, plant, quickly
from ruled_plants import mix, ruled_plant

from sched_gpu import FlexibleShop, NoScheduleError, Result, reschedule

pytestmark = on_rule_kernels

QUICKLY = {"iterations": 4, "population": 2, "parameters": {"steps": 150}, "backend": "cpu", "cross_check": True}


def starts(result):
    return [each.start for each in result.operations]


def test_without_events_a_plan_is_kept_or_bettered_at_any_time():
    for seed in range(0, 128, 2):
        try:
            plan = quickly(FlexibleShop(**ruled_plant(mix(seed), seed, (3, 2, 1, 2), 3)), objective="flowtime")
        except NoScheduleError:
            continue
        for at in {each + late for each, late in zip(sorted(starts(plan))[1::3], (0, 1, 1))}:
            again = reschedule(plan, at=at, **QUICKLY)
            assert again.lower_bound <= again.value <= plan.value, (seed, at)
            assert again.value < plan.value or starts(again) == starts(plan), (seed, at)


def test_any_events_give_a_checked_plan_or_name_a_rule():
    planned = 0
    for seed in range(1, 128, 2):
        given, random = ruled_plant(mix(seed), seed, (3, 2, 1, 2), 3), np.random.default_rng(seed)
        try:
            plan = quickly(shop := FlexibleShop(**given))
            at = int(random.integers(plan.value + 1))
            events = {
                "down": [(int(random.integers(3)), at, at + int(random.integers(1, 9)))] * (seed % 3 > 0),
                "takes": [(0, int(random.integers(3)), int(random.integers(7)))] * (seed % 5 < 2),
                "cancel": [int(random.integers(4))] * (seed % 7 < 2),
            }
            new = shop.replace(pins=None, deadline=None) if seed % 4 == 1 else None
            again = reschedule(plan, new, at, **events, **QUICKLY)
        except NoScheduleError as error:
            assert "job " in str(error)
            continue
        again.save("plan.json")
        assert Result.load("plan.json").operations == again.operations
        planned += 1
    assert planned > 30


@pytest.mark.parametrize("rules", [["blocking"], ["longest_waits"], ["capacities", "transfer_lots", "interruptible"]])
def test_a_larger_plant_takes_a_breakdown_and_new_jobs(rules):
    plan = quickly(plant(20, 5, ["due", "setups", "breaks", *rules]), objective="tardiness")
    new, at = plant(6, 5, ["due", "setups", *rules], seed=2), plan.makespan // 3
    again = reschedule(plan, new, at, down=[(0, at + 150, at + 200)], **QUICKLY)
    assert again.shop.jobs == 26 and again.shop.blocking == ("blocking" in rules)


def test_a_job_that_blocks_its_machine_goes_on_blocking_it():
    plan = quickly(FlexibleShop([[{0: 2}, {1: 2}]], blocking=True))
    again = reschedule(plan, FlexibleShop([[{0: 1}]], 2), at=1, down=[(1, 1, 10)], **QUICKLY)
    assert starts(again) == [0, 10, 10]


def test_a_longest_wait_counts_from_an_operation_that_has_started():
    plan = quickly(FlexibleShop([[{0: 2}, {1: 2}]], longest_waits=[[3]], job_names=["A"]))
    assert starts(reschedule(plan, at=1, down=[(1, 1, 5)], **QUICKLY)) == [0, 5]
    with pytest.raises(
        NoScheduleError, match="impossible: job A, operation 2 may wait until 5, but cannot start before 6"
    ):
        reschedule(plan, at=1, down=[(1, 1, 6)], **QUICKLY)


def test_new_jobs_bring_their_pins_and_a_cancelled_job_loses_its_own():
    pins = [{"job": job, "operation": 0, "start": 5 + 5 * job} for job in (0, 1)]
    plan = quickly(FlexibleShop([[{0: 2}], [{0: 2}]], 2, pins=pins, deadline=[7, None], machine_names=["Saw", "Mill"]))
    pin = {"job": 0, "operation": 0, "machine": "Mill", "start": 7}
    new = FlexibleShop([[{0: 3, 1: 1}]], pins=[pin], deadline=[10], machine_names=["Mill", "Saw"])
    again = reschedule(plan, new, at=1, cancel=[0], **QUICKLY)
    assert [each[2:] for each in again.operations] == [(0, 10, 12), (1, 7, 10)]
