"""Fronts of small shops are exact, and the chains find those fronts too."""

import itertools
import json
import threading
from pathlib import Path

import jsonschema
import numpy as np
import openpyxl
import pytest
from flow_shops import FREE, constrained_shop, earliest_starts, value_and_makespan
from helpers import ROOT, flexible_shop, flow_shop, hard_shop, on_flexible_kernels, on_plain_kernels, on_plant_kernels
from plants import FIELDS, Simulation, tiny_plant
from row_shops import value_of

from sched_gpu import CheckError, FlexibleShop, Front, InputError, Result, pareto, read
from sched_gpu.solving.fronts.front_search import FrontSearch

TWO, WORKLOADS = ("makespan", "flowtime"), ("makespan", "max-workload", "total-workload")


def front_among(points):
    points = set(map(tuple, points))
    return sorted(list(p) for p in points if not any(q != p and np.all(np.less_equal(q, p)) for q in points))


@pytest.fixture
def by_chains(monkeypatch):
    monkeypatch.setattr(FrontSearch, "can_enumerate", lambda _: False)


@on_plain_kernels
@pytest.mark.parametrize("fields", [(), FREE, ("mixed", "release")])
def test_a_small_flow_shops_front_is_exact(backend, fields, monkeypatch):
    monkeypatch.setattr("sched_gpu.search.rows.enumeration.BATCH", 30)
    shop, names = constrained_shop(5, fields, seed=2), ("flowtime", "makespan", "tardiness")
    starts = [earliest_starts(shop, order) for order in itertools.permutations(range(5))]
    front = pareto(shop, names, iterations=1, backend=backend)
    assert front.points.tolist() == front_among(
        [value_and_makespan(shop, x, name)[0] for name in names] for x in starts
    )
    assert front.exact and [each.optimal for each in front] == [each.value == front[0].value for each in front]
    assert [[each.values[name] for name in names] for each in front] == front.points.tolist()


@on_plain_kernels
def test_the_front_of_three_factories_is_exact():
    shop = flow_shop(4, seed=5).replace(factories=3, due=[150] * 4)
    points = [[value_of(shop, row, name) for name in (*TWO, "late-jobs")] for row in itertools.permutations(range(6))]
    assert pareto(shop, (*TWO, "late-jobs"), iterations=1, backend="cpu").points.tolist() == front_among(points)


@on_plant_kernels
@pytest.mark.parametrize("seed", range(4))
def test_a_tiny_plants_front_is_exact(seed, monkeypatch):
    monkeypatch.setattr("sched_gpu.search.rows.enumeration.BATCH", 20)
    given, names = tiny_plant(FIELDS, seed), ("tardiness", "flowtime", "max-workload")
    points = [[values[name][0] for name in names] for _, values in Simulation(given).encodings()]
    assert pareto(FlexibleShop(**given), names, iterations=1, backend="cpu").points.tolist() == front_among(points)


@on_flexible_kernels
def test_under_earliness_a_front_has_the_earliest_schedule_and_the_one_held_back():
    front = pareto(FlexibleShop([[{0: 3}]], due=[10], release=[1]), ("makespan", "earliness-tardiness"), backend="cpu")
    assert (front.points.tolist(), front.exact) == ([[4, 6], [10, 0]], False)


@pytest.mark.parametrize(
    ("shop", "names"),
    [
        pytest.param(flow_shop(8, seed=1), TWO, marks=pytest.mark.xdist_group("plain-flowtime")),
        pytest.param(flexible_shop(3, 4, 3, seed=2), WORKLOADS, marks=on_flexible_kernels),
    ],
)
def test_the_chains_find_the_exact_front_whatever_the_threads(shop, names, request):
    exact = pareto(shop, names, iterations=1, backend="cpu")
    request.getfixturevalue("by_chains")
    one, two = (pareto(shop, names, iterations=10, backend="cpu", threads=threads) for threads in (1, 2))
    assert exact.exact and not one.exact and one.points.tolist() == exact.points.tolist() and len(one) > 1
    assert [each.operations for each in one] == [each.operations for each in two]


@pytest.mark.parametrize(
    ("shop", "names", "algorithm"),
    [
        pytest.param(flow_shop(12), TWO, "neh", marks=pytest.mark.xdist_group("plain-flowtime")),
        pytest.param(flexible_shop(4), WORKLOADS, "ensemble", marks=on_flexible_kernels),
    ],
)
def test_the_gpu_gives_the_same_front(gpu, by_chains, shop, names, algorithm):
    cpu, other = (
        pareto(shop, names, iterations=1, population=2, algorithm=algorithm, backend=on) for on in ("cpu", gpu)
    )
    assert [each.operations for each in cpu] == [each.operations for each in other] and len(cpu) > 1


