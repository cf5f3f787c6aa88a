"""A search that is killed goes on from its checkpoint."""

import json
from pathlib import Path

import pytest
from helpers import (
    finish,
    flexible_shop,
    hard_shop,
    on_flexible_kernels,
    on_plain_kernels,
    planned,
    quickly,
    start,
    wait_for,
)

from sched_gpu import FlexibleShop, FlowShop, InputError, Result, read, reschedule, solve
from sched_gpu.solving import checkpoint


def unfinished(path="c.json", **fields):
    Path(path).write_text(json.dumps(json.loads(Path(path).read_text()) | {"stop_reason": "checkpoint"} | fields))


@on_plain_kernels
def test_the_same_command_goes_on_after_kill_9():
    command = "solve ta051 --backend cpu --threads 1 --time-limit 7 --checkpoint run.ckpt -o r.json"
    process = start(command)
    wait_for(lambda: Path("run.ckpt").exists() and Result.load("run.ckpt").seconds > 0.5)
    process.kill()
    finish(process)
    kept = Result.load("run.ckpt")
    assert kept.stop_reason == "checkpoint" and not Path("r.json").exists()
    status, _, err = finish(start(command))
    result = Result.load("r.json")
    assert status == 0 and f"Going on from run.ckpt, makespan {kept.value}, with {7 - kept.seconds:.1f} s left" in err
    assert result.value <= kept.value and result.history[: len(kept.history)] == kept.history and result.seconds >= 7
    assert Path("run.ckpt").read_text() == Path("r.json").read_text()


@on_plain_kernels
def test_it_is_written_as_it_improves_and_no_more_often_than_the_pause(monkeypatch):
    clock, writes = [0.0], []

    class Time:
        @staticmethod
        def monotonic():
            clock[0] += 0.1
            return clock[0]

    monkeypatch.setattr(checkpoint, "time", Time)
    monkeypatch.setattr(checkpoint, "write_json", lambda result, *_, **__: writes.append((clock[0], result.value)))
    result = solve(read("ta051"), algorithm="ig", iterations=300, backend="cpu", checkpoint="c.json")
    steps = [(later - time, value - better) for (time, value), (later, better) in zip(writes, writes[1:-1])]
    assert all(pause >= (checkpoint.PAUSE if gain else checkpoint.STALE) and gain >= 0 for pause, gain in steps)
    assert any(pause < checkpoint.STALE for pause, _ in steps) and any(not gain for _, gain in steps)
    assert writes[-1][1] == result.value


@on_plain_kernels
def test_what_is_left_of_the_budget(backend):
    shop, options = hard_shop(12, "plain"), {"population": 2, "backend": backend, "checkpoint": "c.json"}
    first = solve(shop, iterations=4, **options)
    assert solve(shop, iterations=3, **options).iterations == 3  # the first had ended
    unfinished()
    going_on = solve(shop, iterations=5, **options)
    assert (going_on.iterations, going_on.seed) == (5, 1) and going_on.value <= first.value
    unfinished(seconds=100)
    assert solve(shop, iterations=7, **options).seconds > 100
    for other in ({"iterations": 2}, {"iterations": 9, "seed": 2}):
        unfinished(seconds=100)
        assert solve(shop, **options | other).seconds < 100


@on_flexible_kernels
@pytest.mark.parametrize("objective", FlexibleShop.objectives)
def test_a_flexible_shop_and_its_reschedule_lose_nothing(objective):
    plan = quickly(flexible_shop(9), objective=objective, checkpoint="c.json")
    again = solve(flexible_shop(9), objective=objective, time_limit=0, backend="cpu", checkpoint="c.json")
    assert again.value == plan.value
    new, options = flexible_shop(3, seed=4, delays=False), {"backend": "cpu", "checkpoint": "later.json"}
    later = reschedule(plan, new, 20.25, iterations=2, parameters={"steps": 60}, **options)
    assert reschedule(plan, new, 20.25, time_limit=0, **options).value == later.value
    with pytest.raises(InputError, match="another shop"):
        reschedule(plan, new, 21, time_limit=0, **options)


@on_plain_kernels
def test_the_better_of_a_warm_start_and_the_checkpoint_begins(cli):
    cli("solve ta021 --algorithm neh --checkpoint c.json")
    cli("solve ta021 --iterations 50 -o good.json")
    cli("solve ta021 --time-limit 0 --start good.json --checkpoint c.json")
    assert Result.load("c.json").value == Result.load("good.json").value < 2410


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("ta002 --checkpoint c.json", "another shop"),
        ("ta001 --no-idle --checkpoint c.json", "another shop"),
        ("ta001 --objective flowtime --checkpoint c.json", "for makespan, not flowtime"),
        ("ta001 --checkpoint notes.txt", "not a JSON result"),
        ("ta001 --checkpoint cut.json", "cut off"),
        ("ta001 --checkpoint c.csv", "a checkpoint is JSON"),
        ("ta001 --checkpoint nowhere/c.json", "there is no folder"),
    ],
)
def test_any_other_file_is_refused_and_kept(cli, options, message):
    cli("solve ta001 --time-limit 0 -o c.json")
    Path("notes.txt").write_text("mine")
    Path("cut.json").write_text(Path("c.json").read_text()[:-4])
    before = {path: path.read_text() for path in Path().iterdir()}
    done = cli(f"solve {options}")
    assert done.status == 2 and message in done.err and before == {path: path.read_text() for path in Path().iterdir()}


@on_plain_kernels
def test_a_full_disk_does_not_end_the_search(cli, monkeypatch):
    def full(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(checkpoint, "write_json", full)
    Path("c.json").touch()
    done = cli("solve ta021 --iterations 5 --checkpoint c.json")
    assert done.status == 0 and done.err.count("No space left") == 1 and "5 iterations" in done.out


@pytest.mark.parametrize("shop", [FlowShop([[3, 4], [2, 5], [4, 1]]), FlexibleShop([[{0: 3}], [{0: 2}], [{0: 4}]])])
@pytest.mark.parametrize("at", [0, 1.5])
def test_a_reschedule_goes_on_only_from_the_checkpoint_of_its_own_plan(shop, at, caplog):
    machines = [0, 0, 0] * isinstance(shop, FlexibleShop)
    one, other = (planned(shop, start=order + machines) for order in ([0, 1, 2], [2, 1, 0]))
    options = {"at": at, "time_limit": 0, "backend": "cpu", "checkpoint": "kept.json"}
    reschedule(one, **options)
    kept = Path("kept.json").read_text()
    with pytest.raises(InputError, match="kept.json: it holds a reschedule of another plan of this shop"):
        reschedule(other, **options)
    assert Path("kept.json").read_text() == kept
    with caplog.at_level("INFO"):
        reschedule(one, **options)
    assert "Going on from kept.json" in caplog.text
