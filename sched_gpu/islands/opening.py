"""Opens the islands that a request asks for, on this machine or on a cluster."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from sched_gpu.backends import open_backend
from sched_gpu.islands.cluster import cluster_places
from sched_gpu.islands.coordinator import Coordinator
from sched_gpu.islands.placement import local_places
from sched_gpu.request import Request
from sched_gpu.search.run import Budget, Run
from sched_gpu.searching import Search


@contextmanager
def on_islands(
    search: Search, request: Request, budget: Budget, devices: list[int], with_cores: bool
) -> Iterator[tuple[Run, Coordinator]]:
    """The coordinator's run has one thread of the CPU, on which a reschedule is finished."""
    with ExitStack() as connection:
        if request.scheduler:
            places = connection.enter_context(cluster_places(request, with_cores))
        else:
            places = local_places(request, devices, with_cores)
        run = Run(open_backend("cpu", None, 1), budget)
        yield run, Coordinator(search, places, run)
