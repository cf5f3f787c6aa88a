"""Launches the rounds of annealing in windows."""

from functools import cached_property

import numpy as np

from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.launch import Space
from sched_gpu.flexible.decoder.plant_tables import tracks_of
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.annealing.host import Annealing
from sched_gpu.flexible.search.annealing.kernel import Settings
from sched_gpu.flexible.search.annealing.survey import host as survey
from sched_gpu.flexible.search.annealing.survey.data import Surveys
from sched_gpu.flexible.search.annealing.windows import exits, kernel, with_resources
from sched_gpu.flexible.search.annealing.windows.extract import Window

SOFTNESS = 0.2  # This is that of the survey, in mean operation times.


class Windows:
    """A single chain's order is cut into windows of `size` operations, at other places in each round.

    `teams` items anneal them. Where those are more than the windows, several take the same one.
    """

    def __init__(self, ops: FlexibleOperators, size: int, teams: int) -> None:
        self._ops, self._annealing, b, tables = ops, ops.shared(Annealing), ops.residual, ops.tables
        self._size, self._teams, self._random = size, teams, np.random.default_rng(ops.seed)
        common = tables.constants_with(*survey.recurrences(ops))
        own = tables.constants_with(
            *survey.recurrences(ops), exits.__name__, *[with_resources.__name__] * bool(b.staffing)
        )
        scratch = kernel.Scratch(self._annealing.scratch_for(size, size, further_words=1), _window_scratch(ops, size))
        self.kernels = (
            ops.launch(kernel.anneal_window, scratch, tables.shop, constants=own),
            ops.launch(kernel.survey_windows, kernel.Surveying(tables.scratch.state), tables.shop, constants=common),
            ops.launch(kernel.join, None, tables.shop, constants=tables.constants),
        )

    @cached_property
    def _tables(self) -> tuple[Surveys, kernel.Round]:
        ops, empty, most = self._ops, self._ops.backend.empty, -(-self._ops.operations // self._size) + 1
        turn = kernel.Round(
            states=empty((most + 1, ops.tables.scratch.state.size), np.int64),
            found=empty((max(self._teams, most), ops.residual.gene_count // ops.operations * self._size), np.int32),
            energies=empty((max(self._teams, most),), np.int64),
        )
        return survey.new_surveys(ops, 1), turn

    def survey(self, chain: Chains, settings: Settings) -> kernel.Layout:
        """Cut the order at new places, price what crosses the cuts, and find the chain's value."""
        ops, offset = self._ops, int(self._random.integers(self._size))
        windows = -(-(ops.operations + offset) // self._size)
        layout = kernel.Layout(self._size, offset, windows, max(1, self._teams // windows))
        pricing = survey.pricing_of(ops, settings.costs, SOFTNESS * self._annealing.time)
        ops.run(self.kernels[1], 1, chain, *self._tables, layout, pricing)
        return layout

    def anneal(self, chain: Chains, layout: kernel.Layout, settings: Settings, thrift: float) -> None:
        """Anneal the windows of the last survey, and join them. exits.py explains the thrift, which is from 0 to 1."""
        items = layout.windows * layout.teams
        self._ops.run(self.kernels[0], items, chain, *self._tables, layout, settings, round(256 * thrift))
        self._ops.run(self.kernels[2], layout.windows, chain, self._tables[1], layout)


def _window_scratch(ops: FlexibleOperators, size: int) -> Window:
    b, tick, tracks = ops.residual, ops.tables.tick, tracks_of(ops.residual)
    options, arcs = int(np.sort(np.diff(b.first_option))[-size:].sum()), 1 + min(b.part.size, size**2)
    indices = ("number", "original", "job_of", "job_before", "job_after", "first_option", "family", "first_operation")
    return Window(
        sizes=Space(2),
        genes=Space(b.gene_count // b.operations * size),
        **dict.fromkeys((*indices, "original_job", "first_part", "first_assembly"), Space(size + 1)),
        **dict.fromkeys(("wait", "tail"), Space(size, tick)),
        weight=Space(size, np.int64),
        **dict.fromkeys(("parts", "assemblies"), Space(arcs)),
        **dict.fromkeys(("operation_of", "machine", "row"), Space(options)),
        **dict.fromkeys(("time", "earliest"), Space(options, tick)),
        **dict.fromkeys(("first_crew", "crews"), Space(options if b.staffing else 1)),
        **dict.fromkeys(("first_row", "next_family"), Space(b.machines)),
        opens=Space(b.machines, tick),
        unit_opens=Space(tracks, np.int64),
        **dict.fromkeys(("price", "limit"), Space(tracks + size, np.int64)),
    )
