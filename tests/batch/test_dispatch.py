"""What happens to runs when workers fail, with workers that play a part and a clock that the test turns."""

import json
import logging
from pathlib import Path

import pytest

from sched_gpu import FlowShop
from sched_gpu.batch import dispatch, plan, runner, store, task_queue
from sched_gpu.batch import workers as batch_workers
from sched_gpu.batch.pools.base import DEATH, Answer, Pool, Worker
from sched_gpu.batch.worker_tasks import Fitness, Outcome, perform, probe
from sched_gpu.model.version import VERSION

CPU = Fitness(VERSION, 8, 8, None, "")


class Clock:
    now = 0.0

    def monotonic(self):
        return self.now


@pytest.fixture(autouse=True)
def clock(monkeypatch, caplog):
    caplog.set_level(logging.INFO)
    for module in (task_queue, batch_workers, dispatch):
        monkeypatch.setattr(module, "time", Clock())
    Clock.now = 0.0


class Actor(Worker):
    """A run takes it `seconds`. `act` may give another answer in its place, or "hang"."""

    def __init__(self, name, act=lambda task: None, seconds=5, fitness=CPU, host=None, comes=0):
        self.name, self.host, self.act, self.seconds, self.fitness = name, host or name, act, seconds, fitness
        self.comes, self.given, self.call = comes, [], None

    def start(self, function, *arguments):
        if function is probe:
            self.call = Clock.now, self.fitness if isinstance(self.fitness, Answer) else Answer(self.fitness)
            return
        task, *setup = arguments
        self.given.append((task.options["seed"], *setup))
        other = self.act(task)
        self.call = (
            (Clock.now, other) if other else (Clock.now + self.seconds, Answer(perform(task, "cpu", setup[1], None)))
        )

    def answer(self):
        return self.call[1] if self.call[1] != "hang" and Clock.now >= self.call[0] else None


class Stage(Pool):
    grows = True

    def __init__(self, actors):
        self.actors = actors

    def workers(self):
        return [actor for actor in self.actors if actor.comes <= Clock.now]

    def wait(self):
        Clock.now += 1
        assert Clock.now < 5000, "the batch hangs"


def tasks_for(runs):
    settings = plan.Plan([], {"neh": "neh"}, runs, time_limits=[0])
    return plan.tasks_of(settings, [("", FlowShop([[1, 2], [2, 1]], name="shop"))], pytest.fail)


@pytest.fixture
def batch(monkeypatch):
    def run(*actors, runs=20, backend="cpu"):
        monkeypatch.setattr(runner, "Cluster", lambda *_: Stage(actors))
        tasks, faults, folder = tasks_for(runs), [], Path("runs")
        folder.mkdir(exist_ok=True)
        finished = store.finished_among(folder, [task.file_name for task in tasks])
        runner.complete(tasks, folder, finished, runner.Where(backend, None, None, "stage"), faults.append)
        return [json.loads(path.read_text()) for path in folder.glob("*.json")], faults

    return run


def failing(cause, when=lambda task: True):
    return lambda task: when(task) and Answer(Outcome(fault=cause, suspect=True))


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        ({"fitness": Answer(error="ModuleNotFoundError: numba")}, "ModuleNotFoundError: numba"),
        ({"fitness": DEATH}, "its process died"),
        ({"fitness": CPU._replace(version="0.0.1")}, "it has sched-gpu 0.0.1"),
        ({"act": failing("illegal instruction")}, "illegal instruction"),
        ({"act": lambda task: DEATH}, "its process died"),
    ],
)
def test_a_bad_worker_is_retired_with_one_note(batch, caplog, part, cause):
    stored, faults = batch(bad := Actor("bad", **part), Actor("good"))
    assert (len(stored), faults) == (20, []) and len(bad.given) <= 3 and len(list(Path("runs").iterdir())) == 20
    (note,) = (note for note in caplog.messages if cause in note)
    assert note.startswith("Going on without bad")


def test_many_bad_workers_do_not_use_up_a_runs_attempts(batch):
    bad = [Actor(f"bad {k}", failing("no kernel image")) for k in range(6)]
    stored, faults = batch(*bad, Actor("good", seconds=50), runs=5)
    assert (len(stored), faults) == (5, [])


