"""Every field of a plant comes from sheets, in several languages, and reads the same through its saved mapping."""

from datetime import date, datetime, time
from pathlib import Path

import numpy as np
import pytest
from samples import book, facts, lines, load, workbook

from sched_gpu import InputError, infer_mapping, read
from sched_gpu.instances.json_shop import to_json
from sched_gpu.model.shop import core

BEGIN = "2027-03-22 06:00"  # This is a Monday.
OPS = "Order,Op,Machine,Time (min)"
TWO = f"{OPS}|A,10,Saw,60|A,20,Mill,30|B,10,Mill,45"
ZWEI = "Auftrag,AG,Maschine,Zeit (min)|A,10,Saw,60|A,20,Mill,30|B,10,Mill,45"
DAY = 1440


def check(content, expected, **options):
    shop = load(lines(content) if isinstance(content, str) else content, begin=BEGIN, **options)
    assert facts(shop, expected) == expected and core(shop).provenance.ignored == ()
    infer_mapping("shop.dat", begin=BEGIN, **options).save("saved.toml")
    again = read("shop.dat", mapping="saved.toml", strict=True)
    assert to_json(again) == to_json(shop) and core(again).provenance.guesses == ()


@pytest.mark.parametrize(
    ("header", "time", "minutes"),
    [
        ('"Hours per 1,000 pcs"', "3", 6 * 60),
        ("Std. je 1.000 Stück", "3", 6 * 60),
        ("Minutos por 100 piezas", "3", 60),
        ("Temps pour 100 pièces (min)", "3", 60),
        ("Time per thousand (min)", "3", 6),
        ("Min/100", "3", 60),
        ("Time (min/1k)", "3", 6),
        ("Run time (100 pcs) min", "3", 60),
        ("Min per 500 bottles", "3", 12),
        ("Minutos por docena", "3", 500),
        ("Min. pro Dutzend", "3", 500),
        ("每千件工时(分钟)", "3", 6),
        ("每打分钟", "3", 500),
        ("Время на 100 шт (мин)", "3", 60),
        ("Cycle time (min)", "1:30", 3000),
        ("Stückzeit (s)", "1:30", 3000),
        ("Cycle time (hh:mm)", "0:02", 4000),
    ],
)
def test_what_a_time_is_for(header, time, minutes):
    check(f"Order,Op,Machine,{header},Qty|A,10,Saw,{time},2000", {"work": f"Saw={minutes}"}, unit="min")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Auftrag,AG,Maschine,Zeit (min),Basismenge,Menge|A,10,Saw,30,100,250", "Saw=75"),
        ("Orden,Op,Máquina,Tiempo (min),Cantidad base,Cantidad|A,10,Saw,30,100,250", "Saw=75"),
        (f"{OPS},Per,Order qty,Setup (min)|A,10,Saw,30,10,25,5", "Saw=80"),
        (f"{OPS},Qty,Batch size|A,10,Oven,30,50,20", "Oven=90"),
        ("Ordem,Op,Máquina,Tempo (min),Quantidade,Tamanho do lote|A,10,Oven,30,50,20", "Oven=90"),
        ("Auftrag,AG,Maschine,Rüstzeit,Dauer,Reinigungszeit|A,10,Tank,5,30,7", "Tank=42"),
        ("Ordre,Opération,Poste,Réglage,Durée,Temps de nettoyage|A,10,Tank,5,30,7", "Tank=42"),
        (
            book(
                Aufträge="Auftrag,Artikel,Menge|A,Nabe,200",
                Arbeitspläne="Artikel,AG,Maschine,Zeit (min),Basismenge|Nabe,10,Saw,30,100|,20,Mill,5,10",
            ),
            "Saw=60 Mill=100",
        ),
        (book(Ops=TWO, Machines="Machine,Setup (h),Efficiency|Saw,0.5,100|Mill,,50"), "Saw=90 Mill=60; Mill=90"),
    ],
)
def test_quantities_and_setups(content, expected):
    check(content, {"work": expected})


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (f"{OPS},Status|A,10,Saw,60,Complete|A,20,Mill,30,Started|B,10,Mill,45,Cancelled", "Mill=30"),
        ("Auftrag,AG,Maschine,Zeit,Status|A,10,Saw,60,erledigt|A,20,Mill,30,nicht fertig", "Mill=30"),
        (f"{OPS},Done|A,10,Saw,60,x|A,20,Mill,30,", "Mill=30"),
        (f"{OPS},% done|A,10,Saw,60,100%|A,20,Mill,30,25%", "Mill=22.5"),
        (f"{OPS},Progress|A,10,Saw,60,100|A,20,Mill,30,50", "Mill=15"),
        (f"{OPS},Remaining (h)|A,10,Saw,60,0|A,20,Mill,30,0.25|A,30,Saw,9,", "Mill=15 Saw=9"),
        ("Auftrag,AG,Maschine,Rüstzeit,Stückzeit,Menge,Gutmenge|A,10,Saw,5,2,10,10|A,20,Mill,5,2,10,4", "Mill=17"),
        ("Auftrag,AG,Maschine,Stückzeit,Menge,Restmenge|A,10,Saw,2,10,0|A,20,Mill,2,10,4", "Mill=8"),
        ("Orden,Op,Máquina,Min por pieza,Cantidad,Cantidad producida|A,10,Saw,2,10,3", "Saw=14"),
        (f"{OPS},Qty,Completed qty|A,10,Saw,60,10,5", "Saw=30"),
        ("Job,Cut,Weld,Status|A,5,7,Done|B,6,8,Open", "Cut=6 Weld=8"),
        (book(Ops=TWO, Progress="Order,Op,Status|A,10,Finished|Z,10,Finished"), "Mill=30; Mill=45"),
    ],
)
def test_work_that_is_done(content, expected):
    check(content, {"work": expected})


