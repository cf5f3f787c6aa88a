"""This checkout beside another commit, in one run: the same schedules, and no slower. Linux only.

    python bench/against.py COMMIT [schedules] [start-up] [kernels] [gpu-start-up] [factories]

Both sides use only the public interface, in processes of their own, in turn, each with a cache of its own.
"""

import argparse
import hashlib
import inspect
import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path
from statistics import mean, median

ROOT = Path(__file__).resolve().parents[1]
FIRST_RUNS = ("ta051", "example-flexible", "ta011 --no-idle", "example-flexible --objective flowtime")
FLOW = ("auto", "beam", "vig-de", "ig-ris", "vig", "mig", "neh", "mneh", "ga")
FLEXIBLE = ("auto", "mig", "hga", "ga", "ensemble")
VARIANTS = {"plain": {}, "no-idle": {"no_idle": True}, "groups": {"family": 4}, "no-wait": {"no_wait": True}}


class Side:
    """A copy of the package, with its bytecode, as an installation has it."""

    def __init__(self, folder: Path, commit: str | None) -> None:
        self.folder = folder
        folder.mkdir()
        source = f"git archive {commit} sched_gpu" if commit else "tar -c --exclude=__pycache__ sched_gpu"
        subprocess.run(["tar", "-x", "-C", folder], input=subprocess.check_output(source.split(), cwd=ROOT), check=True)
        subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)

    def run(self, *words: str, cache: str = "warm", driver: bool = False) -> tuple[float, str]:
        caches = {"NUMBA_CACHE_DIR": str(self.folder / cache), "CUPY_CACHE_DIR": str(self.folder / cache / "cupy")}
        environment = os.environ | caches | {"PYTHONPATH": f"{self.folder}:{ROOT / 'bench'}"}
        command = [*[ROOT / "tests/softdriver/run"] * driver, sys.executable, *words]
        began = time.perf_counter()
        done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stderr)
        return time.perf_counter() - began, done.stdout

    def call(self, function) -> dict:
        code = f"import json, against; print(json.dumps(against.{function.__name__}()))"
        return json.loads(self.run("-c", code)[1])


def flexible_shops() -> dict:
    import numpy as np

    from sched_gpu import FlexibleShop

    random = np.random.default_rng(1)

    def step():
        return {int(k): int(random.integers(30)) for k in random.choice(6, random.integers(1, 4), replace=False)}

    plain = FlexibleShop([[step() for _ in range(6)] for _ in range(14)])
    sizes = {"release": (40, 14), "ready": (30, 6), "due": (300, 14), "transport": (9, (6, 6))}
    fields = {name: random.integers(most, size=size) for name, (most, size) in sizes.items()}
    each = {name: plain.replace(**{name: value}) for name, value in fields.items()}
    return {"plain": plain, **each, "all": plain.replace(**fields)}


def later_results(options: dict) -> dict:
    """The searches that the first release lacked: for setups, blocking, lateness, large shops and proofs."""
    import numpy as np

    from sched_gpu import FlexibleShop, FlowShop, read, reschedule, solve

    random, results = np.random.default_rng(2), {}
    flow = FlowShop(read("ta041").times[:34, :5], due=random.integers(200, 2000, 34), weight=random.integers(1, 5, 34))
    setups = random.integers(40, size=(34, 34))
    for variant, changes in {
        "setups": {"setups": setups},
        "no-wait setups": {"setups": setups, "no_wait": True},
        "blocking": {"blocking": True},
        "release": {"release": random.integers(900, size=34)},
        "mixed no-idle": {"no_idle": [1, 3]},
    }.items():
        for objective in ("makespan", "tardiness"):
            results[key := f"{variant}, {objective}"] = solve(flow.replace(**changes), objective=objective, **options)
            results[f"{key}, rescheduled"] = reschedule(results[key], at=300, cancel=[33], **options)
    for variant, changes in VARIANTS.items():
        small = FlowShop(flow.times[:11], **changes)
        results[f"proof, {variant}"] = solve(small, parameters={"proof": 50}, **options)

    plain = flexible_shops()["all"]
    fields = {"setups": random.integers(9, size=(14, 14)), "breaks": [[[50, 70]]] * 6, "after": [[]] * 13 + [[0, 1]]}
    for variant, shop in {"waits": plain.replace(waits=[[3] * 5] * 14), "plant": plain.replace(**fields)}.items():
        for objective in shop.objectives[:8]:  # those of the second release
            for algorithm in ("auto", "hga", "mig"):
                settings = options | {
                    "algorithm": algorithm,
                    "parameters": {} if algorithm == "mig" else {"steps": 200},
                }
                results[key := f"{variant}, {objective}, {algorithm}"] = solve(shop, objective=objective, **settings)
                results[f"{key}, rescheduled"] = reschedule(results[key], at=60, down=[(1, 60, 90)], **settings)
    results["time windows"] = solve(plain, parameters={"window": 30, "steps": 100, "proof": 0}, **options)
    results["hybrid flow shop"] = solve(FlexibleShop(flow.times.tolist(), counts=[2, 3, 2, 2, 3]), **options)
    for objective in ("makespan", "max-workload"):
        small = FlexibleShop(plain.routes[:6])
        results[f"proof, {objective}"] = solve(small, objective=objective, parameters={"proof": 50}, **options)
    return results


