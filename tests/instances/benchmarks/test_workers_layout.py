"""Flexible job shops with workers, as jrc-rodec/FJSSP-W-Benchmarking writes them."""

import csv
from pathlib import Path

import pytest
from helpers import planned

from sched_gpu import InputError, read

TEXT = "2 2 3\n2 1 1 2 1 5 3 4 2 1 1 2 6 2 1 3 7\n1 1 2 2 1 8 2 9\n"


def test_each_pair_of_a_machine_and_a_worker_is_an_option():
    Path("shop.fjs").write_text(TEXT)
    shop = read("shop.fjs")
    assert shop.routes == [[{0: 4}, {0: 6, 1: 7}], [{1: 8}]]
    assert shop.options[1] == [[{"machine": 1, "time": t, "needs": [who]} for t, who in ((8, "W1"), (9, "W2"))]]


@pytest.mark.parametrize(
    ("damaged", "cause"),
    [(TEXT.replace("2 9", "4 9"), "line 3.*worker 4 is not between 1 and 3"), (TEXT[:-3], "line 3.*cut off")],
)
def test_a_damaged_file_is_refused_with_its_line(damaged, cause):
    Path("shop.fjs").write_text(damaged)
    with pytest.raises(InputError, match=cause):
        read("shop.fjs", format="workers")


def test_the_published_files_match_their_table(shared):
    with open(shared / "data/tables/workers.csv") as file:
        table = {row["name"]: row for row in csv.DictReader(file)}
    for path in (shared / "data/workers").glob("*.fjs"):
        shop, row = read(path), table[path.stem]
        assert (shop.operations, len(shop.resources)) == (int(row["operations"]), int(row["workers"]))
        assert planned(shop).lower_bound <= int(row["best"])
