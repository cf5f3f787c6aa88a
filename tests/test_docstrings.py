"""The public interface documents itself, with examples that run, and every kernel says what it computes."""

import ast
import doctest
import inspect
import re

import pytest
from helpers import ROOT, on_plain_kernels

import sched_gpu

NAMED = {name: getattr(sched_gpu, name) for name in sched_gpu.__all__}
PUBLIC = NAMED | {
    f"{name}.{method}": function
    for name, each in NAMED.items()
    for method, function in inspect.getmembers(each, inspect.isfunction)
    if not method.startswith("_")
}
each_public = pytest.mark.parametrize("name", PUBLIC)
MODULES = {path: ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / "sched_gpu").rglob("*.py")}


@each_public
def test_every_argument_the_result_and_the_errors_are_described(name):
    thing, text = PUBLIC[name], inspect.getdoc(PUBLIC[name])
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return
    signature = inspect.signature(thing)
    arguments = {each for each in signature.parameters if each != "self" and not each.startswith("_")}
    assert arguments <= set(re.findall(r"^    \**(\w+): ", text, re.MULTILINE))
    assert "Returns:" in text or signature.return_annotation is None
    assert "Raises:" in text or name in ("Front", "Result", "Run", "Result.chart")  # These cannot be given bad input.


@on_plain_kernels
@each_public
def test_the_example_runs(name, monkeypatch):
    if name.startswith(("to_", "from_")):
        pytest.importorskip(name.partition("_")[2])
    monkeypatch.setattr("sched_gpu.solving.backends.gpu_obstacle", lambda _: "the examples run on the CPU")
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_every_module_and_every_kernel_has_a_docstring():
    kernels = [
        node
        for module in MODULES.values()
        for node in module.body
        if isinstance(node, ast.FunctionDef) and [each.arg for each in node.args.args[:2]] == ["item", "scratch"]
    ]
    assert len(kernels) > 40 and [node.name for node in kernels if not ast.get_docstring(node)] == []
    assert [path for path, module in MODULES.items() if not ast.get_docstring(module)] == []
