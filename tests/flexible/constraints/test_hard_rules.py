"""Each hard rule by itself: what the checker says, how it changes an optimum, and what is refused."""

import json
from pathlib import Path

import pytest
from helpers import identity, on_rule_kernels, planned, quickly, verdict

from sched_gpu import FlexibleShop, FlowShop, InputError, NoScheduleError, pareto, read, solve
from sched_gpu.instances.writers import write_shop

TWO = [[{0: 4}, {1: 2}], [{0: 2}, {1: 5}]]
CROSSING = [[{0: 3}, {1: 3}], [{1: 3}, {0: 3}]]
OVEN = {"routes": [[{0: 3}], [{0: 5}], [{0: 4}]], "capacities": [3]}
DAYS = {"begin": "2027-01-11 06:00", "unit": "h", "shifts": "Mon-Fri 06:00-14:00"}
EVERYTHING = {
    "routes": [[{0: 4, 1: 6}, {2: 2}], [{0: 2}, {2: 5}]],
    "job_names": ["A", "B"],
    "machine_names": ["Saw", "Mill", "Oven"],
    "counts": [2, 1, 1],
    "pins": [{"job": "A", "operation": 0, "machine": "Saw 2"}, {"job": 1, "operation": 0, "machine": 0, "start": 1.5}],
    "deadline": [None, "2027-01-12 12:00"],
    "longest_waits": [[3], None],
    "blocking": True,
    "interruptible": {"Saw": False},
    "capacities": {"Oven": 2.5},
    "size": [1.5, 1],
    "transfer_lots": [2, 1],
} | DAYS


@pytest.mark.parametrize(
    ("given", "rows", "fault"),
    [
        ({"pins": [{"job": 0, "operation": 1, "start": 5}]}, [(0, 0, 4), (1, 4, 6), (0, 4, 6), (1, 6, 11)], "pinned"),
        ({"deadline": [None, 10]}, [(0, 0, 4), (1, 4, 6), (0, 4, 6), (1, 6, 11)], "too late for the job's deadline"),
        ({"deadline": [7, None], "tail": [2, 0]}, [(0, 0, 4), (1, 4, 6), (0, 4, 6), (1, 6, 11)], "deadline"),
        ({"longest_waits": [[0], None]}, [(0, 2, 6), (1, 7, 9), (0, 0, 2), (1, 2, 7)], "longest wait is over"),
        ({"blocking": True}, [(0, 0, 4), (1, 5, 7), (0, 4, 6), (1, 7, 12)], "before the previous job has left"),
        (
            {"interruptible": [False, True], "breaks": [[[1, 2]], []]},
            [(0, 0, 5), (1, 5, 7), (0, 5, 7), (1, 7, 12)],
            "spans a break",
        ),
        ({"transfer_lots": [2, 1]}, [(0, 0, 4), (1, 1, 3), (0, 4, 6), (1, 6, 11)], "before the first lot is done"),
        ({"transfer_lots": [2, 1]}, [(0, 0, 4), (1, 2, 4), (0, 4, 6), (1, 6, 11)], "last lot before that has come"),
        ({"capacities": [2, None], "size": [1, 2]}, [(0, 0, 4), (1, 4, 6), (0, 0, 4), (1, 6, 11)], "exceeds"),
        ({"capacities": [2, None], "job_families": [0, 1]}, [(0, 0, 4), (1, 4, 6), (0, 0, 4), (1, 6, 11)], "family"),
        ({"capacities": [2, None]}, [(0, 0, 2), (1, 4, 6), (0, 0, 2), (1, 6, 11)], "does not last"),
        ({"capacities": [2, None]}, [(0, 0, 4), (1, 4, 6), (0, 1, 3), (1, 6, 11)], "overlaps"),
    ],
)
def test_the_checker_finds(given, rows, fault):
    assert fault in verdict(FlexibleShop(TWO, **given), rows)


def test_the_checker_finds_a_wrong_machine_under_a_pin():
    shop = FlexibleShop([[{0: 1, 1: 1}]], pins=[{"job": 0, "operation": 0, "machine": 1}])
    assert "pinned to" in verdict(shop, [(0, 0, 1)]) and not verdict(shop, [(1, 0, 1)])


def test_the_checker_allows_a_swap_a_batch_with_one_setup_and_overlapping_lots():
    assert not verdict(FlexibleShop(CROSSING, blocking=True), [(0, 0, 3), (1, 3, 6), (1, 0, 3), (0, 3, 6)])
    oven = FlexibleShop(**OVEN, job_families=[0] * 3, setups=[[7]], initial_setups=[2])
    assert not verdict(oven, [(0, 2, 7)] * 3) and "setup" in verdict(oven, [(0, 1, 6)] * 3)
    assert not verdict(FlexibleShop(TWO[:1], transfer_lots=[2]), [(0, 0, 4), (1, 3, 5)])