@pytest.mark.parametrize(
    ("cell", "due"),
    [
        ("2027-03-22", 18 * 60),
        ("2027-03-23 00:00", 18 * 60),
        ("22.03.2027", 18 * 60),
        ("20270322", 18 * 60),
        ("46468", 18 * 60),
        ("46468.5", 6 * 60),
        ("2027-03-20", -30 * 60),
        ("2027-03-22T08:00:00+01:00", 120),
        ("2027-03-22 08:00:00 UTC", 120),
        ("9999-12-31", np.inf),
        ("31.12.9999", np.inf),
        ("1900-01-01", np.inf),
    ],
)
def test_due_dates(cell, due):
    check(f"{OPS},Due date|A,10,Saw,60,{cell}|B,10,Saw,60,", {"due": None if due == np.inf else [due, np.inf]})


def test_a_workbooks_day_lasts_to_its_end_and_its_midnight_does_not():
    cells = date(2027, 3, 23), datetime(2027, 3, 23), datetime(2027, 3, 23, 6), datetime(9999, 12, 31, 23, 59, 59)
    rows = [[*OPS.split(","), "Due"], *([job, 10, "Saw", 5, cell] for job, cell in zip("ABCD", cells))]
    check(workbook(Orders=rows), {"due": [DAY + 18 * 60, 18 * 60, DAY, np.inf]})


