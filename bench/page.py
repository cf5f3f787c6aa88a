"""The page of `sched-gpu serve`, in a real browser. It needs the extra `test` and Chromium, and takes three minutes.

    python bench/page.py journey first-chart frames [--export FILE]
    python bench/page.py picture    # takes docs/page.png again

The export must begin on 22 March 2027. The default is the tests' own, of 60 orders.
"""

import argparse
import json
import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

from quality import header, row
from yardstick.factory import factory

from sched_gpu import read, solve
from sched_gpu.instances.catalogue.generators import random_flow_shop

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from served import Server, in_the_chart, middle_of, opened_browser  # noqa: E402

IS_PAINTED = "() => document.getElementById('chart').style.height"
# Each frame zooms or moves the chart. The browser calls the next only once it has drawn this one.
FRAMES = """new Promise(done => {
  const times = [], frame = time => {
    if (times.push(time) > 120) return done(times.slice(1).map((each, k) => each - times[k]));
    if (times.length % 40 < 20) chart.zoom(times.length % 40 < 10 ? 0.9 : 1 / 0.9); else chart.pan(0.01);
    requestAnimationFrame(frame);
  };
  requestAnimationFrame(frame);
})"""


def opened(server: Server, file: Path):
    page = browser.new_page(viewport={"width": 1600, "height": 900})
    page.set_default_timeout(300_000)
    page.goto(server.address)
    page.wait_for_selector("#examples button")
    page.set_input_files("#files", file)
    return page


def with_the_export(server: Server):
    page = opened(server, given.export)
    page.wait_for_selector("#reading-error")
    page.fill("[name=begin]", "2027-03-22T06:00")
    page.wait_for_selector("#facts h2")
    return page


def solved(page) -> float:
    """Press Solve, and give the seconds until the chart has been painted."""
    began = time.perf_counter()
    page.click("#solve button")
    page.wait_for_function(IS_PAINTED)
    return time.perf_counter() - began


def journey() -> None:
    """The seconds from starting the server, with the page's default of 10 s of search."""
    header("Kernels", "The file is read", "The first chart", "The workbook is downloaded")
    usual = dict(os.environ)
    os.environ["NUMBA_CACHE_DIR"] = str(Path("kernels").resolve())
    for kernels in ("not yet compiled", "in the cache"):
        began = time.perf_counter()
        with Server("projects") as server:
            page, is_read = with_the_export(server), time.perf_counter() - began
            first = is_read + solved(page)
            with page.expect_download() as coming:
                page.get_by_role("button", name="Workbook").click()
            coming.value.save_as("plan.xlsx")
            row(kernels, is_read, first, time.perf_counter() - began)
    os.environ.clear()
    os.environ.update(usual)


def first_chart() -> None:
    """Each run is the first search of a new server. One more run before them fills the cache."""
    seconds = []
    for _ in range(6):
        with Server("projects") as server:
            seconds.append(solved(with_the_export(server)))
    header("From Solve to the first chart", "Median of five", "Most")
    row("seconds", statistics.median(seconds[1:]), max(seconds[1:]))


def frames() -> None:
    """The screen allows a frame every 16.7 ms. The browser draws without a GPU."""
    header("Plan", "Operations", "Opens in, s", "Median frame, ms", "95% of frames, ms", "Median over the first plan's")
    shops = {"flow shop": random_flow_shop(10, 20, 1), "the same, larger": random_flow_shop(1000, 20, 1)}
    shops["200 machines"] = random_flow_shop(100, 200, 1)
    Path("factory.json").write_text(json.dumps(factory(4000, 1)))
    shops["factory"], medians = read("factory.json"), []
    with Server("projects") as server:
        for name, shop in shops.items():
            solve(shop, time_limit=0, backend="cpu").save("plan.json")
            began, page = time.perf_counter(), opened(server, Path("plan.json"))
            page.wait_for_function(IS_PAINTED)
            seconds, gaps = time.perf_counter() - began, sorted(in_the_chart(page, FRAMES))
            medians.append(statistics.median(gaps))
            row(name, shop.operations, seconds, medians[-1], gaps[len(gaps) * 95 // 100], medians[-1] / medians[0])
            page.close()


def picture() -> None:
    with Server("projects") as server:
        page = browser.new_page(viewport={"width": 1366, "height": 800})
        page.goto(server.address)
        page.get_by_role("button", name="A workshop's week").click()
        page.wait_for_selector("#facts h2")
        page.get_by_role("button", name="They are right").click()
        page.wait_for_selector("#guesses", state="hidden")
        page.fill("#solve [name=time_limit]", "3")
        page.click("#solve button")
        page.wait_for_selector("#downloads button:enabled", timeout=300_000)
        page.check("#skip-closed")
        page.mouse.click(*middle_of(page, "W109", 2)[:2])
        page.wait_for_selector("#why strong")
        page.mouse.move(0, 0)
        middle_of(page, "W109", 2)
        page.screenshot(path=ROOT / "docs" / "page.png")


TABLES = {"journey": journey, "first-chart": first_chart, "frames": frames, "picture": picture}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="+", choices=TABLES)
    parser.add_argument(
        "--export", type=lambda text: Path(text).resolve(), default=ROOT / "tests/instances/sheets/week/export.xlsx"
    )
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, opened_browser() as browser:
        os.chdir(folder)
        for table in given.tables:
            print(f"\n## {table}\n")
            TABLES[table]()
