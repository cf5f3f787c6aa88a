"""The template holds every field of the JSON, and it and every sheet that `generate` writes read back as the shop."""

import json
import random
from datetime import date, datetime
from pathlib import Path

import pytest
from helpers import ROOT
from openpyxl import load_workbook
from samples import work

from sched_gpu import FlexibleShop, InputError, read
from sched_gpu.instances import writers
from sched_gpu.instances.catalogue.generators import random_shop
from sched_gpu.instances.catalogue.random_fields import FIELDS, FURTHER
from sched_gpu.instances.catalogue.random_rules import RULES
from sched_gpu.instances.json_shop import to_json
from sched_gpu.model.shop import core

NAMES = (  # Each could be taken for something else.
    "Q/A", "x", "-", "Total", "3.0", "3", "a", "A", "Saw, large", "M1;M2", "=1+1", "#1", "any", "Tür", "数", '"q"',
    "a|b", "Ann for 5", "2027-01-11", "1:30", "NA", "0", "job", "time", "'x", "a b", "a_b", "None", "007",
)  # fmt: skip
OF_FLOW_SHOPS = ({"no_wait": True}, {"no_idle": True}, {"no_idle": [0]}, {"blocking": True}, {"factories": 2}, {})


def shop_of(seed):
    draw, is_flow = random.Random(seed), seed % 3 == 0
    known = ["release", "due", "weight", "setups", "initial_setups"] if is_flow else [*FIELDS, *FURTHER, *RULES]
    share = draw.choice([0, 0.15, 0.5, 0.9])
    fields = [name for name in known if draw.random() < share and (name != "blocking" or share < 0.5)]
    sizes = {"jobs": draw.randint(1, 5), "machines": draw.randint(1, 4), "longest": draw.choice([1, 3, 99])}
    shop = random_shop("flow" if is_flow else "flexible", fields, seed=seed + 1, **sizes)
    changes = (
        dict(OF_FLOW_SHOPS[seed // 3 % len(OF_FLOW_SHOPS)]) if is_flow and "setups" not in " ".join(fields) else {}
    )
    changes |= {"job_names": draw.sample(NAMES, shop.jobs)} if seed % 2 else {}
    changes |= {"machine_names": draw.sample(NAMES, shop.machines)} if seed % 5 < 2 else {}
    changes |= (
        {"operation_names": [draw.choices(NAMES, k=len(own)) for own in core(shop).routes]} if seed % 7 < 2 else {}
    )
    changes |= (
        {"due": [draw.choice([-30, None, 7.5]) for _ in range(shop.jobs)]} if shop.begin and seed % 4 == 0 else {}
    )
    return shop.replace(**changes)


def test_random_shops_read_back_and_use_every_field_of_the_schema():
    used = set()
    for seed in range(70):
        writers.write_template(shop := shop_of(seed), Path("shop.xlsx"))
        back = read("shop.xlsx", strict=True)
        assert (written := to_json(shop)) == to_json(back) and not core(back).provenance.ignored, seed
        used |= {key for own in (written, *written["jobs"]) for key, value in own.items() if value}
    schema = json.loads((ROOT / "sched_gpu/schema.json").read_text(encoding="utf-8"))["$defs"]
    assert {*schema["shop"]["properties"], *schema["job"]["properties"]} - used == {"$schema", "unit"}


def test_what_belongs_to_one_of_several_machines_or_to_a_resource():
    night = "Mon-Fri 22:00-02:00; Mon-Fri 02:30-06:00"
    needs = [["Ann; Bo"], {"any": ["Cy for 5", "Ann; Bo"], "for": 0.5}]
    people = [{"name": "Ann; Bo", "shifts": "04:00-16:00", "overtime": [[10, 11]]}, {"name": "Cy for 5", "count": 2}]
    shop = FlexibleShop(
        [[[{"machine": 0, "time": 1.25, "needs": needs}], {1: 2}]], resources=people,
        machine_names=["Lathe", "Oven"], counts=[2, 1], begin="2027-01-11 06:00", unit="h", ready=[0, 1.000001, 0],
        shifts={"*": night, "Lathe 2": "06:00-14:00"}, breaks={"Lathe 1": [[1, 2]]}, interruptible={"Lathe 2": False},
        transport=[[0, 1, 2], [3, 0, 4], [5, 6, 0]], pins=[{"job": 0, "operation": 0, "machine": "Lathe 2"}],
    )  # fmt: skip
    writers.write_template(shop, Path("shop.xlsx"))
    assert to_json(read("shop.xlsx")) == to_json(shop) | {"name": "shop"}


@pytest.mark.parametrize("layout", writers.SHEETS)
def test_every_sheet_that_generate_writes_reads_back(layout):
    written = 0
    for seed in range(100, 200):
        shop = shop_of(seed)
        try:
            writers.layout_for(shop, layout, None)
        except InputError:
            continue
        writers.write_shop(shop, Path("out"), layout)
        back, written = read("out"), written + 1
        ours, theirs = (to_json(each) | {"name": ""} for each in (shop, back))
        assert ours == theirs | ({} if shop.machine_names else {"machines": ours["machines"]}), seed
    assert written > 12


def filled(cli, **rows):
    Path("shop.xlsx").unlink(missing_ok=True)
    assert cli("template").status == 0
    book = load_workbook("shop.xlsx")
    book["Settings"]["C2"] = datetime(2027, 1, 11, 6)
    for title, own in rows.items():
        sheet = book[title] if title in book else book.create_sheet(title)
        for at, row in enumerate(own, 1 + (sheet.max_column > 1)):
            for k, value in enumerate(row, 1):
                sheet.cell(at, k, value)
    book.save("shop.xlsx")
    return read("shop.xlsx")


def test_a_planner_fills_in_the_empty_one(cli):
    operations = [["A", 20, "Mill", "Haas", "1:30"], ["a", 10, None, "Saw", 5], ["A", 20, None, "DMG", "2 h"]]
    shop = filled(cli, Operations=operations, Jobs=[["A", None, date(2027, 1, 11)]], Extra=[["x", "y"], [1, 2]])
    assert (work(shop), shop.due.tolist(), shop.operation_names) == ("Saw=5 Haas=90/DMG=120", [1080], [["1", "Mill"]])
    assert core(shop).provenance.ignored == ("the sheet 'Extra'",)
    book = load_workbook("shop.xlsx")
    assert all(cell.comment for sheet in book.worksheets[:-1] for cell in sheet[1])
    assert "Machines!$A$2" in " ".join(each.formula1 for each in book["Operations"].data_validations.dataValidation)
    assert "would replace it" in cli("template").err and "would be overwritten" in cli("template shop.xlsx").err


ONE = [["A", 1, None, "Saw", 5]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ({}, "the sheet 'Operations' has no rows"),
        ({"Operations": [["A", 1, None, "Saw"]]}, "sheet 'Operations', row 2, cell E2: the time is missing"),
        ({"Operations": ONE, "Machines": [["Mill"]]}, "sheet 'Operations', row 2, cell D2: there is no machine 'Saw'"),
        ({"Operations": ONE, "Jobs": [["A"], ["B"]]}, "sheet 'Jobs', row 3, cell A3: this job has no row"),
        ({"Operations": [[*ONE[0], "Ann"]]}, "sheet 'Operations', row 2, cell F2: "),
        ({"Operations": ONE, "Breaks": [["Saw", None, 9, 2]]}, "sheet 'Breaks', row 2, cell D2: it ends before"),
        ({"Operations": ONE, "Jobs": [["A", *[None] * 8, 1.5]]}, "sheet 'Jobs', row 2, cell J2: expected a whole"),
        (
            {"Operations": ONE, "Machines": [["Saw", None, None, None, "Mon 6"]]},
            "sheet 'Machines', row 2, cell E2: '6'",
        ),
    ],
)
def test_a_wrong_cell_is_named(cli, rows, message):
    with pytest.raises(InputError, match=f"shop.xlsx: {message}"):
        filled(cli, **rows)
