"""The layout of job shops with batch machines."""

import pytest

from sched_gpu import InputError, read
from sched_gpu.instances.catalogue.best_known import known

TEXT = """2 2 2
TWT
0 30 2 2 0 1
5 20 1 1 1
1
3
1 0 7
2 0 9 1 12
0 4
6 0
"""


def test_it_is_recognised_and_read_whole(tmp_path):
    (tmp_path / "small.cjs.input").write_text(TEXT)
    shop = read("small.cjs.input")
    assert (shop.name, shop.routes) == ("small", [[{0: 7}, {0: 9, 1: 12}], [{0: 9, 1: 12}]])
    assert (shop.capacities, shop.job_families, shop.setups.tolist()) == ([1, 3], [[0, 1], 1], [[0, 4], [6, 0]])
    assert [each.tolist() for each in (shop.release, shop.due, shop.weight)] == [[0, 5], [30, 20], [2, 1]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("6 0\n", "", "line 9: the file ends before a setup from family 1"),
        ("2 0 9 1 12", "2 0 9 2 12", "line 8: a machine of family 1 must be a whole number from 0 to 1, not 2"),
        ("6 0\n", "6 0\n1\n", "line 11: numbers are left over"),
    ],
)
def test_a_fault_has_its_line(tmp_path, old, new, message):
    (tmp_path / "small.cjs.input").write_text(TEXT.replace(old, new))
    with pytest.raises(InputError, match=message):
        read("small.cjs.input")


def test_the_public_files_have_their_sizes_and_their_best_known_values(shared):
    industry, random = (read(shared / f"data/batch_job_shop/{name}.cjs.input") for name in ("industry15", "random14"))
    assert (industry.operations, known(industry, "weighted-flowtime").best) == (835, 698666)
    assert (random.operations, known(random, "tardiness").best, known(random, "makespan").best) == (796, 51444, None)
    assert known(read(shared / "data/job_shop/la21.txt").replace(blocking=True), "makespan").best == 1428
