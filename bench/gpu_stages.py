"""The stages of gpu_acceptance.py, which runs each as `python gpu_stages.py STAGE OPTIONS` and reads what it prints."""

import json
import logging
import os
import platform
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from typing import Any

from emulation import emulated
from gpu_cases import cases, compile_together
from gpu_shops import KINDS, generated, shop_of
from gpu_timing import WORK, kernel_seconds, timed_launches

from sched_gpu import BackendError, Result, solve
from sched_gpu.cpu.processor import processor
from sched_gpu.engine.hardware import cores
from sched_gpu.instances.catalogue.generators import random_flow_shop
from sched_gpu.solving.backends import open_backend
from sched_gpu.solving.diagnostics import throughput

LONGEST_LAUNCH = 0.1  # seconds
CONSTRUCTIONS = ("neh", "mneh", "ensemble")  # These algorithms make no iterations.


class Stage(logging.Handler):
    """It also hears the library's warnings. One that tells of a device or an island that was given up is a failure."""

    def __init__(self, seconds: float, device: int, short: bool) -> None:
        super().__init__(logging.WARNING)
        self.device, self.short, self._deadline = device, short, time.monotonic() + seconds
        self.failures: list[str] = []
        self.notes: list[str] = []
        self.gpu: Any = open_backend("gpu", device)
        self.emulated = "softdriver" in self.gpu.hardware

    def emit(self, record: logging.LogRecord) -> None:
        if re.search("Going on without|failed", record.getMessage()):
            self.failures.append(record.getMessage())

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def in_time(self, items: Iterable[Any], seconds_each: float = 0) -> Iterator[Any]:
        """As many of the items as there is time for."""
        for item in items:
            if self.seconds_left < seconds_each:
                self.notes.append("cut short for lack of time; run this stage again alone, now that the cache is warm")
                return
            yield item

    def on_gpu(self, result: Result) -> Result:
        if result.backend != "gpu" or result.stop_reason in ("device failed", "out of memory"):
            self.failures.append(f"a search FELL BACK or failed: {result.backend}, {result.stop_reason}")
        return result

    def machine(self) -> dict[str, Any]:
        import cupy

        return {
            "GPU": f"{self.gpu.hardware}, {self.gpu.multiprocessors} multiprocessors",
            "CPU": f"{processor()}, {cores()} cores",
            "emulated": self.emulated,
            "versions": f"Python {platform.python_version()}, CuPy {cupy.__version__}, "
            + ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "numba-cuda")),
        }

    def verdict(self) -> str:
        if self.failures:
            return "FAILED: " + "; ".join(dict.fromkeys(self.failures))
        return "; ".join(dict.fromkeys(self.notes)) or "passed"


def say(kind: str, content: Any) -> None:
    print(json.dumps([kind, content]), flush=True)


