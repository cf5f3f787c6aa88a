"""Islands that are slow, fail, lie or are killed. They are all on the CPU here, behind hosts that make the trouble."""

import signal
import threading
from pathlib import Path

import pytest
from helpers import flexible_shop, not_on_windows, on_flexible_kernels, planned, wait_for

from sched_gpu import BackendError, CheckError, FlowShop, InputError, Result, read, reschedule, solve
from sched_gpu.search.run import Found, Run
from sched_gpu.solving.islands import coordinator, island
from sched_gpu.solving.islands.hosts import HelperProcess, ThisProcess
from sched_gpu.solving.islands.placement import Place

LONG = 300  # seconds: a search that waited for its limit would stall the tests
HARD = read("ta051")


class Meddling(ThisProcess):
    """Once its island has reported a schedule, every report goes through `meddle`."""

    def __init__(self, meddle):
        self._meddle, self.update, self._armed = meddle, [], False

    def call(self, function, *arguments):
        answer = function(*arguments)
        if function is not island.exchange:
            return answer
        self.update.append(arguments[1])
        armed, self._armed = self._armed, self._armed or bool(answer.best)
        return self._meddle(answer) if armed else answer


def gone(report):
    raise ConnectionError("its cable was pulled")


@pytest.fixture
def islands(monkeypatch):
    """`islands(*hosts)` gives each of the next searches an island of one thread on each."""

    def arrange(*hosts):
        places = [Place(f"island {number}", host, "cpu", None, 1) for number, host in enumerate(hosts)]
        monkeypatch.setattr("sched_gpu.solving.solver.usable_devices", lambda *_: ([0, 1], 0))
        monkeypatch.setattr("sched_gpu.solving.islands.opening.local_places", lambda *_: places)

    yield arrange
    for each in list(island._islands.values()):
        each.exchange(island.Update(stop=True), 0)
        each.thread.join()
    island._islands.clear()


@pytest.fixture
def hang():
    released = threading.Event()
    yield lambda report=None: released.wait() and report
    released.set()


def test_islands_have_their_own_seeds_and_hear_of_each_others_schedules(islands):
    islands(first := Meddling(lambda report: report), second := Meddling(lambda report: report))
    result = solve(HARD, time_limit=1, cross_check=True)
    bests = [each.best for each in result.islands]
    assert (result.stop_reason, result.value) == ("time limit", min(bests))
    assert any(update.best for host in (first, second) for update in host.update)
    assert all(any(update.lower_bound == result.lower_bound for update in host.update) for host in (first, second))
    values = [value for *_, value in result.history]
    assert values == sorted(set(values), reverse=True) and values[-1] == result.value
    result.save("r.json")
    assert Result.load("r.json").islands == result.islands and "on 2 CPUs" in repr(result)


def test_a_shop_of_the_users_own_class_reaches_another_process(islands):
    class Line(FlowShop):
        pass

    shop = Line(HARD.times)
    shop.report = lambda: "no pickle takes this"
    islands(HelperProcess(reusable=False), ThisProcess())
    result = solve(shop, iterations=1)
    assert result.shop is shop and all(each.best for each in result.islands) and len(result.islands) == 2


@pytest.mark.parametrize("options", [{"target": 3950}, {}], ids=["target", "proof"])
def test_an_island_that_hangs_holds_up_no_other(islands, hang, options):
    islands(Meddling(hang), ThisProcess())
    result = solve(HARD if options else read("ta001"), time_limit=LONG, **options)
    assert result.stop_reason == ("target" if options else "lower bound") and result.seconds < LONG


def test_an_island_that_never_starts_holds_up_no_other(islands, hang, monkeypatch):
    class Asleep(ThisProcess):
        def call(self, *_):
            hang()
            raise ConnectionError("it woke too late")

    monkeypatch.setattr(coordinator, "STRAGGLING", 0.1)
    islands(Asleep(), ThisProcess())
    assert solve(HARD, time_limit=LONG, target=3950).stop_reason == "target"


def test_a_silent_island_is_given_up_under_iterations(islands, hang, monkeypatch, caplog):
    monkeypatch.setattr(coordinator, "SILENCE", 2)
    islands(ThisProcess(), Meddling(hang))
    assert solve(HARD, iterations=300).stop_reason == "iterations"
    assert "Going on without island 1: it has not answered" in caplog.text


def test_an_island_that_is_lost_leaves_its_schedule(islands, caplog):
    islands(Meddling(gone), ThisProcess())
    result = solve(HARD, time_limit=1)
    assert result.stop_reason == "time limit" and result.islands[0].best >= result.value
    assert caplog.text.count("Going on without island 0: its cable was pulled") == 1


