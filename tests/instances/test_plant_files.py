"""A plant's fields in JSON, in the public layouts, and in flags and further files."""

import json
import pickle
from datetime import datetime
from pathlib import Path

import pytest
from helpers import identity, planned, plant
from openpyxl import Workbook

from sched_gpu import InputError, read
from sched_gpu.instances.catalogue.random_fields import FIELDS
from sched_gpu.instances.writers import write_shop

STEP = [{"machine": "Lathe", "time": 3}]
PLANT = {
    "machines": ["Lathe", "Pack"],
    "counts": [2, 1],
    "begin": "2027-01-11 06:00",
    "families": ["steel", "brass"],
    "setups": [[0, 5], [7.5, 0]],
    "initial_setups": [[1, 2], [0, 0]],
    "breaks": {"Lathe 2": [[10, 20]], "Pack": [["2027-01-11 07:00", 90]]},
    "jobs": [
        {"name": "Pin", "family": "brass", "weight": 2, "due": "2027-01-11 08:00", "operations": [STEP]},
        {"name": "Kit", "family": [1, "brass"], "after": ["Pin"], "waits": [4, 0], "operation_names": ["turn", "box"],
         "operations": [STEP, [{"machine": 2, "time": 1}]]},
    ],
}  # fmt: skip
LINE = {"jobs": [{"times": [3, 5], "due": 9}, {"times": [4, 1]}]}
SHEET = "job,operation,machine,time,family,weight\nA,1,Saw,2,red,2\nA,2,Mill,2,,\nB,1,Saw,3,blue,\n"


def written(content, name="shop.json"):
    Path(name).write_text(content if isinstance(content, str) else json.dumps(content, indent=1))
    return name


def test_every_field_is_read_and_survives_the_way_to_a_worker():
    shop = pickle.loads(pickle.dumps(read(written(PLANT))))
    assert (shop.machine_names, shop.counts, shop.begin) == (
        ("Lathe 1", "Lathe 2", "Pack"),
        [2, 1],
        datetime(2027, 1, 11, 6),
    )
    assert (shop.job_families, shop.after, shop.waits, shop.weight.tolist()) == (
        [1, [0, 1]],
        [[], [0]],
        [[0], [4, 0]],
        [2, 1],
    )
    assert (shop.breaks, shop.due.tolist()) == ([[], [[10, 20]], [[60, 90]]], [120, float("inf")])
    assert shop.initial_setups.tolist() == [[1, 2], [1, 2], [0, 0]] and shop.operation_names == [None, ["turn", "box"]]


@pytest.mark.parametrize("fields", [FIELDS, *([name] for name in FIELDS)])
def test_what_is_written_reads_the_same_and_each_field_tells_runs_apart(fields):
    shop = plant(8, 3, fields)
    write_shop(shop, Path("shop.json"), "json")
    assert identity(read("shop.json")) == identity(shop) != identity(plant(8, 3, []))
    assert planned(read("shop.json")).operations == planned(shop).operations


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"setups": [[0, 5]]}, r'line \d+: "setups": expected 2 rows, .* not 1; family \'brass\' has no row'),
        ({"setups": [[0, 5], [1, 2, 3]]}, "row 2: expected 2 times"),
        ({"setups": [[[0, 5], [5, 0]]] * 4}, "expected 2 tables, one for each machine, not 4"),
        ({"families": ["steel"]}, r"line \d+: job 1, \"family\": there is no family 'brass'"),
        ({"families": None}, "`families` must list them in the order"),
        ({"counts": [2]}, "expected 2 counts"),
        ({"breaks": [[[9, 1]], []]}, "break 1: the break ends before it starts"),
        ({"breaks": {"Lathe 3": []}}, "'Lathe 3' is not among"),
        ({"begin": None}, "needs a `begin`"),
        ({"shifts": "Mon"}, r'line \d+: "shifts": .* leave no time'),
        ({"no_idle": True}, '"no_idle": this is not supported for a flexible job shop'),
        ({"after": [[1]]}, '"after" is a field of each job'),
        ({"jobs": [PLANT["jobs"][0] | {"after": 2}, PLANT["jobs"][1]]}, r"line \d+: .*cycle.* Kit.* Pin"),
        ({"jobs": [PLANT["jobs"][0] | {"family": None}, PLANT["jobs"][1]]}, 'job 1: "family" is missing'),
        ({"jobs": [PLANT["jobs"][0] | {"weight": -1}]}, "the weight -1 is negative"),
        ({"jobs": [PLANT["jobs"][0] | {"waits": [1, 2]}]}, "expected a list of 1 waits"),
    ],
)
def test_bad_json(change, message):
    with pytest.raises(InputError, match=f"^shop.json: .*{message}"):
        read(written(PLANT | change))


