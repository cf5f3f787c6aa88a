"""The speed and quality of what researchers build on. Name the tables to make; together they take about 12 minutes.

python bench/building_blocks.py greedy scenarios call fronts kacem rivals [--kacem DIR]
python bench/building_blocks.py launches    # modelled over softdriver, and no GPU times
"""

import argparse
import re
import time
from collections.abc import Callable
from itertools import islice, permutations, product
from pathlib import Path

import numpy as np
from emulation import emulated, modelled_launches
from gpu_shops import generated
from quality import budget, header, row, run

from sched_gpu import FlowShop, evaluate, improve, pareto, random_rows, read, rebuild, solve
from sched_gpu.cpu.processor import processor
from sched_gpu.instances.catalogue.generators import random_flow_shop

ON_ONE_THREAD = {"backend": "cpu", "threads": 1}
TWO, WORKLOADS = ("makespan", "flowtime"), ("makespan", "max-workload", "total-workload")
KACEM = {"8x8": [14, 12, 77], "15x10": [11, 11, 91]}
RIVALS = {"mig": 0.38, "dpso-vnd": 0.66, "tmiig": 0.68, "hdpso": 1.03, "iiga": 1.12, "ig": 1.25}  # Wang et al.'s ARPDs


def least_seconds(call: Callable[[], object], rounds: int = 5, calls: int = 1) -> float:
    call()
    found = []
    for _ in range(rounds):
        began = time.perf_counter()
        for _ in range(calls):
            call()
        found.append((time.perf_counter() - began) / calls)
    return min(found)


def greedy() -> None:
    """The iterated greedy of the docs, exactly as it is printed there."""
    page = (Path(__file__).parents[1] / "docs/own-algorithms.md").read_text(encoding="utf-8")
    exec(re.search(r"### Iterated greedy.*?```python\n(.*?)^result", page, re.DOTALL | re.MULTILINE)[1], scope := {})
    header("Population", "The example, gap %", "`ig`, gap %", "The example above `ig`, %")
    for population in (1, 32):
        values, gaps = [], []
        for seed, name in enumerate(("ta081", "ta083", "ta085", "ta087", "ta089") * 2, 1):
            shop, both = read(name), (scope["iterated_greedy"], "ig")
            results = [run(shop, budget(shop), seed, algorithm=each, population=population) for each in both]
            values.append(results[0].value / results[1].value)
            gaps.append([result.gap for result in results])
        row(population, *np.mean(gaps, axis=0), 100 * (np.mean(values) - 1))