def all_schedules() -> dict[str, dict]:
    """For every algorithm, variant and objective: its parameters, and a digest of its schedule and bound."""
    from sched_gpu import FlowShop, read, reschedule, solve

    results, options = {}, {"backend": "cpu", "iterations": 3, "population": 4, "seed": 7}
    for name, times in (("50x10", read("ta041").times), ("wide times", read("ta051").times[:37, :7] * 997)):
        for variant, changes in VARIANTS.items():
            for objective in FlowShop.objectives[:2]:  # those of the first release
                for algorithm in FLOW:
                    result = solve(FlowShop(times, **changes), objective=objective, algorithm=algorithm, **options)
                    results[f"{name}, {variant}, {objective}, {algorithm}"] = result
    shops = flexible_shops()
    for variant, shop in shops.items():
        for objective in shop.objectives[:4]:  # those of the first release
            for algorithm in FLEXIBLE:
                settings = options | {"algorithm": algorithm, "iterations": 300 if algorithm == "mig" else 3}
                settings["parameters"] = {"steps": 300} if algorithm in ("auto", "hga") else {}
                results[key := f"{variant}, {objective}, {algorithm}"] = solve(shop, objective=objective, **settings)
                results[f"{key}, rescheduled"] = reschedule(results[key], shops["plain"], 60, **settings)
    if "blocking" in inspect.signature(FlowShop).parameters:
        results |= later_results(options)
    return {
        key: result.parameters
        | {"schedule": hashlib.sha256(repr((result.operations, result.lower_bound)).encode()).hexdigest()}
        for key, result in results.items()
    }


