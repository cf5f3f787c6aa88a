"""A user's function in `solve`: its run, its parameters, its exceptions, and the hooks into our own searches."""

import sys
import threading
import traceback
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from helpers import flexible_shop, hard_shop, on_flexible_kernels, on_plain_kernels, planned
from row_shops import each_shop, values_of

from sched_gpu import InputError, Result, evaluate, improve, random_rows, rebuild, replay, reschedule, solve
from sched_gpu.solving.own_algorithms.source import Source

SHOP = hard_shop(20, "plain")
on_cpu = partial(solve, backend="cpu")


def mine(shop, run, remove=2, population=8):
    rows = random_rows(shop, population, seed=run.seed)
    while run.going():
        rows, values = rebuild(shop, rows, remove, seed=run.seed + run.iteration, objective=run.objective)
        assert run.offer(rows).tolist() == values.tolist()


def failing(shop, run):
    run.offer(random_rows(shop, 4))
    return {}["wrong"]


@each_shop("plain", "factories", "flexible", "early", "plant")
def test_it_gives_a_checked_result_whose_row_has_its_values(backend, shop, objective):
    result = solve(shop, objective=objective, algorithm=mine, iterations=3, backend=backend, cross_check=True)
    assert (result.algorithm, result.parameters, result.backend) == ("mine", {"remove": 2, "population": 8}, backend)
    assert values_of(shop, [result.encoding], objective) == [result.value] == [result.values[objective]]
    assert result.operations == on_cpu(shop, objective=objective, algorithm=mine, iterations=3).operations


@on_plain_kernels
def test_a_result_has_the_value_of_every_objective_that_applies():
    assert list(planned(SHOP).values) == ["makespan", "flowtime"]
    result = planned(shop := flexible_shop())
    assert result.values == {name: values_of(shop, [result.encoding], name)[0] for name in shop.objectives} | {
        "earliness-tardiness": np.abs(
            [end for job, step, _, _, end in result.operations if step == len(shop.routes[job]) - 1] - shop.due
        ).mean()
    }


@on_plain_kernels
def test_what_the_run_shows():
    seen = []

    def watching(shop, run):
        seen.append((run.seed, run.best.tolist(), run.value, run.start.tolist()))
        while run.going():
            seen.append((run.iteration, run.progress))
        seen.append(run.going())
        run.offer(improve(shop, run.start)[0][0])  # Work after the end still counts.

    rows = random_rows(SHOP, 3, backend="cpu")
    values = evaluate(SHOP, rows, "cpu")
    result, ranked = on_cpu(SHOP, algorithm=watching, iterations=2, seed=7, start=rows), rows[values.argsort()].tolist()
    assert seen == [(7, ranked[0], values.min(), ranked), (1, 0.5), (2, 1.0), False]
    assert (result.stop_reason, result.iterations) == ("iterations", 2) and result.value < values.min()


@on_plain_kernels
@pytest.mark.parametrize(
    ("options", "reason"), [({"target": 10**6}, "target"), ({"time_limit": 0.05, "population": 2}, "time limit")]
)
def test_it_ends_as_any_search_does_and_can_be_replayed(options, reason):
    result = on_cpu(SHOP, algorithm=mine, **options)
    assert result.stop_reason == reason and replay(result, algorithm=mine).iterations == result.iterations
    with pytest.raises(InputError, match="the algorithm mine is none of ours"):
        replay(result)


@on_plain_kernels
def test_an_algorithm_that_follows_the_progress_sees_the_same_in_a_replay():
    seen = []

    def cooling(shop, run):
        seen.append([])
        while run.going():
            seen[-1].append(run.progress)
            run.offer(random_rows(shop, 4, seed=int(10**6 * run.progress)))

    replay(on_cpu(SHOP, algorithm=cooling, time_limit=0.2), algorithm=cooling)
    assert seen[0] == seen[1] == sorted(seen[0]) and seen[0][-1] > seen[0][0]


@on_plain_kernels
@pytest.mark.parametrize("options", [{"algorithm": failing}, {"on_improvement": lambda result: {}["wrong"]}])
def test_an_exception_has_its_own_traceback_and_the_best_so_far(options):
    with pytest.raises(KeyError, match="wrong") as caught:
        on_cpu(SHOP, iterations=5, **options)
    error = caught.value
    assert '["wrong"]' in traceback.extract_tb(error.__traceback__)[-1].line and error.__context__ is None
    assert Result.load(error.__notes__[0].partition("saved in ")[2][:-1]).operations == error.result.operations


