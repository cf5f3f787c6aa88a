"""The shops on which the GPU back end is measured. None needs a file or the network."""

import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from yardstick.factory import factory

from sched_gpu import FlexibleShop, FlowShop, read
from sched_gpu.instances.catalogue.generators import random_flexible_shop, random_flow_shop, random_shop
from sched_gpu.instances.catalogue.random_fields import with_random_fields

KINDS = {"flow": "flow shop, 100x20", "job": "job shop, 30x20", "plant": "factory, 60 orders"}
# The basic flow shops: the changes to a generated one, and the objective.
BASIC = {
    "makespan": ({}, "makespan"),
    "no-wait groups": ({"family": 4}, "makespan"),
    "no-wait": ({"no_wait": True}, "makespan"),
    "no-idle": ({"no_idle": True}, "makespan"),
    "flow time": ({}, "flowtime"),
}
FLEXIBLE = {
    "flexible": "makespan",
    "maximum workload": "max-workload",
    "earliness and tardiness": "earliness-tardiness",
}
# The other flow shops: the fields that are drawn, further rules, and the objective.
CONSTRAINED = {
    "setups": (["setups"], {}, "makespan"),
    "blocking": ([], {"blocking": True}, "makespan"),
    "mixed no-idle": ([], {"no_idle": [1, 3, 4]}, "makespan"),
    "tardiness": (["due", "weight"], {}, "tardiness"),
    "all that combines": (["release", "due", "weight", "setups"], {"blocking": True, "no_wait": "2-3"}, "tardiness"),
}
OTHERS = (
    "job shop",
    "hybrid",
    "plant",
    "resources",
    "blocking job shop",
    "batch machines",
    "parallel machines",
    "parallel machines, tardiness",
    "distributed",
)
SEARCHES = [*BASIC, *CONSTRAINED, *FLEXIBLE, *OTHERS]  # one for each kind of default search


def constrained_flow_shop(name: str, jobs: int, machines: int) -> tuple[FlowShop, str]:
    fields, rules, objective = CONSTRAINED[name]
    return random_shop("flow", fields, jobs, machines).replace(**rules), objective


def job_shop(jobs: int, machines: int, seed: int) -> FlexibleShop:
    """As in Taillard's set, each job visits every machine once, in a random order, for a time from 1 to 99."""
    random = np.random.default_rng(seed)
    routes = [[{int(k): int(random.integers(1, 100))} for k in random.permutation(machines)] for _ in range(jobs)]
    return FlexibleShop(routes, machines, name=f"job-{jobs}x{machines}-{seed}")


def factory_shop(orders: int, seed: int) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"factory-{orders}-{seed}.json")
        path.write_text(json.dumps(factory(orders, seed)))
        return read(path)


def generated(search: str, jobs: int, machines: int = 20, operations: int = 10) -> tuple[Any, str]:
    """A shop for one of the SEARCHES, and its objective. A plant has machines and operations of its own."""
    if search in BASIC:
        return random_flow_shop(jobs, machines, 1).replace(**BASIC[search][0]), BASIC[search][1]
    if search in CONSTRAINED:
        return constrained_flow_shop(search, jobs, machines)
    if search in FLEXIBLE:
        return random_flexible_shop(jobs, machines, operations, 3, 1), FLEXIBLE[search]
    if search.startswith("parallel machines"):
        fields = ["setups", *["release", "due", "weight"] * ("tardiness" in search)]
        shop = with_random_fields(random_flexible_shop(jobs, machines // 2, 1, machines // 2, 1), fields, 1)
        return shop, "tardiness" if "tardiness" in search else "makespan"
    if search == "resources":
        return random_shop("flexible", ["resources"], jobs, machines), "makespan"
    if search == "blocking job shop":
        return job_shop(jobs, machines, 1).replace(blocking=True), "makespan"
    if search == "batch machines":
        return random_shop("flexible", ["due", "setups", "capacities"], jobs, machines), "tardiness"
    if search == "distributed":
        return random_flow_shop(jobs, machines, 1).replace(factories=4), "makespan"
    if search == "hybrid":
        return FlexibleShop(random_flow_shop(jobs, machines // 2, 1).times, counts=[2] * (machines // 2)), "makespan"
    return (job_shop(jobs, machines, 1), "makespan") if search == "job shop" else (factory_shop(jobs, 1), "tardiness")


def shop_of(kind: str, number: int = 1) -> tuple[Any, str]:
    """A shop of this kind, and its objective. The flow shops are Taillard's, from ta081 on."""
    if kind == "flow":
        return read(f"ta{80 + number:03}"), "makespan"
    return (job_shop(30, 20, number), "makespan") if kind == "job" else (factory_shop(60, number), "tardiness")
