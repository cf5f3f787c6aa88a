"""Plans side by side."""

import json

from helpers import planned

from sched_gpu import FlexibleShop, compare

SHOP = FlexibleShop(
    [[{0: 30, 1: 30}], [{0: 10}], [{1: 5}]],
    due=[30, 10, 99],
    weight=[1, 2, 1],
    setups=[[0, 2, 0], [3, 0, 0], [0, 0, 0]],
    job_names=list("ABC"),
    machine_names=["Saw", "Mill"],
)


def test_the_figures_and_what_moved(cli):
    planned(SHOP, start=[0, 1, 2, 0, 0, 1]).save("a.json")
    planned(SHOP, start=[1, 2, 0, 1, 0, 1]).save("b.xlsx")
    first, second = json.loads(cli("compare a.json b.xlsx --json").out)
    keys = "makespan", "tardiness", "late_jobs", "setup_time", "moved", "other_machine", "became_late", "no_longer_late"
    assert [first[key] for key in keys] == [42, 64, 1, 2, 0, 0, [], []]
    assert [second[key] for key in keys] == [35, 5, 1, 0, 2, 1, ["A"], ["B"]]
    assert first["load"][0] == {"machine": "Saw", "open": 42, "work": 40, "setup": 2}
    assert compare("a.json", "b.xlsx", tolerance=32)[1].moved == 1
    assert "load of Saw 100% 29%" in " ".join(cli("compare a.json b.xlsx").out.split())
    assert "two plans or more" in cli("compare a.json").err


def test_plans_with_other_begins_units_and_jobs_are_matched():
    names = {"machine_names": ["Saw"]}
    monday = FlexibleShop([[{0: 24}], [{0: 1}]], begin="2027-03-22", unit="h", job_names=["A", "B"], **names)
    tuesday = FlexibleShop([[{0: 60}], [{0: 15}]], begin="2027-03-23", job_names=["B", "N"], **names)
    later = compare(planned(monday, start=[0, 1, 0, 0]), planned(tuesday, start=[1, 0, 0, 0]))[1]
    assert (later.moved, later.new_jobs, later.gone_jobs, later.makespan_date) == (0, ["N"], ["A"], "2027-03-23 01:15")