def test_when_all_are_lost_the_best_so_far_remains(islands):
    islands(Meddling(gone), Meddling(gone))
    result = solve(HARD, time_limit=LONG)
    assert (result.stop_reason, result.value) == ("device failed", min(each.best for each in result.islands))


def test_when_all_fall_silent_the_search_ends_as_device_failed(islands, hang, monkeypatch):
    monkeypatch.setattr(coordinator, "SILENCE", 2)
    islands(Meddling(hang), Meddling(hang))
    assert solve(HARD, time_limit=LONG).stop_reason == "device failed"


def test_a_process_that_is_killed(islands, monkeypatch, caplog):
    victim, adopt = HelperProcess(reusable=False), Run.adopt
    islands(victim, Meddling(gone))

    def then_kill(run, *given):
        adopt(run, *given)
        if threading.current_thread() is threading.main_thread() and run.value < 4000:
            victim._helper._process.kill()

    monkeypatch.setattr(Run, "adopt", then_kill)
    result = solve(HARD, time_limit=LONG)
    assert result.stop_reason == "device failed" and result.value < 4000


@pytest.mark.parametrize("lie", ["value", "individual"])
def test_an_island_that_lies_misleads_no_other(islands, caplog, lie):
    order = list(range(50)) if lie == "value" else [0] * 50
    false = Found(planned(HARD).permutation[order], 3600)
    islands(Meddling(lambda report: report._replace(best=false)), honest := Meddling(lambda report: report))
    result = solve(HARD, time_limit=1)
    assert result.value > 3800 and not any(update.best is false for update in honest.update)
    assert "Going on without island 0: it gave a schedule that fails the check" in caplog.text


def test_errors_that_all_islands_have_are_raised_as_by_one(islands, monkeypatch, caplog):
    islands(ThisProcess(), ThisProcess())
    monkeypatch.setattr("sched_gpu.search.algorithm.POPULATION_BYTES", 1000)
    with pytest.raises(InputError, match="does not fit in memory"):
        solve(HARD, time_limit=LONG, population=100)
    monkeypatch.setattr("sched_gpu.flow.problem.FlowProblem.lower_bound", lambda _: 1 // 0)
    with pytest.raises(BackendError, match="every island failed: ZeroDivisionError"):
        solve(HARD, time_limit=LONG)
    assert "Going on without" not in caplog.text


def test_a_failed_cross_check_ends_the_run(islands):
    failure = CheckError("cross-check: individual 1")
    islands(Meddling(lambda report: report._replace(ending="device failed", failure=failure)), ThisProcess())
    with pytest.raises(CheckError, match="individual 1"):
        solve(HARD, time_limit=LONG, cross_check=True)


def test_under_iterations_nothing_is_shared_and_the_run_repeats(islands):
    options = {"iterations": 40, "population": 2, "seed": 5}
    alone = solve(HARD, backend="cpu", **options)
    islands(*(hosts := [Meddling(lambda report: report) for _ in range(3)]))
    first, again = solve(HARD, **options), solve(HARD, **options)
    assert (first.operations, first.islands, first.iterations) == (again.operations, again.islands, 40)
    assert first.islands[0].best == alone.value and len({each.best for each in first.islands}) > 1
    assert not any(update.best for host in hosts for update in host.update)


@not_on_windows
def test_an_interruption_keeps_the_best_and_the_checkpoint_goes_on(islands, monkeypatch, caplog, capsys):
    islands(ThisProcess(), ThisProcess())
    monkeypatch.setattr("sched_gpu.search.progress.LINE_SECONDS", 0)

    def interrupt():
        wait_for(lambda: Path("so-far.json").exists() and "best" in capsys.readouterr().err)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    first = solve(HARD, time_limit=LONG, checkpoint="so-far.json", progress=True)
    assert first.stop_reason == "interrupted" and Result.load("so-far.json").value == first.value
    with caplog.at_level("INFO", "sched_gpu"):
        again = solve(HARD, time_limit=first.seconds + 0.3, checkpoint="so-far.json")
    assert "0.3 s left" in caplog.text and again.value <= first.value and len(again.islands) == 2


@on_flexible_kernels
def test_a_reschedule_on_islands_takes_operations_back_to_their_places(islands):
    plan = solve(flexible_shop(12, 4, 4, delays=False), iterations=30, backend="cpu")
    islands(ThisProcess(), ThisProcess())
    result = reschedule(plan, at=0, time_limit=1)
    assert result.value == plan.value and result.operations == plan.operations and len(result.islands) == 2


def test_islands_keep_to_a_previous_plan(islands):
    plan = solve(flexible_shop(12, 4, 4, delays=False), iterations=30, backend="cpu")
    islands(ThisProcess(), HelperProcess(reusable=False))
    result = solve(plan.shop, previous=plan, objective="makespan+100*changes", iterations=2)
    assert result.operations == plan.operations and len(result.islands) == 2
