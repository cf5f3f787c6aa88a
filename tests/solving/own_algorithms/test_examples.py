"""The four examples of docs/own-algorithms.md are short, and do their work on both back ends."""

import re

import pytest
from helpers import ROOT, on_plain_kernels, reference

from sched_gpu import read

TEXT = (ROOT / "docs/own-algorithms.md").read_text(encoding="utf-8").partition("\n## Examples\n")[2]
GREEDY, NSGA, SCENARIOS, LEARNING = re.findall(r"^```python\n(.*?)^```", TEXT, re.MULTILINE | re.DOTALL)
pytestmark = on_plain_kernels


@pytest.fixture
def run(backend, monkeypatch):
    """Runs an example as on a machine that has this back end, and gives its variables."""
    if backend == "cpu":
        monkeypatch.setattr("sched_gpu.solving.backends.gpu_obstacle", lambda _: "there is none")

    def variables(example):
        assert example.count("\n") < 40
        exec(example, scope := {})
        assert (
            scope["result"].backend == backend
            if "result" in scope
            else hasattr(scope["rows"], "get") == (backend == "gpu")
        )
        return scope

    return variables


def test_iterated_greedy(run):
    assert run(GREEDY)["result"].value <= 1286  # NEH's value


def test_nsga_ii(run):
    scope = run(NSGA)
    assert scope["front"][0, 0] < 1320 and scope["front"][-1, 1] < 15_000  # The optima are 1278 and 14,033.


def test_the_best_mean_over_scenarios(run):
    scope = run(SCENARIOS)
    assert reference(read("ta001"), [scope["best"].tolist()]) < scope["means"].min().item() < scope["first"]


def test_a_learning_loop(run):
    history = run(LEARNING)["result"].history
    assert history[-1][2] < 1310 < history[0][2]
