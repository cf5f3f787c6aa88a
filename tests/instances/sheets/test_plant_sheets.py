"""The sheets of `plant_sheets.toml` are read rightly, or else a guess or the refusal names the cause."""

import json
import tomllib
from pathlib import Path

import pytest
from samples import book, facts, lines, load

from sched_gpu import InputError, infer_mapping, read
from sched_gpu.instances.json_shop import to_json
from sched_gpu.model.shop import core

SHEETS = tomllib.loads(Path(__file__).with_name("plant_sheets.toml").read_text(encoding="utf-8"))
OPTIONS = {"begin": "2027-03-22 06:00", "unit": "min"}


def content_of(sheet):
    return lines(sheet["text"]) if "text" in sheet else book(**sheet["book"])


@pytest.mark.parametrize("name", [name for name, sheet in SHEETS.items() if "doubt" not in sheet])
def test_a_sheet_is_read_rightly_and_again_through_its_mapping(name):
    shop = load(content_of(SHEETS[name]), **OPTIONS)
    expected = {key: value for key, value in SHEETS[name].items() if key not in ("text", "book")}
    assert json.loads(json.dumps(facts(shop, expected)).replace("null", '"none"')) == expected
    infer_mapping("shop.dat", **OPTIONS).save("saved.toml")
    assert to_json(read("shop.dat", mapping="saved.toml", strict=True)) == to_json(shop)


@pytest.mark.parametrize("name", [name for name, sheet in SHEETS.items() if "doubt" in sheet])
def test_a_doubt_is_named(name):
    try:
        said = core(load(content_of(SHEETS[name]), **OPTIONS)).provenance.guesses
    except InputError as error:
        said = [str(error)]
    assert any(SHEETS[name]["doubt"] in each for each in said)