def test_dates_in_several_zones_are_refused():
    text = lines(f"{OPS},Due|A,10,Saw,60,2027-03-22T08:00Z|B,10,Saw,60,2027-03-22T08:00+02:00")
    with pytest.raises(InputError, match="line 3, cell E3: .* is in the zone \\+02:00, and other dates are in UTC"):
        load(text, begin=BEGIN)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (f"{OPS},Due date,Due time|A,10,Saw,60,2027-03-22,08:30|B,10,Saw,5,2027-03-22,", {"due": [150, 18 * 60]}),
        ("Auftrag,AG,Maschine,Dauer,Lieferdatum,Uhrzeit|A,10,Saw,60,22.03.2027,08:30", {"due": [150]}),
        (f"{OPS},Hard deadline,Deadline|A,10,Saw,60,2027-03-22,2027-03-22 08:00", {"deadline": [1080], "due": [120]}),
        ("Auftrag,AG,Maschine,Zeit,Verbindlicher Termin|A,10,Saw,60,22.03.2027 07:00", {"deadline": [60]}),
        ("job,machine,duration,earliest_start,latest_end|A,Saw,60,10,90", {"release": [10], "due": [90]}),
        ("job,machine,duration,min_start,max_end|A,Saw,60,10,90", {"release": [10], "due": [90]}),
        (f"{OPS},Material date|A,10,Saw,60,|A,20,Mill,30,2027-03-23", {"release": [[0, 18 * 60]]}),
        ("Orden,Op,Máquina,Tiempo,Material disponible|A,10,Saw,60,5|A,20,Mill,30,90", {"release": [[5, 90]]}),
        (f"{OPS},Lead time (days)|A,10,Saw,60,1|A,20,Mill,30,2", {"waits": [[DAY, 0]], "tail": [2 * DAY]}),
        (book(Ops=TWO, Orders="Order,Shipping time (h)|A,2|B,0"), {"tail": [120, 0], "waits": None}),
        (f"{OPS},Max wait (h)|A,10,Saw,60,1|A,20,Mill,30,", {"longest_waits": [[60, None]]}),
        (f"{OPS},No wait|A,10,Saw,60,yes|A,20,Mill,30,no|A,30,Saw,5,", {"longest_waits": [[0, None, None]]}),
        (f"{OPS},Transfer lots|A,10,Saw,60,4|A,20,Mill,30,4", {"transfer_lots": [4]}),
        ("Order,Op,Machine,Min per piece,Qty,Transfer qty|A,10,Saw,1,50,20|A,20,Mill,1,50,20", {"transfer_lots": [3]}),
        (f"{OPS},Priority|A,10,Saw,60,1|B,10,Saw,60,3", {"weight": [3, 1]}),
        (f"{OPS},Priority|A,10,Saw,60,A|B,10,Saw,60,C", {"weight": [3, 1]}),
        (
            "Auftrag,AG,Maschine,Zeit,Fixer Start|A,10,Saw,60,|A,20,Mill,30,22.03.2027 09:00",
            {"pins": [{"job": 0, "operation": 1, "start": 180}]},
        ),
        (
            f"{OPS},Start,Locked|A,10,Saw,60,2027-03-22 07:00,no|B,10,Saw,60,2027-03-22 09:00,yes",
            {"pins": [{"job": 1, "operation": 0, "start": 180}]},
        ),
        (
            f"{OPS},Fixed machine|A,10,Saw;Mill,60,Mill|B,10,Saw,60,",
            {"pins": [{"job": 0, "operation": 0, "machine": 1}]},
        ),
        (
            "job,task,machine,time,predecessors|K,L,M1,9,|K,R,M2,11,|K,Fit,M3,14,L;R|K,Test,M1,4,Fit",
            {"work": "M1=9; M2=11; M3=14 M1=4", "after": [[], [], [0, 1]], "job_names": ("K: L", "K: R", "K")},
        ),
    ],
)
def test_fields_of_jobs(content, expected):
    check(content, expected)


