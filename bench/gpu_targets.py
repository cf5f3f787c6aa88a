"""How well the GPU back end would use a device, by softdriver's counts and its modelled clock. These are no GPU times.

    python bench/gpu_targets.py [TABLE...] [--files DIR]

The tables are busy, stages, lines, host, waits, longest, large, registers, scan, projection and agreement. They take
about an hour, and need the extra `test`. DIR holds the flexible shops, as SET/NAME.fjs, if they cannot be downloaded.
"""

import argparse
import time
from pathlib import Path
from typing import Any

import numpy as np
from emulation import emulated, innermost_loops, kernels, modelled_launches, peak, waits
from flow_lines import LINES, generated_line
from gpu_projection import project
from quality import header, row

from sched_gpu import FlexibleShop, read, solve
from sched_gpu.backends import open_backend
from sched_gpu.flow.operations import FlowOperations
from sched_gpu.instances.generators import random_flexible_shop, random_flow_shop, random_shop
from sched_gpu.model.shop import core

SECONDS = 0.5
BRIEFLY = {"backend": "gpu", "iterations": 1, "population": 2}
FILES: dict[str, str] = {}
# Each kind of default search: the changes to a generated shop, or None for a flexible one, and the objective.
SEARCHES: dict[str, tuple[dict[str, Any] | None, str]] = {
    "makespan": ({}, "makespan"),
    "no-wait groups": ({"family": 4}, "makespan"),
    "no-wait": ({"no_wait": True}, "makespan"),
    "no-idle": ({"no_idle": True}, "makespan"),
    "flow time": ({}, "flowtime"),
    "flexible": (None, "makespan"),
    "maximum workload": (None, "max-workload"),
    "earliness and tardiness": (None, "earliness-tardiness"),
}


def source(name: str) -> str:
    return FILES.get(name, name)


def generated(search: str, jobs: int, machines: int = 20, operations: int = 10) -> tuple[Any, str]:
    changes, objective = SEARCHES[search]
    if changes is None:
        return random_flexible_shop(jobs, machines, operations, 3, 1), objective
    return random_flow_shop(jobs, machines, 1).replace(**changes), objective


def use_of_the_device(name: str, options: dict[str, Any]) -> list[Any]:
    shop = read(name)
    solve(shop, backend="gpu", time_limit=SECONDS / (1 if options else 10), **options)
    with modelled_launches() as launches:
        result = solve(shop, backend="gpu", time_limit=SECONDS, **options)
    unused = 1 - sum(instructions for instructions, _ in launches) / (peak() * result.seconds)
    return [unused, max(seconds for _, seconds in launches), result.value, result.parameters]


def busy() -> None:
    """A warm search of 0.5 s on one modelled multiprocessor, beside one CPU core in that time."""
    header("Shop", "Peak unused, modelled", "Longest launch, modelled", "Value", "One core", "Above it", "Parameters")
    baseline = [("ta081", {"algorithm": "ig", "population": size}) for size in (1, 64)]
    for name, options in [("ta081", {}), ("09a", {}), *baseline]:
        unused, longest, value, parameters = emulated(use_of_the_device, source(name), options)
        algorithm = options.get("algorithm", "auto")
        on_cpu = solve(read(source(name)), algorithm=algorithm, backend="cpu", threads=1, time_limit=SECONDS).value
        figures = f"{unused:.0%}", f"{1000 * longest:.0f} ms", value, on_cpu, f"{value / on_cpu - 1:.2%}"
        row(f"{name}, `{algorithm}`", *figures, parameters)


def use_in(shop: Any, **options: Any) -> list[Any]:
    """Of one search: the share of the peak that is unused, the longest launch, and the most registers."""
    with modelled_launches() as launches:
        result = solve(shop, backend="gpu", **options)
    unused = 1 - sum(instructions for instructions, _ in launches) / (peak() * result.seconds)
    return [unused, max(each for _, each in launches), max(kernel.needs.registers for kernel in kernels().values())]


def use_by_stage(stage: str, seconds: float) -> list[Any]:
    job_shop = random_flexible_shop(60, 60, 60, 1, 1)
    shop, parameters = {
        "windows": (job_shop, {"passes": 0, "window": 600, "steps": 200}),
        "passes": (random_flexible_shop(30, 20, 20, 1, 1), {"passes": 10**6}),
        "flow shop proof": (random_flow_shop(16, 10, 5), {"proof": 5}),
        "flexible proof": (random_flexible_shop(10, 5, 5, 3, 1), {"proof": 8, "steps": 200}),
        "plant rules": (random_shop("plant", (), 40, 6), {"passes": 10**6}),
        "plant annealing": (random_shop("plant", (), 40, 6), {"passes": 1}),
        "hybrid orders": (FlexibleShop(random_flow_shop(50, 10, 1).times, counts=[3] * 10), {}),
    }[stage]
    warm = parameters | {name: 1 for name in ("passes", "proof") if parameters.get(name)}
    budget = {"iterations": 1} if "proof" in parameters else {"time_limit": seconds}  # a tree is slow to emulate
    objective = "tardiness" if stage.startswith("plant") else "makespan"
    solve(shop, objective=objective, parameters=warm, **BRIEFLY)
    return use_in(shop, objective=objective, parameters=parameters, **budget)


