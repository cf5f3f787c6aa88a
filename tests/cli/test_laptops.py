"""What the commands do on a laptop: with Windows's streams and file locks, and without a GPU."""

import io
import os
import sys
from pathlib import Path

import pytest

from sched_gpu import read

SHEET = "job,Piła,旋盤\nŁódź,3,4\n東京,2,5\n"


@pytest.fixture
def on_windows(cli, monkeypatch):
    """Runs a command with standard output as Windows sets it up for `> file`, and gives the bytes."""

    def run(command):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", io.TextIOWrapper(written := io.BytesIO(), "cp1252", newline="\r\n"))
            assert cli(command).status == 0
            return written.getvalue()

    Path("Łódź.csv").write_text(SHEET, encoding="utf-8")
    return run


def test_a_shop_on_standard_output_reads_back(on_windows):
    printed = on_windows("generate Łódź.csv --format csv")
    Path("again.csv").write_bytes(printed)
    assert b"\r\r\n" not in printed and read("again.csv").job_names == ("Łódź", "東京")


@pytest.mark.parametrize("layout", ["csv", "markdown", "latex"])
def test_a_report_on_standard_output_is_the_same_as_elsewhere(cli, on_windows, layout):
    cli("bench Łódź.csv --time-limit 0 --results runs")
    command = f"report runs --format {layout}"
    assert on_windows(command) == cli(command).out.encode()


def test_a_listing_shows_the_letters_that_the_code_page_lacks_by_their_numbers(on_windows):
    assert rb"\u6771\u4eac" in on_windows("solve Łódź.csv --time-limit 0")


@pytest.mark.parametrize("flag", ["-o plan.xlsx", "-o plan.csv", "--gantt plan.pdf", "--checkpoint plan.json"])
def test_a_file_that_another_program_holds_is_refused_before_the_search(cli, monkeypatch, flag):
    (path := Path(flag.split()[1])).write_text("")
    replace = os.replace

    def as_on_windows(source, target):
        if Path(target).name == path.name:
            raise PermissionError(13, "The process cannot access the file because it is being used by another process")
        replace(source, target)

    if sys.platform != "win32":
        monkeypatch.setattr(os, "replace", as_on_windows)
    monkeypatch.setattr("sched_gpu.solving.solver.until_stopped", lambda *_: pytest.fail("the search began"))
    with path.open():
        done = cli(f"solve example-flow {flag}")
    assert done.status == 2 and f"{path}: cannot be written: another program, such as Excel, has it open" in done.err


@pytest.mark.parametrize("command", ["solve example-flow", "bench example-flow --results runs"])
@pytest.mark.parametrize(("cards", "told"), [([], False), ([(6, 1)], False), ([(8, 6)], True)])
def test_missing_gpu_packages_are_mentioned_only_beside_a_usable_gpu(cli, monkeypatch, command, cards, told):
    monkeypatch.setattr("sched_gpu.gpu.discovery.probe.find_spec", lambda _: None)
    monkeypatch.setattr("sched_gpu.gpu.discovery.probe._verdicts", {})
    monkeypatch.setattr("sched_gpu.gpu.discovery.probe._cupy", lambda: (None, "CuPy and numba-cuda are not installed"))
    monkeypatch.setattr("sched_gpu.gpu.discovery.extras._capabilities", lambda: cards)
    done = cli(f"{command} --time-limit 0 --backend auto")
    assert done.status == 0 and ("not installed" in done.err) == told
