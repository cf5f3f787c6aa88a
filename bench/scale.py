"""Start-up, memory and growth. Linux only; about ten minutes.

Each figure stands beside one from the same run: a bare interpreter, a cold cache, or a tenth of the size.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

from sched_gpu import Result, read, reschedule, solve
from sched_gpu.instances.catalogue.generators import random_flexible_shop, random_flow_shop
from sched_gpu.instances.writers import write_shop
from sched_gpu.model.checker import check
from sched_gpu.results.solution import schedule_of

PEAK = "import atexit; atexit.register(lambda: open('peak', 'w').write(open('/proc/self/status').read())); "


def process(code: str, words: str = "", **environment: str) -> tuple[float, float, float, str]:
    """Seconds in all, seconds to the first line of output, peak MB, and the output."""
    began = time.perf_counter()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen(
        [sys.executable, "-c", PEAK + code, *words.split()], env=os.environ | environment, **pipes
    ) as child:
        out, first = child.stdout.readline(), time.perf_counter() - began
        out += child.stdout.read()
    peak = int(Path("peak").read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return time.perf_counter() - began, first, peak, out


def command(words: str, **environment: str):
    return process("from sched_gpu.cli import main; main()", words, **environment)


def start_up() -> None:
    first = "solve ta001 --iterations 1 --backend cpu"
    cold, warm = (command(first, NUMBA_CACHE_DIR="kernels")[0] for _ in range(2))
    bare, usage = (
        min(each()[0] for _ in range(3)) for each in (lambda: process("import numba"), lambda: command("--help"))
    )
    print(f"`import numba` {bare:.2f} s; `--help` {usage:.2f} s; `{first}` {cold:.1f} s cold and {warm:.2f} s warm\n")


def large_solves() -> None:
    print("| `solve --time-limit 5` | Search | Whole process | Peak | Above the lower bound |\n|---|--:|--:|--:|--:|")
    shops = {
        "500x20": random_flow_shop(500, 20, 1),
        "5,000x50": random_flow_shop(5000, 50, 1),
        "10,000x200": random_flow_shop(10_000, 200, 1),
        "20,000 operations": random_flexible_shop(1000, 50, 20, 5, 1),
        "100,000 operations": random_flexible_shop(5000, 100, 20, 5, 1),
    }
    for size, shop in shops.items():
        write_shop(shop, Path("shop"), "fjs" if "operations" in size else "machine-rows")
        command("solve shop --time-limit 2 --backend cpu")  # so that the kernels are in the cache
        seconds, _, peak, out = command("solve shop --time-limit 5 --backend cpu --json")
        found = json.loads(out[: out.index(',\n "history"')] + "}")
        gap = found["value"] / found["lower_bound"] - 1
        print(f"| {size} | {found['seconds']:.2f} s | {seconds:.1f} s | {peak:.0f} MB | {gap:.1%} |", flush=True)


def cost(action) -> tuple[float, float]:
    action()
    began = time.perf_counter()
    action()
    seconds = time.perf_counter() - began
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 2**20


def file_costs(shop, text_layout: str) -> dict[str, tuple[float, float]]:
    result, costs = solve(shop, time_limit=0, backend="cpu"), {}
    for layout in (text_layout, "csv", "xlsx", "json"):
        write_shop(shop, Path("shop"), layout)
        costs[f"read {layout}"] = cost(lambda: read("shop"))
    costs["check"] = cost(lambda: check(shop, schedule_of(result)))
    for suffix in ("json", "csv", "xlsx"):
        costs[f"write {suffix}"] = cost(lambda suffix=suffix: result.save(f"result.{suffix}"))
    return costs | {"verify": cost(lambda: Result.load("result.json"))}


def files() -> None:
    kinds = (
        ("5,000x20", "machine-rows", lambda jobs: random_flow_shop(jobs, 20, 1)),
        ("5,000 operations", "fjs", lambda jobs: random_flexible_shop(jobs // 10, 20, 10, 5, 1)),
    )
    for size, layout, make in kinds:
        small, large = (file_costs(make(jobs), layout) for jobs in (500, 5000))
        print(f"\n| {size} | " + " | ".join(large) + " |\n|---" + "|--:" * len(large) + "|")
        for index, unit in enumerate(("seconds", "MB")):
            cells = (f"{large[key][index]:.2g} ({large[key][index] / small[key][index]:.0f}x)" for key in large)
            print(f"| {unit} | " + " | ".join(cells) + " |", flush=True)


def refusals() -> None:
    print("\n| Refusing | Whole process | Peak |\n|---|--:|--:|")
    texts = {
        "a header of a billion jobs": "1000000000 20\n1 2 3\n",
        "JSON nested a million deep": "[" * 10**6,
        "a million rows of CSV": "job,A,B\n" + "".join(f"J{i},1,2\n" for i in range(10**6)),
        "(reading a two-job file)": "2 1\n3 4\n",
    }
    for what, text in texts.items():
        Path("shop").write_text(text)
        seconds, _, peak, _ = command("info shop")
        print(f"| {what} | {seconds:.2f} s | {peak:.0f} MB |")


def insertion() -> None:
    old = solve(random_flexible_shop(90, 20, 10, 5, 1), algorithm="ensemble", backend="cpu")
    new = random_flexible_shop(10, 20, 10, 5, 2)
    began, result = time.perf_counter(), reschedule(old, new, 10, algorithm="ensemble", backend="cpu")
    print(
        f"\n`reschedule` by `ensemble`, 1,000 operations: {result.seconds:.3f} s of {time.perf_counter() - began:.3f} s"
    )


def stored_runs() -> None:
    """Each report is the median of five."""
    print("\n| 10,000 runs | `bench` resumes | `report` prints | and has its plots | Over one setting |")
    print("|---|--:|--:|--:|--:|")
    algorithms = "--family 1-5 --algorithm ig,ig-ris,vig,neh --iterations 2,8 --runs 5"
    grid = "--algorithm mig --param r0=2,3,4,5,6 --param k=0,2,4,8 --param delta_r=0,1,2,3,4 --iterations 1,3"
    batches = {
        "one setting, 10 instances": "ta001-010 --algorithm neh --runs 1000",
        "4 algorithms x 2 budgets, 250 instances": f"ta011-060 {algorithms}",
        "a calibration of 200 settings, 50 instances": f"ta011-060 {grid}",
    }
    wholes = []
    for number, (title, options) in enumerate(batches.items()):
        _, resume = (command(f"bench {options} --backend cpu --results runs{number}")[0] for _ in range(2))
        assert len(list(Path(f"runs{number}").glob("*.json"))) == 10_000
        whole, first = sorted(command(f"report runs{number}")[:2] for _ in range(5))[2]
        wholes.append(whole)
        print(f"| {title} | {resume:.1f} s | {first:.1f} s | {whole:.1f} s | {whole / wholes[0]:.1f}x |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in (start_up, large_solves, files, refusals, insertion, stored_runs):
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part()
