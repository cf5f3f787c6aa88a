"""Whatever goes wrong around a search, its best schedule ends in a file or is printed."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
from helpers import finish, flow_shop, not_on_windows, on_plain_kernels, start, wait_for

from sched_gpu import BackendError, Result, solve
from sched_gpu.results import writing
from sched_gpu.search.run import Run

pytestmark = on_plain_kernels

LONG = "solve ta021 --backend cpu --threads 1 --time-limit 600 --checkpoint begun.json"
CHATTY = "import sched_gpu.search.progress as p, sched_gpu.cli as c; p.LINE_SECONDS = 0.01; c.main()"


@pytest.fixture(autouse=True)
def _temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))


def searching():
    def under_way():
        return Path("begun.json").exists() and time.time() > Path("begun.json").stat().st_mtime + 0.3

    wait_for(under_way)


def spares():
    return [Result.load(path) for path in Path().glob("sched-gpu-*/result.json")]


def chatty(options, **streams):
    """A short search that has much to say on standard error."""
    words = f"solve ta021 --backend cpu --threads 1 --time-limit 0.6 {options}".split()
    return subprocess.Popen([sys.executable, "-c", CHATTY, *words], **streams)


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU", "SIGUSR1"])
@not_on_windows
def test_a_signal_saves_the_best_so_far(name):
    process = start(f"{LONG} -o r.json", preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))
    searching()
    process.send_signal(getattr(signal, name))
    assert finish(process)[0] == 0 and Result.load("r.json").stop_reason == "interrupted"


def test_progress_shows_the_gap():
    process = chatty("", stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    status, _, err = finish(process)
    assert status == 0 and any("gap" in line for line in err.splitlines())


@not_on_windows
def test_nohup_is_obeyed():
    command = "solve ta021 --backend cpu --threads 1 --time-limit 2 --checkpoint begun.json -o r.json"
    process = start(command, preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
    searching()
    process.send_signal(signal.SIGHUP)
    assert finish(process)[0] == 0 and Result.load("r.json").stop_reason == "time limit"


@not_on_windows
def test_a_terminal_that_hangs_up_leaves_a_spare():
    ours, theirs = os.openpty()

    def log_in():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)
        os.login_tty(theirs)

    process = subprocess.Popen([sys.executable, "-m", "sched_gpu", *LONG.split()], preexec_fn=log_in, pass_fds=[theirs])
    os.close(theirs)
    searching()
    os.close(ours)
    assert process.wait(300) == 1
    assert [(each.shop.name, each.stop_reason) for each in spares()] == [("ta021", "interrupted")]


@pytest.mark.parametrize("state", ["closed", "full", "without a reader", "unread"])
@not_on_windows
def test_standard_error_cannot_stop_a_search(state):
    reader, writer = os.pipe()
    if state == "without a reader":
        os.close(reader)
    elif state == "unread":
        os.set_blocking(writer, False)
        with suppress(BlockingIOError):
            while True:
                os.write(writer, bytes(4096))
        os.set_blocking(writer, True)
    stream = os.open("/dev/full", os.O_WRONLY) if state == "full" else writer
    close = (lambda: os.close(2)) if state == "closed" else None
    process = chatty("--json -o r.json", stdout=subprocess.PIPE, stderr=stream, preexec_fn=close)
    printed = json.loads(process.communicate(timeout=300)[0])
    assert (process.returncode, printed["stop_reason"]) == (0, "time limit")
    assert Result.load("r.json").value == printed["value"]


@pytest.mark.parametrize(("options", "status", "spare"), [("-o r.json", 0, 0), ("", 1, 1)])
def test_a_pipe_into_head(options, status, spare):
    process = chatty(options, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    process.stdout.readline()
    process.stdout.close()
    assert process.wait(300) == status and len(spares()) == spare
    assert [*spares(), *map(Result.load, Path().glob("r.json"))][0].stop_reason == "time limit"


def test_ctrl_c_waits_for_the_files(cli, monkeypatch):
    pieces = writing.json_pieces

    def pestered(*given, **named):
        for piece in pieces(*given, **named):
            signal.raise_signal(signal.SIGINT)
            yield piece

    monkeypatch.setattr(writing, "json_pieces", pestered)
    done = cli("solve ta021 --iterations 5 -o r.json -o r.csv --gantt r.html")
    assert done.status == 0 and Result.load("r.json").iterations == 5
    assert sorted(path.name for path in Path().iterdir()) == ["r.csv", "r.html", "r.json"]


@not_on_windows
def test_a_storm_of_ctrl_c():
    process = start(f"{LONG} -o r.json -o r.xlsx")
    searching()
    while process.poll() is None:
        process.send_signal(signal.SIGINT)
        time.sleep(0.002)
    status, out, _ = finish(process)
    assert status == 0 and f"makespan     {Result.load('r.json').value}" in out and Path("r.xlsx").exists()


def test_a_signal_while_the_result_is_made_is_not_swallowed(monkeypatch):
    from sched_gpu.solving.result_builder import ResultBuilder

    made = ResultBuilder.result
    monkeypatch.setattr(ResultBuilder, "result", lambda *given: signal.raise_signal(signal.SIGINT) or made(*given))
    assert solve(flow_shop(9), iterations=1, backend="cpu").stop_reason == "interrupted"


def broken(error):
    def fail(*_):
        raise error

    return fail


@pytest.mark.parametrize("error", [OSError(28, "No space left on device"), ValueError("too large"), MemoryError()])
def test_a_chart_that_fails(cli, monkeypatch, error):
    monkeypatch.setattr("sched_gpu.results.charts.formats.write_page", broken(error))
    done = cli("solve ta001 --time-limit 0 --gantt g.html")
    assert done.status == 1 and "g.html was not written" in done.err and "order" in done.out and len(spares()) == 1


def test_a_write_that_fails(cli, monkeypatch):
    monkeypatch.setattr(writing, "write_csv", broken(OSError(28, "No space left on device")))
    done = cli("solve ta001 --time-limit 0 -o r.csv")
    assert done.status == 1 and "No space left" in done.err and spares()[0].shop.name == "ta001"


def test_a_long_schedule_is_saved_or_else_printed(cli, monkeypatch):
    cli("generate flexible --jobs 80 --machines 5 -o long.fjs")
    done = cli("solve long.fjs --time-limit 0")
    assert done.status == 0 and "result.json" in done.err and "M1" not in done.out and len(spares()) == 1
    monkeypatch.setattr(writing, "write_json", broken(OSError(28, "No space left on device")))
    done = cli("solve long.fjs --time-limit 0 -o r.json")
    assert done.status == 1 and done.out.count("-") >= 400 and len(list(Path().glob("sched-gpu-*"))) == 1


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_during_compilation_keeps_the_old_output(cli, monkeypatch, presses):
    cli("solve ta021 --iterations 20 -o r.json --gantt r.html")
    before = {path: path.read_bytes() for path in Path().iterdir()}

    def prepare(*_):
        for _ in range(presses):
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("sched_gpu.engine.backend.Backend.prepare", prepare)
    done = cli("solve ta021 -o r.json --gantt r.html")
    assert done.status == 1 and "r.json is left as it was" in done.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_ctrl_c_after_the_first_construction_keeps_it_too(cli, monkeypatch):
    """On one core the next kernel is compiled only then."""
    Path("r.json").write_text("old")
    adopt = Run.adopt
    monkeypatch.setattr(Run, "adopt", lambda *given: adopt(*given) or signal.raise_signal(signal.SIGINT))
    assert cli("solve ta021 -o r.json").status == 1 and Path("r.json").read_text() == "old"


@pytest.mark.slow
def test_a_gpu_that_fails_in_the_search(cli, gpu, monkeypatch):
    from sched_gpu.gpu.driver import DriverError, Launcher

    adopt = Run.adopt

    def then_fail(*given):
        monkeypatch.setattr(Launcher, "launch", broken(DriverError("CUDA_ERROR_ECC_UNCORRECTABLE")))
        adopt(*given)

    monkeypatch.setattr(Run, "adopt", then_fail)
    done = cli("solve ta001 --backend gpu --iterations 3 --population 2 -o r.json")
    result = Result.load("r.json")
    assert (done.status, result.value, result.stop_reason) == (1, 1286, "device failed") and "ECC" in done.err
    with pytest.raises(BackendError, match="the GPU failed: CUDA_ERROR_ECC"):
        solve(result.shop, backend="gpu", algorithm="neh")


@pytest.mark.parametrize(("command", "spare"), [("solve ta001 --time-limit 0 --backend cpu", 1), ("info ta001", 0)])
@not_on_windows
def test_standard_output_that_is_closed(command, spare):
    status, _, err = finish(start(command, preexec_fn=lambda: os.close(1)))
    assert status == 1 and "Error:" in err and len(spares()) == spare
