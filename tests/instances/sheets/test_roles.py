"""What a sheet's columns are taken for, what is asked instead, and how the user settles it."""

import re
import shlex
import unicodedata
from datetime import time, timedelta
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import lines, load, work, workbook
from xlsxwriter import Workbook

from sched_gpu import InputError, read
from sched_gpu.model.shop import core

STEPS = "Job,Op,Machine,Time"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Job,Machine,Time|A,X,5|A,Y,7", "X=5 Y=7"),
        ("job,machine,duration,order|1,2,5,2|1,1,7,1|2,1,3,2|2,2,9,1", "1=7 2=5; 2=9 1=3"),
        ("Job,Operation,M1,M2|J1,O11,5,-|,O12,3,4|J2,O21,,2", "M1=5 M1=3/M2=4; M2=2"),
        ("Operation,M1,M2|O11,5,X|O12,X,4|O21,3,3", "M1=5 M2=4; M1=3/M2=3"),
        ("Job,Op,Duration,Saw,Mill|A,1,15,x,x|A,2,4,,x", "Saw=15/Mill=15 Mill=4"),
        (f"{STEPS},Alt machine,Alt time|A,1,Saw,5,Laser,3|A,2,Mill,7,,", "Saw=5/Laser=3 Mill=7"),
        (f"{STEPS},Unit|A,1,Saw,5,min|A,2,Oven,2,h", "Saw=5 Oven=120"),
        (f"{STEPS}|A,1,Saw,1h 30m|A,2,Oven,45 min", "Saw=90 Oven=45"),
        (f"{STEPS}|A,1,Saw,5|A Total,,,5|B,1,Mill,3|Grand Total,,,8", "Saw=5; Mill=3"),
        (f"{STEPS}|A,1,Cut/weld cell,5|B,1,Mill,3", "Cut/weld cell=5; Mill=3"),
        ("Item,Op,Machine,Time/100 pcs,Order qty|A,1,Oven,30,250", "Oven=75"),
        ("Order,Item,Op,Machine,Time|S1,Leg,10,Saw,5|S1,Leg,20,Mill,6|S1,Top,10,Saw,9", "Saw=5 Mill=6; Saw=9"),
        ("Job A|Step,Machine,Time|1,Saw,5||Job B|Step,Machine,Time|1,Mill,3|2,Saw,4", "Saw=5; Mill=3 Saw=4"),
        ("Job,M1,M2|Total Care,5,7|Sum 41,3,4|Man,1,2|Rust,2,2", "M1=5 M2=7; M1=3 M2=4; M1=1 M2=2; M1=2 M2=2"),
        (",M1,M2|Item,7,2|Line,1,1", "M1=7 M2=2; M1=1 M2=1"),
        ("Job,Wash,Colour,Dry|A,5,30,9|B,6,40,8", "Wash=5 Colour=30 Dry=9; Wash=6 Colour=40 Dry=8"),
        ("Job,Mix,Oven (2 machines)|A,5,70", "Mix=5 Oven 1=70/Oven 2=70"),
        ("Job,S1M1,S1M2,S2M1|1,5,7,4", "S1M1=5/S1M2=7 S2M1=4"),
        ("Order,Cut,Paint|,min,h|A,10,1", "Cut=10 Paint=60"),
        (
            "Job,1,2,3|Processing time,12,4,7|Due date,20,10,15",
            "Processing time=12; Processing time=4; Processing time=7",
        ),
        ("Job,M1,M2,M3|J1,5 (2),7 (1),3 (3)|J2,4 (1),6 (3),8 (2)", "M2=7 M1=5 M3=3; M1=4 M3=8 M2=6"),
        (",1,2|1,27,39|2,17,16", "1=27 2=39; 1=17 2=16"),
        ("27,39,34|17,16,28|9,12,40||1,2,3|2,1,3|3,1,2", "1=27 2=39 3=34; 2=17 1=16 3=28; 3=9 1=12 2=40"),
        ("Job,Type,Cut,Weld,Customer wants it by|A,1,5,9,60", "Cut=5 Weld=9"),
        ("Job,Routing,M1,M2|J1,1-2,5,7|J2,2-1,4,3", "M1=5 M2=7; M2=3 M1=4"),
        ("Job,Row,1,2|J1,Machine,2,1|J1,Time,15,7|J2,Machine,1,2|J2,Time,4,16", "2=15 1=7; 1=4 2=16"),
        ("Time 2,Machine 2,Time 1,Machine 1,Job|7,Mill,5,Saw,A", "Saw=5 Mill=7"),
        ("job,task,machine,time,predecessor|A,Paint,Booth,3,Weld|A,Weld,Bay,5,", "Bay=5 Booth=3"),
        ("times = [[3, 4], [1, 2]]|machines = [[0, 1], [1, 0]]", "1=3 2=4; 2=1 1=2"),
        ("jobs = [[[(3, 0), (1, 1)]], [[(2, 0)]]]  # (time, machine)", "1=3/2=1; 1=2"),
        ("n=2; m=2; d = array2d(1..2,1..2,[3,4,5,6]); mc = array2d(JOB,TASK,[0,1,1,0]);", "1=3 2=4; 2=5 1=6"),
        ("tasks = [1..2]; optts = [{1,2},{3}]; optt_mach = [1,2,2]; optt_dur = [5,6,7];", "1=5/2=6 2=7"),
    ],
)
def test_readings(text, expected):
    assert work(load(lines(text))) == expected


