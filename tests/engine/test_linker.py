"""Recurrences replace steps, and combine."""

import sys
from types import ModuleType

import numpy as np
import pytest

from sched_gpu.engine.operators import Operators

IMPORTS = "from sched_gpu.engine.language.team import inline, replaces, solo"
PLAIN = """
@inline
def step(value):
    return value + 1

@solo
def kernel(item, work, out):
    out[item] = step(value=abs(item - 3))
"""
LAYER = """
from sched_gpu.plain import step

@replaces(step)
def changed(value):
    return {}
"""


@pytest.fixture
def modules(monkeypatch, tmp_path):
    """The linker takes only the package's own functions."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    texts = {"plain": PLAIN, "doubled": LAYER.format("2 * step(value)"), "raised": LAYER.format("step(value) + 100")}
    for name, text in texts.items():
        monkeypatch.setitem(sys.modules, f"sched_gpu.{name}", module := ModuleType(f"sched_gpu.{name}"))
        exec(compile(IMPORTS + text, __file__, "exec"), vars(module))
    return sys.modules["sched_gpu.plain"]


def test_each_recurrence_builds_on_the_one_before(device, modules):
    def value(*names):
        ops, out = Operators(device, "", frozenset(), 0), device.empty((1,), np.int64)
        constants = (("RECURRENCES", tuple(f"sched_gpu.{name}" for name in names)),)
        ops.run(ops.launch(modules.kernel, constants=constants), 1, out)
        return int(out[0])

    assert [value(), value("doubled"), value("doubled", "raised"), value("raised", "doubled")] == [4, 8, 108, 208]
