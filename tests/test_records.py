"""bench/records.py, and the schedules that it has kept."""

import hashlib
import json
import re
import runpy
from pathlib import Path

import pytest
from helpers import ROOT, on_plain_kernels

from sched_gpu import read
from sched_gpu.flow.problem import FlowProblem
from sched_gpu.instances.catalogue.names import table
from sched_gpu.instances.writers import as_text

KEPT = ROOT / "bench/below-table"
main = runpy.run_path(ROOT / "bench/records.py")["main"]
exec(re.search(r"```python\n(.*?)```", (KEPT / "README.md").read_text(encoding="utf-8"), re.DOTALL)[1], readme := {})


@pytest.fixture
def beatable(monkeypatch):
    """The words of a command on ta001, whose value in the table has been raised."""
    monkeypatch.setitem(table("taillard")[0], "makespan_best", "1300")
    Path("ta001.txt").write_text(as_text(read("ta001"), "pairs"))
    return "ta001.txt --seconds 0.2 --backend cpu --runs runs --keep kept".split()


@on_plain_kernels
def test_a_schedule_below_the_table_is_kept_and_its_run_is_not_made_again(beatable, capsys):
    main(beatable)
    readme["verify"]("kept/ta001.json", "ta001.txt")
    (checkpoint,) = Path("runs").glob("*.json")
    before = checkpoint.read_bytes()
    main(beatable)
    assert checkpoint.read_bytes() == before
    assert capsys.readouterr().out.count("below the table from before October 2026") == 2


@on_plain_kernels
def test_nothing_is_kept_that_the_plain_reference_disputes(beatable, monkeypatch):
    monkeypatch.setattr(FlowProblem, "reference_value", lambda *_: 1299)
    with pytest.raises(SystemExit, match="the plain reference gives 1299"):
        main(beatable)
    assert not Path("kept").exists()


def test_every_kept_schedule_passes_the_check_in_the_readme(shared):
    values, paths = {row["name"]: int(row["makespan_best"]) for row in table("vrf")}, list(KEPT.glob("VFR*.json"))
    assert paths
    for path in paths:
        claim = json.loads(path.read_text(encoding="utf-8"))
        source = shared / "data/vrf" / claim["file"]
        assert (hashlib.sha256(source.read_bytes()).hexdigest(), values[claim["instance"]]) == (
            claim["sha256"],
            claim["table"],
        )
        readme["verify"](path, source)
