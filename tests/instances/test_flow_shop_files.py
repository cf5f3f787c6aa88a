"""Flow shops with setups, dates and weights: in sheets, in JSON and in the public layouts."""

import math
from pathlib import Path

import numpy as np
import pytest
from flow_shops import FREE, constrained_shop
from helpers import identity, planned

from sched_gpu import FlowShop, InputError, Result, read
from sched_gpu.instances.catalogue.best_known import known
from sched_gpu.instances.writers import write_shop


def written(text, name="shop.txt", **options):
    Path(name).write_text(text)
    return read(name, **options)


def rows(*tables):
    return "".join("\t".join(map(str, row)) + "\t\n" for table in tables for row in np.atleast_2d(table))


@pytest.mark.parametrize("fields", [FREE, ("mixed", "release")])
def test_every_field_survives_a_result(fields):
    shop = constrained_shop(6, fields, seed=1).replace(
        begin="2027-01-11 06:00", unit="h", operation_names=[list("abcde")] * 6
    )
    planned(shop, objective="late-jobs").save("plan.json")
    again = Result.load("plan.json").shop
    assert '"format": 2' in Path("plan.json").read_text() and identity(again) == identity(shop)
    assert (again.begin, again.unit, again.operation_names) == (shop.begin, "h", shop.operation_names)


def test_a_sheets_columns_are_used_and_written_back():
    shop = written("job;Release;A;B;Due date;weight;family\nx;1,5;1;2;9;2;Oak\ny;;3;4;-;;oak\n", "shop.csv")
    fields = shop.release.tolist(), shop.due.tolist(), shop.weight.tolist(), shop.families
    assert shop.machine_names == ("A", "B") and fields == ([1.5, 0], [9, math.inf], [2, 1], ["Oak"])
    write_shop(shop := shop.replace(families=None, job_families=None), Path("again.xlsx"), "xlsx")
    assert identity(read("again.xlsx")) == identity(shop)


def test_a_sheets_dates_need_a_begin(caplog):
    text = "job,A,due\nx,1,2027-01-11 08:00\n"
    assert written(text, begin="2027-01-11 06:00", unit="h").due.tolist() == [2]
    assert written(text).due is None and "Column 'due' is not used: line 2, cell C2" in caplog.text
    with pytest.raises(InputError, match="line 2, cell C2.*needs a `begin`"):
        written(text.replace("due", "release"))
    assert written("job,A,Due (days)\nx,1,2\n").due.tolist() == [2] and "in the unit of the times" in caplog.text


@pytest.mark.parametrize(("n", "m"), [(4, 3), (3, 3), (2, 5), (6, 3), (3, 2)])
def test_the_layouts_with_setups_and_with_due_dates(n, m):
    draw = np.random.default_rng(n).integers
    times, setups, due = draw(20, 99, (n, m)), draw(1, 50, (m, n, n)), draw(300, 900, n)
    shop = written(f"{n}\n{m}\n" + rows(times, *setups))
    assert np.array_equal(shop.times, times) and np.array_equal(shop.setups.reshape(m, n, n), setups)
    pairs = np.dstack([np.tile(np.arange(m), (n, 1)), times]).reshape(n, -1)
    titled = "".join(f"M{k}\n" + rows(table) for k, table in enumerate(setups))
    assert identity(written(f"{n} {m}\n{rows(pairs)}SSD\n{titled}")) == identity(shop)
    assert identity(written(f"{n}\n{m}\n" + rows(due, times))) == identity(FlowShop(times, due=due))
    with pytest.raises(InputError, match=rf"line \d+: .*setups need {n} rows"):
        written(f"{n}\n{m}\n" + rows(times, *setups, setups[0, 0]))
    with pytest.raises(InputError, match="cannot be transposed"):
        written(f"{n}\n{m}\n" + rows(due, times), transpose=True)


def test_a_square_shop_with_a_row_too_many_has_no_due_dates():
    times = np.random.default_rng(1).integers(20, 99, (5, 4))
    with pytest.raises(InputError, match="line 6: numbers are left over"):
        written("4 4\n" + rows(times))
    assert read("shop.txt", format="due-dates").due.tolist() == times[0].tolist()


def test_reldue(caplog):
    text = "2 2\n0 1 1 2\n0 3 1 4\nReldue\n-1 7 -1 3\n5 -1 2 -1\n"
    shop = written(text)
    assert (shop.release.tolist(), shop.due.tolist(), shop.weight.tolist()) == ([0, 5], [7, math.inf], [3, 1])
    assert "The third column of the Reldue section is not used" in caplog.text
    with pytest.raises(InputError, match="line 5: Reldue needs a row for each of 2 jobs, not 1"):
        written(text[:-10])


@pytest.mark.parametrize(("folder", "objective"), [("setups", "makespan"), ("tardiness", "tardiness")])
def test_the_public_files_are_known_by_their_numbers(shared, folder, objective):
    table = dict(row.split(",")[::3] for row in (shared / f"data/tables/{folder}.csv").read_text().split())
    for path in (shared / "data" / folder).iterdir():
        shop = read(path).replace(name="mine")
        assert known(shop, objective) == (path.stem, int(table[path.stem]), False)
        field = "setups" if folder == "setups" else "due"
        assert known(shop.replace(name=path.stem, **{field: getattr(shop, field) + 1}), objective).best is None


def test_the_rest_of_those_sets_are_known_by_name_and_size(cli):
    shop = FlowShop(np.ones((10, 5), int), name="VFR10_5_2_Gap")
    assert known(shop, "makespan") == ("VFR10_5_2", 698, True)
    assert known(shop.replace(times=np.ones((9, 5), int)), "makespan").best is None
    assert "698 (gap -97.99%: below the table's value)" in repr(planned(shop))
    with_setups = read("ta001").replace(setups=np.ones((5, 20, 20), int))
    assert known(with_setups, "makespan") == ("ta001", None, False)
    assert known(with_setups.replace(name="SDST10_ta001"), "makespan") == ("SDST10_ta001", 1330, True)


def test_counts_keep_a_flow_shops_dates_and_setups(cli):
    assert cli("generate flow --jobs 6 --machines 2 --with due,release,setups -o line.json").status == 0
    shop, hybrid = read("line.json"), read("line.json", counts="1,2")
    assert shop.problem == "flow shop, setups, release times" and hybrid.problem == "hybrid flow shop"
    assert np.array_equal(hybrid.due, shop.due) and np.array_equal(hybrid.setups, shop.setups[[0, 1, 1]])
