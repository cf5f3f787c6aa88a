"""What is written reads back."""

from pathlib import Path

import pytest
from helpers import flexible_shop, flow_shop

from sched_gpu import FlexibleShop, read
from sched_gpu.flexible.core import FlexibleCore
from sched_gpu.flow.core import FlowCore
from sched_gpu.instances import writers


@pytest.mark.parametrize("layout", writers.LAYOUTS)
def test_what_we_write_reads_back(layout):
    shops = [flow_shop(n, machines=m, seed=n) for n, m in ((7, 3), (3, 7), (1, 4), (4, 1), (2, 4), (6, 3))] * (
        layout not in FlexibleCore.layouts
    )
    if layout not in FlowCore.layouts:
        shop = flexible_shop(delays=layout == "json")
        shops.append(
            FlexibleShop([[{min(s): s[min(s)]} for s in r] for r in shop.routes], 4) if layout == "jsp" else shop
        )
    for shop in shops:
        writers.write_shop(shop, Path("out"), writers.layout_for(shop, layout, None))
        back = read("out")
        assert back.routes == shop.routes if isinstance(shop, FlexibleShop) else (back.times == shop.times).all()


@pytest.mark.parametrize("layout", ["csv", "tsv", "xlsx", "json"])
def test_names_survive_a_round_trip(layout):
    names = ("=1+1", "<b>x</b>", "$a_1$", 'say "hi", twice', "007", "数")
    writers.write_shop(flow_shop(6).replace(job_names=names), Path("out"), layout)
    assert read("out").job_names == names
