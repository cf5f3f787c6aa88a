"""An edit compiles again the kernels that it is linked into, and no others."""

import ast
import json
import shutil
from pathlib import Path

import pytest
from helpers import ROOT, finish, start_python

from sched_gpu.engine.cache_keys import compiler_sources

# It prints the cache's file name for each kernel of the default searches, and compiles nothing.
PROGRAM = """
import json, sched_gpu
from sched_gpu.cpu.device import CpuBackend
from sched_gpu.instances.catalogue.generators import random_flexible_shop
from sched_gpu.search.run import Stop

names = {}
def note(backend, launches):
    for build in (backend.build_of(launch, launch.declared_layout) for launch in launches):
        names[f"{label}: {build.title}"] = build.file_name
    raise Stop("finished")
CpuBackend.prepare = note

flow, flexible = sched_gpu.read("ta031"), random_flexible_shop(30, 8, 8, 3, 1)
for label, shop, objective in (
    ("flow", flow, "makespan"),
    ("blocking", flow.replace(blocking=True), "makespan"),
    ("flexible", flexible, "makespan"),
    ("plant", flexible, "flowtime"),
):
    sched_gpu.solve(shop, objective=objective, backend="cpu", iterations=5)
print(json.dumps(names))
"""


def keys():
    """Of the copy of the package in the current folder."""
    status, out, err = finish(start_python(["-B", "-c", PROGRAM]))
    assert status == 0, err
    return json.loads(out)


@pytest.fixture
def changed_by():
    """Edits a copy of the package, and gives the kernels whose keys have changed."""
    shutil.copytree(ROOT / "sched_gpu", "sched_gpu", ignore=shutil.ignore_patterns("__pycache__"))
    before = keys()

    def edit(name, old, new):
        text = (path := Path("sched_gpu", name)).read_text(encoding="utf-8")
        assert old in text
        path.write_text(text.replace(old, new), encoding="utf-8", newline="")
        after = keys()
        path.write_text(text, encoding="utf-8", newline="")
        return {kernel for kernel in before if before[kernel] != after[kernel]}

    edit.all = set(before)
    return edit


def test_an_edit_to_one_search_changes_only_its_own_keys(changed_by):
    tabu = {"flexible: flexible.search.tabu.kernel.search"}
    assert changed_by("flexible/search/tabu/n7.py", "first * 613", "first * 617") == tabu
    assert changed_by("flexible/search/tabu/n7.py", "TICK = 16", "TICK = 32") == tabu
    assert changed_by("flow/search/beam/kernel.py", "OFFERS = 6", "OFFERS = 7") == {
        f"{shop}: flow.search.beam.kernel.expand" for shop in ("flow", "blocking")
    }


def test_an_edit_to_a_recurrence_changes_only_the_keys_of_shops_with_that_constraint(changed_by):
    changed = changed_by("flow/constraints/blocking/recurrence.py", "leaves + times[m - 1]", "times[m - 1] + leaves")
    assert changed and all(kernel.startswith("blocking:") for kernel in changed)


def test_marks_the_order_of_fields_and_the_compiler_count_but_comments_do_not(changed_by):
    assert changed_by("flexible/search/tabu/n7.py", "@inline\ndef arc(", "def arc(")
    assert changed_by("flexible/search/tabu/n7.py", "    step: int\n    salt: int\n", "    salt: int\n    step: int\n")
    assert changed_by("cpu/compiler/build.py", "speed_level=3", "speed_level=2") == changed_by.all
    assert not changed_by("flexible/search/tabu/n7.py", "@inline\n", "# A remark.\n@inline\n")
    assert not changed_by("flexible/search/tabu/n7.py", '"""Rate the moves', '"""Estimate the moves')


@pytest.mark.parametrize("compiler", ["sched_gpu.cpu.compiler.build", "sched_gpu.gpu.compiler.build"])
def test_the_compilers_sources_include_all_that_they_import(compiler):
    sources, imported = compiler_sources(compiler), set()
    for node in (node for path in sources for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("sched_gpu"):
            module = ROOT / node.module.replace(".", "/")
            imported |= {(module / each.name if module.is_dir() else module).with_suffix(".py") for each in node.names}
    # These give only names to the compiler. A named tuple's fields are in the key of each step that uses it.
    harmless = ("engine/builds.py", "engine/language/time_slices.py", "gpu/cuda.py")
    assert imported - set(sources) <= {ROOT / "sched_gpu" / name for name in harmless}
