"""Files as people save them read like clean ones, and the rest are refused with the place and the cause."""

import io
import json
import tracemalloc
import zipfile
from pathlib import Path

import pytest
from helpers import flexible_shop, flow_shop
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from sched_gpu import FlexibleShop, FlowShop, InputError, read
from sched_gpu.instances import writers
from sched_gpu.instances.json_shop import to_json
from sched_gpu.instances.known import known
from sched_gpu.instances.reader import Hints, entries, entries_in

MATRIX = "job,Säge,Drill,Pack\nTür,1.5,2,3\nLid,4,0,6.25\nBox,7,8,2\nLeg,1,9,4\n"
OPERATIONS = "job,operation,machine,time,due\nTür,1,Säge,1.5,9\nTür,1,Drill,2,9\nTür,2,Drill,3,9\nLid,1,Säge,4,12\n"
FJS = "2 2 1.5\n2 2 1 3 2 4 1 2 5\n1 1 1 7\n"
TAILLARD = "number of jobs, number of machines, seed, bounds :\n4 2 1 0 0\nprocessing times :\n1 2 3 4\n5 6 7 8\n"
JSON = '{"machines": ["Säge", "D"],\n"jobs": [{"name": "Tür", "times": [1.5, 2]},\n {"name": "L", "times": [3, 4]}]}'
SAMPLES = [MATRIX, OPERATIONS, FJS, TAILLARD, JSON]


def load(content, **options):
    Path("shop.dat").write_bytes(content.encode() if isinstance(content, str) else content)
    return read("shop.dat", **options)


def workbook(**sheets):
    book = Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def test_the_samples():
    matrix, operations, fjs, taillard, named = map(load, SAMPLES)
    assert matrix.times.tolist() == [[1.5, 2, 3], [4, 0, 6.25], [7, 8, 2], [1, 9, 4]]
    assert (matrix.job_names[0], matrix.machine_names) == ("Tür", ("Säge", "Drill", "Pack"))
    assert (operations.routes, operations.due.tolist()) == ([[{0: 1.5, 1: 2}, {1: 3}], [{0: 4}]], [9, 12])
    assert fjs.routes == [[{0: 3, 1: 4}, {1: 5}], [{0: 7}]]
    assert taillard.times.tolist() == [[1, 5], [2, 6], [3, 7], [4, 8]]
    assert (named.times.tolist(), named.job_names) == ([[1.5, 2], [3, 4]], ("Tür", "L"))


@pytest.mark.parametrize("text", SAMPLES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", " \n\n"])
def test_encodings_and_line_ends(text, encoding, ending):
    assert to_json(load(text.replace("\n", ending).encode(encoding))) == to_json(load(text))


@pytest.mark.parametrize("text", [MATRIX, OPERATIONS])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "\t"),
        lambda text: f"```csv\n{text}```\n",
        lambda text: "sep=;\n" + text.replace(",", ";"),
        lambda text: text.replace(",", " , "),
        lambda text: text.replace("job", "JOB").replace("time", "Time (min)").replace("due", "Due Date"),
        lambda text: "Plan for week 12,,,\n,,,\n" + text + ",,,\n",
        lambda text: text.replace("\n", ",,\n"),
        lambda text: "".join("," + line for line in text.splitlines(keepends=True)),
        lambda text: "\n".join('"' + line.replace(",", '","') + '"' for line in text.split()),
        lambda text: workbook(
            Plan=[["Week 12"], []]
            + [[float(c) if c[0].isdigit() else c for c in line.split(",")] for line in text.split()]
        ),
    ],
)
def test_spreadsheets_as_people_save_them(text, save):
    assert to_json(load(save(text))) == to_json(load(text))


