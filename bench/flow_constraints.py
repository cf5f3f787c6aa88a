"""Flow shops with setups, blocking, no-idle machines, release times and due dates. Name the tables to make.

    python bench/flow_constraints.py setups blocking tardiness --data DIR [--seeds 1 2 3]   # four minutes a seed
    python bench/flow_constraints.py others throughput combinations

DIR has setups/NAME.txt and tardiness/NAME.txt. `combinations` needs the extra `test`, and compiles for half an hour.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from emulation import emulated
from quality import header, row, run
from throughput import ROUNDS, calls_per_second

from sched_gpu import FlowShop, best_insertions, read, solve
from sched_gpu.cpu.processor import processor
from sched_gpu.instances.catalogue.generators import random_flow_shop

sys.path.append(str(Path(__file__).parents[1] / "tests"))

BLOCKING, OTHERS = (41, 51, 71, 81, 91, 101), (23, 33, 43, 53, 63, 73, 83)


def gaps(shops: list[FlowShop], objective: str = "makespan") -> None:
    """At 6·n·m ms."""
    header("Instance", "Size", "Best known", "`auto`", "Gap %")
    means = []
    for shop in shops:
        results = [run(shop, 0.006 * shop.times.size, seed, objective=objective) for seed in given.seeds]
        means.append(np.mean([each.gap for each in results]))
        values = ", ".join(str(each.value) for each in results)
        row(shop.name, f"{shop.jobs}x{shop.machines}", results[0].best_known, values, means[-1])
    row("mean", "", "", "", np.mean(means))


def files_in(folder: str) -> list[FlowShop]:
    return [read(path) for path in sorted((given.data / folder).glob("*.txt"))]


def without_buffers(numbers: tuple[int, ...]) -> list[FlowShop]:
    return [read(f"ta{number:03}").replace(blocking=True) for number in numbers]


def throughput() -> None:
    """`best_insertions` at 500x20 on one thread: the best of ten rounds, each of which takes all shops in turn."""
    plain, draw = random_flow_shop(500, 20, 1), np.random.default_rng(1).integers
    shops = {
        "plain": plain,
        "blocking": plain.replace(blocking=True),
        "setups of 1 to 49, by job": plain.replace(setups=draw(1, 50, (20, 500, 500))),
        "setups of 1 to 124, by job": plain.replace(setups=draw(1, 125, (20, 500, 500))),
        "setups of 1 to 49, 20 families": plain.replace(
            families=20, job_families=draw(20, size=500), setups=draw(1, 50, (20, 20, 20))
        ),
        "every other machine no-idle": plain.replace(no_idle=range(0, 20, 2)),
        "release times": plain.replace(release=draw(20_000, size=500)),
    }
    orders = np.random.default_rng(1).permuted(np.tile(np.arange(500), (51, 1)), axis=1)
    rounds = [[calls_per_second(best_insertions, shop, orders, 1) for shop in shops.values()] for _ in range(ROUNDS)]
    rates = np.max(rounds, axis=0) * orders.size * 499
    header("Shop", "Moves", "Ratio to plain")
    for name, rate in zip(shops, rates):
        row(name, f"{rate / 1e6:.3g} M/s", rate / rates[0])


def schedules_of(fields: list[str], backend: str) -> list:
    from flow_shops import constrained_shop

    from sched_gpu.flow.search.annealing import host

    host.WORK_BUDGET = 5_000  # shorter iterations, as emulation is slow
    options = {"iterations": 2, "population": 2, "parameters": {"width": 4, "rounds": 1}, "cross_check": True}
    results = [
        solve(constrained_shop(12, fields), objective=own, backend=backend, **options) for own in FlowShop.objectives
    ]
    return [[each.start for each in result.operations] for result in results]


def combinations() -> None:
    """Every objective, on five shops of 6 jobs beside enumeration, and on one of 12 over softdriver."""
    from flow_shops import COMBINATIONS, by_enumeration, constrained_shop, outcome

    header("Rules", "Equal to enumeration", "The same on both back ends")
    for fields in COMBINATIONS:
        cases = [
            (constrained_shop(6, fields, seed=seed), objective)
            for seed in range(5)
            for objective in FlowShop.objectives
        ]
        found = [outcome(solve(shop, objective=own, iterations=400, backend="cpu")) for shop, own in cases]
        right = sum(ours == by_enumeration(*case) for ours, case in zip(found, cases))
        same = sum(a == b for a, b in zip(schedules_of(fields, "cpu"), emulated(schedules_of, fields, "gpu")))
        row(", ".join(fields) or "none", f"{right} of {len(cases)}", f"{same} of {len(FlowShop.objectives)}")


TABLES = {
    "setups": lambda: gaps(files_in("setups")),
    "blocking": lambda: gaps(without_buffers(BLOCKING)),
    "tardiness": lambda: gaps(files_in("tardiness"), "tardiness"),
    "others": lambda: gaps(without_buffers(OTHERS)),
    "throughput": throughput,
    "combinations": combinations,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="+", choices=TABLES)
    parser.add_argument("--data", type=Path, default=Path("."), metavar="DIR")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    given = parser.parse_args()
    print(processor())
    for table in given.tables:
        print(f"\n## {table}\n")
        TABLES[table]()
