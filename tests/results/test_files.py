"""Result files and charts."""

import csv
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from helpers import flexible_shop, flow_shop, planned
from openpyxl import load_workbook

from sched_gpu import CheckError, FlowShop, InputError, Result, read, reschedule

NAMES = ["=1+1", "<b>x</b>", "$a_1$", "_x</script>"]


@pytest.fixture
def named():
    return planned(FlowShop([[1.5, 2, 3, 4]] * 4, job_names=NAMES, machine_names=NAMES, no_wait="2-3", name="$n$"))


@pytest.mark.parametrize(
    "shop", [flow_shop(5, "no-wait"), flow_shop(5, "no-idle"), flexible_shop(), read("example-flexible")]
)
def test_round_trip(shop):
    for objective in shop.objectives:
        (result := planned(shop, objective=objective)).save("a.json")
        (loaded := Result.load("a.json")).save("b.json")
        assert Path("a.json").read_text() == Path("b.json").read_text()
        assert loaded.operations == result.operations and read("a.json").operations == shop.operations


def test_fields_count_from_one(named):
    named.save("r.json")
    stored = json.loads(Path("r.json").read_text())
    promised = (
        "instance objective value makespan lower_bound backend algorithm seed parameters stop_reason seconds history"
    )
    assert stored.keys() >= set(promised.split()) and (stored["format"], stored["permutation"]) == (1, [1, 2, 3, 4])
    names = {"job_name": "=1+1", "machine_name": "<b>x</b>"}
    assert stored["operations"][1] == {"job": 1, "operation": 2, "machine": 2, "start": 1.5, "end": 3.5} | names


@pytest.mark.parametrize(
    ("spoil", "error", "message"),
    [
        (lambda r: r.update(value=r["value"] - 0.5), CheckError, '"value" is'),
        (lambda r: r.update(makespan=1), CheckError, '"makespan" is 1'),
        (lambda r: r.update(lower_bound=999), CheckError, "lower bound 999 is above"),
        (lambda r: r.update(lower_bound=1, optimal=True), CheckError, '"optimal" is true'),
        (lambda r: r["operations"].pop(), CheckError, "job 4, operation 4 is missing"),
        (lambda r: r["operations"].append(r["operations"][0]), CheckError, "listed twice"),
        (lambda r: r["operations"][0].update(job=9), CheckError, "job 9, operation 1 is not in the instance"),
        (lambda r: r["operations"][4].update(start=0, end=1.5), CheckError, "job 2, operation 1 starts before"),
        (lambda r: r["permutation"].reverse(), CheckError, "starts before"),
        (lambda r: r["operations"][0].update(start="soon"), InputError, 'operation 1, "start"'),
        (lambda r: r.update(format=4), InputError, "later release"),
        (lambda r: r.pop("instance"), InputError, '"instance" is missing'),
    ],
)
def test_tampering_is_caught(named, spoil, error, message):
    named.save("r.json")
    spoil(stored := json.loads(Path("r.json").read_text()))
    Path("r.json").write_text(json.dumps(stored))
    with pytest.raises(error, match=f"^r.json: .*{message}"):
        Result.load("r.json")


def test_names_stay_text_in_spreadsheets(named):
    named.save("r.csv")
    named.save("r.xlsx")
    assert list(csv.reader(Path("r.csv").read_text().splitlines()))[1] == ["1", "'=1+1", "1", "1", "'=1+1", "0", "1.5"]
    cell = load_workbook("r.xlsx")["Schedule"]["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_names_stay_text_in_charts_and_notebooks(named):
    named.plot("r.svg")
    named.plot("r.html")
    texts = [node.text for node in ElementTree.parse("r.svg").iter("{http://www.w3.org/2000/svg}text")]
    assert all(texts.count(name) >= 2 for name in NAMES) and "no-wait" in texts
    page = Path("r.html").read_text()
    assert json.loads(re.search('id="data">(.*?)</script>', page)[1])["jobs"] == NAMES
    assert "<b>" not in page and "http" not in page
    assert "&lt;b&gt;" in planned(named.shop.replace(name="<b>"))._repr_html_()


def test_pictures(named):
    for name, magic in (("r.png", b"\x89PNG"), ("r.pdf", b"%PDF")):
        for convergence in (False, True):
            named.plot(name, convergence=convergence)
            assert Path(name).read_bytes().startswith(magic)
    assert planned(flow_shop(8000)).plot()._repr_png_().startswith(b"\x89PNG")
    later = reschedule(planned(flexible_shop()), flexible_shop(1, delays=False), 20, time_limit=0, backend="cpu")
    assert any("rescheduled at 20" in text.get_text() for text in later.plot().axes[0].texts)


def test_a_failed_write_leaves_the_old_file(named, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    Path("r.json").write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match="r.json"):
        named.save("r.json")
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("r.json", "old")]
