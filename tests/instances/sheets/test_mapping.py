"""A mapping is proposed, saved, edited and followed, and what it guesses stands beside the value."""

import json
import re
import shutil
from pathlib import Path

import pytest
from openpyxl import load_workbook
from samples import book, lines, load, work

from sched_gpu import InputError, Mapping, Result, infer_mapping, read
from sched_gpu.instances.json_shop import to_json
from sched_gpu.instances.sheets.mapping import roles
from sched_gpu.model.shop import core

HERE = Path(__file__).parent
ERP = "Order,Op,Machine,Hours,Qty,Plant,Prio|A,10,Saw,2,5,North,1|A,20,Mill,3,5,North,1|B,10,Mill,4,2,South,2"


def written(text, name="erp.csv"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(lines(text), encoding="utf-8")
    return name


def test_every_file_reads_the_same_through_its_saved_mapping():
    """That is so with and without a begin, and for benchmark files and JSON too."""
    count = 0
    for at, path in enumerate(sorted(HERE.glob("*samples/*.*")) + sorted(HERE.glob("exports/*"))):
        options = {"begin": "2027-01-04 06:00"} if at % 2 or path.suffix == ".xlsx" else {}
        try:
            shop = read(path, **options)
        except InputError:
            continue
        infer_mapping(path, **options).save("saved.toml")
        again = read(path, mapping="saved.toml", strict=True)
        assert to_json(again) == to_json(shop), path.name
        memory = core(shop).provenance.memory._replace(mapping=core(again).provenance.memory.mapping)
        assert core(again).provenance == core(shop).provenance._replace(guesses=(), memory=memory), path.name
        count += 1
    assert count > 230


def test_a_mapping_is_not_inferred_again(monkeypatch):
    infer_mapping(written(ERP)).save("erp.toml")
    monkeypatch.setattr("sched_gpu.instances.sheets.infer.survey.readings_of", None)
    other_order = "prio,PLANT,Qty,Hours,Machine,Op,Order|7,East,1,9,Drill,10,C"
    assert work(read(written(other_order, "tuesday.csv"), mapping="erp.toml")) == "Drill=9"


def test_building_reads_no_headers_words():
    sources = (HERE.parents[2] / "sched_gpu/instances/sheets/build").rglob("*.py")
    assert [
        path.name for path in sources if re.search(r"\.(heading|given|told)\b|\bheading\(", path.read_text("utf-8"))
    ] == []


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("Order,Op,Machine,Minutes,Qty,Plant,Prio", "line 1: the mapping's column 'Hours' is not .* 'Minutes' is not"),
        ("Order,Op,Machine,Hours,Qty,Plant,Prio,Due", "line 1: the column 'Due' is not in the mapping"),
    ],
)
def test_a_changed_header_is_an_error_that_names_it(header, message):
    mapping = infer_mapping(written(ERP))
    with pytest.raises(InputError, match=f"erp.csv: {message}"):
        read(written(header + ERP[ERP.index("|") :]), mapping=mapping)


def test_a_list_in_a_column_of_single_machines_is_refused_and_not_made_a_machine():
    mapping = infer_mapping(written(ERP))
    with pytest.raises(InputError, match="cell C4: 'Saw/Mill' lists several machines"):
        read(written(ERP.replace("B,10,Mill", "B,10,Saw/Mill") + "|C,10,Mill,1,1,South,2"), mapping=mapping)


def test_a_mapping_keeps_the_order_in_dates_and_the_decimal_mark():
    header = "Job\tMachine\tTime\tDue"
    mapping = infer_mapping(written(f"{header}|A\tSaw\t1,5\t13/01/2027"), begin="2027-01-01", unit="d")
    shop = read(written(f"{header}|A\tSaw\t1,250\t01/02/2027"), mapping=mapping)
    assert (work(shop), shop.due.tolist()) == ("Saw=1.25", [32])


def test_what_inference_would_never_find():
    Path("erp.toml").write_text(
        """
        [[tables]]
        holds = "operations"
        sheet = "Ops"
        keep = { Plant = ["North", "East"] }
        drop = { Order = "C" }
        [tables.columns]
        Order = "job"
        Op = "sequence"
        Machine = { role = "machine", values = { "S-1" = "Saw", "S-2" = "Saw" } }
        Hours = { role = "time", unit = "min", per = 10 }
        Pieces = { role = "quantity", constant = 20 }
        Key = { source = "Ref", pattern = '-(\\d+)' }
        "*" = "ignore"

        [[tables]]
        holds = "details"
        sheet = "Kunden"
        join = { Nr = "Key" }
        unmatched = "skip"
        columns = { Nr = "ignore", Klasse = { role = "weight", values = { gold = 5, grau = 1 } } }
        """.replace("        ", "")
    )
    ops = "Order,Op,Machine,Hours,Plant,Ref|A,1,S-1,2,North,K-7|A,2,S-2,3,North,K-7|"
    ops += "B,1,Mill,4,South,K-8|C,1,Mill,1,East,K-8"
    shop = load(book(Ops=ops, Kunden="Nr,Klasse|7,gold|8,grau"), mapping="erp.toml")
    assert (work(shop), shop.weight.tolist(), core(shop).provenance.ignored) == ("Saw=4 Saw=6", [5], ())