def test_times_make_a_flexible_shop_only_with_what_needs_one():
    assert read(written(LINE)).problem == "flow shop"
    for more in ({"counts": [2, 1]}, {"breaks": [[], [[1, 2]]]}, {"problem": "flexible-job-shop"}):
        assert read(written(LINE | more)).due[0] == 9
    assert (
        read(written(LINE), counts="2=3").problem == "hybrid flow shop" and read("shop.json", counts=[1, 3]).due[0] == 9
    )
    hybrid = read(written(LINE | {"counts": [2, 1], "blocking": True, "no_wait": [[1, 2]]}))
    assert hybrid.blocking and hybrid.longest_waits[0][0] == 0


@pytest.mark.parametrize(
    "text",
    [
        ",red,blue\nred,0,4\nblue,1.5,0\n",
        "Changeovers\nfrom / to;Blue;pink;RED\nred;4;9;-\nblue;;9;1,5\npink;9;0;9\n",
        "red,blue\n0,4\n1.5,0\n",
        "red,0,4\nblue,1.5,0\n",
        "0 4\n1.5 0\n",
        "Setup time (min),To,From\n4,blue,red\n1.5,red,blue\n",
        "red,blue,4\nblue,red,1.5\n",
        "[[0, 4], [1.5, 0]]",
    ],
)
def test_a_file_of_setups(text):
    shop = read(written(SHEET, "shop.csv"), setups=written(text, "setups.txt"))
    assert (shop.setups.tolist(), shop.job_families, shop.weight.tolist()) == ([[0, 4], [1.5, 0]], [0, 1], [2, 1])


def test_setups_by_machine_and_before_the_first_job(caplog):
    text = "machine,from,to,time\nMill,red,blue,9\n,red,blue,4\nSaw,,red,2\n"
    shop = read(written(SHEET, "shop.csv"), setups=written(text, "setups.csv"))
    assert (shop.setups[:, 0, 1].tolist(), shop.initial_setups.tolist()) == ([4, 9], [[2, 0], [0, 0]])
    assert "1 of the changes from one family to another are not listed" in caplog.text


@pytest.mark.parametrize(
    ("flag", "text", "message"),
    [
        ("setups", ",red,pink\nred,0,4\npink,1,0\n", "family 'blue' has no row"),
        ("setups", "from,to,time\nred,red,4\n", "family 'blue' has no row"),
        ("setups", "0 1 2\n1 0 2\n2 1 0\n", "needs 2 rows of 2 times"),
        ("setups", ",red,blue\nred,0,\nblue,1,0\n", "line 2: expected 2 times"),
        ("setups", "from,to,time\nred,blue,4\nred,blue,5\n", "line 3: .* has another time above"),
        ("setups", "from,to,time,machine\nred,blue,4,Drill\n", "cell D2: 'Drill' is not one of"),
        ("setups", '{"families": ["blue", "red"], "setups": [[0, 1], [2, 0]]}', "must be the shop's, in its order"),
        ("breaks", "machine,from,to\nSaw,9,2\n", "cell C2: the break ends before it starts"),
        ("breaks", "machine,from,to\nSaw,,2\n", "cell B2: the cell is empty"),
        ("breaks", "Saw,2027-01-11,2027-01-12\n", "cell B1: .* needs a `begin`"),
        ("breaks", "a,b,c,d\nSaw,1,2,3\n", "line 1: expected a machine, from and to"),
    ],
)
def test_bad_files(flag, text, message):
    with pytest.raises(InputError, match=f"more.csv: .*{message}"):
        read(written(SHEET, "shop.csv"), **{flag: written(text, "more.csv")})


def test_a_file_of_breaks_adds_to_the_shops_own(caplog):
    book = Workbook()
    for row in (["Start", "End", "Machine", "Why"], [datetime(2027, 1, 11, 8), 130, "Lathe", "oil"], [5, 6]):
        book.active.append(row)
    book.save("breaks.xlsx")
    shop = read(written(PLANT), breaks="breaks.xlsx")
    assert (
        shop.breaks == [[[5, 6], [120, 130]], [[5, 6], [10, 20], [120, 130]], [[5, 6], [60, 90]]]
        and "'Why'" in caplog.text
    )
    assert read("shop.json", breaks=written("[[[1, 2]], []]", "more.json")).breaks[0] == [[1, 2]]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--counts Oven=2", "'Oven' is not one of the shop's machines"),
        ("--counts 1=0", "a count is a whole number from 1 up"),
        ("--counts 1,2", "counts, one for each machine"),
        ("--counts 1=2 --no-idle", "--no-idle is for flow shops"),
        ("--shifts 6-14", "shifts need a `begin`"),
    ],
)
def test_bad_flags(cli, flags, message):
    done = cli(f"info example-flow {flags}")
    assert done.status == 2 and message in done.err


