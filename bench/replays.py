"""Replays runs that the clock stopped, from their files, and counts those that give the same schedule.

python bench/replays.py [--backend gpu] [SECONDS...]
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from sched_gpu import CheckError, FlexibleShop, InputError, read, replay, solve
from sched_gpu.instances.catalogue.generators import random_flexible_shop
from sched_gpu.instances.catalogue.random_fields import FIELDS, with_random_fields
from sched_gpu.model.shop import core
from sched_gpu.solving.recording import is_recorded


def cases():
    """A shop and an objective for each search of `auto`, and then every other algorithm."""
    random, flow = np.random.default_rng(1), read("ta051")
    due, setups = random.integers(500, 3500, flow.jobs), random.integers(50, size=(flow.jobs,) * 2)
    flexible, job_shop = random_flexible_shop(20, 10, 10, 3, 1), random_flexible_shop(30, 20, 20, 1, 1)
    small, plant = random_flexible_shop(10, 8, 8, 1, 2), with_random_fields(flexible, FIELDS, 1)
    parallel = FlexibleShop([[dict(enumerate(row))] for row in flow.times.tolist()], setups=setups)
    auto = {
        "proof": (read("ta011"), "makespan"),
        "beam": (flow, "makespan"),
        "long": (read("ta111"), "makespan"),
        "flow time": (flow, "flowtime"),
        "tour": (flow.replace(no_wait=True), "makespan"),
        "family": (flow.replace(family=5), "makespan"),
        "setups": (flow.replace(setups=setups), "makespan"),
        "due dates": (flow.replace(due=due), "tardiness"),
        "ties": (read("ta061").replace(due=np.arange(100) * 50), "makespan"),
        "factories": (flow.replace(factories=3), "makespan"),
        "flexible": (flexible, "makespan"),
        "flexible proof": (small, "makespan"),
        "sweeps": (job_shop, "makespan"),
        "windows": (random_flexible_shop(100, 50, 50, 1, 1), "makespan"),
        "workload": (flexible, "max-workload"),
        "earliness": (flexible.replace(due=due[:20] // 5), "earliness-tardiness"),
        "plant": (plant, "tardiness"),
        "parallel": (parallel, "makespan"),
        "hybrid": (FlexibleShop(flow.times[:, :5], counts=[3] * 5), "makespan"),
    }
    yield from ((name, shop, objective, "auto") for name, (shop, objective) in auto.items())
    for shop in (flow, flexible):
        yield from ((shop.problem, shop, "makespan", name) for name in core(shop).algorithms() if name != "auto")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", nargs="*", type=float, default=[0.05, 0.3, 1.5])
    parser.add_argument("--backend", default="cpu")
    given, outcomes, lengths = parser.parse_args(), [], []
    with tempfile.TemporaryDirectory() as folder:
        for name, shop, objective, algorithm in cases():
            for seed, seconds in enumerate(given.seconds, 1):
                options = {"objective": objective, "algorithm": algorithm, "backend": given.backend, "seed": seed}
                result = solve(shop, time_limit=seconds, **options)
                result.save(path := Path(folder, "result.json"))
                lengths.append(sum(map(is_recorded, result.parameters)))
                try:
                    outcomes.append(replay(path).iterations == result.iterations)
                    verdict = "the same" if outcomes[-1] else "the same, after other iterations"
                except (CheckError, InputError) as error:
                    outcomes.append(False)
                    verdict = str(error)
                print(
                    f"{name}, {algorithm}, {result.seconds:.2f} s of {seconds}, {result.stop_reason}: {verdict}",
                    flush=True,
                )
    print(f"{sum(outcomes)} of {len(outcomes)} replayed, with up to {max(lengths)} parameters for the clock.")


if __name__ == "__main__":
    main()
