"""sched_gpu/schema.json describes what the writer writes, and the reader takes what it describes."""

import copy
import json
from pathlib import Path

import pytest
import staffed_plants
from flow_shops import constrained_shop
from helpers import ROOT, planned
from jsonschema import Draft202012Validator
from plants import FIELDS, tiny_plant
from week import BEGIN, QUICK, again, plan_of, sheet

from sched_gpu import CheckError, FlexibleShop, InputError, Result, read, reschedule, solve
from sched_gpu.flexible import shop as flexible
from sched_gpu.flow import shop as flow
from sched_gpu.instances.json_shop import COMMON, to_json
from sched_gpu.objectives.catalogue import OBJECTIVES

SCHEMA = json.loads((ROOT / "sched_gpu" / "schema.json").read_text())
VALIDATOR, PARTS = Draft202012Validator(SCHEMA), SCHEMA["$defs"]
CALENDAR = {"begin": "2027-01-11 06:00", "unit": "h"}
SHOPS = {
    "plain flow shop": read("example-flow"),
    "setups": constrained_shop(4, ["setups", "initial_setups", "blocking", "release", "no_wait"]).replace(**CALENDAR),
    "mixed no-idle": constrained_shop(4, ["mixed"]),
    "plain flexible shop": read("example-flexible"),
    "resources": FlexibleShop(**staffed_plants.staffed_plant(staffed_plants.FIELDS, 3)),
    "plant": FlexibleShop(
        **tiny_plant(FIELDS, 3),
        **CALENDAR,
        shifts="Mon-Fri 06:00-22:00",
        job_names=["A", "B", "C"],
        operation_names=[["Saw", "Mill"], None, ["Pack"]],
    ),
}
each_shop = pytest.mark.parametrize("shop", SHOPS.values(), ids=SHOPS)


def saved(result):
    result.save("result.json")
    return json.loads(Path("result.json").read_text())


def test_the_schema_has_the_fields_and_objectives_that_the_code_has():
    Draft202012Validator.check_schema(SCHEMA)
    constraints = flow.CONSTRAINTS + flexible.CONSTRAINTS
    of_jobs, of_shop = ({each.field() for each in constraints if each.of_jobs == own} for own in (True, False))
    assert PARTS["shop"]["properties"].keys() == of_shop | COMMON
    assert PARTS["job"]["properties"].keys() == of_jobs | {"name", "times", "operations"}
    assert PARTS["result"]["properties"]["objective"]["anyOf"][0]["enum"] == [*OBJECTIVES, "changes"]


@each_shop
def test_what_is_written_is_valid(shop):
    VALIDATOR.validate(json.loads(json.dumps(to_json(shop))))
    VALIDATOR.validate(saved(result := planned(shop)))
    VALIDATOR.validate(saved(reschedule(result, at=3, time_limit=0, backend="cpu")))


def test_plans_that_follow_others_are_valid():
    plan = plan_of("Order,Customer,Op,Machine,Minutes; A,Smith,10,Saw,30; B,Jones,10,Saw,8; C,Brown,10,Drill,9")
    bookings = sheet("Order,Op,Actual start,Actual end; C,10,0,4")
    later = saved(again(plan, 5, bookings=bookings, cancel="B", freeze=9))
    assert {"cancelled", "frozen_until"} <= later["insertion"].keys() and "memory" in later
    VALIDATOR.validate(later)
    export = read(sheet("Order,Op,Machine,Minutes; A,10,Saw,31; C,10,Saw,9; D,10,Saw,2"), begin=BEGIN)
    kept = saved(solve(export, previous=plan, **QUICK))
    assert kept["previous"].keys() == {"tolerance", "new", "gone", "changed", "operations"}
    VALIDATOR.validate(kept)


def test_what_releases_have_written_is_valid():
    stored = [path for path in ROOT.glob("tests/format-*/**/*.json") if path.name != "interface.json"]
    assert len(stored) > 20
    for path in stored:
        VALIDATOR.validate(json.loads(path.read_text(encoding="utf-8")))


def test_the_reader_takes_the_forms_that_the_writer_never_uses(caplog):
    by_hand = {
        "$schema": "schema.json",
        "machines": ["Saw", "Mill"],
        "begin": "2027-01-11 06:00",
        "counts": {"Mill": 2},
        "breaks": {"Saw": [["2027-01-11 07:00", 90]]},
        "jobs": [
            {"name": "A", "due": None, "operations": [{"machine": "Saw", "time": 1.5}]},
            {"name": "B", "after": "A", "release": "2027-01-11 06:30", "operations": [[{"machine": 2, "time": 4}]]},
        ],
    }
    VALIDATOR.validate(by_hand)
    Path("shop.json").write_text(json.dumps(by_hand))
    shop = read("shop.json")
    assert (shop.counts, shop.after, shop.release.tolist(), caplog.text) == ([1, 2], [[], [0]], [0, 30], "")


def numbers_in(value, path=()):
    """The way to the first number in each field."""
    if isinstance(value, dict):
        return [found for key, own in value.items() for found in numbers_in(own, (*path, key))]
    if isinstance(value, list):
        return numbers_in(value[0], (*path, 0)) if value else []
    return [path] if type(value) in (int, float) else []


def changed(document, path, value):
    inner = document = copy.deepcopy(document)
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = value
    return document


@each_shop
@pytest.mark.parametrize("wrong", [-1, {"x": 1.5}])
def test_the_schema_and_the_reader_both_refuse_a_wrong_number(shop, wrong):
    document = saved(planned(shop))
    paths = [path for path in numbers_in(document) if path[0] in ("instance", "operations", "permutation", "value")]
    assert len(paths) > 5
    for path in paths:
        Path("wrong.json").write_text(json.dumps(spoiled := changed(document, path, wrong)))
        assert not VALIDATOR.is_valid(spoiled), path
        with pytest.raises((InputError, CheckError)):
            Result.load("wrong.json")