def test_the_flags_are_edits_to_the_mapping():
    written("Machine,From,To|Saw,1,2", "plant/stops.csv")
    options = {"begin": "2027-01-11", "counts": {"Mill": 2}, "shifts": "06:00-18:00", "breaks": "plant/stops.csv"}
    infer_mapping(written(ERP), **options).save("plant/erp.toml")
    assert 'breaks = "stops.csv"' in Path("plant/erp.toml").read_text()
    assert to_json(read("erp.csv", mapping="plant/erp.toml")) == to_json(read("erp.csv", **options))
    shop = read("erp.csv", mapping="plant/erp.toml", columns="Qty=multiplier,Prio=weight", begin="2027-01-12")
    assert (shop.routes[0][0], shop.weight.tolist(), shop.begin.day) == ({0: 10}, [1, 2], 12)
    assert core(shop).provenance.ignored == ()


def test_a_mapping_is_edited_in_python():
    mapping = infer_mapping(written(ERP))
    mapping.tables[0].columns["Prio"].role = "weight"
    mapping.tables[0].columns["Hours"] = "time-per-piece:h"
    mapping.save("erp.toml")
    assert "# Guess: 'Prio' was read as ranks" in Path("erp.toml").read_text() and not Mapping.load("erp.toml").guesses
    assert (
        work(read("erp.csv", mapping=mapping)) == work(read("erp.csv", mapping="erp.toml")) == "Saw=10 Mill=15; Mill=8"
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"sequence"', '"sequins"', "line {}: 'sequins' is no role"),
        ('unit = "h"', 'unit = "weeks"', "line {}: 'weeks' is no `unit`"),
        ('unit = "h"', 'units = "h"', "line {}: 'units' is not a field here"),
        ("version = 1", 'begin = "soon"', "line {}: 'soon' is not a date"),
        ("version = 1", "version = 2", "this mapping has version 2"),
        ('"job"', "job", "not TOML: .*line {}"),
        ('"machine"', '{role = "machine", pattern = "("}', "line {}: the pattern is no regular expression"),
    ],
)
def test_a_wrong_mapping_is_refused_with_its_line(old, new, message):
    infer_mapping(written(ERP)).save("erp.toml")
    text = Path("erp.toml").read_text()
    Path("erp.toml").write_text(text.replace(old, new))
    with pytest.raises(InputError, match="erp.toml: .*" + message.format(text[: text.index(old)].count("\n") + 1)):
        read("erp.csv", mapping="erp.toml")


def test_any_role_on_any_column_gives_a_shop_or_our_error():
    data = book(Ops=ERP, Machines="Machine,Shift|Saw,Day", Shifts="Shift,From,To|Day,06:00,14:00")
    load(data, begin="2027-01-11")
    mapping, shops = infer_mapping("shop.dat", begin="2027-01-11"), 0
    for table in mapping.tables:
        changes = [(table, "holds", kind) for kind in roles.KINDS]
        changes += [(each, "role", role) for each in table.columns.values() for role in roles.ROLES]
        for entry, field, value in changes:
            before = getattr(entry, field)
            setattr(entry, field, value)
            try:
                shops += read("shop.dat", mapping=mapping).operations > 0
            except InputError:
                pass
            setattr(entry, field, before)
    assert shops > 200


def test_a_file_that_cannot_be_inferred_gives_a_draft(cli):
    done = cli("info --save-mapping erp.toml", written("Job,Op,Machine,Setup,Run,Lot size|A,10,M1,5,1,20"))
    text = Path("erp.toml").read_text()
    assert (
        done.status == 2 and "a draft" in done.err and "# Open question: line 1, cell E1: 'Run' may be for one" in text
    )
    Path("erp.toml").write_text(text.replace('Run = "time"', 'Run = "time-per-piece"'))
    assert work(read("erp.csv", mapping="erp.toml")) == "M1=25"
    for text in ("Foo,Bar|a,b|c,d", "From,To,Time|a,b,1", "Job,M1|A,1|Total,7"):
        assert infer_mapping(written(text)).questions and cli("info erp.csv --save-mapping erp.toml").status == 2
        assert Mapping.load("erp.toml").tables[0].holds == "operations"
    assert "would be overwritten" in cli("info erp.csv --save-mapping erp.csv").err


