"""Each layout is read, and the rest are refused with the place and the cause."""

import io
import json
import tracemalloc
import zipfile
from pathlib import Path

import pytest
from helpers import flexible_shop
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import FJS, JSON, MATRIX, OPERATIONS, SAMPLES, TAILLARD, load, workbook

from sched_gpu import FlexibleShop, FlowShop, InputError
from sched_gpu.instances.hints import Hints
from sched_gpu.instances.json_shop import to_json
from sched_gpu.instances.reader import entries_in
from sched_gpu.instances.sources import SideFiles


def test_the_samples():
    matrix, operations, fjs, taillard, named = map(load, SAMPLES)
    assert matrix.times.tolist() == [[1.5, 2, 3], [4, 0, 6.25], [7, 8, 2], [1, 9, 4]]
    assert (matrix.job_names[0], matrix.machine_names) == ("Tür", ("Säge", "Drill", "Pack"))
    assert (operations.routes, operations.due.tolist()) == ([[{0: 1.5, 1: 2}, {1: 3}], [{0: 4}]], [9, 12])
    assert fjs.routes == [[{0: 3, 1: 4}, {1: 5}], [{0: 7}]]
    assert taillard.times.tolist() == [[1, 5], [2, 6], [3, 7], [4, 8]]
    assert (named.times.tolist(), named.job_names) == ([[1.5, 2], [3, 4]], ("Tür", "L"))


def test_a_column_that_is_not_used_is_reported(caplog):
    shop = load("job,cost,A,B\nx,0,1,2\ny,1,3,4\n")
    assert shop.machine_names == ("A", "B") and "'cost': not used" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (MATRIX.replace(",0,6.25", ""), "line 3, cell C3: the row ends here, too soon"),
        (MATRIX.replace(",0,", ",-1,"), "line 3, cell C3: the time -1 is negative"),
        (MATRIX.replace(",0,", ",n/a,"), "cell C3: 'n/a' is not a number"),
        (MATRIX + "Total,1,2,3\n", "cell A6: 'Total' looks like a totals row"),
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


def survives(data):
    try:
        shops = [entry.load()[0] for entry in entries_in(data, "fuzz", Hints(), SideFiles([], {}))]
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
