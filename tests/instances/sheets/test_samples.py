"""Planners' sheets are read as their folders' `expected.json` says. Those readings are model-labelled.

A job lists its operations, and an operation its machines, in any numbering, with their times. Without jobs, only a
refusal is right. `has` gives attributes of the shop, and `ignores` words of what the plan must say that it ignores.
"""

import csv
import io
import json
import re
import unicodedata
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import load

from sched_gpu import InputError, Result, read, solve
from sched_gpu.model.shop import core

HERE = Path(__file__).parent
SHEETS = HERE / "samples"
CASES = {
    folder / case["file"]: case
    for folder in (SHEETS, HERE / "further_samples")
    for case in json.loads((folder / "expected.json").read_text(encoding="utf-8"))
}
UNCLEAR = {  # shops that are refused, with the options that settle each, if any do
    "oven_lot_time.csv": {"format": "alternatives"},
    "parallel_lines.csv": {"format": "alternatives"},
    "aircraft.csv": {"columns": "Cycles=ignore"},
    "video.csv": {"columns": "frames=ignore"},
    "wide_sequence.csv": {"columns": "B=machine,C=machine,D=time,E=time"},
    "colon_lines.txt": None,
    "taillard_words.txt": None,
}
READ = [path for path, case in CASES.items() if case["jobs"] and path.name not in UNCLEAR]
TEXTS = [path for path in READ if path.suffix == ".csv" and path.name not in ("ops_es.csv", "ops_ru_cp1251.csv")]


def by_machine(jobs):
    work = {}
    for job, route in enumerate(jobs):
        for step, choices in enumerate(route):
            for machine, time in choices.items():
                work.setdefault(machine, []).append((job, step, round(float(time), 6)))
    return sorted(work.values())


def as_expected(shop, case):
    fields = case.get("has", {}) | ({"due": case["due"]} if "due" in case else {})
    own = {name: getattr(shop, name) for name in fields}
    own = {name: value.tolist() if isinstance(value, np.ndarray) else value for name, value in own.items()}
    named = all(word in " ".join(core(shop).provenance.ignored) for word in case.get("ignores", ()))
    return by_machine(core(shop).routes) == by_machine(case["jobs"]) and own == fields and named


@pytest.mark.parametrize("path", READ, ids=lambda path: path.name)
def test_a_shop_is_read(path):
    assert as_expected(read(path), CASES[path])


@pytest.mark.parametrize("path", sorted(CASES.keys() - READ), ids=lambda path: path.name)
def test_the_rest_is_refused_with_its_place(path):
    with pytest.raises(InputError, match=f"{path.name}: line [1-4]"):
        read(path)
    if options := UNCLEAR.get(path.name):
        assert as_expected(read(path, **options), CASES[path])


@pytest.mark.xdist_group("flexible")
@pytest.mark.parametrize(
    ("name", "makespan"),
    [
        ("captioned_sections.txt", 47),
        ("current_plan.csv", 35),
        ("deadline_missed.csv", 60),
        ("drying_lag.csv", 75),
        ("job_ready_time.csv", 55),
        ("order_after_order.csv", 45),
        ("step_and_move_time.csv", 11.5),
        ("skipped_machine.csv", 31),
    ],
)
def test_what_lies_beyond_the_routes_counts(name, makespan):
    result = solve(read(SHEETS / name), iterations=50, backend="cpu")
    assert result.value == makespan


@pytest.mark.xdist_group("flexible")
def test_no_job_is_late_without_need_but_the_makespan_goes_first():
    shop = read(SHEETS / "deadline_missed.csv")
    assert {"none of 3" in repr(solve(shop, seed=seed, iterations=50, backend="cpu")) for seed in range(4)} == {True}
    costly = solve(shop.replace(due=[40, 200, 200]), iterations=50, backend="cpu")  # it would idle the mill
    assert (costly.value, costly.optimal) == (60, True) and "1 of 3 jobs" in repr(costly)


