"""A population solver for flow shops and flexible job shops, on vector CPUs and CUDA GPUs.

The names in `__all__` are the public interface; every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = [
    "BackendError", "CheckError", "FlexibleShop", "FlowShop", "Front", "InputError", "Mapping", "NoScheduleError",
    "Result", "Run", "bench", "best_insertions", "compare", "crossover", "evaluate", "explain", "from_job_shop_lib",
    "from_pyjobshop", "hypervolume", "improve", "infer_mapping", "pareto", "quote", "random_rows", "read", "rebuild",
    "replay", "reschedule", "schedules", "solve", "to_job_shop_lib", "to_pyjobshop",
]  # fmt: skip

from sched_gpu.model.errors import BackendError, CheckError, InputError, NoScheduleError
from sched_gpu.model.version import VERSION

__version__ = VERSION

if TYPE_CHECKING:
    from sched_gpu.batch.public import bench
    from sched_gpu.flexible.shop import FlexibleShop
    from sched_gpu.flow.shop import FlowShop
    from sched_gpu.instances.reader import infer_mapping, read
    from sched_gpu.instances.sheets.mapping.mapping import Mapping
    from sched_gpu.interchange.job_shop_lib import from_job_shop_lib, to_job_shop_lib
    from sched_gpu.interchange.pyjobshop_export import to_pyjobshop
    from sched_gpu.interchange.pyjobshop_import import from_pyjobshop
    from sched_gpu.planning.compare import compare
    from sched_gpu.planning.explaining.explain import explain
    from sched_gpu.planning.quoting.quote import quote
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
_NAMES_BY_MODULE = {
    "batch.public": ["bench"],
    "flexible.shop": ["FlexibleShop"],
    "flow.shop": ["FlowShop"],
    "instances.reader": ["infer_mapping", "read"],
    "instances.sheets.mapping.mapping": ["Mapping"],
    "interchange.job_shop_lib": ["from_job_shop_lib", "to_job_shop_lib"],
    "interchange.pyjobshop_export": ["to_pyjobshop"],
    "interchange.pyjobshop_import": ["from_pyjobshop"],
    "planning.compare": ["compare"],
    "planning.explaining.explain": ["explain"],
    "planning.quoting.quote": ["quote"],
    "planning.replay": ["replay"],
    "planning.reschedule": ["reschedule"],
    "results.fronts.dominance": ["hypervolume"],
    "results.fronts.front": ["Front"],
    "results.result": ["Result"],
    "solving.blocks.evaluation": ["best_insertions", "evaluate", "schedules"],
    "solving.blocks.variation": ["crossover", "improve", "random_rows", "rebuild"],
    "solving.fronts.solver": ["pareto"],
    "solving.own_algorithms.run": ["Run"],
    "solving.solver": ["solve"],
}
_HOMES = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sched_gpu' has no attribute {name!r}")
    return getattr(import_module(f"sched_gpu.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