def stages() -> None:
    """Brief searches on one modelled multiprocessor, each with parameters that keep it in one stage of `auto`."""
    header("Stage", "Peak unused, modelled", "Longest launch, modelled", "Most registers")
    for stage in (
        "windows",
        "passes",
        "flow shop proof",
        "flexible proof",
        "plant rules",
        "plant annealing",
        "hybrid orders",
    ):
        unused, longest, most = emulated(use_by_stage, stage, 0.3)
        row(stage, f"{unused:.0%}", f"{1000 * longest:.0f} ms", most)


def use_by_line(name: str, jobs: int, parameters: dict[str, int]) -> list[Any]:
    shop, objective = generated_line(name, jobs, 20)
    solve(shop, objective=objective, backend="gpu", time_limit=0.02, parameters=parameters)
    return use_in(shop, objective=objective, time_limit=0.3, parameters=parameters)


def lines() -> None:
    """0.3 s on one modelled multiprocessor, on generated lines with 20 machines: `auto`, and its chains alone."""
    header("Line", "Jobs", "Search", "Peak unused, modelled", "Longest launch, modelled", "Most registers")
    for name in LINES:
        for jobs, search, parameters in (100, "`auto`", {}), (100, "chains", {"width": 0}), (500, "`auto`", {}):
            unused, longest, most = emulated(use_by_line, name, jobs, parameters)
            row(name, jobs, search, f"{unused:.0%}", f"{1000 * longest:.0f} ms", most)


def launch_seconds(count: int = 2000) -> dict[str, float]:
    """Launches with nothing to do, so that the host never waits. The modelled clock leaves the emulation out."""
    backend, found = open_backend("gpu"), {}
    with backend.active():
        ops = FlowOperations(backend, core(read("ta081")), "makespan")
        chains = ops.chains(orders := ops.random(1), ops.evaluate(orders))
        for name, launch in {
            "`evaluate`, with its two result arrays": lambda: ops.evaluate(orders),
            "iterated greedy, with its wait for the device": lambda: ops.iterate(chains, range(0), 2, 1),
        }.items():
            launch()
            times = []
            for _ in range(count):
                backend.wait()
                began = time.perf_counter()
                launch()
                times.append(time.perf_counter() - began)
            found[name] = float(np.mean(times))
    return found


def host() -> None:
    """The host's own time for a launch, from the operation down to the stand-in driver: the mean of 2,000."""
    header("Launch", "Host time")
    for name, seconds in emulated(launch_seconds).items():
        row(name, f"{1000 * seconds:.3f} ms")


def waits_of(options: dict[str, Any]) -> list[int]:
    counts = []
    for jobs in (40, 40, 120):  # the first loads the kernels
        before = waits()
        solve(random_flow_shop(jobs, 20, 1), backend="gpu", **options)
        counts.append(waits() - before)
    return counts[1:]


def waiting() -> None:
    """Synchronisations and copies to the host in a search whose beam is 16 wide."""
    header("Search", "40 jobs", "120 jobs", "Further waits")
    for name, options in {
        "`beam`, one round": {"algorithm": "beam", "population": 16, "iterations": 1},
        "`auto`, with its rounds and windows": {"parameters": {"width": 16}, "population": 8, "iterations": 1},
    }.items():
        few, many = emulated(waits_of, options)
        row(name, few, many, many - few)


def longest_launch(search: str, size: list[int], options: dict[str, Any]) -> float:
    shop, objective = generated(search, *size)
    with modelled_launches() as launches:
        solve(shop, objective=objective, backend="gpu", **options)
    return max(seconds for _, seconds in launches)


def longest() -> None:
    """Of each default search in its first 0.3 s, on generated shops with 20 machines."""
    sizes = (100, 500)
    header("Search", *(f"Longest launch at {jobs} jobs, modelled" for jobs in sizes))
    for search in SEARCHES:
        found = (emulated(longest_launch, search, [jobs], {"time_limit": 0.3}) for jobs in sizes)
        row(search, *(f"{1000 * seconds:.0f} ms" for seconds in found))


