"""Another file's machines are found by their names or their own numbers, and never guessed."""

from pathlib import Path

import pytest
from helpers import planned

from sched_gpu import FlexibleShop, InputError, Result, read, reschedule

FROM_0 = "2 3\n0 4 1 4 2 4\n2 4 1 4 0 4\n"
FROM_1 = "2 3\n1 4 2 4 3 4\n3 4 2 4 1 4\n"


def sheet(*machines):
    return "job,operation,machine,time\n" + "".join(f"j,{k},{name},4\n" for k, name in enumerate(machines, 1))


def fjs(*machines, count=9):
    return f"1 {count} 1\n{len(machines)} " + " ".join(f"1 {number} 4" for number in machines) + "\n"


def add(cli, shop, new, options=""):
    """The new jobs' machines from 0, or the error; and the notes."""
    Path("shop").write_text(shop)
    Path("new").write_text(new, encoding="utf-8")
    cli("solve shop --time-limit 0 -o plan.json")
    done = cli(f"reschedule plan.json --add new --at 1 --time-limit 0 -o later.json {options}")
    found = None if done.status else [k for step in Result.load("later.json").shop.routes[-1] for k in step]
    return found, done.err


@pytest.mark.parametrize(
    ("shop", "new", "expected"),
    [
        (sheet("M1", "M2", "M5"), sheet("M5", "m1"), [2, 0]),
        (sheet("M1", "M2", "M5"), sheet("5", "Machine 2"), [2, 1]),
        (sheet("M1", "M2", "M5"), fjs(5, 1), [2, 0]),
        (sheet("WC10", "WC20"), fjs(20, count=20), [1]),
        (sheet("0", "1", "2"), fjs(1, 2), [1, 2]),
        (sheet("Saw", "Drill"), fjs(2), [1]),
        (FROM_1, sheet("M3", "1"), [2, 0]),
        (FROM_1, fjs(3, 1), [2, 0]),
        (FROM_0, fjs(2, 1), [2, 1]),
        (FROM_0, fjs(2, 0), [2, 0]),
        (FROM_0, sheet("2", "1"), [2, 1]),
        (FROM_0, sheet("M0", "M2"), [0, 2]),
        (FROM_0, '{"jobs": [{"operations": [{"machine": 1, "time": 4}]}]}', [0]),
    ],
)
def test_machines_that_are_found(cli, shop, new, expected):
    found, notes = add(cli, shop, new)
    assert found == expected and ("counts from 0" in notes) == (shop == FROM_0)


@pytest.mark.parametrize(
    ("shop", "new", "message", "settled"),
    [
        (sheet("M1", "M2", "M5"), sheet("M3"), "machine 'M3' is not one of the shop's: M1, M2, M5", [2]),
        (sheet("M1", "M2", "M5"), sheet("3"), "machine '3' is not one of", [2]),
        (sheet("M1", "M2", "M5"), fjs(3), "--machines-from", [2]),
        (sheet("WC10", "WC20"), fjs(2), "machine '2' is not one of", [1]),
        (sheet("Saw", "Drill"), sheet("M2"), "machine 'M2' is not one of", [1]),
        (FROM_0, fjs(1, 3), "machine '3' is not one of the shop's: 0 to 2", [0, 2]),
        (FROM_0, "1 3\n1 4 2 4 3 4\n", "--machines-from", [0, 1, 2]),
        (FROM_0, sheet("M1"), "machine 'M1' is unclear", [0]),
        (FROM_1, fjs(0, 2), "machine '0' is not one of the shop's: 1 to 3", [0, 2]),
    ],
)
def test_machines_that_are_asked_about(cli, shop, new, message, settled):
    found, error = add(cli, shop, new)
    assert found is None and message in error and "Error: new: " in error
    assert add(cli, shop, new, f"--machines-from {int(shop != FROM_1)}")[0] == settled


def test_a_name_that_only_looks_like_a_number_is_unknown(cli):
    found, error = add(cli, FROM_1, sheet("\N{CIRCLED DIGIT TWO}"))
    assert found is None and "is not one of the shop's: 1 to 3" in error and "--machines-from" not in error


def test_case_counts_where_it_tells_two_machines_apart():
    old = planned(FlexibleShop([[{0: 1}, {1: 1}, {2: 1}]], machine_names=["Saw", "SAW", "Drill"]))
    later = reschedule(old, FlexibleShop([[{0: 1}, {1: 1}]], machine_names=["SAW", "drill"]), 1, time_limit=0)
    assert later.shop.routes[-1] == [{1: 1}, {2: 1}]
    with pytest.raises(InputError, match="machine 'saw' is not one of the shop's"):
        reschedule(old, FlexibleShop([[{0: 1}]], machine_names=["saw"]), 1)


def test_the_numbering_outlives_changes_and_files():
    Path("shop").write_text(FROM_0)
    Path("new").write_text(fjs(1))
    result = planned(read("shop"), objective="earliness-tardiness")
    for at in (1, 2):
        result.save("plan.json")
        result = reschedule("plan.json", "new", at, time_limit=0, backend="cpu")
        assert result.shop.routes[-1] == [{1: 4}]
    in_python = reschedule(result, FlexibleShop([[{0: 4}]]), 3, time_limit=0, backend="cpu")
    assert in_python.shop.routes[-1] == [{0: 4}]


def transport(shop, *labels):
    Path("shop").write_text(shop)
    rows = [f"{label},{3 * k},{3 * k + 1},{3 * k + 2}" for k, label in enumerate(labels)]
    Path("moves.csv").write_text("\n".join([",".join(["", *labels]), *rows]))
    return read("shop", transport="moves.csv").transport[0].tolist()


def test_a_transport_matrix():
    named = sheet("M1", "M2", "M5")
    assert transport(named, "M5", "M1", "M2") == transport(named, "5", "1", "2") == [4, 5, 3]
    assert transport(FROM_0, "2", "0", "1") == transport(FROM_0, "M3", "M1", "M2") == [4, 5, 3]
    for labels in (("M1", "M2", "M3"), ("1", "2", "3")):
        with pytest.raises(InputError, match="line 1.*3' is not one of the shop's machines: M1, M2, M5"):
            transport(named, *labels)
