"""Every example in the README and the docs runs. Outside the tutorials, commands get no time to search.

Big batches get one shard. What a tutorial shows of a command's output is checked.
"""

import re
import shlex
from contextlib import ExitStack
from pathlib import Path

import pytest
from helpers import FLEXIBLE, FLOW, ROOT

import sched_gpu
from sched_gpu import __version__, read, solve
from sched_gpu.instances.reader import FORMATS

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def is_slow(page):
    return "gpu" in page.name or page.parent.name == "tutorials"


def tidy(text):
    return [" ".join(line.split()) for line in text.splitlines()]


@pytest.mark.xdist_group("flexible")
@pytest.mark.parametrize(
    "page", [pytest.param(page, id=page.name, marks=[pytest.mark.slow] * is_slow(page)) for page in PAGES]
)
def test_examples(page, cli, mirror, request, monkeypatch):
    for module in ("gpu.discovery.probe", "solving.backends"):
        monkeypatch.setattr(f"sched_gpu.{module}.gpu_obstacle", lambda _: "it is kept for `--backend gpu`")
    scope, printed, is_as_written = {}, [], page.parent.name == "tutorials" and "gpu" not in page.name
    for language, name, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if name:
            Path(name).write_text(text)
        elif language == "python":
            exec(text, scope)
        elif language == "text" and is_as_written:
            assert [each for each in tidy(text) if not any(line.startswith(each) for line in printed)] == [], printed
        printed = []
        for line in re.findall(r"^sched-gpu ((?!serve)[^#\n]*)", text, re.MULTILINE):  # tests/web starts the server.
            with ExitStack() as stack, monkeypatch.context() as patch:
                if "--backend gpu" in line:
                    request.getfixturevalue("gpu")
                    patch.setattr("sched_gpu.solving.backends.gpu_obstacle", lambda _: "")
                if "$SCHEDULER" in line:
                    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
                    cluster = pytest.importorskip("distributed").LocalCluster(n_workers=1, processes=False, **local)
                    line = line.replace("$SCHEDULER", stack.enter_context(cluster).scheduler_address)
                line += " --time-limit 0" * (line.startswith(("solve", "reschedule", "bench")) and not is_as_written)
                line = line.replace("$SLURM_ARRAY_TASK_ID", "1") + " --shard 1/500" * ("--full" in line)
                done = cli("", *shlex.split(line))
                assert done.status == 0, (line, done.err)
                printed += tidy(done.out)
                if page.name == "files.md" and (layout := Path(line.split()[-1]).stem) in FORMATS and "info" in line:
                    assert re.search(f"^layout +{layout}$", done.out, re.MULTILINE)
    if page.name == "own-algorithm.md":
        named = re.findall(r"`(?:\w+/report/)?([\w-]+\.(?:tex|pdf|png))`", page.read_text(encoding="utf-8"))
        assert named and set(named) <= {path.name for path in Path().glob("*/report/*")}
    if new := scope.get("ruin_and_recreate"):
        monkeypatch.setitem(FLOW, "new", new)
        assert solve(read("ta001"), algorithm="new", iterations=3, cross_check=True).value <= 1286


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_scripts_exist(page):
    text = page.read_text(encoding="utf-8")
    targets = [page.parent / link for link in re.findall(r"\]\((?!https:)([^)#]+)", text)]
    targets += [ROOT / script for script in re.findall(r"(?:bench|sched_gpu|tests)/[\w/]+\.py", text)]
    assert [target for target in targets if not target.exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_linked_headings_exist(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#([^)]+)\)", page.read_text(encoding="utf-8")):
        headings = re.findall(
            r"^#+ (.*)", (page.parent / (name or page.name)).read_text(encoding="utf-8"), re.MULTILINE
        )
        assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_the_first_change_of_a_kernel_finds_its_line():
    line = re.search(r"^ *(if value <= .*)", (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8"), re.MULTILINE)[1]
    assert line in (ROOT / "sched_gpu/flow/search/iterated_greedy/kernel.py").read_text(encoding="utf-8")


def test_the_api_reference_lists_every_public_name():
    listed = re.findall(r"^- `(\w+)` ", (ROOT / "docs/api.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert sorted(listed) == sorted(sched_gpu.__all__)


def test_the_citation_names_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


def test_every_algorithm_and_parameter_is_documented():
    text = (ROOT / "docs/algorithms.md").read_text(encoding="utf-8")
    for name, algorithm in [*FLOW.items(), *FLEXIBLE.items()]:
        assert [word for word in (name, *algorithm.parameters) if f"`{word}`" not in text] == []
