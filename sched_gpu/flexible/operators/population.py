"""Operators on populations of genes: evaluate, construct by dispatching rules, and breed."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sched_gpu.engine.backend import Array, Backend
from sched_gpu.engine.language.random import ONE
from sched_gpu.engine.launch import Launch
from sched_gpu.engine.operators import Operators
from sched_gpu.flexible.constraints.names import CALENDARS, EARLIEST_STARTS, HARD_RULES, SETUPS
from sched_gpu.flexible.decoder import decode, translate
from sched_gpu.flexible.decoder.rules import settling
from sched_gpu.flexible.decoder.tables import FlexibleTables
from sched_gpu.flexible.model.residual_shop import ResidualShop
from sched_gpu.flexible.operators import dispatching_rules, genetic_operators
from sched_gpu.flexible.recurrence.kernel_data import LOOKBACK
from sched_gpu.model.support import SUM, Support
from sched_gpu.model.values.broken import values_of
from sched_gpu.objectives.catalogue import OBJECTIVES, number_of

LONG_ORDER = 10_000  # Beyond so many operations, even appending them may outlast a launch on a GPU.

# What the decoder implements. An algorithm that uses nothing but these operators supports the same.
SUPPORT = Support(
    (
        "makespan",
        "max-workload",
        "total-workload",
        "earliness-tardiness",
        "tardiness",
        "late-jobs",
        "max-tardiness",
        "flowtime",
        "weighted-flowtime",
        "setup-time",
        SUM,
    ),
    (*EARLIEST_STARTS, *CALENDARS, *SETUPS, "transport", "counts", "waits", "tail", "after", "resources"),
)

# The decoder keeps the hard rules too, but only a search that minimises their breach can find a schedule under them.
# Holding early jobs back is not implemented under those rules.
WITH_RULES = SUPPORT | Support(
    (*(name for name in OBJECTIVES if name != "earliness-tardiness"), SUM),
    (*EARLIEST_STARTS, *CALENDARS, *SETUPS, "transport", "counts", "waits", "tail", "after", "resources", *HARD_RULES),
)


class FlexibleOperators(Operators):
    def __init__(self, backend: Backend, residual: ResidualShop, objective: str, seed: int = 0) -> None:
        super().__init__(backend, objective, residual.constraint_names, seed)
        self.require(WITH_RULES, "the decoder of a flexible shop")
        self.residual, self.operations = residual, residual.operations
        n = residual.operations
        self.tables = tables = FlexibleTables(backend, residual, objective)
        self.individual_bytes, self.leading_term = 4 * residual.gene_count, residual.leading_term(objective)
        self.mean_time = float(np.minimum.reduceat(residual.time, residual.first_option[:-1]).mean())
        self.objective_number = number_of(objective)
        self._radix = residual.scoring(objective).radix
        self._children_fill_gaps = objective != "earliness-tardiness"

        ordering = tables.constants if residual.has_side_constraints else ()
        copying = tables.constants if residual.gene_count > 2 * n else ()
        self.translating = self.launch(translate.translate, tables.scratch, tables.shop, constants=ordering)
        self.breeding = self.launch(genetic_operators.breed, tables.scratch, tables.shop, constants=copying)
        self.constructing = self.decoding_launch(dispatching_rules.construct)
        pauses = n > LONG_ORDER and not backend.threads
        self.evaluating = self.decoding_launch(decode.evaluate_large if pauses else decode.evaluate)
        outlasts_a_launch = n * decode.placing_instructions(n, residual.machines) > backend.slice_instructions
        self.filling_gaps = self.decoding_launch(decode.evaluate_large) if outlasts_a_launch else self.evaluating
        self.evaluating_children = self.filling_gaps if self._children_fill_gaps else self.evaluating

    def decoding_launch(self, kernel: Any, spaces: Any = None) -> Launch:
        """The launch of a kernel that follows the shop's recurrences, by default with the decoder's scratch memory."""
        return self.launch(kernel, spaces or self.tables.scratch, self.tables.shop, constants=self.tables.constants)

    def new_genes(self, count: int) -> Array:
        """Room for so many individuals. Their crews, if they have any, are left to the generator, and floors are 0."""
        genes = self.backend.empty((count, self.residual.gene_count), np.int32)
        if self.residual.gene_count > 2 * self.operations:
            genes[:, 2 * self.operations :] = 0
        return genes

    def _values(self, count: int) -> Array:
        return self.backend.empty((count,), np.int64)

    def checked(self, given: Array) -> tuple[Array, Array]:
        """A user's encodings as genes, and a flag for each that is invalid."""
        genes, faulty = self.new_genes(len(given)), self.backend.empty((len(given),), np.int32)
        self.run(self.translating, len(given), given, genes, faulty, int(self.residual.shop.by_option))
        if self.residual.rules and self.residual.rules.couplings and not faulty.any():
            self.run(self.decoding_launch(settling.settle), len(genes), genes)
        return genes, faulty

    def evaluate_checked(self, given: Array, fill_gaps: bool = False) -> tuple[Array, Array]:
        genes, faulty = self.checked(given)
        if faulty.any():
            return None, faulty
        scores = self.evaluate(genes, fill_gaps)
        return values_of(scores, self._radix), faulty

    def evaluate(self, genes: Array, fill_gaps: bool = False, objective: str = "") -> Array:
        """The score of each individual.

        Filling gaps also rewrites each order, so that appending gives the same schedule.
        """
        values, measure = self._values(len(genes)), number_of(objective or self.objective)
        launch = self.filling_gaps if fill_gaps else self.evaluating
        self.run(launch, len(genes), genes, values, measure, LOOKBACK * fill_gaps)
        return values

    def construct(self, rules: Sequence[tuple[int, int]], count: int) -> tuple[Array, Array]:
        """Build schedules by pairs of a machine rule and an order rule.

        The pairs take turns, with noise after the first round.
        """
        turns = np.arange(count)
        table = self.backend.to_device(np.c_[np.array(rules)[turns % len(rules)], turns >= len(rules)], np.int32)
        genes, values = self.new_genes(count), self._values(count)
        self.run(self.constructing, count, genes, values, table, self.objective_number, *self.fresh_stream())
        return genes, values

    def breed(
        self, genes: Array, parents: Array, crossover: float, mutation: float, pox: bool = True
    ) -> tuple[Array, Array]:
        """A child of each pair of parents, and its value."""
        children = self.new_genes(len(parents))
        seed, step = self.fresh_stream()
        settings = genetic_operators.Settings(
            pox=int(pox), crossover=int(crossover * ONE), mutation=int(mutation * ONE), seed=seed, step=step
        )
        self.run(self.breeding, len(parents), genes, parents, children, settings)
        return children, self.evaluate(children, fill_gaps=self._children_fill_gaps)