def large() -> None:
    """Brief searches on very large generated shops. A flexible job has 20 operations."""
    header("Search", "Jobs x machines", "Longest launch, modelled")
    for search, jobs, machines in (
        ("makespan", 5000, 50),
        ("makespan", 10_000, 200),
        ("flexible", 5000, 100),
        ("earliness and tardiness", 1000, 50),
        ("earliness and tardiness", 5000, 100),
    ):
        if SEARCHES[search][0] is None:
            options = {"iterations": 2, "parameters": {"steps": 2}}
        else:  # straight to the chains, whose launches are the longest
            options = {"time_limit": 0.6, "parameters": {"width": 0}, "start": list(range(jobs))}
        seconds = emulated(longest_launch, search, [jobs, machines, 20], options)
        row(search, f"{jobs:,}x{machines}", f"{1000 * seconds:.0f} ms")


def needs_of(search: str, machines: int) -> list[list[Any]]:
    shop, objective = generated(search, 30, machines)
    steps = {} if SEARCHES[search][0] is not None else {"steps": 5}
    solve(shop, objective=objective, parameters=steps, **BRIEFLY)
    return [[name, kernel.needs.registers, kernel.needs.local_bytes] for name, kernel in kernels().items()]


def registers() -> None:
    """Of all the kernels that each default search launches, for sm_80."""
    header("Search", "Machines", "Most registers", "Local memory, which holds any spills")
    for search, (changes, _) in SEARCHES.items():
        for machines in (20,) if changes is None else (20, 24, 32):
            needs = emulated(needs_of, search, machines)
            local = ", ".join(f"{size} bytes in `{name}`" for name, _, size in needs if size)
            row(search, machines, max(count for _, count, _ in needs), local or "none")


def scan_loops() -> list[float]:
    """The scan's loops are those without shuffles that take three maxima for each cell but one, or for each pair."""
    solve(read("ta051"), parameters={"width": 0}, **BRIEFLY)
    found = []
    for loop in innermost_loops(kernels()["flow.greedy.iterate"].cubin):
        turns = sum(count for name, count in loop.items() if "MNMX" in name) // (3 * 19)
        if turns and not any(name.startswith("SHFL") for name in loop):
            found.append(loop.total() / turns / (2 if any("16x2" in name for name in loop) else 1))
    return found


def scan() -> None:
    """Machine instructions of the scan's inner loops in iterated greedy, at 20 machines."""
    header("Target", "Instructions for 20 cells")
    for capability in ("8.0", "9.0"):
        loops = emulated(scan_loops, capability=capability)
        row(f"sm_{capability.replace('.', '')}", ", ".join(f"{count:g}" for count in loops))


def projection() -> None:
    """For 108 modelled multiprocessors at the default budget: see gpu_projection.py."""
    header("Shop", "Budget", "Parameters, modelled", "Iterations, modelled", "Gap % of the replay", "Two cores")
    gaps = []
    for name in ("ta051", "ta081", "ta101", "mk10"):
        seconds, replay = project(source(name), 108)
        two = [solve(replay.shop, backend="cpu", threads=2, seed=seed).gap for seed in (1, 2, 3)]
        gaps.append([replay.gap, np.mean(two)])
        row(name, f"{seconds:g} s", replay.parameters, replay.iterations, *gaps[-1])
    row("mean", "", "", "", *np.mean(gaps, axis=0))


def agrees(name: str) -> bool:
    shop, options = read(name), {"iterations": 2, "population": 4, "seed": 3}
    return solve(shop, backend="cpu", **options).operations == solve(shop, backend="gpu", **options).operations


def agreement() -> None:
    """The same seed, iterations and parameters on both back ends."""
    header("Shop", "sm_80", "sm_90")
    for name in ("ta051", "mk10"):
        same = (emulated(agrees, source(name), capability=capability) for capability in ("8.0", "9.0"))
        row(name, *("the same schedule" if each else "DIFFERENT" for each in same))


TABLES = {
    "busy": busy,
    "stages": stages,
    "lines": lines,
    "host": host,
    "waits": waiting,
    "longest": longest,
    "large": large,
    "registers": registers,
    "scan": scan,
    "projection": projection,
    "agreement": agreement,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="*", metavar="TABLE")
    parser.add_argument("--files", type=Path, metavar="DIR")
    given = parser.parse_args()
    if unknown := set(given.tables) - set(TABLES):
        parser.error(f"there is no table {min(unknown)}")
    FILES |= {path.stem: str(path) for path in given.files.glob("*/*.fjs")} if given.files else {}
    print("EMULATED: nothing here ran on a GPU, and modelled times are no GPU times.")
    for table in given.tables or TABLES:
        print(f"\n{TABLES[table].__doc__}\n")
        TABLES[table]()