WEEK, EARLY = "Mon-Fri 06:00-22:00", "Mon-Fri 06:00-14:00"


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"Schichten": "Tage,Von,Bis|Mo-Fr,06:00,22:00"}, {"shifts": WEEK}),
        ({"Turnos": "Días,Desde,Hasta|Lunes a viernes,6:00,22:00"}, {"shifts": WEEK}),
        ({"Horaires": "Jours,Début,Fin|lun-ven,06:00,22:00"}, {"shifts": WEEK}),
        ({"班次": "星期,开始时间,结束时间|周一至周五,06:00,22:00"}, {"shifts": WEEK}),
        ({"Shifts": "Weekday,From,To|1-5,06:00,22:00"}, {"shifts": WEEK}),
        ({"Shifts": "Shift,From,To,Mon,Tue,Wed,Thu,Fri,Sat|Day,06:00,22:00,x,x,x,x,x,"}, {"shifts": WEEK}),
        (
            {"Shifts": "Days,From,To|Mon-Fri,22:00,02:00|Mon-Fri,02:30,06:00"},
            {"shifts": "Mon-Fri 22:00-02:00; Tue-Sat 02:30-06:00"},
        ),
        (
            {
                "Maschinen": "Maschine,Schichtmodell|Saw,1S|Mill,2S",
                "Schichten": "Schicht,Tage,Beginn,Ende|1S,Mo-Fr,06:00,14:00|2S,Mo-Fr,06:00,22:00",
            },
            {"shifts": {0: EARLY, 1: WEEK}},
        ),
        ({"Machines": "Machine,Working hours|Saw,Mon-Fri 6:00-14:00|Mill,"}, {"shifts": {0: EARLY}}),
        ({"Máquinas": "Máquina,Inicio turno,Fin turno|Saw,07:00,15:00"}, {"shifts": {0: "07:00-15:00"}}),
        (
            {"Arbeitszeiten": "Maschine,Von,Bis|Saw,08:00,12:00|Saw,13:00,17:00"},
            {"shifts": {0: "08:00-12:00; 13:00-17:00"}},
        ),
        (
            {"Calendar": "Machine,Mon,Tue,Wed|Saw,06:00-14:00,06:00-14:00,off"},
            {"shifts": {0: "Mon 06:00-14:00; Tue 06:00-14:00"}},
        ),
        (
            {"Shifts": "Days,From,To|Mon-Fri,06:00,22:00", "Pausen": "Pause,Von,Bis|Mittag,12:00,12:30"},
            {"shifts": "Mon-Fri 06:00-12:00,12:30-22:00"},
        ),
        ({"Breaks": "Start,Duration (min)|12:00,30"}, {"shifts": "00:00-12:00,12:30-24:00"}),
        ({"Feiertage": "Datum,Bezeichnung|26.03.2027,Karfreitag"}, {"holidays": ["2027-03-26"]}),
        ({"Festivos": "Fecha|2027-03-26|2027-03-29"}, {"holidays": ["2027-03-26", "2027-03-29"]}),
        ({"Holidays": "From,To|2027-03-26,2027-03-27"}, {"holidays": ["2027-03-26", "2027-03-27"]}),
        ({"Wartung": "Maschine,Von,Bis|Mill,23.03.2027,24.03.2027"}, {"breaks": [[], [[1080, 1080 + 2 * DAY]]]}),
        ({"Arbeitsplätze": "Arbeitsplatz,Rüstzeit,Reinigungszeit|Mill,5,2"}, {"work": "Saw=60 Mill=37; Mill=52"}),
        ({"Maintenance": "Machine,Date|Mill,2027-03-23"}, {"breaks": [[], [[1080, 1080 + DAY]]]}),
        ({"Downtime": "Machine,Date,From,To|Saw,2027-03-22,22:00,02:00"}, {"breaks": [[[960, 1200]], []]}),
        ({"Überstunden": "Maschine,Datum,Von,Bis|Saw,27.03.2027,06:00,08:00"}, {"overtime": [[[7200, 7320]], []]}),
        (
            {
                "Verfügbarkeit": "Maschine,Von,Bis|Saw,22.03.2027 07:00,22.03.2027 09:00|"
                "Mill,22.03.2027 06:00,22.03.2027 12:00"
            },
            {"breaks": [[[0, 60], [180, 360]], []]},
        ),
        (
            {"Machines": "Machine,Available from,Available until|Saw,2027-03-22 07:00,2027-03-22 09:00"},
            {"breaks": [[[0, 60]], []]},
        ),
        (
            {"Machines": "Machine,Batch capacity,Interruptible|Saw,,no|Mill,4,"},
            {"capacities": [None, 4], "interruptible": [False, True]},
        ),
        ({"Arbeitsplätze": "Arbeitsplatz,Parallele Aufträge|Mill,2"}, {"counts": [1, 2]}),
    ],
)
def test_calendars_and_machines(sheets, expected):
    check(book(Ops=ZWEI, **sheets), expected)


