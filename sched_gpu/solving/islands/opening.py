"""Opens the islands that a request asks for, on this machine or on a cluster."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from sched_gpu.search.run import Budget, Run
from sched_gpu.solving.backends import open_backend
from sched_gpu.solving.islands.cluster import cluster_places
from sched_gpu.solving.islands.coordinator import Coordinator
from sched_gpu.solving.islands.placement import local_places
from sched_gpu.solving.options import SolveOptions
from sched_gpu.solving.single_search import Search


@contextmanager
def on_islands(
    search: Search, options: SolveOptions, budget: Budget, devices: list[int], with_cores: bool
) -> Iterator[tuple[Run, Coordinator]]:
    """The coordinator's run has one thread of the CPU, on which a reschedule is finished."""
    with ExitStack() as connection:
        if options.scheduler:
            places = connection.enter_context(cluster_places(options, with_cores))
        else:
            places = local_places(options, devices, with_cores)
        run = Run(open_backend("cpu", None, 1), budget)
        yield run, Coordinator(search, places, run)
