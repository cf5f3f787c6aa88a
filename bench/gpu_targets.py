"""How well the GPU back end would use a device, by softdriver's counts and its model 2. These are no GPU times.

    python bench/gpu_targets.py [TABLE...]

The tables are islands, waits, longest, replans, large, host, registers, scan and agreement. Together they take about
80 minutes, and need the extra `test`. Leave the machine idle, as the host's own time counts. On a real GPU, run
gpu_acceptance.py and gpu_vs_cpu.py instead.
"""

import argparse
import time
from typing import Any
from unittest.mock import patch

import numpy as np
from emulation import emulated, innermost_loops, kernels, modelled_launches, waits
from gpu_cases import Breakdown
from gpu_islands import islands
from gpu_shops import KINDS, SEARCHES, generated, shop_of
from quality import header, row

from sched_gpu import FlowShop, read, solve
from sched_gpu.flow.operators.population import FlowOperators
from sched_gpu.flow.search.iterated_greedy.host import IteratedGreedy
from sched_gpu.instances.catalogue.generators import random_flow_shop, random_shop
from sched_gpu.model.shop import core
from sched_gpu.search.run import Run
from sched_gpu.solving.backends import open_backend

BRIEFLY = {"backend": "gpu", "iterations": 1, "population": 2}


def waits_of(options: dict[str, Any]) -> list[int]:
    counts = []
    for jobs in (40, 40, 120):  # the first loads the kernels
        before = waits()
        solve(random_flow_shop(jobs, 20, 1), backend="gpu", **options)
        counts.append(waits() - before)
    return counts[1:]


def waiting() -> None:
    """Synchronisations and copies to the host in a search whose beam is 16 wide. Those inside a sort are not seen."""
    header("Search", "Clock", "40 jobs", "120 jobs", "Further waits")
    for name, options in {
        "`beam`, one round": {"algorithm": "beam", "population": 16, "iterations": 1},
        "`auto`, with its rounds and windows": {"parameters": {"width": 16}, "population": 8, "iterations": 1},
    }.items():
        for clock, model in (("model 2", 2), ("model 1", 1), ("off", 0)):
            few, many = emulated(waits_of, options, model=model)
            row(name, clock, few, many, many - few)


def longest_launch(search: str, size: list[int], options: dict[str, Any], device_seconds: float) -> str:
    """Of one search, which is ended once the device has worked for so long.

    That counts from a flow shop's first order, and from a flexible shop's first iteration.
    """
    shop, objective = generated(search, *size)
    checkpoint, before = Run.checkpoint, 0

    def until_the_device_has_worked(run: Run) -> None:
        nonlocal before
        under_way = run.best is not None if isinstance(shop, FlowShop) else run.iterations
        before = before if under_way else len(launches)
        run.interrupted = sum(seconds for _, seconds in launches[before:]) > device_seconds
        checkpoint(run)

    with modelled_launches() as launches, patch.object(Run, "checkpoint", until_the_device_has_worked):
        solve(shop, objective=objective, backend="gpu", **options)
    return f"{1000 * max(seconds for _, seconds in launches):.0f} ms"


def longest() -> None:
    """The longest modelled launch of each default search, on generated shops with 20 machines.

    The beam and the passes get one short round, so that the chains are reached. Those then have 0.1 s.
    """
    header("Search", "100 jobs", "500 jobs")
    for search in SEARCHES:
        parameters = {"width": 4, "rounds": 1} if isinstance(generated(search, 20)[0], FlowShop) else {"passes": 1}
        parameters = {} if search == "distributed" else parameters
        row(search, *(emulated(longest_launch, search, [n], {"parameters": parameters}, 0.1) for n in (100, 500)))


def longest_launch_of_a_replan(jobs: int) -> str:
    """Under the term `changes`, in a plant with every field and with resources."""
    case = Breakdown(
        "", random_shop("flexible", ["all"], jobs, 20), "tardiness+10*changes", {"passes": 1, "steps": 300}
    )
    with modelled_launches() as launches:
        case.solved(backend="gpu")
    return f"{1000 * max(seconds for _, seconds in launches):.0f} ms"


def replans() -> None:
    """The longest modelled launch of a replan that counts its changes, in two iterations."""
    header("Search", "100 jobs", "500 jobs")
    row("replan", *(emulated(longest_launch_of_a_replan, n) for n in (100, 500)))