@on_rule_kernels
@pytest.mark.parametrize(
    ("given", "makespan"),
    [
        ({"routes": TWO, "pins": [{"job": 0, "operation": 0, "start": 0}]}, 11),
        ({"routes": TWO, "deadline": [6, None]}, 11),
        ({"routes": [[{0: 1}, {1: 5}, {2: 1}], [{0: 1}, {1: 1}, {2: 5}]] * 2, "longest_waits": [[0, 0]] * 4}, 14),
        ({"routes": CROSSING, "blocking": True}, 6),
        ({"routes": [[{0: 1}, {1: 4}], [{0: 1}, {1: 4}], [{0: 7}]], "blocking": True}, 12),
        ({"routes": [[{0: 5}]] * 2, "interruptible": False, **DAYS}, 29),
        (OVEN, 5),
        (OVEN | {"size": [2, 1, 2]}, 8),
        (OVEN | {"job_families": ["a", "b", "a"]}, 9),
        (OVEN | {"release": [4, 0, 0]}, 8),
        ({"routes": [[{0: 3}], [{0: 9}]], "capacities": [2], "release": [1, 0]}, 10),
        ({"routes": [[{0: 6}, {1: 3}, {2: 9}]], "transfer_lots": [3]}, 14),
        ({"routes": [[{0: 5}, {1: 5}]], "transfer_lots": [2], "waits": [[1]]}, 8.5),
        ({"routes": [[{0: 10}, {1: 10}]], "transfer_lots": [3]}, 13.34),
        ({"routes": [[{0: 6}, {1: 6}]], "transfer_lots": [3], "capacities": [None, 2]}, 12),
    ],
)
def test_a_rule_gives_this_optimum(given, makespan):
    result = quickly(FlexibleShop(**given))
    assert result.lower_bound <= result.value == makespan


@pytest.mark.parametrize(
    ("given", "clash"),
    [
        (
            {"pins": [{"job": 0, "operation": 0, "start": 1}, {"job": 1, "operation": 0, "start": 3}]},
            "on machine Saw, job A, operation 1 is pinned from 1 to 5, and job B, operation 1 at 3",
        ),
        ({"deadline": [None, 6]}, "job B has the deadline 6, but cannot be complete before 7"),
        ({"deadline": [None, 12], "after": [[], [0]]}, "job B has the deadline 12, but cannot be complete before 13"),
        (
            {"pins": [{"job": 0, "operation": 1, "start": 3}]},
            "job A, operation 2 is pinned at 3, but cannot start before 4",
        ),
        (
            {"pins": [{"job": 0, "operation": 0, "start": 9}], **DAYS},
            "at 2027-01-11 15:00, during a break of machine Saw",
        ),
        (
            {"pins": [{"job": 0, "operation": 0, "start": 6}], "interruptible": False, **DAYS},
            "so that it spans a break",
        ),
        (
            {"interruptible": False, **DAYS, "shifts": "Mon-Fri 06:00-10:00"},
            "job B, operation 2 takes 5 h on machine Oven, which is not interruptible and whose longest shift is 4 h",
        ),
        (
            {"capacities": [None, 2], "size": [1, 2.5]},
            "job B, operation 2 has the size 2.5, and does not fit machine Oven",
        ),
        (
            {"longest_waits": [[1], None], "waits": [[2], None]},
            "a longest wait of 1, but its wait and its transport take 2",
        ),
        (
            {"longest_waits": [[1], None], "release": [[0, 9], 0], "pins": [{"job": 0, "operation": 0, "start": 0}]},
            "is pinned at 0 and has a longest wait of 1, but the job cannot go on before 9",
        ),
    ],
)
def test_a_simple_clash_is_proved_and_named(given, clash):
    with pytest.raises(NoScheduleError, match="a schedule is impossible: ") as caught:
        solve(FlexibleShop(TWO, job_names=["A", "B"], machine_names=["Saw", "Oven"], **given))
    assert clash in str(caught.value)


def test_overtime_may_hold_an_operation_that_no_shift_does():
    shop = FlexibleShop([[{0: 9}]], interruptible=False, overtime=[[[24 * 8 + 8, 24 * 8 + 9]]], **DAYS)
    assert planned(shop).operations[0].start == 24 * 8


