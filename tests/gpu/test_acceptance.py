"""bench/gpu_acceptance.py, in its short form."""

import json
import sys
from pathlib import Path

import pytest
from helpers import ROOT, finish, start_python

from sched_gpu import solve

SCRIPT = str(ROOT / "bench" / "gpu_acceptance.py")


@pytest.fixture
def bench(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "bench")


def written():
    return json.loads(Path("out/acceptance.json").read_text()), Path("out/acceptance.md").read_text()


def test_the_short_form_passes_and_says_that_it_was_emulated(softdriver):
    status, _, err = finish(start_python([SCRIPT, "--short", "--output", "out"], {"CHECKS": "none"}))
    record, page = written()
    stages = record["stages"]
    assert status == 0 and record["machine"]["emulated"] and "EMULATED" in page, (err, page)
    assert [row["Same schedule"] for row in stages["agreement"]["rows"]] == [True] * 3
    assert all(stages[name]["rows"] for name in ("throughput", "gaps")) and "skipped" in stages["sanitizer"]["status"]
    (tabu,) = (
        row
        for row in stages["kernels"]["rows"]
        if row["Kernel"] == "flexible.search.tabu.kernel.search" and "Shop" in row
    )
    assert tabu["Measured, ms"] > tabu["Modelled, ms"] > 0


def test_it_fails_loudly_without_a_gpu(softdriver):
    status, _, err = finish(start_python([SCRIPT, "agreement", "gaps", "--output", "out"], {"DEVICES": 0}))
    assert status == 1 and "ACCEPTANCE FAILED in: agreement, gaps" in err
    assert "FAILED: the GPU cannot be used: no CUDA device" in written()[1]


def test_a_search_that_falls_back_to_the_cpu_fails_its_stage(gpu, bench, monkeypatch):
    import gpu_stages

    monkeypatch.setattr(gpu_stages, "solve", lambda shop, **options: solve(shop, time_limit=0, backend="cpu"))
    gpu_stages.gaps(stage := gpu_stages.Stage(100, 0, short=True))
    assert stage.verdict().startswith("FAILED") and "FELL BACK" in stage.verdict()


@pytest.mark.parametrize(("ending", "cause"), [("os.abort()", "ended with status"), ("time.sleep(300)", "killed")])
def test_a_crash_or_a_timeout_loses_no_row(bench, ending, cause):
    from gpu_acceptance import Record, run_stage

    code = f"""import os, time; print('["row", {{"Search": "first"}}]', flush=True); {ending}"""
    run_stage(Record(Path("out"), ["agreement", "gaps"]), "agreement", [sys.executable, "-c", code], 5)
    record, page = written()
    assert record["failed"] == ["agreement"] and cause in page and "| first |" in page and "not reached" in page


@pytest.mark.parametrize(("errors", "runs", "passes"), [(0, True, True), (1, True, False), (0, False, False)])
def test_the_sanitizers_verdict(softdriver, bench, errors, runs, passes):
    """An imitation stands in for compute-sanitizer, which needs a real GPU."""
    from gpu_stages import sanitize

    verdict = """echo '["verdict", "passed"]'""" * runs
    Path("tool").write_text(f"#!/bin/sh\n{verdict}\necho '========= ERROR SUMMARY: {errors} errors'\nexit {errors}")
    Path("tool").chmod(0o755)
    assert sanitize("./tool", "memcheck", 0, 100) == (passes, f"ERROR SUMMARY: {errors} errors")