@pytest.mark.slow
@pytest.mark.parametrize(("size", "point"), [("8x8", [14, 12, 77]), ("15x10", [11, 11, 91])])
def test_kacems_shops(shared, size, point):
    shop = read(shared / f"data/flexible/kacem/kacem_{size}.fjs")
    assert pareto(shop, WORKLOADS, iterations=300, target=point, backend="cpu").points.tolist().count(point) == 1


def sampling(shop, run):
    run.offer(range(shop.jobs))


@on_plain_kernels
def test_starts_hooks_and_errors():
    shop, options, heard = hard_shop(20, "plain"), {"algorithm": sampling, "backend": "cpu"}, []
    first = pareto(shop, TWO, iterations=3, on_improvement=heard.append, **options)
    assert front_among(list(each.values.values()) for each in heard) == first.points.tolist()
    assert pareto(shop, TWO, time_limit=0, start=first, **options).points.tolist() == first.points.tolist()
    assert pareto(shop, TWO, time_limit=600, target=first.points[0], **options)[0].stop_reason == "target"
    (stop := threading.Event()).set()
    assert pareto(shop, TWO, time_limit=600, stop=stop, **options)[0].stop_reason == "stopped"
    with pytest.raises(ZeroDivisionError) as caught:
        pareto(shop, TWO, iterations=3, on_improvement=lambda _: 1 / 0, **options)
    assert isinstance(caught.value.result, Front)


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        ("makespan", {}, "expected a list of objectives"),
        (["makespan"], {}, "two objectives or more"),
        (["makespan"] * 2, {}, "none twice"),
        (["makespan", "cost"], {}, "there is no objective 'cost'"),
        (TWO, {"speed": 1}, "there is no option 'speed'"),
        (TWO, {"checkpoint": "a.json"}, "a front has no checkpoint"),
        (TWO, {"target": 5}, "a value for each of its 2 objectives"),
        (TWO, {"algorithm": "hga"}, "there is no algorithm 'hga'"),
    ],
)
def test_bad_options(names, options, message):
    with pytest.raises(InputError, match=message):
        pareto(flow_shop(3), names, **options)


@on_plain_kernels
def test_the_command_line_gives_the_front_its_plot_and_its_hypervolume(cli):
    Path("shop.csv").write_text("Job,Saw,Mill\n=A,3,6\nB,5,2\nC,1,2\nD,2,1\n")
    outputs = "-o front.json -o front.csv -o front.xlsx --plot front.svg"
    done = cli(f"solve shop.csv --objective makespan,flowtime --reference-point 15,40 {outputs}")
    assert "hypervolume  10, up to 15, 40" in done.out and "    2        14        33" in done.out
    assert Path("front.csv").read_text().split() == ["point,makespan,flowtime", "1,13,37", "2,14,33"]
    assert "hypervolume 10" in Path("front.svg").read_text()
    sheet = openpyxl.load_workbook("front.xlsx")["Schedules"]
    assert sheet.max_row == 17 and {cell.data_type for cell in sheet["C"]} == {"s"}
    jsonschema.validate(
        json.loads(Path("front.json").read_text()), json.loads((ROOT / "sched_gpu/schema.json").read_text())
    )
    assert (Front.load("front.json").hypervolume(), Result.load("front.json").value) == (10, 13)
    assert "a front of 2 schedules for makespan and flowtime" in cli("verify front.json").out
    assert (
        cli("plot front.json --point 2 -o second.svg").status == 0 and "makespan 14" in Path("second.svg").read_text()
    )
    assert "--point must be a whole number from 1 to 2" in cli("plot front.json --point 3").err
    again = cli("solve shop.csv --objective makespan,flowtime --time-limit 0 --start front.json --json")
    assert len(json.loads(again.out)["front"]) == 2
    assert cli("solve shop.csv --objective makespan,flowtime --reference-point 15").status == 2


@on_flexible_kernels
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda points: points[1]["values"].update(makespan=1), 'point 2: "makespan" is 1, but the schedule gives'),
        (lambda points: points[1]["operations"][0].update(end=0), "point 2: "),
        (lambda points: points.append(points[0]), "is no better than another"),
    ],
)
def test_every_point_of_a_file_is_checked(change, message):
    front = pareto(flexible_shop(3, 4, 3, seed=2), WORKLOADS, iterations=1, backend="cpu")
    front.save("front.json")
    assert [each.operations for each in Front.load("front.json")] == [each.operations for each in front]
    change((stored := json.loads(Path("front.json").read_text()))["front"])
    Path("front.json").write_text(json.dumps(stored))
    with pytest.raises(CheckError, match=f"front.json: .*{message}"):
        Front.load("front.json")
