"""The rules of docs/architecture.md that import-linter cannot hold."""

import ast
import re
from collections import Counter, defaultdict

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


def test_no_package_reaches_into_anothers_underscore_names():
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


def test_the_code_of_a_constraint_stays_in_a_few_files():
    """Others may mention it in words, or name it in a list of what they support."""
    names = [(path, getattr(node, field, "")) for path, node in NODES for field in ("id", "attr", "arg", "module")]
    knowing = {path.as_posix() for path, name in names if re.search("no_?idle", f"{path} {name}", re.IGNORECASE)}
    own = {path for path in knowing if path.startswith("flow/constraints/no_idle/")}
    assert knowing - own == {
        "flow/insertion/no_idle_flow_time.py",
        "flow/shop.py",
        "cli/options.py",
        "cpu_reference/flow.py",
        "interchange/pyjobshop_import.py",
    }


def test_no_folder_holds_more_than_a_dozen_modules():
    sizes = Counter(path.parent for path in SOURCES if path.name != "__init__.py")
    assert {folder: size for folder, size in sizes.items() if size > 12} == {}


def test_the_folders_of_the_tests_mirror_those_of_the_package():
    folders = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").rglob("test_*.py")}
    assert [each for each in folders if not (PACKAGE / each).is_dir() and each.name != "softdriver"] == []


def test_reading_a_file_loads_no_compiler():
    code = "import sys, sched_gpu; [sched_gpu.read(name) for name in ('example-flow', 'example-flexible')]; "
    assert finish(start_python(["-c", code + "print({'numba', 'llvmlite'} & set(sys.modules))"]))[1] == "set()\n"
