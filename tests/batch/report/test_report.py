"""`report`."""

import csv
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from batch.runs import rows_of, store_run
from helpers import finish, start_python, stored

from sched_gpu import Result
from sched_gpu.batch.report.gaps import student


def test_table_and_report(cli):
    done = cli("bench ta001-002 ta011 --algorithm neh,ga --param elite=0.1 --iterations 3 --runs 2 --results runs")
    assert done.status == 0 and "Expected duration" in done.err and "the published best" in done.out
    assert len(stored()) == 12 and all(
        Result.load(Path("runs", name)).value == run["value"] for name, run in stored().items()
    )
    rows = list(csv.DictReader(cli("report runs --format csv").out.splitlines()))
    row = next(row for row in rows if row["settings"].startswith("neh") and row["size"] == "20x5")
    gaps = [100 * (1286 / 1278 - 1), 100 * (1365 / 1359 - 1)]
    margin = 12.706 * (gaps[0] - gaps[1]) / 2
    assert [float(row[key]) for key in ("arpd", "ci95_high")] == pytest.approx(
        [sum(gaps) / 2, sum(gaps) / 2 + margin], abs=1e-3
    )
    tables = {f"{stem}.{suffix}" for stem in ("arpd", "statistics") for suffix in ("txt", "md", "tex", "csv")}
    plots = {f"{stem}.png" for stem in ("arpd", "convergence", "means", "profile", "by-machines")}
    assert {path.name for path in Path("runs/report").iterdir()} == tables | plots | {"instances.csv"}


def test_student():
    assert [student(k) for k in (1, 2, 9, 100, 10**5)] == pytest.approx([12.706, 4.303, 2.262, 1.984, 1.960], abs=1e-3)


def test_references(cli):
    cli("generate flow --seed 5 -o mine.txt")
    alone = cli("bench mine.txt --algorithm neh --results runs").out
    assert "No gap" in alone and "0.00" not in alone
    assert "the best in the results folder" in cli("bench mine.txt --iterations 9 --results runs").out
    assert "our own long runs" in cli("bench ta001 --family 3 --algorithm neh --results runs").out


def test_settings_are_never_mixed(cli):
    for settings in ("--iterations 1", "--iterations 2", "--iterations 2 --param removals=3", "--iterations 2"):
        cli(f"bench ta011 {settings} --results runs")
    assert len(stored()) == 3 and cli("report runs").out.count("(1 run)\nsize") == 3
    Path("shop.txt").write_text("3 1\n1 2 3\n")
    cli("bench shop.txt --algorithm neh --results edited")
    Path("shop.txt").write_text("3 1\n1 2 4\n")
    cli("bench shop.txt --algorithm neh --results edited")
    assert sorted(run["value"] for run in stored("edited").values()) == [6, 7]


def last_cells(text, title):
    """Of each row of the table whose title holds these words."""
    table = next(block for block in text.split("\n\n") if title in block.splitlines()[0])
    rows = [re.split(r"  +", line) for line in table.splitlines()[2:] if "  " in line]
    return {row[0].partition(",")[0]: row[-1] for row in rows}


def test_more_runs_on_one_instance_do_not_turn_the_ranking(cli):
    cli("bench ta031,ta051 --algorithm neh,mneh --iterations 1 --results runs")
    before = last_cells(cli("report runs").out, "that all have run")
    cli("bench ta031 --algorithm neh --iterations 1 --runs 5 --results runs")
    after = last_cells(cli("report runs").out, "that all have run")
    assert after == before and float(after["mneh"].split()[0]) < float(after["neh"].split()[0])


def test_repeats_without_chance_do_not_shrink_the_interval(cli):
    once, often = (cli(f"bench ta041-ta045 --algorithm neh --iterations 1 --runs {runs}").out for runs in (1, 10))
    assert last_cells(once, "neh") == last_cells(often, "neh") and "±0.88" in often


def test_nor_do_copies_under_other_names_or_repeats_make_a_reference(cli):
    for name in ("a", "b"):
        cli(f"generate flow --seed 5 -o {name}.txt")
    out = cli("bench a.txt b.txt --algorithm neh --iterations 1 --runs 3").out
    assert "No gap" in out and "±" not in out and "0.00" not in out


def test_the_index_serves_where_the_best_is_zero(cli):
    for instance, values in {"a": (0, 3, 12), "b": (0, 0, 0), "c": (100, 110, 140)}.items():
        for algorithm, value in zip(("auto", "hga", "mig"), values):
            store_run(instance, algorithm, value, flow=False, objective="earliness-tardiness")
    out = cli("report runs").out
    assert last_cells(out, "hga, earliness") == {"a": "25.00*", "b": "0.00*", "c": "10.00", "mean": "16.67 ±35.86*"}
    assert "relative deviation index" in out and last_cells(out, "that all have run")["mig"].startswith("66.67")
    row = next(row for row in rows_of("arpd.csv") if row["settings"].startswith("mig") and row["size"] == "a")
    assert (row["arpd"], row["measure"]) == ("100", "RDI")


