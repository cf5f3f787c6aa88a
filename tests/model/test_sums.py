"""Objectives that are sums of terms, and the two terms that came with them."""

import json
from pathlib import Path

import pytest
from helpers import flow_shop, planned

from sched_gpu import FlexibleShop, InputError

SHOP = FlexibleShop(
    [[{0: 2}], [{0: 3}]], due=[1, 1], weight=[2, 5], after=[[], [0]], setups=[[0, 3], [1, 0]], initial_setups=[1, 1]
)  # The jobs end at 3 and 9.


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("weighted-flowtime", 51),
        ("setup-time", 4),
        ("tardiness+0.5*setup-time", 46),
        (" setup-time * .25 + makespan + makespan", 19),
        ("0.001*late-jobs", 0.007),
    ],
)
def test_the_value(objective, value):
    assert planned(SHOP, objective=objective).value == value


def test_the_result_gives_each_term_and_verify_counts_them_again(cli):
    result = planned(SHOP, objective="tardiness+0.5*setup-time")
    result.save("plan.json")
    stored = json.loads(Path("plan.json").read_text())
    assert (stored["format"], stored["terms"]) == (3, {"tardiness": 44, "setup-time": 4})
    assert result.values["setup-time"] == 4 and cli("verify plan.json").status == 0
    Path("plan.json").write_text(json.dumps(stored | {"terms": {"setup-time": 3}}))
    assert cli("verify plan.json").status == 1


@pytest.mark.parametrize(
    ("objective", "cause"),
    [
        ("tardiness+", "not a name"),
        ("tardiness+-1*makespan", "no sign"),
        ("tardiness*makespan", "not a name"),
        ("tardiness+setuptime", "setup-time"),
        ("makespan+earliness-tardiness", "in a sum"),
        ("0*makespan", "factor 0"),
    ],
)
def test_a_sum_that_makes_no_sense_is_refused(objective, cause):
    with pytest.raises(InputError, match=cause):
        planned(SHOP, objective=objective)


def test_a_flow_shop_takes_no_sum():
    with pytest.raises(InputError, match="for a flow shop"):
        planned(flow_shop(3), objective="makespan+flowtime")