@pytest.mark.parametrize("title", ["Checked by", "Sign-off by", "created_by", "Made by", "Approved by"])
def test_who_did_it_is_no_due_date(title):
    assert work(load(lines(f"Job,Op,Machine,Time,{title}|A,1,Saw,5,Ana"))) == "Saw=5"


@pytest.mark.parametrize("title", ["Required by", "Needed by", "Requested by"])
def test_a_due_date_in_words_is_not_dropped(title):
    with pytest.raises(InputError, match="harvest"):
        load(lines(f"Job,Op,Machine,Time,{title}|A,1,Saw,5,harvest"))


@pytest.mark.parametrize(
    "text",
    [
        "Job,Saw,Mill,Paint,Xyzzy|A,5,7,3,1200|B,6,2,9,800|C,4,4,4,1500",
        "Part,Op,Machine,Min time,Max time|A,1,Saw,5,8|A,2,Mill,7,9",
        "Job,Stage,Machine,Time|"
        + "|".join(f"{j},{s},{k},{j + s + k}" for j in (1, 2) for s in (1, 2) for k in (1, 2)),
        "week,job,machine,time|small,1,1,5|small,1,2,7|large,1,1,50|large,1,2,70".replace("week", "instance"),
        "SKU,Line 1,Line 2|Cola,50,65|Lime,30,45",
        "Job,M1,M2,M3|A,2,1,3|B,1,3,2||Job,M1,M2,M3|A,15,27,9|B,14,13,8",
        "jobs = [[(0, 1), (1, 2)], [(1, 0), (0, 2), (2, 2)]]",
    ],
)
def test_each_candidates_flags_give_another_shop(cli, text):
    Path("shop").write_text(lines(text))
    candidates = re.findall(r"\(\d\) .*?: give (.*?)(?:; (?=\(\d)|$)", cli("info shop").err.strip())
    shops = {
        cli("solve shop --time-limit 0 --algorithm auto --json", *shlex.split(flags)).out.partition('"instance"')[2]
        for flags in candidates
    }
    assert len(shops - {""}) == len(candidates) > 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,1,2|job,1,2", "line 1: there are no jobs below this header"),
        ("Job,M1,M2,M3|1,2,1,3|2,1,3,2|3,3,2,1", "each row is an order of the machines"),
        (f"{STEPS}|#REF!,1,Saw,5", "cell A2: '#REF!' is a formula that failed"),
        (f"{STEPS}|A,1,M1+M2,5|A,2,M1,4", "cell C2: 'M1\\+M2' may need two machines at once"),
        (f"{STEPS}|A,1,any,5", "cell C2: 'any' does not say which machines"),
        (f"{STEPS},After|A,1,Saw,5,B", "cell E2: 'B' is no job or operation here"),
        (f"{STEPS},Release|A,1,Saw,5,2027-01-11", "cell E2: .* give --begin"),
        ("Job,Op,Machine,Setup,Run,Lot size|A,10,M1,5,1,20", "'Run' may be for one piece or for all"),
        ("Job,Cut (h),Sew,Dry (min)|A,1,2,3", "cell C2: '2' has no unit"),
        ("jobs = [[(0, 3)], [(1, 2 * 3)]]", "line 1: .* nothing is computed here"),
        ("jobs = [[(0, __import__('os').mkdir('made'))]]", "line 1: .* nothing is computed here"),
        ("Job: A|Oper: Saw;five;A", "line 2: 'five' is not a number"),
        ("2 1|3 4|Due dates|9", "line 4: the section 'due' needs 2 values"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        load(lines(text))
    assert not Path("made").exists()


def test_the_users_word_on_columns():
    text = lines("Job,Qty,Cut,Sew,Ref|A,10,0.5,2,7")
    assert work(load(text, columns="Qty=multiplier,E=ignore")) == "Cut=5 Sew=20"
    assert (
        work(load(text, columns={"qty": "ignore", "Cut": "time:h", "Sew": "time:min", "Ref": "due"})) == "Cut=30 Sew=2"
    )
    for columns, message in (("Qt=job", "no column 'Qt'; the file has Job, Qty"), ("Qty=lots", "'lots' is no role")):
        with pytest.raises(InputError, match=message):
            load(text, columns=columns)


def test_dates_and_priorities():
    text = lines(f"{STEPS},Due,Priority (1 = high)|A,1,Saw,5,01/02/2027,1|B,1,Saw,5,02/01/2027 08:00,3")
    with pytest.raises(InputError, match="cell E2: '01/02/2027' may have the day or the month first"):
        load(text, begin="2027-01-01")
    shop = load(text, begin="2027-01-01", unit="h", columns="Due=due:dmy")
    assert (shop.due.tolist(), shop.weight.tolist()) == ([32 * 24, 32], [3, 1])
    assert load(text.replace("02/01", "13/01"), begin="2027-01-01", unit="d").due[0] == 32
    assert load(lines("Job,Saw,Priority|A,5,Hoch|B,6,niedrig")).weight.tolist() == [3, 1]


def test_the_sheets_beside_a_shop():
    operations = [
        ["Job", "Op", "Work centre", "Time (h)", "Due"],
        ["A", 1, "Saw", 1, "2027-01-12"],
        ["A", 2, "Mill", 2],
    ]
    shop = load(
        workbook(
            Settings=[["Plan start", "2027-01-11 06:00"]],
            Operators=operations,
            Machines=[["Machine", "Number of machines", "Available from", "OEE"], ["Mill", 2, 4, 0.8]],
            Transport=[["From", "To", "Minutes"], ["Saw", "Mill", 30]],
            Maintenance=[["Machine", "Start", "Duration (min)"], ["Saw", "2027-01-11 08:00", 90]],
            Shifts=[["Days", "From", "To"], ["Mon-Fri", time(6), time(14)]],
        )
    )
    assert (work(shop), shop.due.tolist(), shop.ready.tolist()) == ("Saw=1 Mill 1=2/Mill 2=2", [42], [0, 4, 4])
    assert (shop.transport[0].tolist(), shop.breaks[0]) == ([0, 0.5, 0.5], [[2, 3.5]])
    assert (shop.shifts, shop.unit) == ("Mon-Fri 06:00-14:00", "h") and "'OEE'" in core(shop).provenance.ignored[0]
    members = [["Machine", "Work centre"], ["Haas", "Mill"], ["DMG", "Mill"], ["Kasto", "Saw"]]
    assert work(load(workbook(Operators=operations, Machines=members))) == "Kasto=1 Haas=2/DMG=2"


def test_an_order_without_a_routing_is_refused():
    routing = [["Product", "Step", "Machine", "Minutes"], ["Stool", 1, "Saw", 2]]
    with pytest.raises(InputError, match="sheet 'Orders', row 3, cell B3: 'Shelf' has no times"):
        load(workbook(Orders=[["Order", "Product"], ["S1", "Stool"], ["S2", "Shelf"]], Routings=routing))


def test_a_side_files_words_and_unit():
    Path("setups.csv").write_text(lines("Desde,Hasta,Minutos|A,B,30|B,A,90"))
    assert load(lines("Job,Cut (h)|A,1|B,2"), setups="setups.csv").setups.tolist() == [[0, 0.5], [1.5, 0]]


def test_lekins_machine_file():
    Path("shop.job").write_text(lines("Job: A|Oper: Cell;5;A|Job: B|Oper: Cell;6;B"))
    machines = "Machine: One|Status: A|Release: 3|Machine: Two|Status: B|Speed: 2"
    Path("shop.mch").write_text(lines(f"Flexible:|Workcenter: Cell|Setup: A;B;4|Setup: B;A;9|{machines}"))
    shop = read("shop.job")
    assert (work(shop), shop.ready.tolist()) == ("One=5/Two=5; One=6/Two=6", [3, 0])
    assert (shop.setups[0].tolist(), shop.initial_setups.tolist()) == ([[0, 4], [9, 0]], [[0, 4], [9, 0]])
    assert core(shop).provenance.ignored == ("the key 'Speed'",)


def test_a_workbooks_cells():
    names = [unicodedata.normalize(form, "Tür") for form in ("NFC", "NFD")]
    rows = [STEPS.split(","), [names[0], 1, "Saw", timedelta(hours=26)], [names[1], 2, "Mill", time(0, 1, 30)]]
    assert work(shop := load(workbook(Plan=rows))) == "Saw=1560 Mill=1.5" and shop.job_names == ("Tür",)


def test_a_formula_counts_by_its_saved_value():
    with pytest.raises(InputError, match="cell C2: the formula has no saved value"):
        load(workbook(Plan=[["job", "A", "B"], ["x", 1, "=B2*2"], ["y", 2, "=B3*2"]]))

    def written(*value):
        with Workbook("shop.xlsx") as book:
            (sheet := book.add_worksheet()).write_row(0, 0, ["job", "A", "B"])
            sheet.write_row(1, 0, ["x", 1])
            sheet.write_formula(1, 2, "=B2*2", None, *value)
        return read("shop.xlsx")

    assert work(written(2)) == "A=1 B=2"
    with pytest.raises(InputError, match="cell C2: the formula has no saved value"):
        written()


def test_a_distant_formatted_cell_is_no_part_of_the_table():
    assert work(read(Path(__file__).with_name("samples") / "far-format.xlsx")) == "A=1 B=2; A=3 B=2"


@pytest.mark.parametrize("page", ["cp1251", "gb18030"])
def test_a_code_page_shows_by_its_words(page):
    header, machine = {
        "cp1251": ("Заказ;Операция;Станок;Время", "Пила"),
        "gb18030": ("工件;工序;机器;加工时间", "车床"),
    }[page]
    assert work(load(lines(f"{header}|1;1;{machine};5").encode(page))) == f"{machine}=5"


@settings(max_examples=150)
@given(
    st.lists(st.lists(st.integers(10, 70), min_size=4, max_size=4), min_size=1, max_size=6),
    st.permutations(["Cut", "Finish", "Setup", "Mould", "Label", "Zorb", "Drawing", "Test"]),
    st.sampled_from(["job", "Order", "", "Pedido"]),
)
def test_a_plain_matrix_is_a_flow_shop_whatever_its_stages_are_called(times, stages, corner):
    rows = [[corner, *stages[:4]], *([f"J{job}", *row] for job, row in enumerate(times))]
    try:
        shop = load("".join(",".join(map(str, row)) + "\n" for row in rows))
    except InputError as error:
        assert "--format matrix" in str(error)
    else:
        assert shop.times.tolist() == times or stages[3] == "Finish" and "'Finish'" in core(shop).provenance.ignored[0]


@pytest.mark.parametrize("second", ["Saw", "Saw 2"])
def test_orders_of_one_step_for_the_same_product_stay_two_jobs(second):
    Path("orders.csv").write_text(f"Order,Part,Qty,Op,Machine,Min per piece\nA,P,2,10,Saw,3\nB,P,1,10,{second},3\n")
    shop = read("orders.csv")
    assert shop.job_names == ("A", "B") and [[*route[0].values()] for route in shop.routes] == [[6], [3]]
