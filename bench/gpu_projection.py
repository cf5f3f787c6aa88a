"""What a default search would find on a large modelled device, which is far too slow to emulate.

1. A short search on one modelled multiprocessor shows what each kernel takes for a full wave of items.
2. The default search is rehearsed on the CPU, under a clock that charges those costs for the large device. The costly
   kernels are charged and left out. That gives the parameters and the iterations which the model allows.
3. `solve` replays them on the CPU back end, which gives the GPU's schedules.

The model knows nothing of memory, caches or uneven warps, so a real device may well do less.
"""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any
from unittest.mock import patch

from emulation import emulated, modelled_launches

from sched_gpu import FlowShop, Result, read, solve
from sched_gpu.cpu.device import CpuBackend
from sched_gpu.flexible.kernels import tabu
from sched_gpu.flow.beam import Beam
from sched_gpu.flow.kernels import beam, greedy
from sched_gpu.model.shop import core

HOST_SECONDS = 0.15e-3  # for each launch and each sort; charged in full, though the device would work meanwhile
KEY_SECONDS = 1e-9  # assumed for a sort, to which the model gives no time


def name_of(kernel: Any) -> str:
    return f"{kernel.__module__}.{kernel.__name__}"


def units_of(kernel: Any, arguments: tuple[Any, ...]) -> int:
    """The iterations or steps that an item makes."""
    if kernel is greedy.iterate:
        return arguments[-1] - arguments[-2]
    return arguments[-1].steps if kernel is tabu.search else 1


def calibrate(name: str) -> tuple[int, dict[str, tuple[int, float]]]:
    """The default population; and for each kernel, the items of a wave and its seconds for a unit."""
    from sched_gpu.gpu.device import GpuBackend

    shop, run, resident = read(name), GpuBackend.run, {}
    waves: Counter[str] = Counter()
    seconds: Counter[str] = Counter()

    def measured(backend: GpuBackend, launch: Any, count: int, *arguments: Any) -> None:
        with modelled_launches() as launches:
            run(backend, launch, count, *arguments)
        kernel = name_of(launch.kernel)
        resident[kernel] = launch.resident
        waves[kernel] += math.ceil(count / launch.resident) * units_of(launch.kernel, arguments)
        seconds[kernel] += sum(each for _, each in launches)

    parameters = {"width": 48} if isinstance(shop, FlowShop) else {"steps": 1000}
    with patch.object(GpuBackend, "run", measured):
        result = solve(shop, backend="gpu", iterations=2, parameters=parameters)
    costs = {kernel: (resident[kernel], seconds[kernel] / count) for kernel, count in waves.items() if count}
    return int(result.parameters["population"]), costs


def rehearse(shop: Any, population: int, costs: dict[str, tuple[int, float]], multiprocessors: int) -> Result:
    run, search, search_window = CpuBackend.run, Beam.search, Beam.search_window

    def cost(kernel: Any, count: int, units: int = 1) -> float:
        resident, seconds = costs[name_of(kernel)]
        return HOST_SECONDS + math.ceil(count / (resident * multiprocessors)) * units * seconds

    def charged_run(backend: CpuBackend, launch: Any, count: int, *arguments: Any) -> None:
        if launch.kernel not in (greedy.iterate, tabu.search):  # those improve in place, so they can be left out
            with backend.clock_stopped():
                run(backend, launch, count, *arguments)
        backend.compile_seconds -= cost(launch.kernel, count, units_of(launch.kernel, arguments))

    def charged(tree: Beam, width: int, levels: int, narrowest: Callable[[], Any]) -> Any:
        backend, level = tree.backend, cost(beam.expand, width) + HOST_SECONDS + KEY_SECONDS * beam.OFFERS * width
        backend.checkpoint()
        with backend.clock_stopped(), patch.object(backend, "checkpoint", lambda: None):
            found = narrowest()
        backend.compile_seconds -= (levels + 1) * level
        return found

    def charged_search(tree: Beam, width: int, *settings: Any) -> Any:
        return charged(tree, width, shop.jobs, lambda: search(tree, 1, *settings))

    def charged_window(tree: Beam, order: Any, window: range, width: int, *settings: Any) -> Any:
        return charged(tree, width, len(window), lambda: search_window(tree, order, window, 1, *settings))

    beams = patch.multiple(Beam, search=charged_search, search_window=charged_window)
    with patch.object(CpuBackend, "run", charged_run), beams:
        return solve(shop, backend="cpu", population=population)


def project(name: str, multiprocessors: int) -> tuple[float, Result]:
    """The default budget in seconds, and the replay."""
    shop, (population, costs) = read(name), emulated(calibrate, name)
    plan = rehearse(shop, population * multiprocessors, costs, multiprocessors)
    if not plan.iterations:
        raise RuntimeError(f"on {name}, the beam would not end within the budget")
    replay = solve(shop, backend="cpu", iterations=plan.iterations - 1, parameters=plan.parameters)  # the last is cut
    return core(shop).problem_for("makespan").default_seconds, replay