def large() -> None:
    """Brief searches on very large generated shops, and the stages that only small ones have."""
    header("Search", "Jobs x machines", "Longest launch, modelled")
    steps = {"iterations": 2, "parameters": {"steps": 2}}
    for search, size, options in (
        ("makespan", [16, 10], {"iterations": 1, "parameters": {"proof": 5}}),
        ("flexible", [10, 5, 5], {"iterations": 1, "parameters": {"proof": 8, "steps": 200}}),
        ("makespan", [5000, 50], {"parameters": {"width": 0}, "start": list(range(5000))}),
        ("makespan", [10_000, 200], {"parameters": {"width": 0}, "start": list(range(10_000))}),
        ("flexible", [5000, 100, 20], steps),
        ("earliness and tardiness", [1000, 50, 20], steps),
        ("earliness and tardiness", [5000, 100, 20], steps),
        ("plant", [5000], {"iterations": 2, "parameters": {"steps": 20}}),
        ("plant", [20_000], {"iterations": 1, "parameters": {"steps": 20}}),
    ):
        proof = ", its proof" * ("proof" in options["parameters"])
        row(
            search + proof,
            "x".join(f"{each:,}" for each in size[:2]),
            emulated(longest_launch, search, size, options, 0.2),
        )


def launch_seconds(count: int = 2000) -> dict[str, float]:
    """Launches with nothing to do, so that the host never waits. The modelled clock leaves the emulation out."""
    backend, found = open_backend("gpu"), {}
    with backend.active():
        ops = FlowOperators(backend, core(read("ta081")), "makespan")
        chains = ops.chains(orders := ops.random(1), ops.evaluate(orders))
        for name, launch in {
            "`evaluate`, with its two result arrays": lambda: ops.evaluate(orders),
            "iterated greedy, with its wait for the device": lambda: ops.shared(IteratedGreedy).advance(
                chains, range(0), 2, 1
            ),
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


def needs_of(search: str, machines: int) -> list[list[Any]]:
    shop, objective = generated(search, 30, machines)
    solve(shop, objective=objective, parameters={} if isinstance(shop, FlowShop) else {"steps": 5}, **BRIEFLY)
    return [[name, kernel.needs.registers, kernel.needs.local_bytes] for name, kernel in kernels().items()]


def registers() -> None:
    """Of all the kernels that each default search launches, for sm_90."""
    header("Search", "Machines", "Most registers", "Local memory, which holds any spills")
    for search, machines in [*((search, 20) for search in SEARCHES), ("makespan", 32)]:
        needs = emulated(needs_of, search, machines)
        local = ", ".join(f"{size} bytes in `{name}`" for name, _, size in needs if size)
        row(search, machines, max(count for _, count, _ in needs), local or "none")


def scan_loop(paired: bool) -> float:
    """The scan's loop is the one without shuffles that takes three maxima or more for each cell but one."""
    backend = open_backend("gpu")
    backend.paired_lanes = paired
    with backend.active():
        launch = IteratedGreedy(FlowOperators(backend, core(read("ta051")), "makespan")).kernel
        cubin = backend.build_of(launch, launch.declared_layout).compiled().partition(b"\n")[2]
    return min(
        loop.total()
        for loop in innermost_loops(cubin)
        if sum(count for name, count in loop.items() if "MNMX" in name) >= 3 * 19
        and not any(name.startswith("SHFL") for name in loop)
    )


def scan() -> None:
    """Machine instructions of the scan's inner loop in iterated greedy, at 20 machines: see gpu/architectures.py."""
    header("Target", "One lane in a thread", "Two lanes in a thread")
    for capability in ("8.0", "9.0", "10.0", "10.3", "11.0", "12.0", "12.1"):
        paired = "" if capability == "8.0" else emulated(scan_loop, True, capability=capability)
        row(f"sm_{capability.replace('.', '')}", emulated(scan_loop, False, capability=capability), paired)


def agrees(kind: str) -> bool:
    shop, objective = shop_of(kind)
    options = {"objective": objective, "iterations": 2, "population": 4, "seed": 3}
    options["parameters"] = {} if kind == "flow" else {"steps": 1000}
    return solve(shop, backend="cpu", **options).operations == solve(shop, backend="gpu", **options).operations


def agreement() -> None:
    """The same seed, iterations and parameters on both back ends."""
    capabilities = ("7.5", "8.0", "9.0", "12.0")
    header("Shop", *(f"sm_{each.replace('.', '')}" for each in capabilities))
    for kind, title in KINDS.items():
        same = (emulated(agrees, kind, capability=capability) for capability in capabilities)
        row(title, *("the same schedule" if each else "DIFFERENT" for each in same))


TABLES = {
    "islands": islands,
    "waits": waiting,
    "longest": longest,
    "replans": replans,
    "large": large,
    "host": host,
    "registers": registers,
    "scan": scan,
    "agreement": agreement,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="*", metavar="TABLE")
    given = parser.parse_args()
    if unknown := set(given.tables) - set(TABLES):
        parser.error(f"there is no table {min(unknown)}")
    print("EMULATED: nothing here ran on a GPU, and modelled times are no GPU times.")
    for table in given.tables or TABLES:
        print(f"\n{TABLES[table].__doc__}\n")
        TABLES[table]()