@pytest.mark.parametrize("answer", [Answer(Outcome(fault="too large", suspect=True)), DEATH])
@pytest.mark.parametrize("workers", [1, 2, 5])
def test_bad_runs_cost_no_worker(batch, caplog, answer, workers):
    actors = [Actor(str(k), lambda task: 6 <= task.options["seed"] <= 9 and answer) for k in range(workers)]
    stored, faults = batch(*actors)
    assert (len(stored), len(faults)) == (16, 4) and "Going on without" not in caplog.text
    assert ("3 workers were lost" if answer.died else "too large") in faults[0]


def test_a_worker_that_hangs_loses_its_run(batch, caplog):
    stored, faults = batch(Actor("stuck", lambda task: "hang"), Actor("good"))
    assert (len(stored), faults, caplog.text.count("stuck has stalled")) == (20, [], 1)


def test_a_slow_worker_alone_keeps_its_runs(batch):
    stored, faults = batch(slow := Actor("slow", seconds=400), runs=2)
    assert (len(stored), faults, len(slow.given)) == (2, [], 2)


def test_a_batch_stops_when_its_last_worker_goes_bad(batch):
    def fall_off_the_bus(task):
        actor.fitness = Answer(error="no device")
        return failing("launch failed")(task)

    with pytest.raises(ConnectionError, match="no worker is fit"):
        batch(actor := Actor("gpu", fall_off_the_bus))
    assert len(actor.given) == 1 and not list(Path("runs").iterdir())


def test_a_worker_without_a_gpu_does_not_split_a_batch_on_gpus(batch, caplog):
    good, bad = Actor("good", fitness=CPU._replace(device=1)), Actor("bad", fitness=CPU._replace(obstacle="too old"))
    assert len(batch(bad, good, backend="auto")[0]) == 20 and {each[1:] for each in good.given} == {("gpu", None, 1)}
    assert "Going on without bad: too old." in caplog.messages


def test_threads_stay_as_workers_go_and_come(batch):
    def leave(task):
        first.present = False
        return DEATH

    first, second = Actor("first", leave, host="a"), Actor("second", host="a")
    elsewhere, weak = Actor("elsewhere", comes=9), Actor("weak", fitness=CPU._replace(cores=2), comes=9)
    late = [Actor(f"late {k}", host="a", comes=9) for k in range(2)]
    assert {run["threads"] for run in batch(first, second, elsewhere, weak, *late)[0]} == {4}
    assert elsewhere.given and not weak.given
    assert {run["threads"] for run in batch(Actor("alone"), runs=25)[0]} == {4}


def test_a_host_runs_no_more_than_it_has_cores_for(batch, caplog):
    stored, _ = batch(Actor("first", host="a"), late := Actor("late", host="a", comes=9))
    assert {run["threads"] for run in stored} == {8} and not late.given and "stands by" in caplog.text


def test_fewer_cores_than_the_stored_runs_had_are_named(batch, caplog):
    batch(Actor("large"), runs=1)
    batch(Actor("small", fitness=CPU._replace(cores=2)), runs=2)
    assert "The stored runs had the CPU with 8 threads. The rest have the CPU with 2 threads" in caplog.text


def test_a_run_that_another_command_holds_is_waited_for_but_not_for_ever(batch):
    Path("runs").mkdir()
    other = task_queue.TaskQueue(tasks_for(3), Path("runs"))
    other.take(bool, fresh=True)
    stored, _ = batch(actor := Actor("ours"), runs=3)
    assert [seed for seed, *_ in actor.given] == [2, 3, 1] and len(stored) == 3 and Clock.now > task_queue.PATIENCE


def test_a_worker_that_is_paused_from_the_start_is_not_waited_for(batch):
    paused, other = Actor("paused"), Actor("other", fitness=CPU._replace(obstacle="no CUDA device was found"))
    paused.ready = False
    assert len(batch(paused, other, runs=2, backend="auto")[0]) == 2 and Clock.now < 20
