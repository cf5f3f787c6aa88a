"""Operations on populations of flexible shop genes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sched_gpu.backend.base import Array, Backend, Space
from sched_gpu.backend.operations import Operations
from sched_gpu.model.backlog import Backlog
from sched_gpu.steps.flexible import (
    anneal,
    breed,
    construct,
    data,
    decode,
    encodings,
    graph,
    neighbours,
    redispatch,
    tabu,
)
from sched_gpu.steps.population import Chains
from sched_gpu.steps.random import ONE
from sched_gpu.steps.team import NEVER

FUEL = 8_000_000  # steps times operations for one local search: about a tenth of a second on a CPU
OPTION_TENURE, ARC_TENURE, THRIFT = 10, 4, 6
ANNEALING_HEAT = 0.2  # at the start, in mean operation times


class FlexibleOperations(Operations):
    def __init__(self, backend: Backend, backlog: Backlog, objective: str, seed: int = 0) -> None:
        super().__init__(backend, objective, seed)
        self.backlog = b = backlog
        n, m, options = b.operations, b.machines, b.time.size
        self.operations, self.individual_bytes = n, 8 * n
        self.mean_time = float(np.minimum.reduceat(b.time, b.first_option[:-1]).mean())
        self.most_steps = max(1, FUEL // (n + options // 4))
        self._objective = b.shop.objectives.index(objective)
        self._delays = (("DELAYS", bool(b.earliest.any() or b.transport.any())),)
        tick = np.int32 if b.horizon < 2**31 else np.int64

        def indices(array: np.ndarray) -> Array:
            return backend.to_device(array, np.int32)

        def ticks(array: np.ndarray) -> Array:
            return backend.to_device(array, tick)

        job_before, job_after = np.arange(n + 1) - 1, np.arange(n + 1) + 1
        job_before[b.first_operation] = job_after[b.first_operation - 1] = n
        first_slot = np.r_[0, (np.bincount(b.machine, minlength=m) + 2).cumsum()]
        shop = data.Shop(
            n, b.jobs, m, indices(b.first_operation), ticks(b.due),
            indices(b.job_of), indices(job_before), indices(job_after), indices(b.first_option),
            indices(b.operation_of), indices(b.machine),
            ticks(b.time), ticks(b.earliest), ticks(b.loads), indices(first_slot), ticks(b.transport),
            b.past_makespan, b.past_deviation, b.horizon,
        )  # fmt: skip
        self._shop = backend.fixed(shop)
        index, time, wide, genes = Space(n + 1), Space(n + 1, tick), Space(n + 1, np.int64), Space(2 * n)
        self._work = data.Work(time, time, index, wide, index, Space(m), Space(m, tick), Space(m, tick), genes, genes)
        lineup, tabus = (Space(int(first_slot[-1])), Space(m)), (Space(options), Space(neighbours.ARCS))
        self._graph = graph.Work._make([*[index] * 8, *[time] * 6, *lineup, wide, *tabus])

    def _values(self, count: int) -> Array:
        return self.backend.empty((count,), np.int64)

    def checked(self, given: Array) -> tuple[Array, Array]:
        """The user's encodings as genes, and which of them are invalid."""
        genes, faulty = self.backend.empty(given.shape, np.int32), self.backend.empty((len(given),), np.int32)
        self.run(encodings.translate, self._work, len(given), self._shop, given, genes, faulty)
        return genes, faulty

    def evaluate_checked(self, given: Array, fill_gaps: bool = False) -> tuple[Array, Array]:
        genes, faulty = self.checked(given)
        return None if faulty.any() else self.evaluate(genes, fill_gaps), faulty

    def evaluate(self, genes: Array, fill_gaps: bool = False, objective: str = "") -> Array:
        """Filling gaps rewrites each order, so that appending gives the same schedule from then on."""
        values, measure = self._values(len(genes)), self.backlog.shop.objectives.index(objective or self.objective)
        arguments, n = (self._work, len(genes), self._shop, genes, values, measure), self.operations
        if fill_gaps and n * decode.placing_effort(n, self.backlog.machines) > self.backend.stint:
            self.run(decode.evaluate_large, *arguments)
        else:
            self.run(decode.evaluate, *arguments, data.LOOKBACK * fill_gaps)
        return values

    def construct(self, rules: Sequence[tuple[int, int]], count: int) -> tuple[Array, Array]:
        """Schedules from pairs of a machine rule and an order rule, taken in turn, with noise after the first round."""
        turns = np.arange(count)
        table = self.backend.to_device(np.c_[np.array(rules)[turns % len(rules)], turns >= len(rules)], np.int32)
        genes, values = self.backend.empty((count, 2 * self.operations), np.int32), self._values(count)
        arguments = (self._shop, genes, values, table, self._objective, *self.fresh_stream())
        self.run(construct.construct, self._work, count, *arguments)
        return genes, values

    def breed(
        self, genes: Array, parents: Array, crossover: float, mutation: float, pox: bool = True
    ) -> tuple[Array, Array]:
        """A child for each pair of parents, and its value."""
        children = self.backend.empty((len(parents), 2 * self.operations), np.int32)
        settings = breed.Settings(int(pox), int(crossover * ONE), int(mutation * ONE), *self.fresh_stream())
        self.run(breed.breed, self._work, len(parents), self._shop, genes, parents, children, settings)
        return children, self.evaluate(children, fill_gaps=self.objective != "earliness-tardiness")

    def improve(self, genes: Array, values: Array, steps: int) -> None:
        """Local search in place: tabu search for the makespan, and annealing or a direct choice for the rest."""
        if self.objective == "total-workload":
            fastest = self.backlog.plain_genes()[self.operations :]
            genes[:, self.operations :] = self.backend.to_device(fastest, np.int32)
            values[...] = self.evaluate(genes, fill_gaps=True)
            return
        kernel, work, settings, constants = self._local_search(min(steps, self.most_steps), self.fresh_stream())
        self.run(kernel, work, len(genes), self._shop, genes, values, settings, constants=constants)

    def _local_search(self, steps: int, stream: tuple[int, int]) -> tuple[Any, ...]:
        """The kernel, its scratch memory, its settings and its constants."""
        if self.objective == "makespan":
            settings = tabu.Settings(steps, OPTION_TENURE, ARC_TENURE, THRIFT, *stream)
            return tabu.search, self._graph, settings, self._delays
        kernel = anneal.balance if self.objective == "max-workload" else anneal.punctuate
        return kernel, self._work, anneal.Settings(steps, int(256 * ANNEALING_HEAT * self.mean_time), *stream), ()

    def improved_at_once(self) -> int:
        """The individuals with which `improve` fills the back end."""
        if self.objective == "total-workload":
            return 1
        (kernel, work, settings, constants), none = self._local_search(0, (0, 0)), self.no_chains()
        return self.at_once(kernel, work, self._shop, none.current, none.values, settings, constants=constants)

    def memories(self, count: int) -> Array:
        """What each chain of `redispatch` learns as it goes."""
        memories = self.xp.zeros((count, redispatch.MEMORY), dtype=np.int64)
        memories[:, redispatch.ENERGY] = NEVER
        return memories

    def redispatch(self, chains: Chains, memories: Array, iterations: range, sizes: range, temperature: float) -> None:
        """Iterations of the two-phase iterated greedy, at a temperature in ticks."""
        settings = redispatch.Settings(self._objective, sizes[0], sizes[-1], int(16 * 256 * temperature), self.seed)
        arguments = (self._shop, chains, memories, settings, iterations.start, iterations.stop)
        self.run(redispatch.iterate, self._work, len(memories), *arguments)

    def chains_at_once(self) -> int:
        """Of `redispatch`."""
        memories, settings = self.backend.empty((0, 0), np.int64), redispatch.Settings(0, 0, 0, 0, 0)
        return self.at_once(redispatch.iterate, self._work, self._shop, self.no_chains(), memories, settings, 0, 0)
