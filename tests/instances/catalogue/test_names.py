"""The catalogue and its best known values."""

import csv

from sched_gpu import FlowShop, read
from sched_gpu.flow.model.bounds import lower_bound
from sched_gpu.instances.catalogue import names
from sched_gpu.instances.catalogue.best_known import known
from sched_gpu.model.shop import core


def test_taillard():
    assert read("ta001").times[:4, 0].tolist() == [54, 83, 15, 71]
    assert len(names.expand("taillard")) == 120
    for item in names.expand("taillard")[::7]:
        shop = read(item.name)
        assert known(shop.replace(name="other"), "makespan")[:2] == (item.name, int(item.facts["makespan_best"]))
        assert lower_bound(core(shop), "makespan") <= int(item.facts["makespan_best"])
    assert known(FlowShop(read("ta001").times + 1, name="ta001"), "makespan").best is None
    assert [known(read("ta001").replace(family=f), "makespan").best for f in (3, 7)] == [None, 1486]


def test_job_shops_are_recognised_by_their_routes(shared):
    with (shared / "data/tables/job_shop.csv").open() as file:
        published = {row["name"]: int(row["best"]) for row in csv.DictReader(file)}
    assert {row["name"]: int(row["best"]) for row in names.table("job_shop")} == published
    for path in (shared / "data/job_shop").glob("*.txt"):
        shop = read(path).replace(name="other")
        assert known(shop, "makespan")[:2] == (path.stem, published[path.stem])
        assert core(shop).lower_bound("makespan") <= published[path.stem]
    assert known(shop.replace(release=[1] * shop.jobs), "makespan").best is None
