"""The catalogue and its best known values."""

from sched_gpu import FlowShop, read
from sched_gpu.flow.bounds import lower_bound
from sched_gpu.instances import catalogue
from sched_gpu.instances.known import known
from sched_gpu.model.shop import core


def test_taillard():
    assert read("ta001").times[:4, 0].tolist() == [54, 83, 15, 71]
    assert len(catalogue.expand("taillard")) == 120
    for item in catalogue.expand("taillard")[::7]:
        shop = read(item.name)
        assert known(shop.replace(name="other"), "makespan") == (item.name, int(item.facts["makespan_best"]))
        assert lower_bound(core(shop), "makespan") <= int(item.facts["makespan_best"])
    assert known(FlowShop(read("ta001").times + 1, name="ta001"), "makespan").best is None
    assert [known(read("ta001").replace(family=f), "makespan").best for f in (3, 7)] == [None, 1486]
