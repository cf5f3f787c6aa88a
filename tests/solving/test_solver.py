"""`solve`: how a search starts and stops, and what it refuses."""

import pytest
from helpers import flow_shop, on_plain_kernels

from sched_gpu import InputError, read, solve


@on_plain_kernels
def test_stops_warm_start_and_history():
    shop = read("ta021")
    good = solve(shop, iterations=500, backend="cpu")
    assert (good.value, good.gap, good.optimal, good.stop_reason, good.iterations) == (
        2297,
        0,
        False,
        "iterations",
        500,
    )
    values = [value for _, _, value in good.history]
    assert values == sorted(set(values), reverse=True) and values[-1] == 2297
    assert solve(shop, algorithm="ga", iterations=1, start=good, backend="cpu").value == 2297
    assert solve(shop, target=2400, backend="cpu").stop_reason == "target"
    assert solve(shop, time_limit=0.05, iterations=10**12, backend="cpu").stop_reason == "time limit"
    proved = solve(read("ta001"), iterations=10**12, backend="cpu")
    assert (proved.value, proved.optimal, proved.stop_reason) == (1278, True, "lower bound")


@on_plain_kernels
def test_a_limit_inside_the_first_construction_still_gives_a_schedule(caplog):
    result = solve(flow_shop(20_000), time_limit=0.01, backend="cpu")
    assert result.stop_reason == "time limit" and "first construction" in caplog.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objective": "max-workload"}, "no objective 'max-workload' for a flow shop"),
        ({"algorithm": "hga"}, "no algorithm 'hga' for a flow shop"),
        ({"parameters": {"d": 3}}, "no parameter 'd'"),
        ({"algorithm": "vig-de", "population": 3}, "population must be a whole number from 4"),
        ({"algorithm": "vig-de", "parameters": {"cr": "high"}}, "cr must be a number"),
        ({"time_limit": float("nan")}, "time limit must be"),
        ({"iterations": -1}, "iterations must be"),
        ({"seed": 1.5}, "seed must be"),
        ({"threads": 0}, "threads must be"),
        ({"backend": "tpu"}, "no backend 'tpu'"),
        ({"start": [0, 0, 1]}, "warm start: not a permutation"),
    ],
)
def test_options_that_do_not_fit(options, message):
    with pytest.raises(InputError, match=message):
        solve(flow_shop(3), **{"backend": "cpu"} | options)
