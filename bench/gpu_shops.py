"""The three kinds of shop on which the GPU is compared with the CPU. None needs a file or the network."""

import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from yardstick.factory import factory

from sched_gpu import FlexibleShop, read

KINDS = {"flow": "flow shop, 100x20", "job": "job shop, 30x20", "plant": "factory, 60 orders"}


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


def shop_of(kind: str, number: int = 1) -> tuple[Any, str]:
    """A shop of this kind, and its objective. The flow shops are Taillard's, from ta081 on."""
    if kind == "flow":
        return read(f"ta{80 + number:03}"), "makespan"
    return (job_shop(30, 20, number), "makespan") if kind == "job" else (factory_shop(60, number), "tardiness")