def test_a_flag_does_not_move_a_files_dates():
    with pytest.raises(InputError, match='"begin": this differs from the begin in force'):
        read(written(PLANT), begin="2027-01-12")
    planned(read("shop.json")).save("plan.json")
    with pytest.raises(InputError, match="--begin differs from the shop's own"):
        read("plan.json", begin="2027-01-12")


def test_generate(cli):
    assert cli("generate plant --jobs 8 -o plant.json").status == 0
    assert all(name in Path("plant.json").read_text() for name in FIELDS)
    assert json.loads(cli("generate flexible --with setups").out).keys() >= {"setups", "families"}
    assert (
        "cannot hold" in cli("generate plant -o plant.fjs").err
        and "no field 'tools'" in cli("generate plant --with tools").err
    )


def test_a_hybrid_flow_shop(caplog):
    shop = read(written("3\n2\n2\t1\t\n5\t3\n4\t2\n1\t9\n", "shop.txt"))
    assert (shop.counts, shop.routes[2]) == (
        [2, 1],
        [{0: 1, 1: 1}, {2: 9}],
    ) and "line 3 has each stage's" in caplog.text
    with pytest.raises(InputError, match="line 5: numbers are left over .* give --format hybrid"):
        read(written("3 2\n2 1\n5 3\n4 2\n1 9\n", "shop.txt"))
    assert read("shop.txt", format="hybrid").routes == shop.routes


def test_setups_behind_a_flexible_shop():
    text = "2 2 1\n1 1 1 5\n1 2 1 3 2 4\n\n0 1\n2 0\n0 3\n4 0\n"
    assert read(written(text, "shop.fjs")).setups.tolist() == [[[0, 1], [2, 0]], [[0, 3], [4, 0]]]
    for damaged, message in ((text[:-4], "line 7: .* and there are 3 rows"), (text[:-3], "line 8: .* this row has 1")):
        with pytest.raises(InputError, match=message):
            read(written(damaged, "shop.fjs"))


def test_a_precedence_graph_becomes_chains():
    text = "5 4 2\n0 2\n1 2\n2 4\n4 3\n1 0 5\n1 1 6\n2 0 1 1 2\n1 0 7\n1 1 8\n"
    shop = read(written(text, "shop.txt"))
    assert (shop.after, shop.operation_names) == ([[], [], [0, 1]], [["0"], ["1"], ["2", "4", "3"]])
    assert shop.routes[2] == [{0: 1, 1: 2}, {1: 8}, {0: 7}]
    for old, new, message in (
        ("4 3", "4 0", r"line \d: the arcs form a cycle"),
        ("4 3", "4 9", "line 5, value 2: expected an op"),
    ):
        with pytest.raises(InputError, match=message):
            read(written(text.replace(old, new), "shop.txt"))


def test_the_public_files(shared):
    hybrid, folder = read(shared / "data/hybrid/hfs0091.txt"), shared / "data/layouts"
    assert (hybrid.jobs, hybrid.counts, hybrid.routes[0][1]) == (50, [5] * 5, dict.fromkeys(range(5, 10), 3))
    setups, graph = read(folder / "fjs_sdst_trailing_matrix.fjs"), read(folder / "fajsp_precedence_graph.txt")
    assert (setups.job_families, setups.setups[1, 3].tolist()) == ([[0, 1], [2, 3]], [3, 4, 3, 6])
    assert graph.routes == setups.routes == read(folder / "fjs_1based_int_header.fjs").routes


def test_columns_that_do_not_fit_the_jobs_are_named_and_not_used(caplog):
    shop = read(written("job,machine,time,weight,family\nA,Saw,2,40,x\nA,Mill,2,35,x\nB,Saw,3,9,\n", "shop.csv"))
    assert (shop.weight.tolist(), shop.families) == ([1, 1], None)
    assert "'weight' is not used" in caplog.text and "'family' is not used" in caplog.text
    assert read(written("job,machine,time,Weight (kg)\nA,Saw,2,40\n", "shop.csv")).weight[0] == 1


def test_a_sheet_keeps_weights_and_missing_due_dates(cli, caplog):
    text = "job,operation,machine,time,due,weight\nA,1,Saw,2,,3\nB,1,Saw,3,7,1\n"
    assert read(written(text, "shop.csv")).due.tolist() == [float("inf"), 7] and "'A' has no due date" in caplog.text
    assert cli("generate shop.csv --format csv").out.splitlines() == text.splitlines()


def test_numbers_near_the_begin_are_a_spreadsheets_dates(caplog):
    shop = read(written(PLANT), breaks=written("from,to\n46398.25,46398.5\n", "breaks.csv"))
    assert shop.breaks[0] == [[0, 360]] and "were read as a spreadsheet's dates" in caplog.text
