"""`bench`."""

from pathlib import Path

import pytest
from helpers import fill_the_disk, finish, not_on_windows, start, stored, stored_values, wait_for

from sched_gpu.batch import store


def test_families_and_the_time_factor(cli):
    done = cli("bench ta002 --family 3,7 --algorithm neh --time-factor 7 --results runs")
    assert "family 3" in done.out and "family 7" in done.out and "T 7" in done.out
    assert sorted(run["instance"]["no_wait"] for run in stored().values()) == [[[1, 2], [3, 4]], [[1, 5]]]


def test_blocking_goes_with_every_variant(cli):
    assert (
        "family 3, blocking" in cli("bench ta002 --family 3 --no-wait 4-5 --blocking --time-limit 0 --results runs").out
    )
    rules = sorted((run["instance"]["no_wait"], run["instance"]["blocking"]) for run in stored().values())
    assert rules == [([[1, 2], [3, 4]], True), ([[4, 5]], True)]
    refused = cli("bench ta002 --no-idle --blocking --results runs")
    assert refused.status == 2 and "no-idle machines cannot be combined with blocking" in refused.err


@pytest.mark.parametrize("objective, runs", [("makespan", 1), ("tardiness", 2)])
def test_other_due_dates_make_new_runs_where_they_count(cli, objective, runs):
    for due in (5, 6):
        Path("orders.csv").write_text(f"job,Saw,Drill,due\nDoor,3,4,{due}\nLid,2,5,9\n")
        cli(f"bench orders.csv --objective {objective} --time-limit 0 --results runs")
    assert len(stored()) == runs


def test_a_bad_instance_stops_no_other(cli):
    Path("shops").mkdir()
    Path("shops/bad.txt").write_text("3 2\n1 2 3\n4 x 6\n")
    Path("shops/two.txt").write_text("instance a\n3 1\n1 2 3\ninstance b\n3 1\n4 5 6\n")
    done = cli("bench shops example-flexible --time-limit 0 --results runs")
    assert done.status == 1 and "bad.txt: line 3" in done.err
    assert {run["instance"]["name"] for run in stored().values()} == {"a", "b", "example-flexible"}


@pytest.mark.parametrize(
    "options",
    [
        "--family 0-3",
        "--shard 0/2",
        "--algorithm x",
        "--param q=1",
        "--runs 0",
        "ta999",
        "--time-factor -1",
        "--time-factor 1,x",
        "--time-factor 1,",
        "--iterations 1,2.5",
        "--time-limit 1,nan",
        "--param removals=2,0",
        "--iterations 1,000",
        "--device -1",
    ],
)
def test_bad_options(cli, options):
    assert cli(f"bench {options} --results runs").status == 2 and not Path("runs").exists()


def test_shards_merge(cli):
    command = "bench ta011-015 --iterations 2 --runs 3"
    for folder, part in (("all", "1/1"), ("a", "1/2"), ("b", "2/2")):
        cli(f"{command} --results {folder} --shard {part}")
    assert (
        stored_values("a") | stored_values("b") == stored_values("all")
        and 5 <= len(stored_values("a")) == 15 - len(stored_values("b")) <= 10
    )
    assert cli("report a b a").out == cli("report all").out


@not_on_windows
def test_resume_after_kill_damage_and_a_full_disk(cli):
    command = "bench ta021-024 --time-limit 0.1 --runs 3 --backend cpu --threads 1 --results runs"
    process = start(command)
    wait_for(lambda: len(list(Path("runs").glob("*.json"))) >= 3)
    process.kill()
    finish(process)
    damaged, *whole = Path("runs").glob("*.json")
    damaged.write_text(damaged.read_text()[:-40])
    before = {path: (path.stat().st_ino, path.read_text()) for path in whole}
    status, _, err = finish(start(command, preexec_fn=fill_the_disk))
    assert status == 1 and "the same command resumes" in err
    assert cli(command).status == 0 and len(stored()) == 12
    assert before == {path: (path.stat().st_ino, path.read_text()) for path in whole}


def test_a_resumed_batch_parses_each_stored_run_once(cli, monkeypatch):
    command, parsed, parse = "bench ta001-003 --time-limit 0 --results runs", [], store.record_of
    first = cli(command).out
    monkeypatch.setattr(store, "record_of", lambda path: parsed.append(path) or parse(path))
    assert cli(command).out == first and len(parsed) == 3


@pytest.mark.parametrize("options", ["--threads 0", "--seed -1", "--iterations -1", "--time-limit -1", "--backend x"])
def test_options_are_refused_as_solve_refuses_them(cli, options):
    batch, single = cli(f"bench ta001 {options}"), cli(f"solve ta001 {options}")
    assert (batch.status, batch.err) == (2, single.err)


def test_lists_make_a_grid_of_the_runs_that_single_values_would(cli):
    done = cli("bench ta001 --algorithm mig,neh --param r0=2,4,6 --param k=4,8 --time-factor 0,0.001 --results runs")
    assert done.status == 0 and "The levels of parameter r0: 2 and 4 and 6." in done.err
    settings = [run["batch"]["settings"] for run in stored().values()]
    found = sorted((each["algorithm"], *each["parameters"].values(), each["time_factor"]) for each in settings)
    grid = [("mig", r0, k, factor) for r0 in (2, 4, 6) for k in (4, 8) for factor in (0, 0.001)]
    assert found == [*grid, ("neh", 0), ("neh", 0.001)]
    single = "bench ta001 --algorithm mig --param r0=6 --param k=4 --time-factor 0.001 --results runs"
    assert "1 run, 1 of them in runs already" in cli(single).err
    assert "8 runs" in cli("bench ta001 --population 1,2 --iterations 1,2 --time-limit 0,0.001 --results more").err
