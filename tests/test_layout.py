"""The rules of docs/architecture.md that import-linter cannot hold."""

import ast
import re
from collections import defaultdict

from helpers import ROOT, finish, start_python

PACKAGE = ROOT / "sched_gpu"
SOURCES = {path.relative_to(PACKAGE): path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py")}
NODES = [(path, node) for path, text in SOURCES.items() for node in ast.walk(ast.parse(text))]


def private_names(node):
    """Those that the node defines, and those that it takes from elsewhere."""
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return [node.name], []
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        return [node.id], []
    if isinstance(node, ast.Attribute):
        own = isinstance(node.ctx, ast.Store) and getattr(node.value, "id", "") == "self"
        return ([node.attr], []) if own else ([], [node.attr])
    if isinstance(node, ast.ImportFrom):
        return [], [alias.name for alias in node.names]
    return [], [node.arg] if isinstance(node, ast.keyword) and node.arg else []


def test_no_room_reaches_into_anothers_underscore_names():
    homes = defaultdict(set)
    for path, node in NODES:
        for name in private_names(node)[0]:
            homes[name].add(path.parts[0])
    assert homes["_core"] == {"model"}
    trespasses = [
        f"{path}:{node.lineno} {name}"
        for path, node in NODES
        for name in private_names(node)[1]
        if re.fullmatch("_[a-z].*[^_]", name) and homes[name] and path.parts[0] not in homes[name]
    ]
    assert trespasses == []


def test_nothing_asks_which_class_a_shop_is():
    question = re.compile(r"((isinstance|issubclass)\(.*|type\(.*\) (is|==) )(Flow|Flexible)(?!Constraint)")
    assert [str(path) for path, text in SOURCES.items() if question.search(text)] == []


def test_few_files_know_of_no_idle():
    knowing = {
        path.as_posix() for path, text in SOURCES.items() if re.search("no.?idle", f"{path}{text}", re.IGNORECASE)
    }
    own = {"flow/constraints/no_idle.py", "flow/kernels/no_idle.py", "flow/kernels/mixed_no_idle.py"}
    assert knowing == own | {"flow/shop.py", "cli/options.py", "cpu_reference/flow.py"}


def test_reading_a_file_loads_no_compiler():
    code = "import sys, sched_gpu; [sched_gpu.read(name) for name in ('example-flow', 'example-flexible')]; "
    assert finish(start_python(["-c", code + "print({'numba', 'llvmlite'} & set(sys.modules))"]))[1] == "set()\n"