def test_folders_whose_files_have_the_same_names(cli, monkeypatch):
    for folder, cores in (("one", 1), ("two", 2), ("again", 2)):
        monkeypatch.setattr("sched_gpu.batch.worker_tasks.cores", lambda cores=cores: cores)
        monkeypatch.setattr("os.cpu_count", lambda: 2)
        cli(f"bench ta021-022 --time-limit 0.01 --results {folder}")
    shutil.copytree("two", "copy")
    assert stored("one").keys() == stored("two").keys()
    out = cli("report one two copy").out
    assert "CPU x1, v0.1.0 (2 runs)" in out and "CPU x2, v0.1.0 (2 runs)" in out
    for path in Path("again").iterdir():
        path.write_text(re.sub('"hardware": ".*?"', '"hardware": "Another"', path.read_text()))
    out = cli("report two again").out
    assert "(4 runs)" in out and "unlike hardware" in out


def test_two_shops_of_one_name(cli):
    for folder, seed in (("north", 1), ("south", 2)):
        Path(folder).mkdir()
        cli(f"generate flexible --jobs 4 --seed {seed} -o {folder}/shop.fjs")
    out = cli("bench north south --time-limit 0 --results runs").out
    assert list(last_cells(out, "auto"))[:2] == [f"shop ({Path(site, 'shop.fjs')})" for site in ("north", "south")]
    for problem in ("1234567", "abcdefg"):  # the first release stored no source
        store_run("shop", "auto", 5, flow=False, problem=problem, folder="old")
    assert list(last_cells(cli("report old").out, "auto"))[:2] == ["shop (123456)", "shop (abcdef)"]


def test_only_like_is_compared_with_like(cli):
    for number in range(6):
        for algorithm, lift in (("ig", number % 3), ("mig", 0)):
            store_run(str(number), algorithm, 105 + lift, 100)
        store_run(str(number), "neh", 5000, objective="flowtime")
    store_run("0", "ga", 150, 100)
    done = cli("report runs")
    assert list(last_cells(done.out, "the 6 instances that all have run")) == ["ig", "mig"]
    assert list(last_cells(done.out, "the 1 instance that all have run")) == ["ga", "ig", "mig"]
    assert done.out.count("Analysis of variance") == 1 and re.search("none for: ga, .*; neh, flowtime", done.err)


def test_an_earlier_reports_plots_do_not_stay(cli):
    for instance in "ab":
        store_run(instance, "ig", 105, 100)
        store_run(instance, "mig", 101 + (instance == "a"), 100, folder="other")
    cli("report runs other")
    Path("runs/report/mine.png").touch()
    assert Path("runs/report/means.png").exists() and cli("report runs").status == 0
    assert {path.stem for path in Path("runs/report").glob("*.png")} == {"arpd", "convergence", "mine"}


def test_latex_keeps_names_as_text(cli):
    name = r"a_b & 50% $x^2$ \input{/dev/null} #1 ~<|>"
    for number in range(45):
        for algorithm, value in (("hga", 99 + number % 4), ("mig", 101)):
            store_run([name, "[x]", "*y"][number] if number < 3 else f"s{number}", algorithm, value, 100, flow=False)
    text = cli("report runs --format latex --plots pdf").out
    assert r"a\_b \& 50\% \$x\textasciicircum{}2\$ \textbackslash{}input\{/dev/null\} \#1" in text
    assert (
        r"\textbf{$-$1.00}" in text
        and "continued" in text
        and text.isascii()
        and Path("runs/report/means.pdf").exists()
    )
    assert b"/Type3" not in Path("runs/report/means.pdf").read_bytes()
    if not shutil.which("pdflatex"):
        pytest.skip("the rest needs pdflatex")
    body = r"\input{runs/report/arpd.tex}\input{runs/report/statistics.tex}"
    Path("paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}" + body + r"\end{document}"
    )
    made = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper.tex"], capture_output=True, text=True)
    assert made.returncode == 0 and "Overfull" not in made.stdout, made.stdout


def test_only_report_loads_scipy():
    code = "import atexit, sys; atexit.register(lambda: print('scipy.special' in sys.modules)); "
    code += "import sched_gpu.cli; sched_gpu.cli.main()"
    commands = ["bench ta001-002 --algorithm neh,ig --time-limit 0 --backend cpu --results runs", "report runs"]
    assert [finish(start_python(["-c", code, *each.split()]))[1].split()[-1] for each in commands] == ["False", "True"]


def test_long_names_stand_side_by_side_as_letters(cli):
    for size in ("20x5", "50x5"):
        for removals in range(1, 7):
            store_run(size, "auto", 100 + removals, 100, size=size, parameters={"removals": removals})
    out = cli("report runs --format markdown").out
    assert "| size | A | B | C | D | E | F |" in out and "| 50x5 | **1.00** | 2.00 |" in out
    assert "A is auto removals=1; B is auto removals=2" in out