def agreement(stage: Stage) -> None:
    """The cases are compiled in groups. Many cores take all at once, and few give their first rows early."""
    everything, size = cases(stage.short), max(1, cores() ** 2 // 4)
    for first in stage.in_time(range(0, len(everything), size), seconds_each=30):
        compile_together(group := everything[first : first + size], [stage.gpu, open_backend("cpu")])
        for case in stage.in_time(group):
            found = [case.solved(backend="cpu"), case.solved(backend="gpu", device=stage.device)]
            on_cpu, on_gpu = ([each] if isinstance(each, Result) else list(each) for each in found)
            cpu, gpu = on_cpu[0], stage.on_gpu(on_gpu[0])
            same = [each.operations for each in on_cpu] == [each.operations for each in on_gpu]
            stage.failures += [f"another schedule for {case.title}"] * (not same)
            if not gpu.iterations and "proof" not in case.parameters and case.algorithm not in CONSTRUCTIONS:
                stage.failures.append(f"{case.title} ended before its search began, and shows nothing")
            say("row", {"Search": case.title, "CPU": cpu.value, "GPU": gpu.value, "Same schedule": same})


def rates(stage: Stage) -> None:
    for jobs, machines in stage.in_time([(20, 5)] if stage.short else [(100, 20), (500, 20)], seconds_each=5):
        shop = random_flow_shop(jobs, machines, 1)
        found = [throughput(backend, shop) for backend in (open_backend("cpu"), stage.gpu)]
        for work, cpu, gpu in zip(("`evaluate`: makespans", "`best_insertions`: moves"), *found):
            row = {"Per second": work, "Shop": f"{jobs}x{machines}", f"{cores()} cores": cpu, "GPU": gpu}
            say("row", row | {"Ratio": gpu / cpu})


def gaps(stage: Stage) -> None:
    """The gap is to the best known value, or else to the best of the row."""
    seconds, seeds = (0.5, [1]) if stage.short else (3, [1, 2, 3])
    kinds = ["job", "plant"] if stage.short else list(KINDS)
    for seed, kind in stage.in_time(((seed, kind) for seed in seeds for kind in kinds), seconds_each=3 * seconds):
        shop, objective = shop_of(kind)
        options = {"objective": objective, "time_limit": seconds, "seed": seed, "device": stage.device}
        gpu, cpu, both = (solve(shop, backend=backend, **options) for backend in ("gpu", "cpu", "auto"))
        for result in (gpu, both):
            stage.on_gpu(result)
        if sorted(island.backend for island in both.islands) != ["cpu", "gpu"]:
            stage.failures.append(f"`auto` FELL BACK to one kind of hardware on the {KINDS[kind]}")
        best = gpu.best_known or min(each.value for each in (gpu, cpu, both))
        named = {"GPU": gpu, "cores": cpu, "both": both}
        row = {"Shop": KINDS[kind], "Seed": seed, "Seconds": seconds, "Best": best}
        say("row", row | {f"Gap %, {name}": 100 * (result.value / best - 1) for name, result in named.items()})


def modelled_kernel_seconds(kinds: list[str], seconds: float) -> dict[str, float] | str:
    """Or why there are none: softdriver needs Linux on x86-64 and a C compiler."""
    try:
        return emulated(kernel_seconds, kinds, 0, timeout=seconds)
    except (OSError, subprocess.SubprocessError) as error:
        return f"no figures of model 2 for {', '.join(kinds)}: {type(error).__name__}"


def kernels(stage: Stage) -> None:
    """The model runs meanwhile, in other processes. It needs no GPU."""
    kinds = ["job"] if stage.short else list(WORK)
    searches = [("job shop", 30)] if stage.short else [("makespan", 100), ("job shop", 30), ("plant", 60)]
    searches += [] if stage.short else [("makespan", 500), ("tardiness", 500), ("job shop", 500), ("plant", 5000)]
    with ThreadPoolExecutor(len(kinds)) as pool:
        models = [pool.submit(modelled_kernel_seconds, [kind], stage.seconds_left) for kind in kinds]
        for search, jobs in stage.in_time(searches, seconds_each=20):
            shop, objective = generated(search, jobs)
            with timed_launches(stage.device) as seconds:
                options = {"time_limit": 0.3 if stage.short else 1.5, "backend": "gpu", "device": stage.device}
                stage.on_gpu(solve(shop, objective=objective, **options))
            title = max(seconds, key=lambda title: max(seconds[title]))
            say(
                "row",
                {"Search": search, "Jobs": jobs, "Kernel": title, "Longest launch, ms": 1000 * max(seconds[title])},
            )
            if max(seconds[title]) > LONGEST_LAUNCH and not stage.emulated:
                stage.failures.append(f"a launch of {title} took over {1000 * LONGEST_LAUNCH:.0f} ms")
        for kind, model in zip(kinds, models):
            measured, modelled = kernel_seconds([kind], stage.device), model.result()
            if isinstance(modelled, str):
                stage.notes.append(modelled)
                modelled = {}
            for title, own in measured.items():
                row = {"Kernel": title, "Shop": KINDS[kind], "Measured, ms": 1000 * own}
                beside = (1000 * modelled[title], own / modelled[title]) if title in modelled else ("", "")
                say("row", row | dict(zip(("Modelled, ms", "Measured over modelled"), beside)))


def sanitizer(stage: Stage) -> None:
    folders = [os.environ.get("PATH", ""), os.path.join(os.environ.get("CUDA_HOME", "/usr/local/cuda"), "bin")]
    program = shutil.which("compute-sanitizer", path=os.pathsep.join(folders))
    if not program or stage.emulated:
        stage.notes.append(f"skipped: compute-sanitizer {'needs a real GPU' if program else 'is not installed'}")
        return
    for turn, tool in enumerate(stage.in_time(["memcheck", "racecheck"], seconds_each=5)):
        try:
            passed, summary = sanitize(program, tool, stage.device, stage.seconds_left / (2 - turn))
        except subprocess.TimeoutExpired:
            stage.notes.append(f"{tool} was cut short for lack of time; run this stage again alone")
            continue
        stage.failures += [f"{tool}: {summary}"] * (not passed)
        say("row", {"Tool": tool, "Passed": passed, "Summary": summary})


def sanitize(program: str, tool: str, device: int, seconds: float) -> tuple[bool, str]:
    """Libraries probe the driver with calls that may fail, so errors of the API are left to the searches to raise."""
    command = [program, "--tool", tool, "--error-exitcode", "1", "--report-api-errors", "no"]
    options = json.dumps({"seconds": seconds, "device": device, "short": False})
    command += [sys.executable, __file__, "sanitized", options]
    done = subprocess.run(command, capture_output=True, text=True, timeout=seconds)
    print(done.stdout, done.stderr, file=sys.stderr)
    summary = [line.strip("= ") for line in done.stdout.splitlines() if "SUMMARY" in line]
    searched = json.dumps(["verdict", "passed"]) in done.stdout
    return not done.returncode and searched, summary[-1] if summary else f"exit status {done.returncode}"


def sanitized(stage: Stage) -> None:
    """What runs under the sanitizer: the three kinds of shop, whose kernels the first stage has compiled."""
    for case in cases(short=False)[:3]:
        stage.on_gpu(case.solved(backend="gpu", device=stage.device))


STAGES = {
    "agreement": agreement,
    "throughput": rates,
    "gaps": gaps,
    "kernels": kernels,
    "sanitizer": sanitizer,
    "sanitized": sanitized,
}


def main(name: str, options: str) -> None:
    try:
        stage = Stage(**json.loads(options))
        logging.getLogger("sched_gpu").addHandler(stage)
        say("machine", stage.machine())
        STAGES[name](stage)
        say("verdict", stage.verdict())
    except BackendError as error:
        say("verdict", f"FAILED: {error}")


if __name__ == "__main__":
    main(*sys.argv[1:])
