"""Launches the rounds of annealing in windows."""

import numpy as np

from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.launch import Space
from sched_gpu.flexible.decoder.plant_tables import tracks_of
from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.annealing.host import Annealing
from sched_gpu.flexible.search.annealing.kernel import Settings
from sched_gpu.flexible.search.annealing.state import AnnealingState
from sched_gpu.flexible.search.annealing.survey import host as survey
from sched_gpu.flexible.search.annealing.survey.data import Surveys
from sched_gpu.flexible.search.annealing.windows import batches, exits, kernel, with_resources
from sched_gpu.flexible.search.annealing.windows.extract import Window

SOFTNESS = 0.2  # This is that of the survey, in mean operation times.


class Windows:
    """A single chain's order is cut into windows of `size` operations, at other places in each round.

    Where the teams that anneal them are more than the windows, several take the same one.
    """

    def __init__(self, ops: FlexibleOperators, size: int) -> None:
        self._ops, self._annealing, b, tables = ops, ops.shared(Annealing), ops.residual, ops.tables
        self.size, self._random = size, np.random.default_rng(ops.seed)
        common = tables.constants_with(*survey.recurrences(ops))
        own = tables.constants_with(
            *survey.recurrences(ops), exits.__name__, *[with_resources.__name__] * bool(b.staffing)
        )
        scratch = kernel.Scratch(_annealing_scratch(ops, size), _window_scratch(ops, size))
        self.kernels = (
            # `ops.launch` would reuse the scratch memory that was laid out for another size.
            ops.backend.launch_class(kernel.anneal_window, own, scratch, (tables.shop,)),
            ops.launch(kernel.survey_windows, kernel.Surveying(tables.scratch.state), tables.shop, constants=common),
            ops.launch(kernel.join, None, tables.shop, constants=tables.constants),
        )

    def survey(self, chain: Chains, settings: Settings, teams: int) -> kernel.Layout:
        """Cut the order at new places, price what crosses the cuts, and find the chain's value."""
        ops, offset = self._ops, int(self._random.integers(self.size))
        windows = -(-(ops.operations + offset) // self.size)
        layout = kernel.Layout(self.size, offset, windows, max(1, teams // windows))
        pricing = survey.pricing_of(ops, settings.costs, SOFTNESS * self._annealing.time)
        ops.run(self.kernels[1], 1, chain, *ops.shared(_tables, self.size, teams), layout, pricing)
        return layout

    def anneal(self, chain: Chains, layout: kernel.Layout, settings: Settings, teams: int) -> None:
        """Anneal the windows of the last survey, and join them."""
        surveys, turn = self._ops.shared(_tables, self.size, teams)
        self._ops.run(self.kernels[0], layout.windows * layout.teams, chain, surveys, turn, layout, settings)
        self._ops.run(self.kernels[2], layout.windows, chain, turn, layout)


def _tables(ops: FlexibleOperators, size: int, teams: int) -> tuple[Surveys, kernel.Round]:
    empty, most = ops.backend.empty, -(-ops.operations // size) + 1
    turn = kernel.Round(
        states=empty((most + 1, ops.tables.scratch.state.size), np.int64),
        found=empty((max(teams, most), ops.residual.gene_count // ops.operations * size), np.int32),
        energies=empty((max(teams, most),), np.int64),
    )
    return survey.new_surveys(ops, 1), turn


def _annealing_scratch(ops: FlexibleOperators, size: int) -> AnnealingState:
    """On a GPU it has a copy of the trial for each member in a batch."""
    one = ops.shared(Annealing).scratch_for(size, size, further_words=1)  # exits.py counts the time spent there.
    copies = 1 if ops.backend.threads else batches.BATCH
    spaces = {name: getattr(one, name) for name in batches.OF_A_TRIAL}
    return one._replace(**{name: own._replace(size=copies * own.size) for name, own in spaces.items()})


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