def kernel_seconds() -> dict[str, float]:
    """The best of three, on one thread, for a fixed amount of work."""
    import numpy as np

    from sched_gpu import FlowShop, best_insertions, evaluate, read, solve

    def timed(function, *arguments, **options) -> float:
        began = time.perf_counter()
        function(*arguments, backend="cpu", threads=1, **options)
        return time.perf_counter() - began

    flow, flexible, work = read("ta081"), flexible_shops(), {}
    for name in ("ta081", "ta111"):
        for scale in (1, 101):
            shop = FlowShop(read(name).times * scale)
            orders = np.random.default_rng(1).permuted(np.tile(np.arange(shop.jobs), (32768, 1)), axis=1)
            rows = orders[: 20_000_000 // shop.jobs**2]
            work[f"`evaluate`, {name}, times x{scale}"] = evaluate, (shop, orders), {}
            work[f"`best_insertions`, {name}, times x{scale}"] = best_insertions, (shop, rows), {}

    def search(name, shop, iterations, objective="makespan", algorithm="auto", **parameters):
        options = {"iterations": iterations, "objective": objective, "algorithm": algorithm, "parameters": parameters}
        work[f"`{algorithm}`, {name}, {objective}"] = solve, (shop,), options

    for variant, changes in VARIANTS.items():
        shop = flow.replace(**changes)
        search(variant, shop, 30_000 if variant == "no-wait" else 200, population=1, width=0)
        search(variant, shop, 100 if variant == "no-idle" else 3, "flowtime", population=1, width=0)
        search(variant, shop, 1, algorithm="beam", population=300)
    search("plain", flow, 1, "flowtime", "beam", population=500)
    search("plain", flow, 3, algorithm="mig")
    search("plain", flow, 5, algorithm="vig-de")
    for variant in ("plain", "all"):
        search(f"flexible {variant}", flexible[variant], 5, algorithm="hga", population=10, steps=5000)
        search(f"flexible {variant}", flexible[variant], 20_000, algorithm="mig", population=1)
    search("flexible all", flexible["all"], 5, "earliness-tardiness", population=2)
    search("flexible all", flexible["all"], 2, "max-workload", population=2)
    return {
        name: min(timed(function, *arguments, **options) for _ in range(3))
        for name, (function, arguments, options) in work.items()
    }


def factory_tardiness() -> dict[str, float]:
    """Of 16 generated factories, in 10 s each on two threads."""
    from yardstick.factory import factory

    from sched_gpu import read, solve

    values = {}
    for orders, seed in product((25, 60, 150, 500), (1, 2, 3, 4)):
        Path("factory.json").write_text(json.dumps(factory(orders, seed)))
        result = solve(read("factory.json"), objective="tardiness", time_limit=10, backend="cpu", threads=2)
        values[f"{orders} orders, seed {seed}"] = result.value
    return values


def factories(theirs: Side, ours: Side) -> None:
    before, after = theirs.call(factory_tardiness), ours.call(factory_tardiness)
    print("| Weighted tardiness in 10 s | Theirs | Ours | Ratio |\n|---|--:|--:|--:|")
    for name in before:
        print(f"| {name} | {before[name]} | {after[name]} | {after[name] / before[name]:.3f} |")
    print(f"| mean | | | {mean(after[name] / before[name] for name in before):.3f} |")


def schedules(theirs: Side, ours: Side) -> None:
    """A parameter that only our side has is no difference."""
    before, after = theirs.call(all_schedules), ours.call(all_schedules)
    different = [key for key in before if not before[key].items() <= after[key].items()]
    print(f"{len(before) - len(different)} of {len(before)} schedules are the same", *different, sep="\n")


def ratio(name: str, before: float, after: float) -> None:
    print(f"| {name} | {before:.3g} s | {after:.3g} s | {after / before:.2f} |", flush=True)


def start_up(theirs: Side, ours: Side, backend: str = "cpu", rounds: int = 7) -> None:
    """Medians of whole processes. Each first run has an empty cache, and three warm ones follow it."""
    print("| `solve --iterations 1` | Theirs | Ours | Ratio |\n|---|--:|--:|--:|")
    for number, shop in enumerate(FIRST_RUNS):
        words = f"-m sched_gpu solve {shop} --iterations 1 --backend {backend}".split()
        words += ["--population", "2"] * (backend == "gpu")
        seconds: dict = {(side, warm): [] for side in (theirs, ours) for warm in (False, True)}
        for turn in range(rounds):
            for run in range(4):
                for side in (theirs, ours):
                    taken, _ = side.run(*words, cache=f"{backend}-{number}-{turn}", driver=backend == "gpu")
                    seconds[side, run > 0].append(taken)
        for warm in (False, True):
            ratio(f"{shop}, {'warm' if warm else 'first'}", *(median(seconds[side, warm]) for side in (theirs, ours)))


def gpu_start_up(theirs: Side, ours: Side) -> None:
    """Over softdriver, which spends time of its own on each kernel: only the compilers' share is real."""
    start_up(theirs, ours, "gpu", rounds=2)


def kernels(theirs: Side, ours: Side) -> None:
    print("| Work | Theirs | Ours | Ratio |\n|---|--:|--:|--:|")
    rounds = [(theirs.call(kernel_seconds), ours.call(kernel_seconds)) for _ in range(3)]
    for name in rounds[0][0]:
        ratio(name, *(min(each[name] for each in side) for side in zip(*rounds)))


TABLES = {
    "schedules": schedules,
    "start-up": start_up,
    "kernels": kernels,
    "gpu-start-up": gpu_start_up,
    "factories": factories,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("commit")
    parser.add_argument("tables", nargs="+", choices=TABLES)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        sides = Side(Path(temporary, "theirs"), given.commit), Side(Path(temporary, "ours"), None)
        for table in given.tables:
            print(f"\n## {table}\n")
            TABLES[table](*sides)