def test_and_is_kept():
    def of(name, field, **options):
        return np.array(getattr(read(SHEETS / name, **options), field), object).tolist()

    assert of("three_sheets.xlsx", "weight") == [2, 5, 1, 3]
    assert of("captioned_sections.txt", "weight") == [1, 2]
    assert of("calendar_due.xlsx", "due", begin="2027-01-08", unit="h") == [120, 24, 192]
    assert of("assembly.csv", "after") == [[], [], [0, 1]]
    assert of("with_downtime.xlsx", "breaks") == [[[30, 50]], [], [[60, 90]]]
    assert of("named_steps.csv", "operation_names") == [["Rough turn", "Harden", "Finish turn"]]
    assert of("lekin_cells.job", "due") == [90, 110, 130]
    assert of("extra_priority.xlsx", "weight", columns={"Urgency (1-3)": "rank"}) == [2, 3, 1, 3]


def test_skipped_cells_are_named(caplog):
    read(SHEETS / "skipped_machine.csv")
    assert "C3, C4" in caplog.text and "write 0" not in caplog.text


@pytest.mark.xdist_group("flexible")
def test_what_is_ignored_stands_beside_the_value_everywhere(cli):
    Path("shop.csv").write_text("job,operation,machine,time,Zorb\nCup,1,A,30,x1\nLid,1,B,20,x2\nJug,1,C,9,x1\n")
    done = cli("solve shop.csv -o r.json --gantt r.html")
    said = "column 'Zorb', whose meaning is not known"
    assert f"30 (optimal but for what it ignores: it meets the lower bound)\nignores   {said}" in done.out
    assert "Read as a row for each operation (job: job; sequence: operation; machine: machine; time: time)" in done.err
    assert json.loads(Path("r.json").read_text())["ignored"] == [said] and said in Path("r.html").read_text()
    assert said in repr(Result.load("r.json")) and said in cli("verify r.json").out
    assert said in cli("reschedule r.json --at 5 --cancel Cup --time-limit 0").out
    assert said in cli("solve r.json --counts 2,1,1 --time-limit 0").out


def test_info_gives_each_columns_role(cli):
    facts = json.loads(cli("info --json", SHEETS / "time_per_piece.csv").out)
    roles = ["job", "sequence", "machine", "quantity", "time per piece"]
    assert [column["role"] for column in facts["columns"]] == roles
    assert re.search(r"^operator +operator$", cli("info", SHEETS / "operator_column.csv").out, re.MULTILINE)


def rows_of(path):
    text = path.read_text(encoding="utf-8-sig")
    return list(csv.reader(io.StringIO(text), delimiter=";" if ";" in text.partition("\n")[0] else ","))


def saved(rows, delimiter=",", **options):
    csv.writer(text := io.StringIO(), delimiter=delimiter, **options).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize(
    "save",
    [
        lambda rows: saved(rows, ";").encode("utf-16"),
        lambda rows: saved(rows, "\t", quoting=csv.QUOTE_ALL),
        lambda rows: saved(
            [["Exported for the planning desk"], [], *rows, [], ["All times are estimates by the shop"]]
        ),
        lambda rows: saved([[f" {cell} " for cell in row] + ["", ""] for row in rows]),
        lambda rows: unicodedata.normalize("NFD", saved(rows)),
    ],
)
def test_however_they_are_saved(save):
    assert [path.name for path in TEXTS if not as_expected(load(save(rows_of(path))), CASES[path])] == []


CELLS = sorted({cell for path in TEXTS for row in rows_of(path) for cell in row}) + [
    "#REF!",
    "9" * 30,
    "-1",
    "31/02/2027",
]


@settings(max_examples=600)
@given(
    st.sampled_from(TEXTS),
    st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9), st.sampled_from(CELLS)), max_size=3),
)
def test_changed_cells_give_a_shop_or_our_error(path, edits):
    rows = rows_of(path)
    for row, column, cell in edits:
        rows[row % len(rows)][column : column + 1] = [cell]
    try:
        assert load(saved(rows), begin="2027-01-11").operations > 0
    except InputError as error:
        assert str(error).startswith("shop.dat")