def test_a_column_that_is_not_used_is_reported(caplog):
    shop = load("job,release,A,B,Due date\nx,0,1,2,9\ny,1,3,4,9\n")
    assert shop.machine_names == ("A", "B") and "'release', 'Due date': not used" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (MATRIX.replace(",0,", ",,"), "line 3, cell C3: the cell is empty"),
        (MATRIX.replace(",0,", ",-1,"), "line 3, cell C3: the time -1 is negative"),
        (MATRIX.replace(",0,", ",n/a,"), "cell C3: 'n/a' is not a number"),
        (MATRIX + "Total,13.5,19,15.25\n", "cell A6: 'Total' looks like a totals row"),
        (MATRIX + "All,13.5,19,15.25\n", "cell A6: this row is the sum"),
        (MATRIX.replace("Box", "Lid"), "cell A4: the duplicate name 'Lid' is also at line 3"),
        ("job;A;B\nx;1.250;2\ny;3;4\n", "cell B2: '1.250' may have a decimal mark or a thousands separator"),
        (OPERATIONS.replace("Lid,1,Säge", "Lid,1,"), "cell C5: the machine is missing"),
        (OPERATIONS + "Lid,1,Säge,5,12\n", "job Lid, operation 1 has a duplicate time"),
        (FJS.replace("1 1 1 7", "1 0"), "line 3: job 2, operation 1 has no machine"),
        (FJS.replace("1 1 1 7", "1 1 3 7"), "line 3: job 2, operation 1: machine 3 is not between 1 and 2"),
        (FJS.replace("1 1 1 7", "1 1 1"), "line 3: job 2, operation 1 is cut off"),
        (FJS.replace("1 1 1 7", "1 1 1 7 9"), "line 3: job 2 has values left over"),
        (TAILLARD.replace("7 8", "7"), "line 5: machine 2 has 3 values, not 4"),
        (JSON.replace("[3, 4]", "[3]"), 'line 3: job 2, "times": expected 2 times'),
        ("// a note\n" + JSON, "line 1, column 1: invalid JSON"),
        (JSON[:-9], "cut off"),
        ("", "empty"),
        (b"\x00\x01\x02\xff" * 9, "binary"),
        (workbook(Plan=[["job", "A"], ["x", 1]])[:-30], "damaged"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(InputError, match=f"^shop.dat: .*{message}"):
        load(content)


def test_options_settle_what_is_ambiguous(caplog):
    square = "2 2\n1 2\n3 4\n"
    assert load(square).times.tolist() == [[1, 3], [2, 4]] and "--format job-rows" in caplog.text
    assert (
        load(square, format="job-rows").times.tolist()
        == load(square, transpose=True).times.tolist()
        == [[1, 2], [3, 4]]
    )
    assert load("job;A;B\nx;1.250;2\ny;3;4\n", decimal="comma").times[0, 0] == 1250
    assert load("job,A\nŁódź,1\nx,2\n".encode("cp1250"), encoding="cp1250").job_names[0] == "Łódź"
    two = workbook(Mon=[["job", "A", "B"], ["x", 1, 2]], Tue=[["job", "A", "B"], ["y", 3, 4]])
    assert load(two, pick="tue").job_names == load(two, pick=1).job_names == ("y",)
    with pytest.raises(InputError, match="holds 2 instances.*1 Mon, 2 Tue"):
        load(two)


@pytest.mark.parametrize("matrix", ["0 2\n3 0\n", ",Drill,Säge\nDrill,0,3\nSäge,2,0\n", "[[0, 2], [3, 0]]"])
def test_transport(matrix):
    Path("moves").write_text(matrix, encoding="utf-8")
    assert load(OPERATIONS, transport="moves").transport.tolist() == [[0, 2], [3, 0]]


def _bomb():
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open("xl/worksheets/sheet1.xml", "w") as part:
            for _ in range(200):
                part.write(bytes(1 << 20))
    return data.getvalue()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: "1000000000 20\n1 2 3\n", "past the limit"),
        (lambda: "20000 1000\n" + "1 " * 1000, "past the limit"),
        (lambda: "[" * 200_000, "nested too deeply"),
        (lambda: "job,A\n" + "x,1\n" * 30_000, "past the limit"),
        (_bomb, "unpacks to 200 MB"),
    ],
)
def test_oversize_is_refused_in_little_memory(make, message):
    content = make()
    tracemalloc.start()
    with pytest.raises(InputError, match=message):
        load(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 << 20


@pytest.mark.parametrize("layout", writers.FLOW + writers.FLEXIBLE)
def test_what_we_write_reads_back(layout):
    shops = [flow_shop(n, machines=m, seed=n) for n, m in ((7, 3), (3, 7), (1, 4), (4, 1), (2, 4), (6, 3))] * (
        layout in writers.FLOW
    )
    if layout in writers.FLEXIBLE:
        shop = flexible_shop(delays=layout == "json")
        shops.append(
            FlexibleShop([[{min(s): s[min(s)]} for s in r] for r in shop.routes], 4) if layout == "jsp" else shop
        )
    for shop in shops:
        writers.write_shop(shop, Path("out"), writers.layout_for(shop, layout, None))
        back = read("out")
        assert back.routes == shop.routes if isinstance(shop, FlexibleShop) else (back.times == shop.times).all()


@pytest.mark.parametrize("layout", ["csv", "tsv", "xlsx", "json"])
def test_names_survive_a_round_trip(layout):
    names = ("=1+1", "<b>x</b>", "$a_1$", 'say "hi", twice', "007", "数")
    writers.write_shop(flow_shop(6).replace(job_names=names), Path("out"), layout)
    assert read("out").job_names == names


def survives(data):
    try:
        shops = [entry.load()[0] for entry in entries_in(data, "fuzz", Hints())]
    except InputError:
        return True
    return all(isinstance(shop, FlowShop | FlexibleShop) for shop in shops)


PIECES = st.sampled_from(
    [*'0129 ,;\t\n"#-.e{}[]:', "job", "machine", "time", "operation", "total", "null", "9" * 30, "²", "sep="]
)


@settings(max_examples=400)
@given(st.binary(max_size=60) | st.lists(PIECES, max_size=40).map(lambda pieces: "".join(pieces).encode()))
def test_any_bytes_give_a_shop_or_our_error(data):
    assert survives(data)


@pytest.mark.parametrize(
    "sample", [*SAMPLES, json.dumps(to_json(flexible_shop(2, 2, 1))), "2 2\n0 1 1 2\n1 3 0 4\n", "xlsx"]
)
@settings(max_examples=200)
@given(st.lists(st.tuples(st.integers(0, 6000), st.integers(0, 6), PIECES | st.just("")), min_size=1, max_size=4))
def test_damaged_files_give_a_shop_or_our_error(sample, edits):
    data = workbook(Plan=[["job", "A"], ["x", 1]]) if sample == "xlsx" else sample.encode()
    for at, cut, piece in edits:
        at %= len(data) + 1
        data = data[:at] + piece.encode() + data[at + cut :]
    assert survives(data)


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("flow_taillard_single*", "ta001"), ("flow_five*", "ta001"), ("flow_machine_major_tai*", "ta001"),
        ("flow_job_major_two*", "ta001"), ("*tfs001*", "ta001"), ("flow_csv*", "ta001"), ("*reldue*", "ta055"),
        ("fjs_1based_int*", "sfjs01"), ("fjs_1based_float*", "mfjs01"), ("fjs_0based*", "sfjs01"),
        ("fjs_tabs*", "mk06"),
        ("fjs_zero*", "hurink_edata/orb07"), ("jsp_ragged*", (627, 52)), ("*m_first*", (10, 50)),
        ("flow_taillard_original*", 10),
        ("flow_orlib*", 31), ("jsp_taillard_multi*", 10),
    ],
)  # fmt: skip
def test_public_layouts(shared, pattern, expected):
    (path,) = (shared / "data/layouts").glob(pattern)
    shops = [entry.load()[0] for entry in entries(path, Hints())]
    found = {str: known(shops[0], "makespan").name, tuple: (shops[0].jobs, shops[0].machines), int: len(shops)}
    assert found[type(expected)] == expected


def test_public_layouts_of_one_instance_agree(shared):
    folder = shared / "data/layouts"
    first, second = (read(path).times.tolist() for path in folder.glob("*VFR10_5_1*"))
    plain, *others = (
        read(folder / name).routes for name in ("jsp_plain.txt", "jsp_jsplib_comments.txt", "jsp_taillard_single.jsp")
    )
    assert first == second and others == [plain, plain]
    assert known(read(folder / "flow_machine_major_m_first_41.txt", transpose=True), "makespan").name == "ta041"


@pytest.mark.parametrize(
    ("pattern", "message"),
    [("*CORRUPT*", "line 11"), ("*sdst*", "setup times"), ("fajsp*", "precedence graph"), ("*.json", '"times": ')],
)
def test_public_files_that_are_refused(shared, pattern, message):
    with pytest.raises(InputError, match=message):
        read(next((shared / "data/layouts").glob(pattern)))
