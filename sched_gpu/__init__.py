"""A population solver for flow shops and flexible job shops, on vector CPUs and CUDA GPUs.

The names in `__all__` are the public interface; every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = [
    "BackendError", "CheckError", "FlexibleShop", "FlowShop", "Front", "InputError", "Result", "Run",
    "bench", "best_insertions", "crossover", "evaluate", "hypervolume", "improve", "pareto", "random_rows", "read", "rebuild",
    "replay", "reschedule", "schedules", "solve",
]  # fmt: skip

from sched_gpu.model.errors import BackendError, CheckError, InputError
from sched_gpu.model.version import VERSION

__version__ = VERSION

if TYPE_CHECKING:
    from sched_gpu.batch.public import bench
    from sched_gpu.flexible.shop import FlexibleShop
    from sched_gpu.flow.shop import FlowShop
    from sched_gpu.instances.reader import read
    from sched_gpu.planning.replay import replay
    from sched_gpu.planning.reschedule import reschedule
    from sched_gpu.results.fronts.dominance import hypervolume
    from sched_gpu.results.fronts.front import Front
    from sched_gpu.results.result import Result
    from sched_gpu.solving.blocks.evaluation import best_insertions, evaluate, schedules
    from sched_gpu.solving.blocks.variation import crossover, improve, random_rows, rebuild
    from sched_gpu.solving.fronts.solver import pareto
    from sched_gpu.solving.own_algorithms.run import Run
    from sched_gpu.solving.solver import solve

# Loaded on first use, so that `sched-gpu --help` waits for neither NumPy nor numba.
_HOMES = {
    "FlexibleShop": "flexible.shop",
    "FlowShop": "flow.shop",
    "Result": "results.result",
    **dict.fromkeys(("best_insertions", "evaluate", "schedules"), "solving.blocks.evaluation"),
    **dict.fromkeys(("crossover", "improve", "random_rows", "rebuild"), "solving.blocks.variation"),
    "read": "instances.reader",
    "bench": "batch.public",
    "Front": "results.fronts.front",
    "hypervolume": "results.fronts.dominance",
    "pareto": "solving.fronts.solver",
    "Run": "solving.own_algorithms.run",
    "replay": "planning.replay",
    "reschedule": "planning.reschedule",
    "solve": "solving.solver",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sched_gpu' has no attribute {name!r}")
    return getattr(import_module(f"sched_gpu.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