@pytest.mark.parametrize(
    ("machines", "shifts"),
    [("Máquina,Patrón de turnos", "Turnos"), ("Maszyna,System zmian", "Zmiany"), ("Machine,Anything", "Shifts")],
)
def test_shift_patterns_are_found_by_their_names(machines, shifts):
    sheets = {
        "Machines": f"{machines}|Saw,1S|Mill,2S",
        shifts: "Shift,Days,From,To|1S,Mo-Fr,6:00,14:00|2S,Mo-Fr,6:00,22:00",
    }
    check(book(Ops=TWO, **sheets), {"shifts": {0: EARLY, 1: WEEK}})


@pytest.mark.parametrize("header", ["Plazo (días)", "Délai (jours)", "Срок выполнения (дни)", "Doorlooptijd (dagen)"])
def test_a_lead_time_in_a_routing_is_no_due_date(header):
    sheets = {"Orders": "Order,Part,Due|A,Hub,2027-03-22", "Routings": f"Part,Op,Machine,Min,{header}|Hub,1,Saw,5,2"}
    check(book(**sheets), {"tail": [2 * DAY], "due": [18 * 60]})


def test_a_workbooks_times_of_day():
    shifts = [["Days", "From", "To"], ["Mon-Fri", time(14), time(0)]]
    check(workbook(Ops=[row.split(",") for row in TWO.split("|")], Shifts=shifts), {"shifts": "Mon-Fri 14:00-24:00"})


STAFF = [{"name": "Ann", "count": 1}, {"name": "Bob", "count": 1}]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            f"{OPS},Operator,Tool|A,10,Saw,60,Ann/Bob,Die|A,20,Mill,30,Ann + Bob,",
            {"needs": [[["Ann", "Bob"], "Die"], ["Ann", "Bob"]]},
        ),
        (
            book(
                Ops=f"{OPS},Qualifikation|A,10,Saw,60,Sägen|A,20,Mill,30,",
                Mitarbeiter='Name,Qualifikationen|Ann,Sägen|Bob,"Fräsen, Sägen"',
            ),
            {"needs": [[["Ann", "Bob"]], []], "resources": STAFF},
        ),
        (
            book(Ops=TWO, Operarios="Operario,Máquinas|Ann,Saw;Mill|Bob,Mill"),
            {"needs": [["Ann"], [["Ann", "Bob"]], [["Ann", "Bob"]]]},
        ),
        (
            book(Ops=TWO, Skills="Operator,Skill|Ann,Saw|Ann,Mill|Bob,Mill"),
            {"needs": [["Ann"], [["Ann", "Bob"]], [["Ann", "Bob"]]]},
        ),
        (
            book(Ops=f"{OPS},Crew size|A,10,Saw,60,2", Staff="Name|Ann|Bob"),
            {"needs": [[["Ann", "Bob"], ["Ann", "Bob"]]]},
        ),
        (
            book(Ops=f"{OPS},Mould|A,10,Saw,60,M7", Moulds="Mould,Quantity|M7,2"),
            {"resources": [{"name": "M7", "count": 2}]},
        ),
        (book(Ops=TWO, Machines="Machine,Operator|Saw,Ann|Mill,Ann"), {"needs": [["Ann"]] * 3}),
        (
            book(
                Ops=f"{OPS},Operator|A,10,Saw,60,Ann",
                Operators="Operator,Days,From,To|Ann,Mon-Fri,06:00,14:00",
                Absences="Operator,From,To|Ann,2027-03-23,2027-03-23",
            ),
            {"resources": [{"name": "Ann", "count": 1, "shifts": EARLY, "breaks": [[1080, 1080 + DAY]]}]},
        ),
    ],
)
def test_operators_and_tools(content, expected):
    check(content, expected)