@on_rule_kernels
def test_without_a_proof_the_closest_attempt_is_described(cli):
    shop = {"machines": 1, "jobs": [{"name": name, "deadline": 5, "times": [4]} for name in "AB"]}
    Path("shop.json").write_text(json.dumps(shop))
    status, out, err = cli("solve shop.json --iterations 2 -o plan.json --checkpoint kept.json")
    assert (status, out) == (1, "") and "misses its deadline by 3" in err and "impossible" not in err
    assert not Path("plan.json").exists() and not Path("kept.json").exists()
    heard = []
    with pytest.raises(NoScheduleError, match="In the closest attempt, job . misses its deadline by 3$"):
        solve(read("shop.json"), iterations=2, backend="cpu", target=1e17, on_improvement=heard.append)
    assert heard == []


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"pins": [{"job": 0, "operation": 0}]}, r"pins\[0\]: it fixes nothing"),
        ({"pins": [{"job": 0, "operation": 2, "start": 1}]}, "there is no operation 2"),
        ({"pins": [{"job": 0, "operation": 0, "machine": 1}]}, "cannot run on M2, only on M1"),
        ({"pins": [{"job": 0, "operation": 0, "start": start} for start in (1, 2)]}, r"pins\[1\]: an earlier pin"),
        ({"pins": [{"job": 0, "operation": 0, "end": 1}]}, "'end' is not a field of a pin"),
        ({"deadline": [1]}, "deadline must have the shape"),
        ({"longest_waits": [[1, 2, 3], None]}, "expected a list of 2 longest waits"),
        ({"longest_waits": [[-1], None]}, "negative"),
        ({"blocking": "yes"}, "True or False"),
        ({"interruptible": [0, 1]}, "True or False for each machine"),
        ({"capacities": [2]}, "an item for each of the 2 machines"),
        ({"capacities": [0, 2]}, "a capacity must be above 0"),
        ({"size": [-1, 1]}, "the size -1 is negative"),
        ({"transfer_lots": [0, 1]}, r"transfer_lots\[0\] must be a whole number"),
    ],
)
def test_a_wrong_argument_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        FlexibleShop(TWO, **given)


def test_what_does_not_support_a_rule_names_it():
    shop = FlexibleShop(TWO, blocking=True, due=[5, 5])
    with pytest.raises(InputError, match="does not support blocking under the objective earliness-tardiness"):
        solve(shop, objective="earliness-tardiness")
    with pytest.raises(InputError, match="the algorithm hga does not support blocking"):
        solve(shop, algorithm="hga")
    with pytest.raises(InputError, match="a front does not support blocking"):
        pareto(shop, ("makespan", "flowtime"))


def test_every_rule_survives_a_copy_and_a_file(cli):
    shop = FlexibleShop(**EVERYTHING)
    write_shop(shop, Path("shop.json"), "json")
    assert identity(read("shop.json")) == identity(shop.replace()) == identity(shop)
    assert shop.pins[0]["machine"] == "Saw 2" and shop.capacities == [None, None, None, 2.5]
    for name in (
        "pins",
        "deadline",
        "longest_waits",
        "blocking",
        "interruptible",
        "capacities",
        "size",
        "transfer_lots",
    ):
        assert identity(shop.replace(**{name: None})) != identity(shop)
    assert "cannot hold" in cli("generate shop.json -o shop.csv").err


@pytest.mark.parametrize(
    ("field", "message"),
    [
        ('"pins": [\n{"job": "A", "operation": 1, "machine": 2}]', "line 2: pin 1: the operation cannot run on M2"),
        ('"pins": [\n{"job": "C", "operation": 1, "start": 2}]', "line 2: pin 1, \"job\": there is no job 'C'"),
        ('"pins": [\n{"job": "A", "operation": 2.0, "machine": 1}]', "line 2: pin 1: the operation cannot run on M1"),
        ('"capacities": [2,\n0]', "line 2: .*a capacity must be above 0"),
        ('"interruptible": [true,\n"no"]', "line 2: .*expected true or false"),
        ('"deadline": 5', '"deadline" is a field of each job'),
    ],
)
def test_a_fault_in_a_file_has_its_line(tmp_path, field, message):
    (tmp_path / "shop.json").write_text(f'{{"jobs": [{{"name": "A", "times": [1, 2]}}], {field}}}')
    with pytest.raises(InputError, match=f"shop.json: .*{message}"):
        read("shop.json")


def test_the_flags_apply_to_job_shops_and_hybrid_flow_shops(cli, tmp_path):
    def generated(command):
        assert cli(f"generate {command} -o made.json").status == 0
        return read("made.json")

    (tmp_path / "shop.txt").write_text("2 2\n0 3 1 3\n1 3 0 3\n")
    (tmp_path / "line.json").write_text('{"no_wait": [[2, 3]], "blocking": true, "jobs": [{"times": [1, 2, 3]}]}')
    assert generated("shop.txt --blocking").blocking
    assert generated("shop.txt --no-wait all").longest_waits == [[0, None]] * 2
    assert isinstance(read("line.json"), FlowShop)
    hybrid = generated("line.json --counts 1,2,2")
    assert (hybrid.problem, hybrid.blocking, hybrid.longest_waits) == ("hybrid flow shop", True, [[None, 0, None]])
    assert generated("flow --machines 3 --jobs 1 --counts 2,1,2 --no-wait 1-2").longest_waits == [[0, None, None]]