@pytest.mark.parametrize(
    ("text", "guess"),
    [
        ("kazi,hatua,mashine,muda|A,1,Saw,5|A,2,Mill,7|B,1,Mill,3|B,2,Saw,4", "'muda' was read as the times"),
        ("Job,Op,Machine,Time|A,1,Saw/Mill,5|B,1,Saw/Drill,7", "'Saw/Mill' was read as alternatives"),
        ("Job,Machine,Time|A,Saw,5|A,Mill,7", "a job's rows are its steps"),
        ("A,5,7|B,6,8", "the table has no header"),
        ("Job,Cut,Item no,Weld,Pack|A,15,17,9,4|B,16,12,8,6", "'Item no' was not read as a machine"),
        ("Job,Op,Machine,Minutes per gross,Qty|A,1,Saw,5,144", "passing over 'gross'"),
        ("Job,Op,Machine,Time,Zorb|A,1,Saw,5,144", "'Zorb' was taken to have no bearing"),
        (book(Ops="Job,Op,Machine,Time|1,1,Saw,5|2,1,Saw,6", More="No,Due|1,9|2,9"), "joined to .* by the numbers"),
        ("2 2|1 2|3 4", "a square matrix"),
    ],
)
def test_strict_refuses_each_kind_of_guess(text, guess):
    content = lines(text) if isinstance(text, str) else text
    assert re.search(guess, " ".join(core(load(content)).provenance.guesses))
    with pytest.raises(InputError, match=f"--strict allows no guess, and .*{guess}"):
        load(content, strict=True)
    infer_mapping("shop.dat").save("checked.toml")
    assert load(content, mapping="checked.toml", strict=True).operations


@pytest.mark.parametrize(
    "text", ["Job,Cut,Weld,Due|A,5,7,20", "Order,Op,Machine,Time (min),Customer|A,1,Saw;Mill,5,Ann"]
)
def test_a_plain_sheet_takes_no_guess(text):
    assert load(lines(text), strict=True).operations


@pytest.mark.xdist_group("flexible")
def test_a_guess_stands_beside_the_value_everywhere(cli):
    done = cli("solve -o r.json -o r.xlsx --gantt r.html --gantt r.svg", written("Job,Machine,Time|A,Saw,5|A,Mill,7"))
    said = "there is no operation column"
    assert f"12 (optimal if guessed rightly: it meets the lower bound)\nguess     {said}" in done.out
    assert said in json.loads(Path("r.json").read_text())["guesses"][0] and said in repr(Result.load("r.json"))
    assert (
        all(said in Path(name).read_text("utf-8") for name in ("r.html", "r.svg")) and said in cli("verify r.json").out
    )
    assert any(row[0] == "guess" and said in row[1] for row in load_workbook("r.xlsx")["Summary"].values)
    assert (
        said in cli("reschedule r.json --at 1 --time-limit 0 --down Saw=6..7").out and said in cli("info erp.csv").out
    )
    assert cli("info erp.csv --save-mapping erp.toml").status == 0
    assert "guesses" not in json.loads(cli("solve erp.csv --mapping erp.toml --strict --json").out)


def test_several_files_or_a_folder_are_one_shop(cli):
    shutil.copytree(HERE / "exports/export_folder", "export")
    files = ["export/routings.csv", "export/orders.csv"]
    written("not a sheet", "export/README.md")
    assert work(read("export")) == work(read(files)) == "Lathe=25 Buffer=34; Buffer=18; Lathe=15 Buffer=19"
    assert json.loads(cli("info --json --save-mapping erp.toml", *files).out)["jobs"] == 3
    Path(files[1]).rename("export/orders-tuesday.csv")
    assert read("export", mapping="erp.toml").due.tolist() == [90, 40, 70]
    assert "would be overwritten" in cli("solve export -o export/routings.csv").err
    written("order_id,product_id,quantity,due_minute|S1,Knob,ten,90", "export/orders-tuesday.csv")
    with pytest.raises(InputError, match="export: orders-tuesday.csv: line 2, cell C2: 'ten' is not a number"):
        read("export", mapping="erp.toml")


@pytest.mark.parametrize("name", ["plant.xls", "plant.ods"])
def test_other_kinds_of_workbook(name):
    shop = read(HERE / "workbooks" / name, begin="2027-03-22 06:00")
    assert (work(shop), shop.due.tolist(), shop.shifts) == (
        "Säge=1.5 Mill=30; Mill=45",
        [1080, 2520],
        "Mon-Fri 06:00-14:00",
    )
    with pytest.raises(InputError, match="damaged"):
        load((HERE / "workbooks" / name).read_bytes()[:700])