@pytest.mark.parametrize(
    ("flag", "text", "expected"),
    [
        ("transport", "from (min),Saw,Mill|Saw,0,30|Mill,90,0", {"transport": [[0, 0.5], [1.5, 0]]}),
        ("transport", "Von,Nach,Minuten|Saw,Mill,30", {"transport": [[0, 0.5], [0, 0]]}),
        ("transport", ",Saw,Mill|Saw,-,0:30|Mill,90 min,-", {"transport": [[0, 0.5], [1.5, 0]]}),
        ("setups", "Changeover (min),red,blue|red,0,30|blue,90,0", {"setups": [[0, 0.5], [1.5, 0]]}),
        ("setups", "de_color,a_color,cambio_min|red,blue,30|blue,red,90", {"setups": [[0, 0.5], [1.5, 0]]}),
        ("setups", "z_produktu,na_produkt,minuty|red,blue,30|blue,red,90", {"setups": [[0, 0.5], [1.5, 0]]}),
        ("breaks", "Maschine,Von (min),Bis (min)|Saw,60,90", {"breaks": [[[1, 1.5]], []]}),
        ("breaks", "machine,start,duration (min)|Saw,2027-03-22 08:00,30", {"breaks": [[[2, 2.5]], []]}),
        ("breaks", "Pause,Début,Fin|Midi,12:00,12:30", {"shifts": "00:00-12:00,12:30-24:00"}),
        ("breaks", "Date,Name|2027-03-23,Outing", {"breaks": [[[18, 42]], [[18, 42]]]}),
        ("breaks", "Maschine,Von,Bis,Verfügbar|Saw,1,9,ja|Saw,3,4,nein", {"breaks": [[[0, 1], [3, 4]], []]}),
        ("breaks", "machine,from,to,type|Saw,1,9,available|Saw,3,4,maintenance", {"breaks": [[[0, 1], [3, 4]], []]}),
    ],
)
def test_a_side_file_has_the_shops_unit(flag, text, expected):
    Path("more.csv").write_text(lines(text), encoding="utf-8")
    check("Order,Op,Machine,Time (h),Colour|A,10,Saw,1,red|B,10,Mill,2,blue", expected, **{flag: "more.csv"})


def test_the_flags_night_is_one_and_the_constructors_keeps_its_meaning(caplog):
    night = "Mon-Fri 22:00-02:00,02:30-06:00"
    shop = load(lines(TWO), begin=BEGIN, shifts=night)
    assert shop.shifts == "Mon-Fri 22:00-02:00; Tue-Sat 02:30-06:00" and "For one night" not in caplog.text
    assert shop.replace(shifts=night).shifts == night and f"For one night, write {shop.shifts!r}" in caplog.text
    three = "Mon-Fri 22:00-06:00,06:00-14:00,14:00-22:00"
    assert load(lines(TWO), begin=BEGIN, shifts=three).shifts == three


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Shifts": "Days,From,To|Mon-Fry,06:00,22:00"}, "sheet 'Shifts', row 2, cell A2: 'Mon-Fry' is no clear day"),
        ({"Shifts": "Shift,From,To|Day,06:00,14:00", "Machines": "Machine,Shift|Saw,Dya"}, "cell B2: no table gives"),
        ({"Holidays": "Date|2027-03-26|soon|2027-03-29"}, "sheet 'Holidays', row 3, cell A3"),
        ({"Overtime": "Machine,From,To|Saw,06:00,08:00"}, "overtime needs its dates"),
        ({"Progress": "Order,Op,Qty,Qty done|A,10,5,half|A,20,5,1|B,10,5,1"}, "cell D2: 'half' is not a number"),
    ],
)
def test_a_bad_cell_is_refused_in_its_place(sheets, message):
    with pytest.raises(InputError, match=message):
        load(book(Ops=TWO, **sheets), begin=BEGIN)


def test_without_a_begin_a_calendar_is_named_as_ignored():
    shop = load(book(Ops=TWO, Shifts="Days,From,To|Mon-Fri,06:00,22:00", Holidays="Date|2027-03-26|2027-03-29"))
    assert [each[-14:] for each in core(shop).provenance.ignored] == ["(give --begin)"] * 2
