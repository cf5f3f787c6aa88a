"""Chooses a batch's back end and threads. That is done once, as runs that differ in them make separate tables."""

import logging
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from sched_gpu.batch.store import Record
from sched_gpu.batch.worker_tasks import Fitness
from sched_gpu.model.values.names import counted

log = logging.getLogger("sched_gpu")


class Setup(NamedTuple):
    backend: str
    threads: int | None

    def __str__(self) -> str:
        return "the GPU" if self.backend == "gpu" else f"the CPU with {counted(self.threads or 0, 'thread')}"


class Wanted(NamedTuple):
    """What the user asked for, and what the batch's stored runs had."""

    backend: str
    threads: int | None
    earlier: Setup | None

    @property
    def wants_gpu(self) -> bool:
        return self.backend == "gpu" or self.backend == "auto" and (not self.earlier or self.earlier.backend == "gpu")

    def setup_for(self, workers: list[tuple[str, Fitness]]) -> Setup:
        """The back end and threads for these workers.

        All get the same number of threads: that of the worker with the smallest share of its host's cores.
        """
        if self.backend == "gpu" or any(fitness.device is not None for _, fitness in workers):
            return Setup("gpu", self.threads)
        peers = Counter(host for host, _ in workers)
        share = max(1, min(min(fitness.cores, fitness.host_cores // peers[host]) for host, fitness in workers))
        found, earlier = Setup("cpu", self.threads or share), self.earlier
        if earlier and earlier.backend == "cpu" and (earlier.threads or 0) <= min(each.cores for _, each in workers):
            if earlier != found or self.backend == "auto":
                log.info("Going on as the stored runs began, on %s.", earlier)
            return earlier
        if earlier and earlier != found:
            log.warning("The stored runs had %s. The rest have %s, and make tables of their own.", earlier, found)
        return found

    def objection(self, setup: Setup, fitness: Fitness) -> str:
        """The reason why a worker cannot take part, or an empty text if it can."""
        if setup.backend == "gpu":
            return fitness.obstacle
        too_few = not self.threads and fitness.cores < (setup.threads or 0)
        return f"it has {fitness.cores} of the {setup.threads} cores that each run uses" * too_few

    def runs_at_once(self, setup: Setup, fitness: Fitness) -> float:
        """How many runs a worker's host can make at once.

        A worker that comes late must not take cores from the others' runs.
        """
        shares_cores = setup.backend == "cpu" and not self.threads and (setup.threads or 1) > 1
        return max(1, fitness.host_cores // (setup.threads or 1)) if shares_cores else float("inf")


def usual_setup(stored: Iterable[Record]) -> Setup | None:
    counts = Counter(Setup(run.settings.backend, run.settings.threads) for run in stored)
    return max(counts, key=counts.__getitem__, default=None)