def makespans_by_numpy(times: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The recurrence, with all scenarios and rows in each array operation, contiguous and without temporaries."""
    by_machine = np.ascontiguousarray(times.transpose(2, 1, 0))
    front, scenarios = np.zeros((times.shape[2], rows.shape[-2], len(times))), np.arange(len(times))
    for jobs in rows.T:
        for k, own in enumerate(by_machine):
            if k:
                np.maximum(front[k], front[k - 1], out=front[k])
            front[k] += own[jobs] if rows.ndim == 2 else own[jobs, scenarios]
    return front[-1].T


def scenarios() -> None:
    shop, random = read("ta081"), np.random.default_rng(1)
    times = shop.times * random.lognormal(0, 0.25, (1000, 100, 20))
    own = random_rows(shop, 100_000, backend="cpu").reshape(1000, 100, 100)
    header("1,000 scenarios x 100 rows, 100x20", "NumPy, ms", "`evaluate`, ms", "Ratio", "Greatest relative error")
    for name, rows in (("shared rows", own[0]), ("rows of their own", own)):
        calls = (
            (lambda r=rows: makespans_by_numpy(times, r)),
            lambda r=rows: evaluate(shop, r, times=times, **ON_ONE_THREAD),
        )
        theirs, ours = (1000 * least_seconds(call) for call in calls)
        row(
            name,
            f"{theirs:.0f}",
            f"{ours:.0f}",
            f"{theirs / ours:.1f}x",
            f"{np.abs(calls[1]() / calls[0]() - 1).max():.0e}",
        )


def call() -> None:
    shop = read("ta001")
    rows = random_rows(shop, 1, backend="cpu")
    calls = {
        "`evaluate`": lambda: evaluate(shop, rows),
        '`evaluate`, `backend="cpu"`': lambda: evaluate(shop, rows, backend="cpu"),
        "`rebuild`": lambda: rebuild(shop, rows, 4),
        "`improve`": lambda: improve(shop, rows),
    }
    header("One row at 20x5", *calls)
    row("microseconds", *(f"{1e6 * least_seconds(each, 10, 1000):.0f}" for each in calls.values()))


def front_by_numpy(shop: FlowShop) -> list[list[int]]:
    """All permutations, by the plain recurrence."""
    orders, best = permutations(range(shop.jobs)), {}
    while (chunk := np.array(list(islice(orders, 100_000)))).size:
        front, flowtime = np.zeros((shop.machines + 1, len(chunk))), 0
        for jobs in chunk.T:
            for k in range(shop.machines):
                front[k] = np.maximum(front[k], front[k - 1]) + shop.times[jobs, k]
            flowtime = flowtime + front[-2]
        for makespan in np.unique(front[-2]):
            best[makespan] = min(best.get(makespan, np.inf), flowtime[front[-2] == makespan].min())
    points = np.array(sorted(best.items()))
    return points[points[:, 1] < np.r_[np.inf, np.minimum.accumulate(points[:-1, 1])]].tolist()


def fronts() -> None:
    header("Jobs, with 5, 10 and 20 machines", "Equal to NumPy's front", "Called exact", "Most seconds, of 5")
    for jobs, seeds in ((6, 5), (8, 5), (9, 2), (10, 1)):
        shops = [random_flow_shop(jobs, machines, seed + 1) for machines in (5, 10, 20) for seed in range(seeds)]
        found = [pareto(shop, TWO, time_limit=5, backend="cpu") for shop in shops]
        equal = sum(front.points.tolist() == front_by_numpy(shop) for shop, front in zip(shops, found))
        row(jobs, f"{equal} of {len(shops)}", sum(each.exact for each in found), max(each[0].seconds for each in found))


def kacem() -> None:
    header("Shop", "Point", "Seeds that reach it in 5 s", "Median seconds", "Most seconds")
    for size, point in KACEM.items():
        shop = read(arguments.kacem / f"kacem_{size}.fjs" if arguments.kacem else f"kacem_{size}")
        found = [pareto(shop, WORKLOADS, time_limit=5, target=point, seed=seed, backend="cpu") for seed in range(1, 21)]
        seconds = [front[0].seconds for front in found if point in front.points.tolist()]
        row(size, tuple(point), f"{len(seconds)} of {len(found)}", np.median(seconds), max(seconds))


def rivals() -> None:
    """Wang et al.'s comparison in small: T 3 in place of 30, and one run on each of 21 instances."""
    shops = [read(name).replace(family=k) for name, k in product(("ta042", "ta072", "ta082"), range(1, 8))]
    values = np.array(
        [
            [solve(shop, algorithm=name, time_limit=budget(shop), **ON_ONE_THREAD).value for name in RIVALS]
            for shop in shops
        ]
    )
    header("ARPD to the best of the six", *(f"`{name}`" for name in RIVALS))
    row("ours", *100 * (values / values.min(axis=1, keepdims=True) - 1).mean(axis=0))
    row("Wang et al., in full", *RIVALS.values())


def longest_launches(search: str, jobs: int) -> list[str]:
    shop, objective = generated(search, jobs)
    on, found = {"backend": "gpu", "objective": objective}, []
    rows = random_rows(shop, 16, backend="gpu")
    times = np.ones((32, shop.jobs if isinstance(shop, FlowShop) else shop.operations, shop.machines))
    calls = [lambda: evaluate(shop, rows[:2], times=times, **on), lambda: rebuild(shop, rows, 4, **on)]
    calls += [lambda each=each: improve(shop, rows, each, 2, **on) for each in ("insertion", "swap", "tabu")]
    calls += [lambda: improve(shop, rows, "annealing", 300, **on)]
    for each in calls:
        with modelled_launches() as launches:
            each()
        found.append(f"{1000 * max(seconds for _, seconds in launches):.0f}")
    return found


def longest_of_a_search(algorithm: str) -> str:
    with modelled_launches() as launches:
        if algorithm == "pareto":
            pareto(read("ta081"), TWO, algorithm="neh", iterations=1, population=2, backend="gpu")
        else:
            solve(read("ta081").replace(family=5), algorithm=algorithm, iterations=1, backend="gpu")
    return f"{1000 * max(seconds for _, seconds in launches):.0f}"


def launches() -> None:
    header("Longest launch, modelled ms", "scenarios", "`rebuild`", "insertion", "swap", "tabu", "annealing")
    for search, jobs in (("makespan", 100), ("distributed", 100), ("flexible", 10), ("plant", 25)):
        row(f"{search}, {jobs} jobs", *emulated(longest_launches, search, jobs))
    print()
    header("At 100x20", *(searches := ("pareto", "tmiig", "iiga", "dpso-vnd", "hdpso")))
    row("modelled ms", *(emulated(longest_of_a_search, each) for each in searches))


TABLES = {each.__name__: each for each in (greedy, scenarios, call, fronts, kacem, rivals, launches)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="+", choices=TABLES)
    parser.add_argument("--kacem", type=Path, help="a folder of kacem_8x8.fjs and kacem_15x10.fjs, instead of fetching")
    arguments = parser.parse_args()
    print(processor())
    for table in arguments.tables:
        print(f"\n{table}\n")
        TABLES[table]()
