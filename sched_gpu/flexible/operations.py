"""Operations on populations of flexible shop genes."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from sched_gpu.common.stakes import OF_COMPLETIONS
from sched_gpu.engine.backend import Array, Backend
from sched_gpu.engine.language.population import Chains
from sched_gpu.engine.language.random import ONE
from sched_gpu.engine.language.team import NEVER
from sched_gpu.engine.launch import Launch
from sched_gpu.engine.operations import Operations
from sched_gpu.flexible.annealing import Annealing
from sched_gpu.flexible.backlog import Backlog
from sched_gpu.flexible.dispatching import Dispatching
from sched_gpu.flexible.hybrid import Hybrid, plain_stages
from sched_gpu.flexible.kernels import anneal, breed, construct, decode, encodings, passes, redispatch, tabu
from sched_gpu.flexible.kernels.data import LOOKBACK
from sched_gpu.flexible.kernels.neighbours import REACH
from sched_gpu.flexible.objectives import OBJECTIVES
from sched_gpu.flexible.tables import FlexibleTables
from sched_gpu.flexible.windows import Windows

LARGE = 2_500  # operations, beyond which tabu search works by windows
LONG_ORDER = 10_000  # operations, beyond which even appending them may outlast a launch on a GPU
FUEL = 8_000_000  # steps times operations for one local search: about a tenth of a second on a CPU
TABU_FUEL = 60_000_000  # the same for tabu search, whose steps cost less
OPTION_TENURE, ARC_TENURE = 5, 6
THRIFT, LEAST_THRIFT, MOST_THRIFT = 3, 8, 64
ANNEALING_HEAT = 0.2  # at the start, in mean operation times


class FlexibleOperations(Operations):
    def __init__(self, backend: Backend, backlog: Backlog, objective: str, seed: int = 0) -> None:
        super().__init__(backend, objective, seed)
        self.backlog, self.operations = backlog, backlog.operations
        n = backlog.operations
        self.tables = tables = FlexibleTables(backend, backlog, objective)
        self.individual_bytes = 8 * n
        self.mean_time = float(np.minimum.reduceat(backlog.time, backlog.first_option[:-1]).mean())
        self.most_steps = max(1, FUEL // (n + backlog.time.size // 4))
        self._objective = OBJECTIVES.index(objective)
        self._radix = backlog.scoring(objective).radix
        self._children_fill_gaps = objective != "earliness-tardiness"

        def timing(kernel: Any, spaces: Any = tables.work) -> Launch:
            return self.launch(kernel, spaces, tables.shop, constants=tables.constants)

        ordering = tables.constants if backlog.intricate else ()
        self.translating = self.launch(encodings.translate, tables.work, tables.shop, constants=ordering)
        self.breeding = self.launch(breed.breed, tables.work, tables.shop)
        self.constructing = timing(construct.construct)
        self.dispatching = timing(passes.dispatch, tables.passes)
        self.redispatching = timing(redispatch.iterate)
        pauses = n > LONG_ORDER and not backend.threads
        self.evaluating = timing(decode.evaluate_large if pauses else decode.evaluate)
        outlasts_a_launch = n * decode.placing_effort(n, backlog.machines) > backend.stint
        self.filling_gaps = timing(decode.evaluate_large) if outlasts_a_launch else self.evaluating
        self.evaluating_children = self.filling_gaps if self._children_fill_gaps else self.evaluating
        lagging = bool(backlog.wait.any()) and n > LARGE  # windows know no waits
        self.anneals = objective in OF_COMPLETIONS or objective == "makespan" and (backlog.intricate or lagging)
        searches = {
            "makespan": timing(tabu.search, tables.graph),
            "max-workload": timing(anneal.balance),
            "total-workload": self.filling_gaps,
            "earliness-tardiness": timing(anneal.punctuate),
        }
        self.improving = self.annealing.kernel if self.anneals else searches[objective]
        self._windows: Windows | None = None

    @cached_property
    def annealing(self) -> Annealing:
        return Annealing(self, self.backlog, self.tables)

    @cached_property
    def dispatching_rules(self) -> Dispatching:
        return Dispatching(self, self.backlog, self.tables)

    @cached_property
    def hybrid(self) -> Hybrid | None:
        stages = plain_stages(self.backlog) if self.objective == "makespan" else None
        return stages and Hybrid(self, self.backlog, stages)

    def windows(self, size: int) -> Windows:
        """A run has windows of one size."""
        self._windows = self._windows or Windows(self, self.backlog, self.tables, size)
        return self._windows

    def _values(self, count: int) -> Array:
        return self.backend.empty((count,), np.int64)

    def checked(self, given: Array) -> tuple[Array, Array]:
        """The user's encodings as genes, and which of them are invalid."""
        genes, faulty = self.backend.empty(given.shape, np.int32), self.backend.empty((len(given),), np.int32)
        self.run(self.translating, len(given), given, genes, faulty)
        return genes, faulty

    def evaluate_checked(self, given: Array, fill_gaps: bool = False) -> tuple[Array, Array]:
        genes, faulty = self.checked(given)
        if faulty.any():
            return None, faulty
        scores = self.evaluate(genes, fill_gaps)
        return scores if self._radix == 1 else scores // self._radix, faulty

    def evaluate(self, genes: Array, fill_gaps: bool = False, objective: str = "") -> Array:
        """Filling gaps rewrites each order, so that appending gives the same schedule from then on."""
        values, measure = self._values(len(genes)), OBJECTIVES.index(objective or self.objective)
        launch = self.filling_gaps if fill_gaps else self.evaluating
        self.run(launch, len(genes), genes, values, measure, LOOKBACK * fill_gaps)
        return values

    def construct(self, rules: Sequence[tuple[int, int]], count: int) -> tuple[Array, Array]:
        """Schedules from pairs of a machine rule and an order rule, taken in turn, with noise after the first round."""
        turns = np.arange(count)
        table = self.backend.to_device(np.c_[np.array(rules)[turns % len(rules)], turns >= len(rules)], np.int32)
        genes, values = self.backend.empty((count, 2 * self.operations), np.int32), self._values(count)
        self.run(self.constructing, count, genes, values, table, self._objective, *self.fresh_stream())
        return genes, values

    def breed(
        self, genes: Array, parents: Array, crossover: float, mutation: float, pox: bool = True
    ) -> tuple[Array, Array]:
        """A child for each pair of parents, and its value."""
        children = self.backend.empty((len(parents), 2 * self.operations), np.int32)
        seed, step = self.fresh_stream()
        settings = breed.Settings(
            pox=int(pox), crossover=int(crossover * ONE), mutation=int(mutation * ONE), seed=seed, step=step
        )
        self.run(self.breeding, len(parents), genes, parents, children, settings)
        return children, self.evaluate(children, fill_gaps=self._children_fill_gaps)

    def improve(self, genes: Array, values: Array, steps: int) -> None:
        """Local search in place: tabu search for a simple shop's makespan, and else annealing or a direct choice."""
        if self.anneals:
            chains = Chains(genes.copy(), values.copy(), genes, values, found_at=values.copy())
            self.annealing.advance(chains, steps, (0.5, 1), int(values.min()))
            return
        if self.objective == "total-workload":
            fastest = self.backlog.plain_genes()[self.operations :]
            genes[:, self.operations :] = self.backend.to_device(fastest, np.int32)
            values[...] = self.evaluate(genes, fill_gaps=True)
            return
        settings = self.tabu_settings(steps) if self.objective == "makespan" else self._annealing_settings(steps)
        self.run(self.improving, len(genes), genes, values, settings)

    def tabu_settings(self, steps: int) -> tabu.Settings:
        b, (seed, step) = self.backlog, self.fresh_stream()
        places = min(REACH, 2 + b.jobs // b.machines)  # that an operation tries on another machine
        rating = 16 + 4 * places * (b.time.size - b.operations) // b.operations
        return tabu.Settings(
            steps=steps,
            fuel=TABU_FUEL,
            rating=rating,
            option_tenure=OPTION_TENURE,
            arc_tenure=ARC_TENURE,
            thrift=self._thrift,
            seed=seed,
            step=step,
        )

    @cached_property
    def _thrift(self) -> int:
        """What a tick of added work counts in tabu search. The more alike the machines are, the more it tells."""
        b = self.backlog
        fastest = np.minimum.reduceat(b.time, b.first_option[:-1])[b.operation_of]
        loss = float((b.time - fastest).sum()) / max(1, b.time.size - b.operations)  # on a machine but the fastest
        return int(min(max(THRIFT * self.mean_time / loss, LEAST_THRIFT), MOST_THRIFT)) if loss else LEAST_THRIFT

    def _annealing_settings(self, steps: int) -> anneal.Settings:
        temperature, (seed, step) = int(256 * ANNEALING_HEAT * self.mean_time), self.fresh_stream()
        return anneal.Settings(steps=min(steps, self.most_steps), temperature=temperature, seed=seed, step=step)

    def work_done(self, genes: Array) -> Array:
        """For each individual and operation, its job's work up to its end: where `dispatch` begins."""
        b, done = self.backlog, self.backend.to_device(self.backlog.time, np.int64)[genes[:, self.operations :]]
        done = self.xp.concatenate([self.xp.zeros_like(done[:, :1]), done.cumsum(axis=1)], axis=1)
        return self.xp.ascontiguousarray(
            done[:, 1:] - done[:, self.backend.to_device(b.first_operation[b.job_of], np.int64)]
        )

    def dispatch(self, genes: Array, values: Array, ends: Array, trips: range) -> None:
        """Passes backwards and forwards, in place. `ends` are those of the last one."""
        settings = passes.Settings(
            noise=int(self.mean_time / 3) + 1, seed=self.seed, first=2 * trips.start, stop=2 * trips.stop
        )
        self.run(self.dispatching, len(genes), genes, values, ends, settings)

    def memories(self, count: int) -> Array:
        """What each chain of `redispatch` learns as it goes."""
        memories = self.xp.zeros((count, redispatch.MEMORY), dtype=np.int64)
        memories[:, redispatch.ENERGY] = NEVER
        return memories

    def redispatch(self, chains: Chains, memories: Array, iterations: range, sizes: range, temperature: float) -> None:
        """Iterations of the two-phase iterated greedy, at a temperature in ticks."""
        settings = redispatch.Settings(
            objective=self._objective,
            least=sizes[0],
            most=sizes[-1],
            temperature=int(16 * 256 * temperature),
            seed=self.seed,
        )
        self.run(self.redispatching, len(memories), chains, memories, settings, iterations.start, iterations.stop)