@on_plain_kernels
def test_the_command_line_delivers_the_schedule_and_then_the_traceback(cli, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("study").mkdir()
    Path("study/idea_of_cli.py").write_text(
        "def good(shop, run, shift=0):\n    run.offer([(job + shift) % 20 for job in range(20)])\n"
        "def bad(shop, run):\n    good(shop, run)\n    run.offer([[0] * 20])\n"
    )
    assert "order        4 5 6" in cli("solve ta001 --algorithm study/idea_of_cli.py:good --param shift=3").out
    done = cli("solve ta001 --algorithm study/idea_of_cli.py:bad --output plan.json")
    assert done.status == 1 and 'idea_of_cli.py", line 5, in bad' in done.err and "row 0: not a permutation" in done.err
    assert (Result.load("plan.json").value, Result.load("plan.json").stop_reason) == (1448, "error")
    for name, cause in (("absent:f", "there is no module 'absent'"), ("study/idea_of_cli.py:f", "has no function 'f'")):
        done = cli(f"solve ta001 --algorithm {name}")
        assert done.status == 2 and cause in done.err and "Traceback" not in done.err


@on_plain_kernels
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": lambda shop: None}, "must be a function of a shop and a run"),
        ({"algorithm": lambda shop, run: (yield)}, "must be a plain function"),
        ({"algorithm": lambda shop, run: None}, "gave no rows to `run.offer`"),
        ({"algorithm": mine, "parameters": {"d": 1}}, "no parameter 'd' in this algorithm; choose from remove, pop"),
        ({"algorithm": mine, "parameters": {"remove": 1.5}}, "remove must be a whole number"),
        ({"on_improvement": 3}, "on_improvement must be a function"),
        ({"stop": True}, "stop must be a threading.Event"),
        ({"start": [range(20), [0] * 20]}, "the warm start: row 1: not a permutation"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        on_cpu(SHOP, iterations=1, **options)


def test_a_reschedule_takes_only_our_algorithms():
    with pytest.raises(InputError, match="a reschedule takes only our algorithms"):
        reschedule(planned(SHOP), at=5, cancel=[19], algorithm=mine)


@on_plain_kernels
def test_on_improvement_hears_of_each_gain_and_may_stop_the_search():
    heard = []
    whole = on_cpu(SHOP, algorithm="ga", iterations=200, seed=2, start=range(20), on_improvement=heard.append)
    assert [each.value for each in heard] == [value for _, _, value in whole.history] and len(heard) > 2
    options = {"algorithm": "ga", "time_limit": 600, "seed": 2, "start": range(20)}
    stopped = on_cpu(SHOP, **options, on_improvement=lambda result: result.value <= heard[1].value)
    assert (stopped.stop_reason, stopped.operations) == ("stopped", heard[1].operations)


@on_plain_kernels
@pytest.mark.parametrize(("pause", "hears_more"), [(0, True), (1e9, False)])
def test_on_progress_hears_of_gains_only_after_a_pause(pause, hears_more, monkeypatch):
    monkeypatch.setattr("sched_gpu.solving.own_algorithms.hooks.PAUSE", pause)
    monkeypatch.setattr("sched_gpu.solving.own_algorithms.hooks.SHARE", 1)
    heard, options = [], {"algorithm": "ga", "iterations": 200, "seed": 2, "start": range(20)}
    watched = on_cpu(SHOP, **options, on_progress=lambda result: heard.append(result.value) or True)
    assert watched.operations == on_cpu(SHOP, **options).operations and heard == sorted(set(heard), reverse=True)
    assert heard and (len(heard) > 2 and heard[-1] == watched.value) == hears_more
    with pytest.raises(ZeroDivisionError) as caught:
        on_cpu(SHOP, **options, on_progress=lambda _: 1 / 0)
    assert caught.value.result.value == heard[0]


@on_plain_kernels
@pytest.mark.parametrize("algorithm", ["ig", mine])
def test_another_thread_stops_the_search(algorithm):
    stop = threading.Event()
    result = on_cpu(
        SHOP,
        algorithm=algorithm,
        time_limit=600,
        stop=stop,
        on_improvement=lambda _: threading.Timer(0.01, stop.set).start(),
    )
    assert result.stop_reason == "stopped"


@on_flexible_kernels
def test_several_starts_make_the_first_population(monkeypatch):
    shop, first = flexible_shop(), []
    rows = random_rows(shop, 3, backend="cpu")
    monkeypatch.setattr("sched_gpu.search.run.Run.offer", lambda run, genes, values: first.append(values.tolist()))
    on_cpu(shop, algorithm="ensemble", population=4, start=tuple(np.split(rows, 2, axis=1)))
    assert first[0][:3] == sorted(evaluate(shop, rows, "cpu"))


SOURCE = """
import numpy as np
SIZE, SETTINGS, WEIGHTS, LOG, UNUSED = 4, {"d": 2}, np.ones(3), [], 0
class Policy:
    rate = 0.5
    def __call__(self, rows):
        return rows * self.rate
def helper(rows):
    return rows + 1
def other():
    return 7
def algorithm(shop, run, steps=3):
    LOG.append(run)
    return Policy()(helper(SIZE * SETTINGS["d"] * WEIGHTS))  # a remark
"""


def digest_after(old, new):
    Path(name := f"edition{len(list(Path().glob('*.py')))}.py").write_text(text := SOURCE.replace(old, new))
    exec(compile(text, str(Path(name).resolve()), "exec"), scope := {"__name__": "edition"})
    return Source(scope["algorithm"]).digest


@pytest.mark.parametrize(
    ("old", "new", "counts"),
    [
        ("steps=3", "steps=4", True),
        ("a remark", "another", True),
        ("rows + 1", "rows - 1", True),
        ("= 4,", "= 5,", True),
        ('"d": 2', '"d": 3', True),
        ("np.ones", "np.zeros", True),
        ("0.5", "0.6", True),
        ("* self", "/ self", True),
        ("return 7", "return 8", False),
        ("[], 0", "[1, 2], 9", False),
        ("import numpy", "\n\nimport numpy", False),
    ],
)
def test_the_source_is_all_that_the_function_reads_and_no_more(old, new, counts):
    assert (digest_after(old, new) != digest_after("", "")) == counts


def test_closures_and_partial_functions_differ_by_their_values():
    def made(size):
        return lambda shop, run: size

    functions = [made(1), made(2), made([1]), partial(mine, remove=1), partial(mine, remove=3), made(1)]
    assert len({Source(each).digest for each in functions}) == 5
